"""What the tests of file formats share: the binary as a reader, and random cases.

GOHSI_LONG=1 draws forty times as many cases.
"""

import os
import subprocess
import warnings

import numpy as np
import pytest
import rasterio

TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "uint64", "int64", "float32", "float64"]


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * (40 if os.environ.get("GOHSI_LONG") else 1)))


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_values(rng, shape, dtype):
    """Noise over the type's whole range, or runs that compress well."""
    dtype = np.dtype(dtype)
    if rng.random() < 0.4:
        runs = np.repeat(rng.integers(0, 5, int(np.prod(shape))), rng.integers(1, 40))
        return runs[: int(np.prod(shape))].reshape(shape).astype(dtype)
    if dtype.kind in "fb":
        return (rng.normal(0, 1000, shape) if dtype.kind == "f" else rng.random(shape) < 0.5).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(limits.min, limits.max, shape, dtype.newbyteorder("="), endpoint=True).astype(dtype)


def random_shape(rng, side=70, bands=9):
    return int(rng.integers(2, side)), int(rng.integers(2, side)), int(rng.integers(2, bands))


def gdal_open(path, mode="r", **profile):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        return rasterio.open(path, mode, **profile)


def gdal_write(path, cube, driver="GTiff", **profile):
    rows, cols, bands = cube.shape
    with gdal_open(path, "w", driver=driver, height=rows, width=cols, count=bands, dtype=cube.dtype, **profile) as out:
        out.write(cube.transpose(2, 0, 1))
    return path


def gdal_read(path):
    with gdal_open(path) as image:
        return image.read().transpose(1, 2, 0)


class Files:
    """Runs the binary on files in one test's folder."""

    def __init__(self, binary, folder):
        self.binary, self.folder = binary, folder

    def __truediv__(self, name):
        return self.folder / name

    def run(self, *args, status=0, **options):
        command = [self.binary, *map(str, args)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.folder, timeout=60, **options)
        assert done.returncode == status, done.stderr
        return done

    def read(self, path, *flags):
        self.run("convert", path, "read.npy", *flags)
        return np.load(self / "read.npy")

    def refusal(self, path, *flags):
        return self.run("convert", path, "refused.npy", *flags, status=1).stderr

    def info(self, path):
        return " ".join(self.run("info", path).stdout.split())

    def check(self, rng, path, cube, *flags):
        """The file must give the cube, whole and in a random window of random bands."""
        got = self.read(path, *flags)
        np.testing.assert_array_equal(got, cube)
        assert got.dtype.name == cube.dtype.name.replace("float16", "float32") or cube.dtype == bool
        top, bottom = sorted(rng.choice(cube.shape[0] + 1, 2, replace=False))
        left, right = sorted(rng.choice(cube.shape[1] + 1, 2, replace=False))
        bands = rng.permutation(cube.shape[2])[: rng.integers(1, cube.shape[2] + 1)]
        window = ["--crop", f"{top}:{bottom},{left}:{right}", "--bands", ",".join(map(str, bands))]
        np.testing.assert_array_equal(self.read(path, *flags, *window), cube[top:bottom, left:right][:, :, bands])
