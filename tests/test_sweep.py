"""The sweep command and the statistics behind it, judged by the dense reference, SciPy and scikit-learn."""

import csv
import itertools
import json
import os
import shlex

import numpy as np
import pytest
import scipy.io
import scipy.stats
from judges import dense_trials
from sklearn import metrics

SWEEP = ("sweep", "cube.npy", "--truth", "truth.npy", "--out", "table.csv")


def read_table(folder):
    with open(folder / "table.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_rows_come_in_the_order_given_and_repeat(cli, farm, tmp_path):
    grid = shlex.split("--spectral 1,0 --position 0,0.5 --sigma2 30,10 --labels 5,3 --runs 3 --seed 4")
    cli(*SWEEP, *grid)
    first, rows = (tmp_path / "table.csv").read_bytes(), read_table(tmp_path)
    want = [
        row for row in itertools.product(["1", "0"], ["0", "0.5"], ["30", "10"], ["5", "3"]) if row[:2] != ("0", "0")
    ]
    assert [(row["spectral"], row["position"], row["sigma2"], row["labels"]) for row in rows] == want
    assert all(1 / 3 < float(row["oa_mean"]) < 1 for row in rows)
    cli(*SWEEP, *grid, env=os.environ | {"GOMAXPROCS": "1"})
    assert (tmp_path / "table.csv").read_bytes() == first


def check_within_sampling_error(cli, tmp_path, cube, truth, weights, sigma2, scale="minmax"):
    flags = itertools.chain(*zip(["--spectral", "--position", "--local-mean"], weights, strict=True))
    cli(
        *SWEEP,
        *flags,
        "--mask",
        "truth.npy",
        "--sigma2",
        sigma2,
        "--scale",
        scale,
        "--labels",
        "3,5,15,30",
        "--runs",
        50,
    )
    want = dense_trials(cube, truth, weights, sigma2, (3, 5, 15, 30), 50, scale)
    rows = read_table(tmp_path)
    assert len(rows) == 4
    for row in rows:
        runs = want[int(row["labels"])]
        error = np.sqrt((runs.var(ddof=1) + float(row["oa_std"]) ** 2) / 50)
        assert abs(float(row["oa_mean"]) - runs.mean()) < 3.5 * error


@pytest.mark.parametrize(
    "weights", [(0.25, 0.5, 0.25), (0.33, 0.67, 0), (0, 0.67, 0.33), (0.45, 0.1, 0.45), (0.82, 0.18, 0)]
)
def test_the_papers_first_table(cli, indian_pines, tmp_path, weights):
    cube, truth = (array[30:116, 26:94] for array in indian_pines)
    np.save(tmp_path / "cube.npy", cube)
    np.save(tmp_path / "truth.npy", truth)
    check_within_sampling_error(cli, tmp_path, cube, truth, weights, 110)


def test_the_second_experiment_on_real_pavia_spectra(cli, testdata, tmp_path):
    sample = np.load(testdata / "scenes/pavia_university/labelled_pixels.npz")
    spectra, place = sample["X"].astype(np.float32), tuple(sample["rowcol"].T)
    cube, truth = np.zeros((610, 340, 103), np.float32), np.zeros((610, 340), np.uint8)
    cube[:] = spectra[0]  # outside the mask, and within the range that scaling sees
    cube[place], truth[place] = spectra, sample["y"].ravel()
    truth[~np.isin(truth, (3, 4, 5, 7, 9))] = 0
    np.save(tmp_path / "cube.npy", cube)
    np.save(tmp_path / "truth.npy", truth)
    check_within_sampling_error(cli, tmp_path, cube, truth, (0.33, 0.67, 0), 10)


STATISTICS = """
import ("encoding/json"; "os")
cube, err := hsi.LoadCube("cube.npy")
truth, err := hsi.LoadLabels("truth.npy")
trials, err := hsi.Sweep(cube, truth, hsi.Method("a"), hsi.Method("b", hsi.Spectral(1)),
    hsi.LabelCounts(3), hsi.Runs(6))
paired, err := hsi.Paired(trials.Rows[0], trials.Rows[1])
split, err := hsi.SplitPerClass(truth, 3)
a, err := hsi.Classify(cube, split.Train)
b, err := hsi.Classify(cube, split.Train, hsi.Spectral(1))
report, err := hsi.Score(a.Labels, split.Test)
mcnemar, err := hsi.McNemar(a.Labels, b.Labels, split.Test)
err = hsi.SaveResult("a.npz", a)
err = json.NewEncoder(os.Stdout).Encode(map[string]any{
    "a": trials.Rows[0].OA, "b": trials.Rows[1].OA, "paired": paired, "report": report, "mcnemar": mcnemar})
"""


def test_statistics_are_scipys_and_scikit_learns(cli, farm, tmp_path):
    (tmp_path / "statistics.go").write_text(STATISTICS)
    got = json.loads(cli("run", "statistics.go").stdout)
    a, b, report = got["a"], got["b"], got["report"]
    interval = scipy.stats.ttest_1samp(a["Runs"], 0).confidence_interval()
    assert [a["Mean"], a["Std"], a["Low"], a["High"]] == pytest.approx(
        [np.mean(a["Runs"]), np.std(a["Runs"], ddof=1), *interval]
    )
    assert got["paired"]["P"] == pytest.approx(scipy.stats.ttest_rel(a["Runs"], b["Runs"]).pvalue)
    first, second = got["mcnemar"]["OnlyFirst"], got["mcnemar"]["OnlySecond"]
    assert got["mcnemar"]["P"] == pytest.approx(scipy.stats.binomtest(first, first + second).pvalue, rel=1e-6, abs=0)

    saved, truth = np.load(tmp_path / "a.npz"), farm[1]
    tested = (truth != 0) & (saved["train"] == 0)
    pair = truth[tested], saved["labels"][tested]
    assert report["Confusion"] == metrics.confusion_matrix(*pair).tolist()
    assert report["OA"] == a["Runs"][0] == pytest.approx(metrics.accuracy_score(*pair))
    assert report["Kappa"] == pytest.approx(metrics.cohen_kappa_score(*pair))
    per_class = [[score[name] for score in report["PerClass"]] for name in ("Precision", "Accuracy", "F1", "Pixels")]
    np.testing.assert_allclose(per_class, metrics.precision_recall_fscore_support(*pair))
    assert json.loads(saved["result.json"])["version"] == 1
