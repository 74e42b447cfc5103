"""Sweeps on a real Slurm cluster, which scripts/slurm-cluster.sh starts."""

import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest

GRID = shlex.split(
    "--truth truth.npy --mask truth.npy --spectral 0.2,0.8 --position 0.5 --local-mean 0,0.3 --labels 2,4"
)
SHORT = ["--sigma2", "5,10,20,40,80,160", "--runs", "3"]  # more sets of kernels than MaxArraySize
LONG = ["--sigma2", "10,20", "--runs", "300"]  # long enough to catch a task at work


@pytest.fixture(autouse=True)
def cluster(monkeypatch):
    if not (conf := os.environ.get("GOHSI_SLURM_CONF")):
        pytest.skip("GOHSI_SLURM_CONF is not set, so there is no test cluster; see scripts/slurm-cluster.sh")
    monkeypatch.setenv("SLURM_CONF", conf)


def sweep(*flags, out="slurm.csv"):
    return ["sweep", "cube.npy", *GRID, "--out", out, *flags]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def pieces(store):
    return {path: path.stat().st_mtime_ns for path in store.glob("pieces/*/*.json")}


def queued(store):
    """The ids of the store's waiting and running tasks."""
    lines = subprocess.check_output(["squeue", "--noheader", "--array", "--format=%i %Z"], text=True).splitlines()
    return [line.split()[0] for line in lines if str(store) in line]


def workers(store):
    """The process ids of the tasks that work on this store."""
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if path.read_bytes().split(b"\0")[1:3] == [b"sweep-task", bytes(store)]:
                found.append(int(path.parent.name))
        except OSError:
            continue
    return found


@pytest.fixture
def start(gohsi, tmp_path):
    started = []

    def start(arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([gohsi, *map(str, arguments)], cwd=tmp_path, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.terminate()
        process.communicate()


def assert_same_as_local(cli, tmp_path, flags):
    cli(*sweep(*flags, out="local.csv"))
    assert (tmp_path / "slurm.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_the_table_is_the_local_one_in_a_store_of_any_name(cli, farm, tmp_path):
    store = tmp_path / 'it\'s a "store" $HOME `id` 100%A'
    cli(*sweep(*SHORT, "--slurm", "--store", store, "--partition", "main", "--time", "5m", "--at-once", "2"))
    assert_same_as_local(cli, tmp_path, SHORT)
    assert len(pieces(store)) == 48
    assert len(list(store.glob("logs/*/*.log"))) == 4


def test_a_task_killed_midway_is_retried(cli, start, farm, tmp_path):
    store = tmp_path / "store"
    process = start(sweep(*LONG, "--slurm", "--store", store))
    wait_for(lambda: pieces(store))
    os.kill(wait_for(lambda: workers(store))[0], signal.SIGKILL)
    kept = pieces(store)
    _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    assert "FAILED" in errors and "submitted again" in errors
    assert kept.items() <= pieces(store).items()
    assert_same_as_local(cli, tmp_path, LONG)


def test_an_interrupt_cancels_and_a_later_run_resumes(cli, start, farm, tmp_path):
    store = tmp_path / "store"
    process = start(sweep(*LONG, "--slurm", "--store", store, "--at-once", "1"))
    wait_for(lambda: pieces(store))
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=60) == 1
    wait_for(lambda: not queued(store))
    kept = pieces(store)
    assert len(kept) < 16
    cli(*sweep(*LONG, "--slurm", "--store", store, "--cpus", "2"))
    assert kept.items() <= pieces(store).items()
    assert_same_as_local(cli, tmp_path, LONG)


def test_a_detached_sweep_is_found_again_and_collected(cli, start, farm, tmp_path):
    store = tmp_path / "store"
    detached = sweep(*SHORT, "--slurm", "--store", store, "--detach", "--partition", "closed")
    first = cli(*detached).stdout
    tasks = queued(store)
    assert "48 of 48 pieces to go" in first
    assert cli(*detached).stdout == first
    assert queued(store) == tasks
    assert not (tmp_path / "slurm.csv").exists()

    subprocess.run(["scontrol", "update", f"JobId={tasks[0].split('_')[0]}", "Partition=main"], check=True)
    wait_for(lambda: not queued(store))
    cli(*detached, env=os.environ | {"PATH": ""})  # collecting needs no Slurm at all
    assert_same_as_local(cli, tmp_path, SHORT)


def test_a_job_cancelled_from_outside_is_not_submitted_again(start, farm, tmp_path):
    store = tmp_path / "store"
    process = start(sweep(*SHORT, "--slurm", "--store", store, "--partition", "closed"))
    subprocess.run(["scancel", wait_for(lambda: queued(store))[0].split("_")[0]], check=True)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "cancelled from outside" in errors


def test_a_full_disk_is_reported_with_the_log_and_loses_nothing(cli, farm, tmp_path):
    store = tmp_path / "store"
    disk = store / "pieces"
    disk.mkdir(parents=True)
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=20k", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system")
    try:
        flags = ["--sigma2", "20", "--runs", "3"]
        errors = cli(*sweep(*flags, "--slurm", "--store", store), status=1).stderr
        assert "3 of 8 pieces are still missing after 3 attempts" in errors
        assert "no space left on device" in errors
        kept = pieces(store)
        subprocess.run(["mount", "-o", "remount,size=1m", disk], check=True)
        cli(*sweep(*flags, "--slurm", "--store", store))
        assert kept.items() <= pieces(store).items()
        assert_same_as_local(cli, tmp_path, flags)
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_what_sbatch_refuses_is_said(cli, farm):
    assert "invalid partition" in cli(*sweep(*SHORT, "--slurm", "--partition", "absent"), status=1).stderr.lower()
