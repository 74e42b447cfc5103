"""Auto and its parts, judged by Spectral Python and the graphlearning package."""

import subprocess

import graphlearning
import numpy as np
import pytest
import spectral
from scipy import ndimage

LOAD = 'cube, err := hsi.LoadCube("cube.npy")\ntrain, err := hsi.LoadLabels("train.npy")\n'


@pytest.fixture
def scene(tmp_path):
    """Four overlapping materials in patches, with noise that is related between bands."""
    rng = np.random.default_rng(2)
    truth = ndimage.gaussian_filter(rng.standard_normal((4, 30, 34)), (0, 3, 3)).argmax(0)
    noise = rng.standard_normal((30, 34, 12)) @ rng.uniform(-0.35, 0.4, (12, 12))
    cube, train = 5 + rng.standard_normal((4, 12))[truth] * 0.3 + noise, np.zeros_like(truth)
    for label in range(4):
        train.flat[rng.choice(np.flatnonzero(truth == label), 3 + label, replace=False)] = label + 1
    for name, array in (("cube", cube), ("train", train), ("truth", truth + 1)):
        np.save(tmp_path / f"{name}.npy", array)
    return cube, train


@pytest.fixture
def command(gohsi, tmp_path):
    def command(*arguments, status=0):
        done = subprocess.run([gohsi, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return done

    return command


@pytest.fixture
def cube_from(command, tmp_path):
    def cube_from(code, cube):
        (tmp_path / "script.go").write_text(f'{LOAD}{code}\nerr = hsi.SaveCube("out.npy", {cube})\n')
        command("run", "script.go")
        return np.load(tmp_path / "out.npy")

    return cube_from


def test_mnf_is_spectral_pythons_scaled_to_the_signal(scene, cube_from):
    cube, _ = scene
    ours = cube_from("features, err := hsi.BuildFeatures(cube, hsi.MNF(3))", "features.Spectra()")

    # Its noise_from_diffs looks one way only, so both ways are pooled here.
    differences = np.vstack([np.diff(cube, axis=axis).reshape(-1, 12) for axis in (0, 1)])
    noise = spectral.GaussianStats(np.zeros(12), differences.T @ differences / len(differences) / 2)
    theirs = spectral.mnf(spectral.calc_stats(cube), noise).reduce(cube, num=3)
    theirs = theirs * np.sqrt(1 - 1 / theirs.var((0, 1))) * np.sign((ours * theirs).sum((0, 1)))
    np.testing.assert_allclose(ours, theirs, atol=1e-7)


@pytest.mark.parametrize("learner", ["Harmonic", "Poisson"])
def test_learners_on_a_nearest_neighbour_graph_are_graphlearnings(scene, cube_from, learner):
    cube, train = scene
    options = f"hsi.Scale(hsi.Unscaled), hsi.Spectral(1, hsi.Bandwidth(2)), hsi.Nearest(8), hsi.{learner}"
    ours = cube_from(f"result, err := hsi.Classify(cube, train, {options})", "result.Scores()").reshape(-1, 4)

    points = cube.reshape(-1, 12)
    nearest, distances = graphlearning.weightmatrix.knnsearch(points, 9, method="kdtree")
    directed = np.zeros((len(points), len(points)))
    np.put_along_axis(directed, nearest[:, 1:], np.exp(-(distances[:, 1:] ** 2) / 4), axis=1)
    weights = np.maximum(directed, directed.T)
    model = {"Harmonic": graphlearning.ssl.laplace, "Poisson": graphlearning.ssl.poisson}[learner]
    labelled = np.flatnonzero(train)
    theirs = model(weights / weights.sum(1).mean(), tol=1e-10).fit(labelled, train.ravel()[labelled] - 1)
    np.testing.assert_allclose(ours, theirs, atol=1e-5 * theirs.max())
    assert (ours.argmax(1) == theirs.argmax(1)).mean() > 0.998


@pytest.mark.parametrize(("labels", "scale"), [("train.npy", "minmax"), ("one.npy", "minmax"), ("train.npy", "zscore")])
def test_the_cell_that_auto_shows_gives_the_same_scores(scene, command, cube_from, tmp_path, labels, scale):
    _, train = scene
    one = np.zeros_like(train)
    one.flat[np.unique(train, return_index=True)[1]] = range(5)
    np.save(tmp_path / "one.npy", one)
    flags = ["--train", labels, "--method", "auto", "--scale", scale, "--out", "map.npy", "--scores", "scores.npy"]
    shown = command("classify", "cube.npy", *flags).stdout
    cell = f'train, err = hsi.LoadLabels("{labels}")\n' + shown[shown.index("// What hsi.Auto()") :]
    np.testing.assert_array_equal(cube_from(cell, "result.Scores()"), np.load(tmp_path / "scores.npy"))


def test_sweep_takes_auto_and_refuses_the_papers_settings_with_it(scene, command, tmp_path):
    sweep = ["sweep", "cube.npy", "--truth", "truth.npy", "--runs", "2", "--out", "table.csv", "--method", "auto"]
    assert "--sigma2 is a setting of --method paper" in command(*sweep, "--sigma2", "5", status=2).stderr
    command(*sweep)
    table = (tmp_path / "table.csv").read_text()
    assert ",auto," in table
    command(*sweep, "--store", "store")
    assert (tmp_path / "table.csv").read_text() == table
