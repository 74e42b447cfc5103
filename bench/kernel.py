#!/usr/bin/env python3
"""Times the installed kernel beside ipykernel, through one client, and prints a Markdown table of medians."""

import argparse
import contextlib
import os
import signal
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager

TIMEOUT = 120
LOOP_STEPS = 3_000_000
# The body of each loop, in Go and in Python.
LOOPS = {
    "arithmetic": ("x := float64(i); total += x * x / (x + 1)", "x = float(i); total += x * x / (x + 1)"),
    "indexing a slice of slices": ("total += rows[i%100][i%97]", "total += rows[i % 100][i % 97]"),
    "calls of `math.Sqrt`": ("total += math.Sqrt(float64(i))", "total += math.sqrt(i)"),
    "calls of a cell's formula": ("total += square(float64(i))", "total += square(float(i))"),
    "reading a map": ("total += weights[i%2]", "total += weights[i % 2]"),
    "calls of another of its functions": ("total += first(rows)", "total += first(rows)"),
}

# A scene that takes far longer to solve than anyone waits for it.
LONG_SOLVE_SETUP = """
const side = 400
values, classes := make([]float64, side*side*2), make([]int, side*side)
for i := range values { values[i] = float64(i * i % 1009) }
classes[0], classes[side] = 1, 2
cube, err := hsi.NewCube(side, side, 2, values)
train, err := hsi.NewLabels(side, side, classes)
features, err := hsi.BuildFeatures(cube)
"""
LONG_SOLVE = """
graph, err := hsi.BuildGraph(features, hsi.Spectral(1), hsi.Sigma2(0.1), hsi.Memory(256<<20))
result, err := hsi.Propagate(graph, train, hsi.Alpha(0.99))
"""
BLOCKED_CELLS = {
    "a loop": "for {}",
    "a sleep": 'import "time"\ntime.Sleep(time.Hour)',
    "a channel": "<-make(chan int)",
    "a prompt": "var n int\nfmt.Scan(&n)",
    "a shell command": "!sleep 600 | cat",
    "a solve": LONG_SOLVE,
}


@dataclass(frozen=True)
class Language:
    kernel: str
    small_cell: str
    variable: str
    function: str
    setup: str
    loops: tuple[str, ...]  # in the order of LOOPS


GO = Language(
    "gohsi",
    "x := {n}\nx + 1",
    "v{n} := {n}",
    "func f{n}(a int) int {{ return a + v{n} }}",
    "var rows [][]float64\nfor range 100 { rows = append(rows, make([]float64, 100)) }\n"
    "weights := map[int]float64{0: 1, 1: 2}\n"
    "func square(x float64) float64 { return x * x }\n"
    "func first(rows [][]float64) float64 { return rows[0][0] }",
    tuple(f"total := 0.0\nfor i := 0; i < {LOOP_STEPS}; i++ {{ {go} }}" for go, _ in LOOPS.values()),
)
PYTHON = Language(
    "python3",
    "x = {n}\nx + 1",
    "v{n} = {n}",
    "def f{n}(a): return a + v{n}",
    "import math\nrows = [[0.0] * 100 for _ in range(100)]\ndef square(x): return x * x\n"
    "weights = {0: 1.0, 1: 2.0}\n"
    "def first(rows): return rows[0][0]",
    # Inside a function, where CPython is at its fastest.
    tuple(
        f"def loop():\n total = 0.0\n for i in range({LOOP_STEPS}): {python}\n return total\ntotal = loop()"
        for _, python in LOOPS.values()
    ),
)


@contextlib.contextmanager
def started(kernel: str) -> Iterator[tuple[KernelManager, BlockingKernelClient, float]]:
    """Also yields the time from launch to the first kernel_info reply."""
    manager = KernelManager(kernel_name=kernel)
    _ = manager.kernel_spec  # finding the spec is Jupyter's work, not the kernel's
    start = time.perf_counter()
    manager.start_kernel(stderr=subprocess.DEVNULL)
    client = manager.blocking_client()
    try:
        client.start_channels(hb=False)
        client.kernel_info(reply=True, timeout=TIMEOUT)
        yield manager, client, time.perf_counter() - start
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def round_trip(client: BlockingKernelClient, code: str) -> float:
    start = time.perf_counter()
    reply = client.execute_interactive(code, timeout=TIMEOUT, output_hook=lambda _: None)["content"]
    if reply["status"] != "ok":
        raise RuntimeError(f"{code}: {reply.get('evalue')}")
    return time.perf_counter() - start


def median_of(count: int, measure: Callable[[int], float]) -> float:
    return statistics.median(measure(n) for n in range(count))


def time_to_ready(kernel: str) -> float:
    with started(kernel) as (_, _, ready):
        return ready


def measure(language: Language, repeats: int) -> dict[str, float]:
    times = {"Ready": median_of(repeats, lambda _: time_to_ready(language.kernel))}
    with started(language.kernel) as (_, client, _):
        client.wait_for_ready(TIMEOUT)

        def small_cell(n: int) -> float:
            return round_trip(client, language.small_cell.format(n=n))

        times["A small cell"] = median_of(200, small_cell)
        for n in range(100):
            round_trip(client, language.variable.format(n=n))
            round_trip(client, language.function.format(n=n))
        median_of(600, small_cell)
        times["The same, after 1,000 cells with 200 definitions"] = median_of(200, small_cell)
    return times


def measure_loops(repeats: int) -> Iterator[tuple[str, float, float]]:
    """The kernels take turns, so that a machine whose speed drifts treats both alike."""
    with started(GO.kernel) as (_, go, _), started(PYTHON.kernel) as (_, python, _):
        for client, language in (go, GO), (python, PYTHON):
            client.wait_for_ready(TIMEOUT)
            round_trip(client, language.setup)
        for name, in_go, in_python in zip(LOOPS, GO.loops, PYTHON.loops, strict=True):
            turns = [(round_trip(go, in_go), round_trip(python, in_python)) for _ in range(repeats)]
            ours, theirs = (statistics.median(times) for times in zip(*turns, strict=True))
            yield f"{LOOP_STEPS:,} steps of {name}", ours, theirs


def interrupt(manager: KernelManager, by_signal: bool) -> None:
    if by_signal:
        os.kill(manager.provisioner.pid, signal.SIGINT)  # type: ignore[union-attr]
    else:
        manager.interrupt_kernel()


def slowest_interrupts() -> Iterator[tuple[str, float]]:
    with started(GO.kernel) as (manager, client, _):
        client.wait_for_ready(TIMEOUT)
        round_trip(client, LONG_SOLVE_SETUP)
        for name, code in BLOCKED_CELLS.items():
            delays = []
            for by_signal in (False, True):
                client.execute(code)
                time.sleep(0.3)
                start = time.perf_counter()
                interrupt(manager, by_signal)
                if client.get_shell_msg(timeout=TIMEOUT)["content"].get("ename") != "interrupted":
                    raise RuntimeError(f"{name} was not interrupted")
                delays.append(time.perf_counter() - start)
            yield name, max(delays)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="of the start and of each loop (default: 5)")
    repeats = parser.parse_args().repeats
    go, python = measure(GO, repeats), measure(PYTHON, repeats)
    print("| | gohsi | ipykernel | ipykernel ÷ gohsi |\n|---|--:|--:|--:|")
    for name, ours, theirs in [*((name, go[name], python[name]) for name in go), *measure_loops(repeats)]:
        print(f"| {name} | {ours * 1e3:.1f} ms | {theirs * 1e3:.1f} ms | {theirs / ours:.2f} |")
    print("\n| Interrupt during | To the reply |\n|---|--:|")
    for name, seconds in slowest_interrupts():
        print(f"| {name} | {seconds * 1e3:.0f} ms |")


if __name__ == "__main__":
    main()
