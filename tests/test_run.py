"""gohsi-kernel run, judged by nbformat and by the same notebook through Jupyter."""

import json
import signal
import subprocess

import nbclient
import nbformat
import pytest
from nbformat import v4

PARAMETERS = """import "time"
name, runs, alpha, fast := "a", 1, 0.5, false
sizes, wait := []int{1}, time.Second
const fixed = 1"""


def write(path, *cells):
    notebook = v4.new_notebook(cells=[v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells])
    nbformat.write(notebook, path)
    return path


def tagged(source, tag):
    return v4.new_code_cell(source, metadata={"tags": [tag]})


def read(path):
    nbformat.validate(json.loads(path.read_text(encoding="utf-8")))
    return nbformat.read(path, as_version=4)


@pytest.fixture
def run(gohsi, tmp_path):
    def run(*arguments, status=0, stdin=""):
        command = [gohsi, "run", *arguments]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, text=True, timeout=60)
        assert done.returncode == status, done.stderr
        return done

    return run


def test_it_writes_what_jupyter_would(run, kernel_name, tmp_path):
    path = write(
        tmp_path / "in.ipynb",
        v4.new_markdown_cell("# <é>"),
        'fmt.Println("a")\narea := display.NewArea()\narea.HTML("one")\n6 * 7',
        "",
        'area.Markdown("two")\ndisplay.HTML("gone")\ndisplay.Clear()\nfmt.Println("b")',
        'import "image"\nimage.NewGray(image.Rect(0, 0, 2, 2))',
        tagged('panic("expected")', "raises-exception"),
        tagged("not Go", "skip-execution"),
    )
    original = path.read_bytes()
    assert run(path, "-o", "out.ipynb").stdout.startswith("a\none\n42\n")
    expected = nbclient.execute(read(path), kernel_name=kernel_name, record_timing=False)
    assert read(tmp_path / "out.ipynb").cells == expected.cells
    assert path.read_bytes() == original


def test_unknown_metadata_is_kept(run, tmp_path):
    path = write(tmp_path / "in.ipynb", v4.new_code_cell("1", metadata={"mine": {"id": 2**70}}))
    notebook = read(path)
    notebook.metadata["lab"] = {"ratio": 0.1, "names": ["<é>"]}
    nbformat.write(notebook, path)
    run(path, "-o", path)
    after = read(path)
    assert (after.metadata.lab, after.cells[0].metadata) == (notebook.metadata.lab, notebook.cells[0].metadata)
    assert path.read_text(encoding="utf-8") == nbformat.writes(after) + "\n"


def test_a_failure_keeps_the_outputs_so_far(run, tmp_path):
    stale = v4.new_code_cell("2", outputs=[v4.new_output("stream", text="old")], execution_count=9)
    path = write(tmp_path / "in.ipynb", "1", 'fmt.Print("so far")\npanic("no")', stale)
    assert "cell 2, line 2" in run(path, "-o", "out.ipynb", status=1).stderr
    cells = read(tmp_path / "out.ipynb").cells
    assert [[output.output_type for output in cell.outputs] for cell in cells] == [
        ["execute_result"],
        ["stream", "error"],
        [],
    ]


def test_ctrl_c_keeps_the_outputs_so_far(gohsi, tmp_path):
    path = write(tmp_path / "in.ipynb", 'fmt.Println("started")\nfor {}')
    with subprocess.Popen([gohsi, "run", path, "-o", path], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    assert read(path).cells[0].outputs[0].text == "started\n"


def test_parameters_take_their_variables_types(run, tmp_path):
    report = 'fmt.Printf("%s|%v %v %v %v %v", name, runs, alpha/2, fast, sizes, wait)'
    path = write(tmp_path / "in.ipynb", tagged(PARAMETERS, "parameters"), report)
    text = '"; panic(1) // `é\\\n%reset\n!false'
    values = [f"name={text}", "runs=010", "alpha=1", "fast=true", "sizes=3,5", "wait=2m"]
    assert run(path, *(f"-p{value}" for value in values), "-o", path).stdout == f"{text}|10 0.5 true [3 5] 2m0s"
    assert run(path, "-p", "name=7", "-p", "sizes=[2]", "-o", path).stdout == "7|1 0.25 false [2] 1s"
    assert [cell.metadata.get("tags") for cell in read(path).cells] == [["parameters"], ["injected-parameters"], None]


@pytest.mark.parametrize(
    "parameter", ["rnus=1", "runs=0.5", "runs=1+1", "alpha=NaN", "fixed=2", "sizes=1,x", "runs;panic(1);runs=1"]
)
def test_bad_parameters_are_refused(run, tmp_path, parameter):
    path = write(tmp_path / "in.ipynb", tagged(PARAMETERS, "parameters"), 'fmt.Println("ran")')
    done = run(path, "-p", parameter, "-o", "out.ipynb", status=1)
    assert parameter.split("=")[0] in done.stderr and not done.stdout
    assert not (tmp_path / "out.ipynb").exists()


def test_check_names_each_cell_that_differs(run, tmp_path):
    (tmp_path / "study").mkdir()
    data = tmp_path / "study" / "data"
    data.write_text("a")
    path = write(
        tmp_path / "study" / "in.ipynb",
        'import ("image"; "os"; "time")\nstart := time.Now()\n%time data, err := os.ReadFile("data")',
        'fmt.Printf("%s", data)',
        'fmt.Println("took", time.Since(start))',
        "&image.Gray{Pix: data, Stride: 1, Rect: image.Rect(0, 0, 1, 1)}",
    )
    run(path, "-o", path)
    saved = path.read_bytes()
    run(path, "--check")
    data.write_text("z")
    first, second = run(path, "--check", status=1).stderr.splitlines()
    assert "cell 2 " in first and first.endswith('"a" is now "z"')
    assert "cell 4 " in second and second.endswith("a picture has changed")
    assert path.read_bytes() == saved


def test_scripts(run, tmp_path):
    program = 'package main\nimport "fmt"\nfunc main() { var n int; fmt.Scan(&n); fmt.Println(n * 2) }'
    (tmp_path / "program.go").write_text(program)
    assert run("program.go", stdin="21").stdout == "42\n"
    (tmp_path / "cells.go").write_text('// %% tags=["parameters"]\r\nn := 1\r\n// %%\r\nn * 2\r\n')
    assert run("cells.go", "-p", "n=4", "-o", "out.ipynb").stdout == "8\n"
    assert read(tmp_path / "out.ipynb").metadata.kernelspec.name == "gohsi"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"cells": [', "cut short"),
        ("null", "format 4"),
        ('{"nbformat": 4, "cells": [1]}', "no type"),
        ('{"nbformat": 4, "cells": [], "metadata": {"kernelspec": {"language": "python"}}}', "python"),
    ],
)
def test_bad_notebooks_are_explained(run, tmp_path, content, cause):
    (tmp_path / "in.ipynb").write_text(content)
    assert cause in run("in.ipynb", status=1).stderr


def test_mistakes_are_found_before_any_cell_runs(run, tmp_path):
    path = write(tmp_path / "in.ipynb", 'fmt.Println("ran")')
    assert not run(path, "-o", "missing/out.ipynb", status=1).stdout
    assert not run(path, "-p", "n=1", status=1).stdout
    assert not run(path, "-p", "n", status=2).stdout
