"""The Python package, installed outside the checkout as its users install it."""

import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT
from nbformat import v4

PATH_WITHOUT_GO = os.pathsep.join(folder for folder in os.get_exec_path() if not (Path(folder) / "go").exists())


class Environment:
    """A new virtual environment, never activated. It borrows Jupyter from this one, so nothing is downloaded."""

    def __init__(self, folder):
        self.folder = folder
        venv.create(folder, symlinks=True)
        packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def python(self, *arguments, path=PATH_WITHOUT_GO, check=True):
        variables = {name: value for name, value in os.environ.items() if name != "JUPYTER_PATH"}
        variables |= {"PATH": path, "JUPYTER_DATA_DIR": str(self.folder / "user")}
        command = [self.folder / "bin" / "python", "-m", *arguments]
        done = subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, text=True)
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def install(self, source, **options):
        self.python("pip", "install", "--no-index", "--no-build-isolation", "--ignore-installed", source, **options)

    def run_quickstart(self):
        shutil.copy(ROOT / "notebooks" / "01-quickstart.ipynb", self.folder)
        self.python("papermill", "01-quickstart.ipynb", "out.ipynb")
        cells = nbformat.read(self.folder / "out.ipynb", as_version=4).cells
        assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    platform = "/".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
    # With no -trimpath, the build cache of the other tests serves this one too.
    command = [sys.executable, ROOT / "python" / "release.py", "--out", folder, "--platform", platform, "--go-flags="]
    subprocess.run(command, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def installed(release, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("from wheel"))
    environment.install(*release.glob("*.whl"))
    return environment


def test_checksums_cover_the_release(release):
    listed = dict(reversed(line.split()) for line in (release / "SHA256SUMS").read_text().splitlines())
    files = [file for file in release.iterdir() if file.name != "SHA256SUMS"]
    assert len(files) == 2
    assert listed == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def test_the_archive_holds_a_working_binary_and_the_licences(release, tmp_path):
    with tarfile.open(*release.glob("*.tar.gz")) as archive:
        archive.extractall(tmp_path)
    (folder,) = tmp_path.iterdir()
    version = folder.name.split("-")[1]
    assert subprocess.check_output([folder / "gohsi-kernel", "--version"], text=True) == f"gohsi-kernel {version}\n"
    assert (folder / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()
    assert "github.com/traefik/yaegi" in (folder / "NOTICES.txt").read_text()


def test_the_wheel_runs_the_quickstart_with_no_go(installed):
    assert (installed.folder / "share/jupyter/kernels/gohsi/logo-svg.svg").exists()
    installed.run_quickstart()


def test_an_install_from_git_runs_the_quickstart(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a Git checkout")
    environment = Environment(tmp_path)
    environment.install(f"git+{ROOT.as_uri()}", path=os.environ["PATH"])
    environment.run_quickstart()


def test_papermill_passes_values_and_never_code(installed):
    declarations = 'name := "a // b" // who\nvar alpha float64 = 0.5\nsizes := []int{1}\nfast := false'
    cells = [
        v4.new_code_cell(declarations, metadata={"tags": ["parameters"]}),
        v4.new_code_cell("fmt.Print(name, alpha/2, sizes, fast)"),
    ]
    metadata = {"kernelspec": {"name": "gohsi", "display_name": "Go (hsi)", "language": "go"}}
    nbformat.write(v4.new_notebook(cells=cells, metadata=metadata), installed.folder / "in.ipynb")
    text = '"); panic(1) // 😀\\\n!false'

    def papermill(*parameters, **options):
        return installed.python("papermill", "in.ipynb", "out.ipynb", *parameters, **options)

    done = papermill("-p", "name", text, "-p", "alpha", "1", "-p", "fast", "True", "-y", "sizes: [3, 5]")
    assert "unknown parameter" not in done.stderr
    assert nbformat.read(installed.folder / "out.ipynb", 4).cells[-1].outputs[0].text == f"{text}0.5 [3 5] true"
    assert "undefined: alpah" in papermill("-p", "alpah", "1", check=False).stderr
    assert "not the name of" in papermill("-p", "panic(1); alpha", "1", check=False).stderr
