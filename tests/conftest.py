"""Fixtures shared by the tests that judge the built binary from outside."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from judges import draw_labels

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))

os.environ["GOHSI_OFFLINE"] = "1"


def needs_indian_pines(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    return any("hsi.Dataset(hsi.IndianPines)" in "".join(c["source"]) for c in cells if c["cell_type"] == "code")


def go_build(source, binary):
    command = ["go", "build", "-ldflags=-s -w", "-o", binary, source]
    subprocess.run(command, cwd=ROOT, check=True, env=os.environ | {"CGO_ENABLED": "0"})


def folder_from(variable):
    if path := os.environ.get(variable):
        return Path(path)
    if os.environ.get("GOHSI_REQUIRE_DATA"):
        pytest.fail(f"{variable} is not set, and GOHSI_REQUIRE_DATA forbids skipping")
    pytest.skip(f"{variable} is not set, so there is no real data to read")


@pytest.fixture(scope="session")
def testdata():
    """The folder of real scenes and of files that other software wrote."""
    return folder_from("GOHSI_TESTDATA")


@pytest.fixture(scope="session")
def indian_pines():
    """The whole scene as (cube, truth). Its files are in GOHSI_DATA."""
    folder = folder_from("GOHSI_DATA")
    return np.load(folder / "Indian_pines_corrected.npy"), np.load(folder / "Indian_pines_gt.npy")


@pytest.fixture(scope="session")
def gohsi():
    """The path of the binary, built from this checkout."""
    binary = ROOT / "build" / "gohsi-kernel"
    go_build("./cmd/gohsi-kernel", binary)
    return binary


@pytest.fixture(scope="session")
def kernel_name(gohsi, tmp_path_factory):
    """Registers the kernel in a private folder. It runs with no Go on the PATH."""
    prefix = tmp_path_factory.mktemp("prefix")
    subprocess.run([gohsi, "install", "--prefix", prefix], check=True, capture_output=True)
    path = prefix / "share/jupyter/kernels/gohsi/kernel.json"
    spec = json.loads(path.read_text())
    folders = [folder for folder in os.get_exec_path() if not (Path(folder) / "go").exists()]
    spec["env"] = spec.get("env", {}) | {"PATH": os.pathsep.join(folders)}
    path.write_text(json.dumps(spec))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PATH", str(prefix / "share/jupyter"))
        patch.setenv("JUPYTER_RUNTIME_DIR", str(prefix / "runtime"))
        yield "gohsi"


@pytest.fixture
def files(gohsi, tmp_path):
    """The binary as a reader and writer of files, in a fresh folder."""
    from formats_support import Files  # only these tests need GDAL

    return Files(gohsi, tmp_path)


@pytest.fixture
def cli(gohsi, tmp_path):
    """Runs the binary in the test's folder, and checks its exit status."""

    def run(*arguments, status=0, **options):
        command = [gohsi, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, **options)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def farm(tmp_path):
    """A synthetic scene of three classes, saved as cube.npy, truth.npy and train.npy."""
    random = np.random.default_rng(0)
    rows, cols = np.mgrid[:24, :30]
    kind = (rows // 8 + cols // 10) % 3
    cube = (1000 + 60 * random.normal(size=(3, 12))[kind] + 70 * random.normal(size=(24, 30, 12))).astype(np.uint16)
    truth = np.where(cols % 10 == 0, 0, np.array([2, 7, 300])[kind])
    train = draw_labels(truth, 4, random)
    for name, array in (("cube", cube), ("truth", truth), ("train", train)):
        np.save(tmp_path / f"{name}.npy", array)
    return cube, truth, train
