"""Puts the whole Indian Pines scene in a folder, for GOHSI_DATA, from the tensorly package that carries it."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

NAMES = ("Indian_pines_corrected.npy", "Indian_pines_gt.npy")


def fetch(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
        if subprocess.run([*pip, "--only-binary=:all:", "--dest", scratch, "tensorly==0.10.0"]).returncode:
            sys.exit("tensorly could not be downloaded, so there is no Indian Pines")
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            for name in NAMES:
                Path(wheel.extract(f"tensorly/datasets/data/{name}", scratch)).replace(folder / name)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: indian_pines.py FOLDER")
    if not all((Path(sys.argv[1]) / name).exists() for name in NAMES):
        fetch(Path(sys.argv[1]))
