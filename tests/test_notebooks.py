"""The shipped notebooks, through real Jupyter."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
import scipy.io
from conftest import NOTEBOOKS, ROOT, needs_indian_pines
from judges import draw_labels

# The cell that the project's names are fixed by.
FIRST_CELL = """cube, err := hsi.LoadCube("Indian_pines_corrected.mat")
truth, err := hsi.LoadLabels("Indian_pines_gt.mat")
split, err := hsi.SplitPerClass(truth, 10, hsi.Seed(1))

features, err := hsi.BuildFeatures(cube, hsi.Window(3))
kernel := hsi.Compose(hsi.Spectral(0.25), hsi.LocalMean(0.25), hsi.Position(0.5))
graph, err := hsi.BuildGraph(features, kernel, hsi.Sigma2(110))
result, err := hsi.Propagate(graph, split.Train, hsi.Alpha(0.5))

report, err := hsi.Score(result.Labels, split.Test)
fmt.Printf("OA %.4f\\n", report.OA) // a fraction; also AA, Kappa
hsi.PlotMap(result.Labels)"""


def execute(notebook, kernel_name, folder):
    return nbclient.execute(notebook, cwd=str(folder), kernel_name=kernel_name, timeout=600)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def text_of(notebook):
    return "\n".join(output.get("text") or output.get("data", {}).get("text/plain", "") for output in outputs(notebook))


def kinds(notebook):
    return [sorted(output.data) for output in outputs(notebook) if output.get("data", {}).get("text/plain")]


def percentages(notebook):
    return [float(number) for number in re.findall(r"(\d+\.\d\d) ±", text_of(notebook))]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_gives_its_saved_outputs(kernel_name, request, tmp_path, monkeypatch, path):
    if needs_indian_pines(path):
        request.getfixturevalue("indian_pines")
    elif "pavia" in path.name:
        monkeypatch.setenv("GOHSI_DATA", "data")  # as when it was saved: without the scene
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    saved = nbformat.read(path, 4)
    nbformat.validate(saved)
    assert all(cell.execution_count for cell in saved.cells if cell.cell_type == "code")
    fresh = execute(nbformat.read(path, 4), kernel_name, tmp_path)
    assert kinds(fresh) == kinds(saved)
    # Another kind of CPU may break a near tie the other way.
    assert percentages(fresh) == pytest.approx(percentages(saved), abs=0.2)


def test_the_first_cell_maps_all_of_indian_pines(kernel_name, cli, indian_pines, tmp_path):
    for name, array in zip(("Indian_pines_corrected", "Indian_pines_gt"), indian_pines, strict=True):
        scipy.io.savemat(tmp_path / f"{name}.mat", {name.lower(): array})
    cells = [FIRST_CELL, 'err = hsi.SaveResult("result.npz", result)']
    done = execute(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells]), kernel_name, tmp_path
    )
    saved, truth = np.load(tmp_path / "result.npz"), indian_pines[1]
    tested = (truth != 0) & (saved["train"] == 0)
    assert f"OA {(saved['labels'] == truth)[tested].mean():.4f}\n" in text_of(done)
    assert (saved["labels"] != 0).sum() == 21025
    assert "image/png" in done.cells[0].outputs[-1].data

    flags = "--spectral 0.25 --local-mean 0.25 --position 0.5 --sigma2 110 --out map.npy"
    cli("classify", "Indian_pines_corrected.mat", "--train", "result.npz#train", *flags.split())
    assert (np.load(tmp_path / "map.npy") != saved["labels"]).sum() <= 5  # the terms add in another order


def test_the_pavia_notebook_runs_whole_on_a_stand_in_and_says_so(kernel_name, tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    blocks = np.kron(random.integers(1, 10, (31, 17)), np.ones((20, 20), int))[:610]
    np.save(tmp_path / "PaviaU_gt.npy", draw_labels(blocks, 120, random))
    cube = random.integers(0, 60, (10, 103), np.uint8)[blocks] + random.integers(0, 90, (610, 340, 103), np.uint8)
    np.save(tmp_path / "PaviaU.npy", cube)
    monkeypatch.setenv("GOHSI_DATA", str(tmp_path))
    notebook = nbformat.read(ROOT / "notebooks/05-paper-pavia.ipynb", 4)
    next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])).source = "runs := 2"
    captions = [line for line in text_of(execute(notebook, kernel_name, tmp_path)).splitlines() if "mean ±" in line]
    assert len(captions) == 3
    assert all("Pavia University (unverified copy)" in caption for caption in captions)


def test_install_sh_runs_the_demo_twice_and_uninstalls(tmp_path):
    prefix = tmp_path / "a prefix"
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def install(*flags):
        command = [ROOT / "install.sh", "--prefix", prefix, *flags]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    install()
    spec = json.loads((prefix / "share/jupyter/kernels/gohsi/kernel.json").read_text())
    assert spec["argv"][0] == str(prefix / "bin/gohsi-kernel")
    printed = install("--demo")
    assert 0.8 < float(re.search(r"OA (0\.\d+).*synthetic", printed)[1]) < 1
    assert Path(re.search(r"Picture: +(.*)", printed)[1]).read_bytes().startswith(b"\x89PNG")
    install("--uninstall")
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []
