"""Real processes that are killed, crowded or starved must leave the campaign whole."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest
from conftest import SAMACO, call

import samaco
from samaco.core import StudyError
from samaco.runs.protocol import Protocol
from samaco.runs.run import execute

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
RUNS = Protocol(runs=40, dimension=30, max_evals=60_000).grid(["samaco"], ["f4"])
COMMAND = [
    *SAMACO,
    "run",
    "--algorithms",
    "samaco",
    "--functions",
    "f4",
    "--runs",
    "40",
    "--max-evals",
    "6e4",
]


@pytest.fixture(scope="module")
def expected():
    return sorted((r["id"], r["error"], r["x"]) for r in map(execute, RUNS))


def saved(store):
    """The whole lines of a store, read without the package."""
    path = store / "samaco.jsonl"
    lines = path.read_text("utf-8").split("\n")[:-1] if path.exists() else []
    return sorted((r["id"], r["error"], r["x"]) for r in map(json.loads, lines))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def limit_files():
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))


@contextlib.contextmanager
def started(*command, prepare=None):
    def allow_ctrl_c():  # A background job inherits an ignored SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if prepare:
            prepare()

    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    process = subprocess.Popen(list(map(str, command)), preexec_fn=allow_ctrl_c, **options)  # noqa: PLW1509
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stderr.close()


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def workers_of(process):
    return [
        p
        for p in psutil.Process(process.pid).children()
        if "samaco.runs.parallel.workers" in " ".join(p.cmdline())
    ]


def test_kill_9_loses_nothing_and_leaves_no_worker(tmp_path, expected):
    with started(*COMMAND, "--store", tmp_path, "--workers", 2) as process:
        wait_for(lambda: len(saved(tmp_path)) >= 3)
        workers = workers_of(process)
        process.kill()
        process.wait()
        before = saved(tmp_path)
        assert len(workers) == 2
        wait_for(lambda: not any(map(is_alive, workers)))
    assert len(before) < len(RUNS)
    resumed = call(*COMMAND, "--store", tmp_path, "--workers", 1)
    assert f"{len(before)} were stored already" in resumed.stdout
    assert saved(tmp_path) == expected


def test_ctrl_c_ends_with_one_line(tmp_path, expected):
    with started(*COMMAND, "--store", tmp_path, "--workers", 2) as process:
        wait_for(lambda: len(saved(tmp_path)) >= 12)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert all(run in expected for run in saved(tmp_path))


@pytest.mark.parametrize(
    ("disk", "status", "message"), [(None, 130, "interrupted"), (limit_files, 1, "cannot write")]
)
def test_stopping_amid_many_short_runs_is_quiet(tmp_path, disk, status, message):
    short = [*COMMAND, "--runs", 3000, "--max-evals", 2000, "--workers", 2]
    with started(*short, "--store", tmp_path, prepare=disk) as process:
        if not disk:
            wait_for(lambda: len(saved(tmp_path)) >= 50)
            os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == status
    assert message in errors
    assert "Traceback" not in errors
    assert "cancelled" not in errors


WAITING = """
import multiprocessing, os, pathlib, subprocess, sys, time, samaco
folder, workers, how = pathlib.Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
def sleep(_=None):
    (folder / f"{os.getpid()}.pid").touch()
    time.sleep(999)
def function(x):
    if how == "pool":
        with multiprocessing.get_context("fork").Pool(1) as pool:
            pool.map(sleep, [0])
    child = subprocess.Popen(["sleep", "999"], start_new_session=how == "session")
    (folder / f"{child.pid}.pid").touch()
    child.wait()
samaco.compare("samaco", (function, [(0, 1)]), runs=1, workers=workers, store=folder / "runs")
"""


@pytest.mark.parametrize(
    ("workers", "how", "ending"),
    [
        (2, "pool", "SIGINT"),
        (2, "session", "SIGINT"),
        pytest.param(1, "session", "SIGINT", marks=pytest.mark.slow),
        pytest.param(1, "pool", "SIGINT", marks=pytest.mark.slow),
        pytest.param(2, "child", "SIGKILL", marks=pytest.mark.slow),
    ],
)
def test_nothing_that_a_function_has_started_outlives_the_call(tmp_path, workers, how, ending):
    with started(sys.executable, "-c", WAITING, tmp_path, workers, how) as process:
        wait_for(lambda: list(tmp_path.glob("*.pid")))
        family = psutil.Process(process.pid).children(recursive=True)
        try:
            process.send_signal(signal.Signals[ending])  # to it alone, so it must end the others
            process.wait(timeout=60)
            wait_for(lambda: not any(map(is_alive, family)))
        finally:
            for member in filter(is_alive, family):
                member.kill()
        assert len(family) == workers
        assert ending == "SIGKILL" or "resume=" in process.stderr.read().splitlines()[-1]


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["scheduler", "worker"])
def test_the_loss_of_a_cluster_keeps_the_finished_runs_and_says_how_to_resume(
    lost, tmp_path, monkeypatch
):
    monkeypatch.setattr("samaco.runs.parallel.cluster._RETURN_SECONDS", 1)
    dask, file = [sys.executable, "-m"], tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", file]
    alone, gate = ["--nthreads", 1, "--no-nanny"], tmp_path / "gate"

    def method(fun, bounds, rng):
        fun(rng.random(2))
        while (tmp_path / "own.jsonl").exists() and not gate.exists():
            time.sleep(0.05)

    def lose():
        wait_for((tmp_path / "own.jsonl").exists)
        {"scheduler": scheduler, "worker": worker}[lost].kill()

    sizes = {"dimension": 2, "runs": 200, "max_evals": 9, "store": tmp_path, "progress": False}
    with (
        started(*dask, "distributed.cli.dask_scheduler", "--port", 0, *local) as scheduler,
        started(*dask, "distributed.cli.dask_worker", *alone, *local) as worker,
    ):
        wait_for(lambda: file.exists() and file.read_text("utf-8").endswith("}"))
        threading.Thread(target=lose).start()
        with pytest.raises(StudyError, match=r"has gone|no worker left") as caught:
            samaco.compare(
                method, "f5", **sizes, scheduler=json.loads(file.read_text("utf-8"))["address"]
            )
        gate.touch()
    kept, name = len(caught.value.partial_result.runs), caught.value.__notes__[-1].split('"')[1]
    whole = samaco.compare(method, "f5", **sizes, workers=1, resume=name)
    assert f"Reused {kept} of the 200" in repr(whole)


def test_a_dead_workers_runs_go_to_a_new_one(tmp_path, expected):
    with started(*COMMAND, "--store", tmp_path, "--workers", 2) as process:
        wait_for(lambda: len(saved(tmp_path)) >= 3)
        workers_of(process)[0].kill()
        assert process.wait() == 0
    assert saved(tmp_path) == expected


def test_two_processes_share_a_store_without_doubles(tmp_path, expected):
    command = [*COMMAND, "--store", tmp_path, "--workers", 1]
    with started(*command) as first, started(*command) as second:
        assert first.wait() == second.wait() == 0
    assert saved(tmp_path) == expected


def test_a_full_disk_is_reported_and_the_campaign_resumes(tmp_path, expected):
    full = call(*COMMAND, "--store", tmp_path, "--workers", 1, preexec_fn=limit_files)
    assert full.returncode == 1
    assert "cannot write" in full.stderr.splitlines()[-1]
    assert not (tmp_path / "samaco.jsonl").read_bytes().endswith(b"\n")
    assert call(*COMMAND, "--store", tmp_path, "--workers", 1).returncode == 0
    assert saved(tmp_path) == expected


def test_a_cluster_that_loses_a_worker_gives_the_same_runs(tmp_path, expected):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **loopback) as cluster, Client(cluster) as client:
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", 1]
        worker += [
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        with started(*worker) as doomed, started(*worker):
            client.wait_for_workers(2, timeout=120)
            with started(*COMMAND, "--store", tmp_path, "--scheduler", address) as process:
                wait_for(lambda: len(saved(tmp_path)) >= 3)
                doomed.kill()
                assert len(saved(tmp_path)) < len(RUNS)
                assert process.wait() == 0
            mine = {"Mine": lambda fun, bounds, rng: fun(rng.random(2))}
            sizes = {"dimension": 2, "runs": 3, "progress": False}
            there = samaco.compare(mine, "f5", **sizes, scheduler=address, store=tmp_path / "there")
    assert saved(tmp_path) == expected
    assert there.runs["error"].equals(samaco.compare(mine, "f5", **sizes, workers=1).runs["error"])
