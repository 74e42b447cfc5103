#!/usr/bin/env python3
"""Writes a synthetic scene with Pavia University's size and layout, for speed and memory only.

Each pixel mixes real spectra of its class (the nearest labelled pixel's, for background), plus noise.
Accuracy on it means nothing. The real spectra and the layout are read from GOHSI_TESTDATA.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import scipy.io
from scipy import ndimage


def write(source: Path, out: Path, zoom: float) -> None:
    rng = np.random.default_rng(0)
    truth = ndimage.zoom(scipy.io.loadmat(source / "PaviaU_gt.mat")["paviaU_gt"], zoom, order=0)
    cover = truth[tuple(ndimage.distance_transform_edt(truth == 0, return_distances=False, return_indices=True))]
    real = np.load(source / "labelled_pixels.npz")
    cube = np.zeros((*truth.shape, 103), np.uint16)
    train = np.zeros_like(truth)
    for label in np.unique(cover):
        spectra = real["X"][real["y"].ravel() == label].astype(np.float32)
        count = int((cover == label).sum())
        share = rng.random((count, 1), np.float32)
        mixed = share * rng.choice(spectra, count) + (1 - share) * rng.choice(spectra, count)
        cube[cover == label] = np.clip(mixed + 25 * rng.standard_normal(mixed.shape, np.float32), 0, 8000)
        train.flat[rng.choice(np.flatnonzero(truth == label), 10, replace=False)] = label

    out.mkdir(parents=True, exist_ok=True)
    for name, array in (("cube", cube), ("truth", truth), ("train", train)):
        np.save(out / f"{name}.npy", array)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for cube.npy, truth.npy and train.npy")
    parser.add_argument("zoom", type=float, nargs="?", default=1, help="scales both sides; 1 gives 610 x 340 x 103")
    args = parser.parse_args()
    if "GOHSI_TESTDATA" not in os.environ:
        parser.error("set GOHSI_TESTDATA to the folder that holds scenes/pavia_university")
    write(Path(os.environ["GOHSI_TESTDATA"]) / "scenes/pavia_university", args.out, args.zoom)


if __name__ == "__main__":
    main()
