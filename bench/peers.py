#!/usr/bin/env python3
"""What a researcher would run instead, in Python. Files are .npy.

usage: peers.py sklearn CUBE TRAIN OUT      the default classification, by LabelSpreading with a callable kernel
       peers.py numpy CUBE TRAIN OUT        the same in the fastest plain NumPy we know: float32, conjugate gradients
       peers.py table CUBE MASK TRAINS OUT  the job of bench/firsttable, with one factorisation a case
       peers.py product BANDS               prints the float32 GFLOP/s of NumPy's product of spectra
       peers.py keops CUBE                  prints the seconds of one matrix-free product in PyKeOps
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]

SPECTRAL, POSITION, SIGMA2, ALPHA = 0.45, 0.55, 20.0, 0.5
TABLE_SIGMA2 = 110.0
TABLE_CASES = ((0.25, 0.5, 0.25), (0.33, 0.67, 0), (0, 0.67, 0.33), (0.45, 0.1, 0.45), (0.82, 0.18, 0))


def scaled_spectra(cube: Array) -> Array:
    spectra = cube.astype(float).reshape(-1, cube.shape[2])
    width = np.ptp(spectra, axis=0)
    return np.asarray((spectra - spectra.min(0)) / np.where(width > 0, width, 1))


def sharpness(shape: Shape) -> float:
    return ((shape[0] - 1) ** 2 + (shape[1] - 1) ** 2) / (2 * SIGMA2)


def with_sklearn(spectra: Array, shape: Shape, train: Array) -> Array:
    from sklearn.metrics.pairwise import euclidean_distances, rbf_kernel
    from sklearn.semi_supervised import LabelSpreading

    def kernel(a: Array, b: Array) -> Array:
        b = b.copy()  # OpenBLAS crashes under AVX-512 on an array this large times its own transpose
        weights: Array = euclidean_distances(a[:, 2:], b[:, 2:], squared=True)
        weights *= -sharpness(shape) / weights.max()
        np.exp(weights, out=weights)
        weights *= SPECTRAL
        weights += POSITION * rbf_kernel(a[:, :2], b[:, :2], gamma=1 / (2 * SIGMA2))
        return weights

    points = np.hstack([np.argwhere(np.ones(shape)), spectra])
    model = LabelSpreading(kernel=kernel, alpha=ALPHA, max_iter=100, tol=1e-6)
    return np.asarray(model.fit(points, np.where(train != 0, train, -1)).transduction_)


def all_squared_distances(points: Array, dtype: type) -> Array:
    """One matrix product gives them all."""
    points = (points - points.mean(0)).astype(dtype)
    norms = (points * points).sum(1, keepdims=True)
    left = np.hstack([-2 * points, norms, np.ones_like(norms)])
    right = np.hstack([points, np.ones_like(norms), norms])
    return np.asarray(left @ right.T)


def exponentiate(distances: Array, rate: float) -> Array:
    """Turns squared distances into a kernel, in place and in blocks that fit the cache."""
    for start in range(0, len(distances), 32):
        block = distances[start : start + 32]
        block *= -rate
        np.exp(np.maximum(block, -50, out=block), out=block)  # clear of slow subnormal numbers
    np.fill_diagonal(distances, 0)
    return distances


def with_numpy(spectra: Array, shape: Shape, train: Array) -> Array:
    n = len(spectra)
    weights = all_squared_distances(spectra, np.float32)
    exponentiate(weights, sharpness(shape) / float(weights.max()))
    down, across = (np.exp(-(np.subtract.outer(np.arange(k), np.arange(k)) ** 2) / (2 * SIGMA2)) for k in shape)

    def times_w(v: Array) -> Array:
        blurred = down @ v.T.reshape(-1, *shape) @ across
        return np.asarray(SPECTRAL * (weights @ v.astype(np.float32)) + POSITION * (blurred.reshape(-1, n).T - v))

    root = times_w(np.ones((n, 1))) ** -0.5
    classes = np.unique(train[train != 0])
    residual = (train[:, None] == classes).astype(float)
    scores, direction, size = np.zeros_like(residual), residual.copy(), (residual**2).sum(0)
    for _ in range(12):
        product = direction - ALPHA * root * times_w(root * direction)
        step = size / (direction * product).sum(0)
        scores += step * direction
        residual -= step * product
        size, previous = (residual**2).sum(0), size
        direction = residual + size / previous * direction
    return np.asarray(classes[scores.argmax(1)])


def classify(peer: Callable[[Array, Shape, Array], Array], cube_path: str, train_path: str, out_path: str) -> None:
    train = np.load(train_path).astype(int)
    labels = peer(scaled_spectra(np.load(cube_path)), train.shape, train.ravel())
    np.save(out_path, np.where(train != 0, train, labels.reshape(train.shape)))


def table(cube_path: str, mask_path: str, trains_path: str, out_path: str) -> None:
    """Computes each kernel once, and solves for all label sets at once, in float64."""
    import scipy.linalg
    from scipy.ndimage import uniform_filter

    cube, nodes = np.load(cube_path), np.load(mask_path) != 0
    cube = scaled_spectra(cube).reshape(cube.shape)
    inside = uniform_filter(np.ones((*nodes.shape, 1)), (3, 3, 1), mode="constant")
    means = uniform_filter(cube, (3, 3, 1), mode="constant") / inside
    distances = [all_squared_distances(points, float) for points in (cube[nodes], np.argwhere(nodes), means[nodes])]
    tied = distances[1].max() / (2 * TABLE_SIGMA2)
    kernels = [exponentiate(squares, tied / squares.max()) for squares in distances]

    trains = np.load(trains_path).reshape(-1, *nodes.shape)[:, nodes]
    classes = np.unique(trains[trains != 0])
    seeds = (trains.T[..., None] == classes).reshape(trains.shape[1], -1).astype(float)
    maps = np.zeros((len(TABLE_CASES), len(trains), *nodes.shape), np.uint8)
    for case, weights in enumerate(TABLE_CASES):
        system = np.zeros_like(kernels[0])
        for weight, kernel in zip(weights, kernels, strict=True):
            if weight:
                system += weight * kernel
        root = system.sum(1) ** -0.5
        system *= -ALPHA * root[:, None]
        system *= root
        np.fill_diagonal(system, 1)
        factor = scipy.linalg.cho_factor(system.T, overwrite_a=True, check_finite=False)
        scores = scipy.linalg.cho_solve(factor, seeds, check_finite=False)
        labels = classes[scores.reshape(-1, len(trains), len(classes)).argmax(2)].T
        maps[case][:, nodes] = np.where(trains != 0, trains, labels)
    np.save(out_path, maps.reshape(-1, nodes.shape[1]))


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def product(bands: str) -> None:
    left, right = np.random.default_rng(0).random((2, 6000, int(bands)), np.float32)
    out = left @ right.T
    print(2 * out.size * int(bands) / best_seconds(lambda: np.matmul(left, right.T, out=out), 10) / 1e9)


def keops(cube_path: str) -> None:
    """The spectral kernel times 16 columns. Compiling is not timed, and the bandwidth does not change the work."""
    from pykeops.numpy import LazyTensor

    spectra = np.ascontiguousarray(scaled_spectra(np.load(cube_path)), np.float32)

    def multiply(points: Array) -> object:
        kernel = (-((LazyTensor(points[:, None, :]) - LazyTensor(points[None, :, :])) ** 2).sum(-1)).exp()
        return kernel @ np.ones((len(points), 16), np.float32)

    multiply(spectra[:100])
    print(best_seconds(lambda: multiply(spectra), 1))


def main() -> None:
    jobs: dict[str, Callable[..., None]] = {
        "sklearn": lambda *paths: classify(with_sklearn, *paths),
        "numpy": lambda *paths: classify(with_numpy, *paths),
        "table": table,
        "product": product,
        "keops": keops,
    }
    if len(sys.argv) < 3 or sys.argv[1] not in jobs:
        sys.exit(__doc__)
    jobs[sys.argv[1]](*sys.argv[2:])


if __name__ == "__main__":
    main()
