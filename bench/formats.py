#!/usr/bin/env python3
"""Times loading beside SciPy, Spectral Python, rasterio, h5py and NumPy, and prints a Markdown table.

Each library writes a cube in its own format, and both sides load that file from the page cache. The cube is
Indian Pines if GOHSI_DATA holds it, and otherwise synthetic, tiled to 290 × 290 × 200.
"""

import argparse
import ctypes
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import rasterio
import scipy.io
import spectral.io.envi
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
Cube = NDArray[np.uint16] | NDArray[np.float32]


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    peer: str
    load: Callable[[Path], Cube]  # gives rows × columns × bands, in whatever order in memory is quickest


def make_cube() -> NDArray[np.uint16]:
    real = Path(os.environ.get("GOHSI_DATA", "."), "Indian_pines_corrected.npy")
    if real.exists():
        scene = np.load(real)
    else:
        print("The cube is synthetic, because GOHSI_DATA has no Indian Pines.\n")
        scene = 3000 + np.random.default_rng(1).normal(0, 40, (145, 145, 200)).cumsum(axis=2)
    turns = [np.rot90(scene, turn) for turn in range(4)]  # turned, so that no codec sees a repeat
    return np.ascontiguousarray(np.vstack([np.hstack(turns[:2]), np.hstack(turns[2:])]), np.uint16)


def load_matlab(path: Path) -> Cube:
    return np.asarray(scipy.io.loadmat(path)["cube"])


def load_envi(path: Path) -> Cube:
    image = spectral.io.envi.open(path)
    return np.asarray(image.load(dtype=image.dtype))


def load_geotiff(path: Path) -> Cube:
    with rasterio.open(path) as image:
        return np.asarray(image.read()).transpose(1, 2, 0)


def load_hdf5(path: Path) -> Cube:
    with h5py.File(path) as file:
        return np.asarray(file["cube"][()])


def write_geotiff(path: Path, cube: Cube, **options: object) -> Path:
    rows, cols, bands = cube.shape
    with rasterio.open(path, "w", "GTiff", cols, rows, bands, dtype=cube.dtype, **options) as image:
        image.write(cube.transpose(2, 0, 1))
    return path


def write_cases(folder: Path, cube: NDArray[np.uint16]) -> Iterator[Case]:
    for name, compress in [("plain", False), ("compressed", True)]:
        scipy.io.savemat(folder / f"{name}.mat", {"cube": cube}, do_compression=compress)
        yield Case(f"MATLAB v5, {name}", folder / f"{name}.mat", "SciPy", load_matlab)
    scipy.io.savemat(folder / "small.mat", {"cube": cube[:70, :70]}, do_compression=True)
    yield Case("MATLAB v5, compressed, 70 × 70 pixels", folder / "small.mat", "SciPy", load_matlab)
    for interleave in ["bsq", "bil", "bip"]:
        spectral.io.envi.save_image(str(folder / f"{interleave}.hdr"), cube, interleave=interleave)
        yield Case(f"ENVI, {interleave.upper()}", folder / f"{interleave}.hdr", "Spectral Python", load_envi)
    tiffs: dict[str, dict[str, object]] = {
        "plain": {},
        "plain, band by band": {"interleave": "band"},
        "LZW with predictor": {"compress": "lzw", "predictor": 2},
        "Deflate, band by band": {"compress": "deflate", "interleave": "band", "zlevel": 1},
        "ZSTD tiles": {"compress": "zstd", "zstd_level": 1, "tiled": True, "blockxsize": 64, "blockysize": 64},
    }
    for number, (name, options) in enumerate(tiffs.items()):
        path = write_geotiff(folder / f"{number}.tif", cube, **options)
        yield Case(f"GeoTIFF, {name}", path, "rasterio", load_geotiff)
    with h5py.File(folder / "cube.h5", "w") as file:
        file.create_dataset("cube", data=cube, compression="gzip", shuffle=True).dims[2].label = "band"
    yield Case("HDF5, shuffle and deflate", folder / "cube.h5", "h5py", load_hdf5)
    np.save(folder / "cube.npy", cube)
    yield Case("NumPy", folder / "cube.npy", "NumPy", np.load)


def release_memory() -> None:
    """What bench/load does with debug.FreeOSMemory, so that both sides pay for fresh pages."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def time_both(timer: Path, case: Case, repeats: int) -> tuple[float, float]:
    """The peer's median and gohsi's. They take turns, so that other load on the machine falls on both."""
    peer, ours = [], []
    for _ in range(repeats):
        release_memory()
        start = time.perf_counter()
        case.load(case.path)
        peer.append(time.perf_counter() - start)
        ours.append(float(subprocess.check_output([timer, case.path])))
    return statistics.median(peer), statistics.median(ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=11, help="loads of each file, for a median (default: 11)")
    repeats = parser.parse_args().repeats
    warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
    timer = ROOT / "build" / ("load.exe" if sys.platform == "win32" else "load")
    subprocess.run(["go", "build", "-o", timer, "./bench/load"], cwd=ROOT, check=True)
    cube = make_cube()
    print("| File | Peer | Peer's time | gohsi | Peer ÷ gohsi |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for case in write_cases(Path(folder), cube):
            peer, ours = time_both(timer, case, repeats)
            print(f"| {case.name} | {case.peer} | {peer * 1e3:.1f} ms | {ours * 1e3:.1f} ms | {peer / ours:.1f} |")


if __name__ == "__main__":
    main()
