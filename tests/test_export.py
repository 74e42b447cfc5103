"""Every shipped notebook, exported and compiled, against the same notebook run by the kernel."""

import base64
import re
import subprocess

import nbformat
import pytest
from conftest import NOTEBOOKS, go_build, needs_indian_pines

DURATION = re.compile(r"Wall time: .*\n|\b[\d.]+ ?(ns|µs|ms|s)\b")


def words(text):
    return DURATION.sub("", text).split()


@pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)
def test_export_prints_the_same_and_saves_the_figures(gohsi, request, tmp_path, source):
    if needs_indian_pines(source):
        request.getfixturevalue("indian_pines")
    notebook, program = tmp_path / source.name, tmp_path / "program"
    # Two runs or rounds take the same paths as fifty, and a coarse grid the same as a fine one.
    text = re.sub(r"hsi\.Runs\((\w+)\)", r"hsi.Runs(min(\1, 2))", source.read_text(encoding="utf-8"))
    text = re.sub(r"round < \d+", "round < 2", text)
    notebook.write_text(re.sub(r"hsi\.Triangle\(\d+\)", "hsi.Triangle(2)", text), encoding="utf-8")
    program.mkdir()
    subprocess.run([gohsi, "export", notebook, "-o", program / "main.go"], check=True)
    assert subprocess.check_output(["gofmt", "-l", program]) == b""
    go_build(program / "main.go", program / "main")

    printed = subprocess.check_output([program / "main"], cwd=program, text=True)
    expected = subprocess.check_output([gohsi, "run", notebook, "-o", notebook], text=True)
    assert words(printed) == words(expected)
    outputs = [output for cell in nbformat.read(notebook, as_version=4).cells for output in cell.get("outputs", [])]
    figures = [
        base64.b64decode(output.data["image/png"]) for output in outputs if "image/png" in output.get("data", {})
    ]
    assert [(program / f"figure-{n}.png").read_bytes() for n in range(1, len(figures) + 1)] == figures


def test_export_never_overwrites_its_notebook(gohsi, tmp_path):
    script = tmp_path / "cells.go"
    script.write_text("1 + 1")
    assert subprocess.run([gohsi, "export", script, "-o", script], capture_output=True).returncode == 2
    assert script.read_text() == "1 + 1"
