#!/usr/bin/env python3
"""Prints a table of docs/accuracy.md, as Markdown.

Indian Pines is read from GOHSI_DATA, and the other real scenes from GOHSI_TESTDATA.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import scipy.io
from numpy.typing import NDArray
from scipy import ndimage, stats
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

ROOT = Path(__file__).resolve().parent.parent
COMPARED = ["after Ma", "after Gu", "after Shao", "after Jamshidpour", "after Velasco-Forero"]
Array = NDArray[Any]
Runs = dict[tuple[str, int], Array]  # each run's OA in per cent, by method and label count


def scenes() -> Iterator[tuple[str, Array, Array]]:
    data, real = Path(os.environ["GOHSI_DATA"]), Path(os.environ["GOHSI_TESTDATA"], "scenes")
    pines, pines_truth = np.load(data / "Indian_pines_corrected.npy"), np.load(data / "Indian_pines_gt.npy")
    yield "Indian Pines", pines, pines_truth

    salinas = scipy.io.loadmat(real / "salinas_a/SalinasA_corrected.mat")["salinasA_corrected"]
    salinas_truth = scipy.io.loadmat(real / "salinas_a/SalinasA_gt.mat")["salinasA_gt"]
    yield "Salinas-A", salinas, salinas_truth

    jasper = scipy.io.loadmat(real / "jasper_ridge/JasperRidge2_R198.mat")["Y"].T.reshape(100, 100, -1)
    abundances = scipy.io.loadmat(real / "jasper_ridge/EndJasperRidge2_R198.mat")["A"]
    jasper_truth = 1 + abundances.argmax(0).reshape(100, 100)
    yield "Jasper Ridge", jasper, jasper_truth

    for tile in (128, 160, 192):
        stem = real / f"enmap_potsdam/enmap_potsdam_tile_{tile}_96"
        with rasterio.open(f"{stem}.tif") as image, rasterio.open(f"{stem}_labels.tif") as labels:
            yield f"Potsdam {tile}", image.read(masked=True).filled(np.nan).transpose(1, 2, 0), labels.read(1)

    pavia = np.load(real / "pavia_university/labelled_pixels.npz")
    spectra, classes, places = pavia["X"], pavia["y"].ravel(), tuple(pavia["rowcol"].T)
    cube, truth = np.full((610, 340, 103), np.nan, np.float32), np.zeros((610, 340), int)
    cube[places], truth[places] = spectra, classes
    yield "Pavia pixels", cube, truth
    yield "Speckle", *patches(spectra, classes, 0.7)
    yield "Blobs", *patches(spectra, classes, 2.5)

    rng = np.random.default_rng(1)
    yield "Four bands", salinas[:, :, [10, 19, 30, 45]], salinas_truth
    yield "Tiny", pines[40:56, 40:56], pines_truth[40:56, 40:56]
    holes = (rng.random((100, 100)) < 0.3) | (np.arange(100) % 10 == 0)
    yield "Holes", np.where(holes[..., None], np.nan, jasper), np.where(holes, 0, jasper_truth)
    faulty = np.dstack([jasper, rng.integers(0, 100, (100, 100, 20))])
    faulty[50, 50] = 65535
    yield "Faulty", faulty, jasper_truth
    order = rng.permutation(salinas_truth.size).reshape(salinas_truth.shape)
    yield "Shuffled", salinas.reshape(order.size, -1)[order], salinas_truth.ravel()[order]


def patches(spectra: Array, classes: Array, width: float) -> tuple[Array, Array]:
    """Lays real spectra out in random patches, whose size grows with width."""
    rng = np.random.default_rng(1)
    truth = 1 + ndimage.gaussian_filter(rng.standard_normal((9, 64, 64)), (0, width, width)).argmax(0)
    cube = np.zeros((64, 64, spectra.shape[1]), spectra.dtype)
    for label in np.unique(truth):
        cube[truth == label] = rng.choice(spectra[classes == label], (truth == label).sum(), replace=False)
    return cube, truth


@dataclass(frozen=True)
class Scene:
    name: str
    folder: Path
    command: list[str]

    def measure(self, *flags: str) -> Runs:
        lines = subprocess.check_output([*self.command, f"-scene={self.folder}", *flags], text=True).splitlines()
        return {(row["method"], row["labels"]): 100 * np.array(row["oa"]) for row in map(json.loads, lines)}

    def svm(self, count: int, runs: int) -> Array:
        """Scores an SVM on the splits that measure last drew."""
        cube, accuracies = np.load(self.folder / "cube.npy"), []
        cube = cube[:, :, np.isfinite(cube).any((0, 1))]
        for run in range(runs):
            train, test = (np.load(self.folder / f"{part}_{count}_{run}.npy") for part in ("train", "test"))
            model = make_pipeline(StandardScaler(), SVC(C=100)).fit(cube[train != 0], train[train != 0])
            accuracies.append(100 * model.score(cube[test != 0], test[test != 0]))
        return np.array(accuracies)


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def head(title: str, *cells: str) -> None:
    print(f"\n{title}\n")
    row(*cells)
    print("|" + "---|" * len(cells))


def mean(runs: Array) -> str:
    return f"{runs.mean():.1f} ± {runs.std(ddof=1):.1f}"


def mark(first: Array, second: Array) -> str:
    """A dagger where a paired test cannot tell the two apart."""
    return "" if stats.ttest_rel(first, second).pvalue < 0.05 else "†"


def labels_flag(counts: list[int]) -> str:
    return "-labels=" + ",".join(map(str, counts))


def auto_alone(every: list[Scene], counts: list[int]) -> None:
    head("Auto", "Scene", *map(str, counts))
    for scene in every:
        runs = scene.measure(labels_flag(counts), "-methods=Auto")
        row(scene.name, *(f"{runs['Auto', n].mean():.2f} ± {runs['Auto', n].std(ddof=1):.2f}" for n in counts))


def against_the_paper(title: str, every: list[Scene], counts: list[int], *flags: str) -> None:
    head(f"{title}: Auto / the paper's method / SVM", "Scene", *map(str, counts))
    for scene in every:
        runs, cells = scene.measure(labels_flag(counts), *flags), []
        for n in counts:
            auto, paper = runs["Auto", n], runs["paper", n]
            svm = scene.svm(n, len(auto))
            cells.append(f"{auto.mean():.1f}{mark(auto, paper)} / {paper.mean():.1f} / {svm.mean():.1f}")
        row(scene.name, *cells)


def compared(every: list[Scene]) -> None:
    head("The compared methods, at 10 labels a class", "Scene", "Splits", *COMPARED)
    for scene in every:
        for splits, flags in (("random", []), ("disjoint", ["-disjoint"])):
            runs = scene.measure("-methods=" + ",".join(COMPARED), *flags)
            row(scene.name, splits, *(mean(runs[name, 10]) for name in COMPARED))


def suggestions(every: list[Scene]) -> None:
    head("Suggested labels", "Scene", "Suggested", "Random")
    for scene in every:
        suggested, random = scene.measure("-suggest").values()
        row(scene.name, mean(suggested) + mark(suggested, random), mean(random))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["auto", "random", "disjoint", "compared", "suggestions"])
    parser.add_argument("scenes", nargs="*", help="the starts of their names; all by default")
    parser.add_argument("--labels", type=int, nargs="+", default=[1, 3, 5, 10, 30], help="for the first three tables")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=91001, help="the first run's")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        program, every = Path(temporary, "accuracy"), []
        subprocess.run(["go", "build", "-o", program, "./bench/accuracy"], cwd=ROOT, check=True)
        command = [str(program), f"-runs={arguments.runs}", f"-seed={arguments.seed}"]
        for name, cube, truth in scenes():
            if name.startswith(tuple(arguments.scenes or [""])):
                every.append(Scene(name, Path(temporary, name), command))
                every[-1].folder.mkdir()
                np.save(every[-1].folder / "cube.npy", cube)
                np.save(every[-1].folder / "truth.npy", truth.astype(int))
        if not every:
            parser.error(f"no scene's name starts with any of {arguments.scenes}")
        match arguments.table:
            case "auto":
                auto_alone(every, arguments.labels)
            case "random":
                against_the_paper("Random splits", every, arguments.labels)
            case "disjoint":
                against_the_paper("Disjoint splits", every, arguments.labels, "-disjoint")
            case "compared":
                compared(every)
            case "suggestions":
                suggestions(every)


if __name__ == "__main__":
    main()
