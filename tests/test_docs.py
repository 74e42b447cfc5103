"""The code in the docs runs, and their links lead somewhere."""

import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io
from conftest import NOTEBOOKS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

MAKE_FILES = """
scene, err := hsi.Demo().Crop(14, 42, 14, 58)
split, err := hsi.SplitPerClass(scene.Truth, 5)
err = hsi.SaveCube("scene.hdr", scene.Cube)
err = hsi.SaveCube("scene.tif", scene.Cube)
err = hsi.SaveCube("cube.npy", scene.Cube)
err = hsi.SaveLabels("gt.npy", scene.Truth)
err = hsi.SaveLabels("truth.tif", scene.Truth)
err = hsi.SaveLabels("train.tif", split.Train)
err = hsi.SaveLabels("points.csv", split.Train)
"""


def blocks(page, language):
    """A page's fenced code, less the blocks that follow a line <!-- not run -->."""
    pattern = rf"(<!-- not run -->\n+)?^```{language}\n(.*?)^```"
    return [code for skip, code in re.findall(pattern, page.read_text(), re.M | re.S) if not skip]


@pytest.fixture(scope="module")
def examples(gohsi, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    (folder / "make.go").write_text(MAKE_FILES)
    subprocess.run([gohsi, "run", "make.go"], cwd=folder, check=True)
    scipy.io.savemat(folder / "scene.mat", {name: np.load(folder / f"{name}.npy") for name in ("cube", "gt")})
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "go")], ids=lambda page: page.name)
def test_cells_run(cli, examples, tmp_path, page):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    (tmp_path / "page.go").write_text("// %%\n".join(blocks(page, "go")))
    cli("run", "page.go")


def test_commands_run(cli, examples, tmp_path):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    lines = "".join(blocks(ROOT / "docs/command-line.md", "sh")).splitlines()
    assert len(lines) >= 5
    for line in lines:
        cli(*shlex.split(line)[1:])


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reproduction_page_has_the_notebooks_figures():
    page = (ROOT / "docs/reproduction.md").read_text().split("## Experiment 2")[0]
    figures = set(re.findall(r"\b\d{2,3}\.\d\d\b", page))
    notebook = (ROOT / "notebooks/04-paper-indian-pines.ipynb").read_text()
    assert len(figures) > 100
    assert figures - {f"{float(number):.2f}" for number in re.findall(r"\b\d{2,3}\.\d\d?\b", notebook)} == set()
