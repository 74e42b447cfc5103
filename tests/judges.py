"""Repeated trials with the dense reference, on splits that NumPy draws."""

import numpy as np
import reference
import scipy.linalg


def draw_labels(truth, count, random):
    train = np.zeros_like(truth)
    for label in np.unique(truth[truth != 0]):
        train.flat[random.choice(np.flatnonzero(truth == label), count, replace=False)] = label
    return train


def dense_trials(cube, truth, weights, sigma2, counts, runs, scale="minmax"):
    """Each run's OA, by label count, with the truth as the mask and α 0.5."""
    system = reference.affinity(reference.scale_bands(cube.astype(float), scale), truth != 0, *weights, sigma2, 3)
    root = system.sum(1) ** -0.5
    system *= -0.5 * root[:, None] * root
    np.fill_diagonal(system, 1)
    factor = scipy.linalg.cho_factor(system.T, overwrite_a=True, check_finite=False)
    labels, random = truth[truth != 0], np.random.default_rng(0)
    classes = np.unique(labels)
    accuracies = {}
    for count in counts:
        trains = np.stack([draw_labels(labels, count, random) for _ in range(runs)], axis=1)
        seeds = (trains[:, :, None] == classes).reshape(len(labels), -1).astype(float)
        scores = scipy.linalg.cho_solve(factor, seeds, check_finite=False).reshape(len(labels), runs, -1)
        right = (classes[scores.argmax(2)] == labels[:, None]) & (trains == 0)
        accuracies[count] = right.sum(0) / (trains == 0).sum(0)
    return accuracies
