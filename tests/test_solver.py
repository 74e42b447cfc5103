"""The solver on real spectra, on every instruction set, and within a memory budget."""

import os
import platform
import shutil
import subprocess
import sys

import numpy as np
import pytest
import reference
import scipy.io
from conftest import ROOT
from judges import draw_labels

# Measured from a small process, since a child's peak starts at its parent's size.
PEAK_KIBIBYTES = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def classify_command(gohsi, folder, cube, train):
    np.save(folder / "cube.npy", cube)
    np.save(folder / "train.npy", train)
    outputs = ["--out", folder / "map.npy", "--scores", folder / "scores.npy"]
    return [gohsi, "classify", folder / "cube.npy", "--train", folder / "train.npy", *outputs]


@pytest.mark.parametrize(
    ("settings", "cpu"),
    [
        ({"spectral": 1, "position": 0, "sigma2": 0.3}, ""),
        ({"spectral": 1, "position": 0, "sigma2": 3, "alpha": 0.9999}, ""),
        ({"spectral": 1e-12, "position": 1, "sigma2": 0.4, "alpha": 0.99}, ""),
        ({"spectral": 0.45, "position": 0.55, "sigma2": 1}, "cpu.avx512f=off"),
        ({"spectral": 0.45, "position": 0.55, "sigma2": 1}, "cpu.avx512f=off,cpu.avx2=off"),
    ],
)
def test_hard_settings_on_real_spectra(gohsi, testdata, tmp_path, settings, cpu):
    folder, window = testdata / "scenes/salinas_a", np.s_[10:50, 20:65]
    cube = scipy.io.loadmat(folder / "SalinasA_corrected.mat")["salinasA_corrected"][window].copy()
    train = draw_labels(
        scipy.io.loadmat(folder / "SalinasA_gt.mat")["salinasA_gt"][window], 2, np.random.default_rng(0)
    )
    cube[7, 9] = 2 * cube[7, 9]  # an outlier
    flags = [f"--{name}={value}" for name, value in settings.items()]
    subprocess.run(
        classify_command(gohsi, tmp_path, cube, train) + flags, check=True, env=os.environ | {"GODEBUG": cpu}
    )

    labels, scores = reference.classify(cube, train, **settings)
    assert reference.disagreements(np.load(tmp_path / "map.npy"), labels, scores) == 0
    assert (np.abs(np.load(tmp_path / "scores.npy") - scores).max(2) <= 2e-4 * np.maximum(scores.max(2), 1e-30)).all()


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is measured as Linux reports it")
def test_a_budget_holds_for_the_whole_process_and_changes_no_bit(gohsi, indian_pines, tmp_path):
    cube, truth = (array[:105, :, ...] for array in indian_pines)
    command = classify_command(gohsi, tmp_path, cube[..., ::4], draw_labels(truth, 1, np.random.default_rng(0)))
    peaks, scores = [], []
    for flags in ([], ["--memory", "150MB"]):
        peaks.append(1024 * int(subprocess.check_output([sys.executable, "-c", PEAK_KIBIBYTES, *command, *flags])))
        scores.append(np.load(tmp_path / "scores.npy"))
    assert peaks[1] <= 150e6 < peaks[0]
    assert np.array_equal(*scores)


@pytest.mark.skipif(platform.machine() != "x86_64" or not shutil.which("qemu-aarch64"), reason="needs qemu-user on x86")
def test_neon_under_emulation():
    command = ["go", "test", "-vet=off", "-exec", "qemu-aarch64", "-v", "./hsi/internal/simd"]
    environment = os.environ | {"GOARCH": "arm64", "CGO_ENABLED": "0"}
    assert "PASS: TestProducts/NEON" in subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
