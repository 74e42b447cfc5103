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
        numpy = bench.pines_peer("numpy", REPEATS)
        print("| Job | Time, peak memory | Time over NumPy's |\n|---|---|---|")
        print(f"| NumPy, the paper's method, Indian Pines | {numpy} | 1 |")
        for name, scene in (("Indian Pines", bench.pines), ("610 × 340 × 103", bench.standin(1))):
            auto = bench.classify(scene, "auto", "--method", "auto", repeats=REPEATS)
            print(f"| Auto, {name} | {auto} | {auto.seconds / numpy.seconds:.2f} |")


if __name__ == "__main__":
    main()
