#!/usr/bin/env python3
"""Times Auto beside the NumPy peer of the paper's method, as whole processes, for docs/accuracy.md.

It needs what solver.py needs. It is apart from accuracy.py because a child's peak memory starts at its parent's.
"""

import tempfile
from pathlib import Path

from solver import Bench

REPEATS = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), REPEATS)
        numpy, pines, pavia = bench.quickest(
            lambda: bench.pines_peer("numpy"),
            lambda: bench.classify(bench.pines, "auto", "--method", "auto"),
            lambda: bench.classify(bench.standin(1), "auto", "--method", "auto"),
        )
        print("| Job | Time, peak memory | Time over NumPy's |\n|---|---|---|")
        print(f"| NumPy, the paper's method, Indian Pines | {numpy} | 1 |")
        for name, auto in (("Indian Pines", pines), ("610 × 340 × 103", pavia)):
            print(f"| Auto, {name} | {auto} | {auto.seconds / numpy.seconds:.2f} |")


if __name__ == "__main__":
    main()
