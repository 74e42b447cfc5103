"""Prints the table of docs/cluster.md: what a Slurm task costs beyond its work, and an estimate for the paper's grid.

It needs gohsi-kernel on the PATH, Indian Pines in GOHSI_DATA, and an idle cluster,
such as scripts/slurm-cluster.sh starts.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

TASKS, CPUS = 4, 2
SETTINGS, LABEL_COUNTS, RUNS, NODES = 6000, 4, 50, 100


def seconds(*flags: str) -> float:
    data = Path(os.environ["GOHSI_DATA"]).resolve()
    scene = [str(data / "Indian_pines_corrected.npy"), "--truth", str(data / "Indian_pines_gt.npy")]
    with tempfile.TemporaryDirectory(dir=".") as folder:
        command = ["gohsi-kernel", "sweep", *scene, "--out", "table.csv", "--store", "store", *flags]
        start = time.perf_counter()
        subprocess.run(
            command, cwd=folder, check=True, stdout=subprocess.DEVNULL, env=os.environ | {"GOMAXPROCS": str(CPUS)}
        )
        return time.perf_counter() - start


def main() -> None:
    # Each σ² is a task. One runs at a time, so that its overhead is not hidden behind another's work.
    grid = ["--sigma2", ",".join(str(20 + task) for task in range(TASKS)), "--runs", "1"]
    here = seconds(*grid)
    there = seconds(*grid, "--slurm", "--cpus", str(CPUS), "--at-once", "1")
    three = ["--spectral", "0.25", "--position", "0.5", "--local-mean", "0.25", "--sigma2", "100"]
    run = (seconds(*three, "--runs", "9") - seconds(*three, "--runs", "1")) / 8
    hours = SETTINGS * LABEL_COUNTS * RUNS * run / NODES / 3600
    print(f"| On all of Indian Pines, with {CPUS} CPUs | |\n|---|--:|")
    print(f"| {TASKS} tasks' work, without Slurm | {here:.1f} s |")
    print(f"| The same through Slurm, one task at a time | {there:.1f} s |")
    print(f"| Overhead for each task | {(there - here) / TASKS:.1f} s |")
    print(f"| One more run of a setting with all three terms | {run:.2f} s |")
    print(
        f"| **Estimate:** {SETTINGS:,} settings × {LABEL_COUNTS} × {RUNS} runs on {NODES} such nodes | {hours:.1f} h |"
    )


if __name__ == "__main__":
    main()
