#!/usr/bin/env python3
"""Times the solver beside its peers, as whole processes, and prints the table of docs/performance.md.

It reads Indian Pines (as .npy) from GOHSI_DATA, and Pavia's labelled spectra from GOHSI_TESTDATA.
All jobs take about ten minutes on two cores, and scikit-learn needs 11 GB. Linux and macOS only.
"""

import argparse
import functools
import importlib.metadata
import importlib.util
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

BENCH = Path(__file__).resolve().parent
# The peers get their own best BLAS kernels, and every core.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not re.match("OPENBLAS_|OMP_|MKL_", name)}

Row = tuple[str, str, str, str]  # job, gohsi, peer, ratio


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    peak_bytes: int
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak_bytes / 1e6:,.0f} MB"


def run(*command: object, **variables: str) -> Run:
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=log, stderr=log, cwd=BENCH.parent, env=ENVIRONMENT | variables
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        log.seek(0)
        done = Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), log.read())
    if process.returncode:
        sys.exit(f"{command} failed with status {process.returncode}:\n{done.output}")
    return done


def peer(*arguments: object) -> Run:
    return run(sys.executable, BENCH / "peers.py", *arguments)


def same_labels(first: Path, second: Path) -> str:
    a, b = np.load(first).ravel(), np.load(second).ravel()
    return "the same labels" if (a == b).all() else f"{(a != b).sum():,} of {len(a):,} labels differ"


def go_benchmark(package: str, pattern: str, *flags: str) -> str:
    return run("go", "test", f"./hsi/internal/{package}", "-run", "^$", "-bench", pattern, *flags).output


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        run("go", "build", "-o", folder, "./cmd/gohsi-kernel", "./bench/firsttable", CGO_ENABLED="0")

    def quickest(self, *jobs: Callable[[], Run]) -> list[Run]:
        """Runs the jobs in turn, so that a slow spell of the machine falls on all alike."""
        rounds = [[job() for job in jobs] for _ in range(self.repeats)]
        return [min(runs) for runs in zip(*rounds, strict=True)]

    def classify(self, scene: Path, out: str, *flags: object, **variables: str) -> Run:
        command = (self.folder / "gohsi-kernel", "classify", scene / "cube.npy", "--train", scene / "train.npy")
        return run(*command, "--out", scene / f"{out}.npy", *flags, **variables)

    def scene(self, name: str, **arrays: object) -> Path:
        (self.folder / name).mkdir()
        for stem, array in arrays.items():
            np.save(self.folder / name / f"{stem}.npy", np.asarray(array))
        return self.folder / name

    @functools.cached_property
    def pines(self) -> Path:
        data, rng = Path(os.environ["GOHSI_DATA"]), np.random.default_rng(0)
        truth = np.load(data / "Indian_pines_gt.npy")
        train = np.zeros_like(truth)
        for label in range(1, 17):
            train.flat[rng.choice(np.flatnonzero(truth == label), 10, replace=False)] = label
        return self.scene("pines", cube=np.load(data / "Indian_pines_corrected.npy"), truth=truth, train=train)

    def pines_peer(self, name: str) -> Run:
        return peer(name, *(self.pines / f"{stem}.npy" for stem in ("cube", "train", name)))

    def standin(self, zoom: float) -> Path:
        scene = self.folder / f"pavia{zoom:g}"
        if not scene.exists():
            run(sys.executable, BENCH / "pavia_standin.py", scene, zoom)
        return scene

    def job_pines(self) -> Iterator[Row]:
        ours, tight, one, two, theirs = self.quickest(
            lambda: self.classify(self.pines, "exact"),
            lambda: self.classify(self.pines, "tight", "--memory", "300MB"),
            lambda: self.classify(self.pines, "threads", GOMAXPROCS="1"),
            lambda: self.classify(self.pines, "threads", GOMAXPROCS="2"),
            lambda: self.pines_peer("numpy"),
        )
        exact = self.pines / "exact.npy"
        ratio = f"{theirs.seconds / ours.seconds:.1f}×; {same_labels(exact, self.pines / 'numpy.npy')}"
        yield "Indian Pines, defaults", str(ours), f"NumPy: {theirs}", ratio
        ratio = f"{theirs.seconds / tight.seconds:.1f}×; {same_labels(exact, self.pines / 'tight.npy')} as without"
        yield "Indian Pines, 300 MB budget", str(tight), f"NumPy: {theirs}", ratio
        yield "Indian Pines, two threads", str(two), f"one thread: {one}", f"{one.seconds / two.seconds:.2f}×"

    def job_sklearn(self) -> Iterator[Row]:
        [ours], theirs = self.quickest(lambda: self.classify(self.pines, "exact")), self.pines_peer("sklearn")
        same = same_labels(self.pines / "exact.npy", self.pines / "sklearn.npy")
        ratio = f"{theirs.seconds / ours.seconds:.0f}×; {same}"
        yield "Indian Pines, defaults", str(ours), f"scikit-learn: {theirs}", ratio

    def job_table(self) -> Iterator[Row]:
        classes, window, rng = (2, 6, 10, 11), np.s_[30:116, 26:94], np.random.default_rng(0)
        truth = np.load(self.pines / "truth.npy")[window]
        trains = np.zeros((200, *truth.shape), np.uint8)
        for train, count in zip(trains, np.repeat([3, 5, 15, 30], 50), strict=True):
            for label in classes:
                train.flat[rng.choice(np.flatnonzero(truth == label), count, replace=False)] = label
        cube, mask = np.load(self.pines / "cube.npy")[window], np.isin(truth, classes).astype(np.uint8)
        scene = self.scene("table", cube=cube, mask=mask, trains=np.vstack(list(trains)))
        inputs = [scene / f"{stem}.npy" for stem in ("cube", "mask", "trains")]
        ours, theirs = self.quickest(
            lambda: run(self.folder / "firsttable", *inputs, scene / "ours.bin"),
            lambda: peer("table", *inputs, scene / "theirs.npy"),
        )
        np.save(scene / "ours.npy", np.fromfile(scene / "ours.bin", np.uint8))
        ratio = f"{theirs.seconds / ours.seconds:.1f}×; {same_labels(scene / 'ours.npy', scene / 'theirs.npy')}"
        yield "The first table: 1,000 maps", str(ours), f"NumPy and SciPy: {theirs}", ratio

    def job_pavia(self) -> Iterator[Row]:
        ours = self.classify(self.standin(1), "exact", "--sigma2", 10, "--memory", "4GiB")
        seconds = 2 * (610 * 340) ** 2 * 103 / (float(peer("product", 103).output) * 1e9)
        theirs = f"NumPy's product for all pairs, at its measured rate: {seconds:.0f} s"
        yield "610 × 340 × 103, exact, 4 GiB budget", str(ours), theirs, f"{ours.seconds / seconds:.2f} of its time"

    def job_approximate(self) -> Iterator[Row]:
        small, large = (
            self.classify(self.standin(zoom), "approximate", "--sigma2", 10, "--approximate")
            for zoom in (1, math.sqrt(10))
        )
        ratio = f"{large.seconds / small.seconds:.1f}× the time, {large.peak_bytes / small.peak_bytes:.1f}× the memory"
        yield "Ten times those pixels, approximate", str(large), f"itself at 610 × 340: {small}", ratio
        pines = self.classify(self.pines, "approximate", "--approximate")
        for name, scene, ours in (("610 × 340", self.standin(1), small), ("Indian Pines", self.pines, pines)):
            if (scene / "exact.npy").exists():
                share = (np.load(scene / "exact.npy") == np.load(scene / "approximate.npy")).mean()
                said = re.findall(r"on ([\d.]+%)", ours.output)[0]
                yield f"{name}, approximate", str(ours), "the exact map", f"{share:.2%} agree; its notice says {said}"

    def job_kernel(self) -> Iterator[Row]:
        flags = ("-cpu", "1,2", "-benchtime", "200ms")
        output = "".join(go_benchmark("simd", "Kernels/^[^p]", *flags) for _ in range(self.repeats))
        rates: dict[tuple[str, str], float] = {}
        for name, kind, rate in re.findall(r"Kernels/(\S+?)/(\S+)\s.*\s([\d.]+) GFLOP/s", output):
            rates[name, kind] = max(rates.get((name, kind), 0), float(rate))
        for name in dict.fromkeys(name for name, _ in rates):
            peak = rates[name, "peak"]
            for kind, title in (("gaussian", "Distances and exponentials"), ("product", "Tile products")):
                one, two = rates[name, kind], rates[name, f"{kind}-2"]
                ratio = f"{one / peak:.0%} of the peak; two threads {two / one:.2f}×"
                yield f"{title}, {name}", f"{one:.0f} GFLOP/s", f"FMA peak of a core: {peak:.0f} GFLOP/s", ratio

    def job_keops(self) -> Iterator[Row]:
        output = go_benchmark("affinity", "MatrixFree", "-benchtime", "3x")
        ours = float(re.findall(r"([\d.]+) ns/op", output)[0]) / 1e9
        job = "One matrix-free product, Indian Pines"
        if importlib.util.find_spec("pykeops") is None:
            yield job, f"{ours:.2f} s", "PyKeOps is not installed", ""
            return
        theirs = float(peer("keops", self.pines / "cube.npy").output.split()[-1])
        yield job, f"{ours:.2f} s", f"PyKeOps: {theirs:.3g} s", f"{theirs / ours:.0f}×"


JOBS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    name.removeprefix("job_"): job for name, job in vars(Bench).items() if name.startswith("job_")
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="job", help=f"any of {', '.join(JOBS)} (default: all)")
    parser.add_argument("--repeats", type=int, default=7, help="runs of each short job; the quickest counts")
    args = parser.parse_args()
    if unknown := set(args.jobs) - set(JOBS):
        parser.error(f"there is no job called {', '.join(sorted(unknown))}")
    if unset := {"GOHSI_DATA", "GOHSI_TESTDATA"} - set(os.environ):
        parser.error(f"set {' and '.join(sorted(unset))}")

    versions = (f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "scipy", "scikit-learn"))
    print(f"{os.cpu_count()} cores; {run('go', 'env', 'GOVERSION').output.strip()}, {', '.join(versions)}\n")
    print("| Job | gohsi | Beside | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), args.repeats)
        for name in args.jobs or JOBS:
            for row in JOBS[name](bench):
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
