"""The classify command, judged by the dense reference and scikit-learn."""

import os
import pty
import re
import signal
import subprocess

import numpy as np
import pytest
import reference
import scipy.io
from judges import draw_labels
from sklearn import metrics

CLASSIFY = ("classify", "cube.npy", "--train", "train.npy", "--out", "map.npy")


def check_against_reference(tmp_path, cube, train, **settings):
    want, scores = reference.classify(cube, train, **settings)
    assert reference.disagreements(np.load(tmp_path / "map.npy"), want, scores) == 0
    error = np.abs(np.load(tmp_path / "scores.npy") - scores).max(2)
    assert (error <= 1e-3 * scores.max(2) + 1e-30).all()


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", {}),
        ("--position 1 --sigma2 2", {"spectral": 0, "position": 1, "sigma2": 2}),
        ("--spectral 3 --alpha 0.99 --scale zscore", {"spectral": 3, "position": 0, "alpha": 0.99, "scale": "zscore"}),
        (
            "--local-mean 1 --window 5 --scale none",
            {"spectral": 0, "position": 0, "local": 1, "window": 5, "scale": "none"},
        ),
        ("--spectral .25 --position .5 --local-mean .25", {"spectral": 0.25, "position": 0.5, "local": 0.25}),
    ],
)
@pytest.mark.parametrize("masked", [False, True])
def test_flags_mean_what_the_references_do(cli, farm, tmp_path, flags, settings, masked):
    cube, _, train = farm
    mask = np.random.default_rng(1).random(train.shape) > 0.4
    np.save(tmp_path / "mask.npy", mask)
    cli(*CLASSIFY, "--scores", "scores.npy", *flags.split(), *(["--mask", "mask.npy"] if masked else []))
    check_against_reference(tmp_path, cube, train, mask=mask if masked else None, **settings)


def test_a_real_crop(cli, testdata, tmp_path):
    path = testdata / "scenes/indian_pines/Indian_subset.mat"
    scene = scipy.io.loadmat(path)
    train = draw_labels(scene["gt"], 3, np.random.default_rng(0))
    np.save(tmp_path / "train.npy", train)
    cli("classify", path, *CLASSIFY[2:], "--scores", "scores.npy")
    check_against_reference(tmp_path, scene["Indian_subset"], train)


@pytest.mark.skipif(not os.environ.get("GOHSI_LONG"), reason="takes 8 GB and minutes; set GOHSI_LONG")
def test_all_of_indian_pines(cli, indian_pines, tmp_path):
    cube, truth = indian_pines
    train = draw_labels(truth, 10, np.random.default_rng(0))
    np.save(tmp_path / "cube.npy", cube)
    np.save(tmp_path / "train.npy", train)
    cli(*CLASSIFY, "--scores", "scores.npy")
    check_against_reference(tmp_path, cube, train)


def test_accuracy_is_scikit_learns_without_the_training_pixels(cli, farm, tmp_path):
    _, truth, train = farm
    done = cli(*CLASSIFY, "--truth", "truth.npy")
    tested = (truth != 0) & (train == 0)
    pair = truth[tested], np.load(tmp_path / "map.npy")[tested]
    want = metrics.accuracy_score(*pair), metrics.balanced_accuracy_score(*pair), metrics.cohen_kappa_score(*pair)
    assert "OA {:.4f}  AA {:.4f}  kappa {:.4f}".format(*want) in done.stdout
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--bogus", 2, "unknown flag"),
        ("--alpha half", 2, "not a number"),
        ("--alpha 0,5", 2, "one number"),
        ("--scale log", 2, "minmax"),
        ("--method best", 2, "--method"),
        ("--memory lots", 2, "2GiB"),
        ("--out map.xyz", 2, ".xyz"),
        ("--out train.npy", 2, "would replace"),
        ("--scores map.npy", 2, "would replace"),
        ("--out nowhere/map.npy", 1, "nowhere"),
        ("--train absent.npy", 1, "absent.npy"),
        ("--alpha 1", 1, "α is 1"),
        ("--window 4", 1, "odd"),
        ("--spectral -1", 1, "negative"),
        ("--spectral 0", 1, "all 0"),
        ("--memory 1MB", 1, "memory"),
    ],
)
def test_bad_use_names_its_cause_and_writes_nothing(cli, farm, tmp_path, flags, status, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = cli(*CLASSIFY, *flags.split(), status=status)
    assert cause in done.stderr
    assert done.stdout == ""
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_help_version_and_missing_arguments(cli):
    assert "classify" in cli("--help").stdout
    assert re.fullmatch(r"gohsi-kernel \d+\.\d+\.\d+\n", cli("--version").stdout)
    assert "train" in cli("classify", "cube.npy", status=2).stderr
    assert "unknown command" in cli("clasify", status=2).stderr


def test_a_terminal_shows_progress_and_takes_an_interrupt(gohsi, farm, tmp_path):
    screen, terminal = pty.openpty()
    endless = ["sweep", "cube.npy", "--truth", "truth.npy", "--out", "table.csv", "--runs", "100000"]
    with subprocess.Popen([gohsi, *endless], cwd=tmp_path, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"sweep[^\r]*\d%", shown):  # reading fails if the command ends first
            shown += os.read(screen, 1024)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 1
    os.close(screen)
    assert not (tmp_path / "table.csv").exists()
