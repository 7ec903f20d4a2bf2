"""By default `compare` calls a user's code in their own process, and it never writes to theirs."""

import bdb
import copy
import dataclasses
import functools
import itertools
import logging
import os
import random
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from conftest import BOX, Spy, call, compare, sample
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from samaco.runs import runner
from samaco.runs.parallel import placement, workers

pytestmark = pytest.mark.filterwarnings("ignore:the state of", "error:the workers ran")
by_default = functools.partial(compare, workers=None)


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(placement.joblib, "cpu_count", lambda: 2)


def errors(result):
    return result.runs["error"].tolist()


def test_the_users_runs_happen_here_and_the_others_on_the_cores(monkeypatch, tmp_path, capsys):
    sent, attempt = [], workers.WorkerPool.attempt
    monkeypatch.setattr(
        workers.WorkerPool, "attempt", lambda pool, job: sent.append(job) or attempt(pool, job)
    )
    log, handler = logging.getLogger("mine"), logging.FileHandler(tmp_path / "log")
    monkeypatch.setattr(log, "handlers", [handler])

    def logged(x):
        log.warning("a line")
        print("printed")
        return float(x @ x)

    spy = Spy(logged)
    call = {"methods": [sample, "samaco"], "functions": ["f5", (spy, BOX)], "max_evals": 20}
    result = by_default(**call)
    handler.close()
    lines = (tmp_path / "log").read_text("utf-8").splitlines()
    assert len(spy.values) == len(lines) == capsys.readouterr().out.count("printed") == 2 * 3 * 20
    assert [(job.run.algorithm, job.run.function) for job in sent] == [("samaco", "f5")] * 3
    assert errors(result) == errors(compare(**call, store=tmp_path / "other"))


@dataclasses.dataclass
class Tally:
    calls: int = 0
    last: list = dataclasses.field(default_factory=list)


def a_frame():
    frame = pd.DataFrame({"t": np.linspace(0, 1, 5), "y": np.linspace(1, 3, 5)})

    def use(x):
        frame["pred"] = x[0] + x[1] * frame["t"]
        return ((frame["pred"] - frame["y"]) ** 2).sum()

    return use, lambda: (repr(frame), frame.copy().to_dict())


def a_series():
    series = pd.Series([1.0], ["first"])

    def use(x):
        series[f"label {len(series) % 4}"] = x[0]
        return series.sum()

    return use, lambda: (repr(series), series.to_dict())


def a_view():
    whole = np.zeros((3, 4))
    view = whole[::2, 1:]

    def use(x):
        view[...] += x[0]
        return view.sum()

    return use, lambda: (whole.tolist(), view.tolist(), view.base is whole)


def an_iterator():
    cycle, rest = itertools.cycle([1, 2, 3]), iter(range(10**6))
    return lambda x: next(cycle) + next(rest), lambda: [next(cycle), next(cycle), next(rest)]


def a_generator_function():
    numbers = (k for k in itertools.count())  # which cannot be pickled
    return lambda x: next(numbers), lambda: next(numbers)


def a_dataclass():
    tally = Tally()

    def use(x):
        tally.calls, tally.last[:] = tally.calls + 1, x
        return tally.calls

    return use, lambda: copy.deepcopy(tally)


def a_cache():
    square, known = functools.cache(lambda v: v * v), {}
    return (
        lambda x: known.setdefault(x[0], square(x[0])),
        lambda: (square.cache_info(), dict(known)),
    )


def random_generators():
    held = np.random.default_rng(1), np.random.RandomState(2), random.Random(3)
    return lambda x: sum(g.random() for g in held), lambda: [g.random() for g in held]


#: Each makes an object, and returns a function that uses it and one that reads it out.
KINDS = [a_frame, a_series, a_view, an_iterator, a_generator_function, a_dataclass, a_cache]
KINDS += [random_generators]


@pytest.mark.filterwarnings("ignore:compare uses one core", "ignore:.*would carry state")
@pytest.mark.filterwarnings("ignore:Pickle, copy, and deepcopy support")
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=6, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(st.sampled_from([None, 1, 2, -1]), st.booleans(), st.sampled_from(KINDS), st.integers(0, 99))
def test_an_object_changes_only_as_the_users_own_calls_change_it(
    shared_workers, kind, count, is_in_method, other, seed
):
    """A twin that `compare` never sees gets the calls that were made in this process."""
    (use, read), (use_other, read_other) = kind(), other()
    os.calls = calls = []  # A library's attribute is not copied, so only this process adds to it.

    def noted(x):
        getattr(os, "calls", []).append(x.tolist())
        return float(use(x.tolist()) + use_other(x.tolist()))

    def method(fun, bounds, rng):
        while True:
            point = rng.random(2)
            fun(point + noted(point) % 1)

    try:
        if is_in_method:
            compare([method], "f5", workers=count, seed=seed, max_evals=4)
        else:
            compare([sample, "samaco"], (noted, BOX), workers=count, seed=seed, max_evals=4)
    finally:
        del os.calls
    for make, found in ((kind, read), (other, read_other)):
        use_twin, read_twin = make()
        for point in calls:
            use_twin(point)
        assert found() == read_twin()
    assert calls or is_in_method


@pytest.mark.parametrize("count", [None, 2])
def test_another_threads_variables_stay(count, shared_workers):
    names = {"__name__": "__main__", "os": os}
    exec("def f(x):\n    getattr(os, 'meanwhile', int)()\n    return x[0]", names)
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as thread:
        patch.setattr(os, "meanwhile", lambda: names.update(added=1), raising=False)
        thread.submit(compare, "samaco", (names["f"], BOX), workers=count).result()
    assert names["added"] == 1


def test_two_calls_in_two_threads_both_repeat_under_their_seeds():
    def noisy(x):
        time.sleep(0.001)
        return np.random.random() + random.random()  # noqa: NPY002

    def under(seed):
        return errors(by_default([sample], (noisy, BOX), seed=seed, max_evals=20))

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(under, [0, 1])) == [under(0), under(1)]


def test_the_users_warning_filters_hold_or_the_table_says_that_the_workers_differ(shared_workers):
    def guarded(x):
        try:
            return float(np.nan_to_num(np.sqrt(x[0] - 1)) + x @ x)
        except RuntimeWarning:
            return 99.0

    call = {"methods": "samaco", "functions": (guarded, BOX), "max_evals": 500}
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        warnings.simplefilter("error", RuntimeWarning)
        here, copies = by_default(**call), compare(**call, workers=2)
    assert min(errors(here)) >= 1 > max(errors(copies))
    assert (here.errors.data["note"].item(), copies.errors.data["note"].item()) == (
        "value",
        "workers differ, value",
    )


@pytest.mark.parametrize("method", ["samaco", sample])
def test_leaving_the_debugger_ends_the_comparison(method):
    def debugged(x):
        stops.append(x)
        raise bdb.BdbQuit

    stops = []
    with pytest.raises(KeyboardInterrupt):
        by_default(method, (debugged, BOX))
    assert len(stops) == 1


class Warm:
    """Starts from half the point at which it ended."""

    def __init__(self):
        self.point = np.full(2, 2.0)

    def __call__(self, fun, bounds, rng):
        self.point = self.point / 2
        fun(self.point + rng.random() / 99)


def test_a_method_that_keeps_state_gets_copies_as_if_they_were_asked_for(shared_workers):
    def methods():
        held = np.random.default_rng(0)
        return {"Warm": Warm(), "Holder": lambda fun, bounds, rng: fun(held.random(2))}, held

    problems = {"a": (sum, BOX, -2), "b": (max, BOX, -1)}
    (mine, held), (fresh, _) = methods(), methods()
    with pytest.warns(UserWarning) as said:
        result = by_default(mine | {"Plain": sample}, problems)
    [words] = [str(warning.message) for warning in said]
    assert "'Holder' and 'Warm' would carry state" in words and "So 11 of the runs" in words
    assert errors(result) == errors(compare(fresh | {"Plain": sample}, problems, workers=2))
    assert errors(result)[:3] == pytest.approx([4] * 3, abs=0.03)
    assert held.random() == np.random.default_rng(0).random()


def test_a_method_that_cannot_be_copied_is_called_and_its_change_is_reported():
    locked = Warm()
    locked.lock = threading.Lock()
    with pytest.warns(UserWarning, match="state of 'Warm' changed.*In one process"):
        by_default(locked)
    assert locked.point.tolist() == [0.25, 0.25]


@pytest.mark.parametrize(
    ("seconds", "count", "times"), [(7, None, 1), (5, None, 0), (7, 1, 0), (99, None, 1)]
)
def test_a_long_comparison_says_once_how_to_use_more_cores(
    seconds, count, times, monkeypatch, capsys
):
    clock = itertools.count(step=seconds)
    monkeypatch.setattr(runner, "time", type("Clock", (), {"monotonic": clock.__next__}))
    compare([sample], runs=10, max_evals=2, workers=count)
    assert capsys.readouterr().err.count("workers=-1") == times


PROGRAM = """
import os, sys, warnings, samaco
warnings.simplefilter("error", UserWarning)
samaco.compare("fep", "f5", runs=1, dimension=2, max_evals=9, progress=False)
{}
sizes = dict(runs=2, dimension=2, max_evals=9, workers=2, resume="a")
runs = samaco.compare("samaco", ["f5", (lambda x: x[0], [(0, 1)])], **sizes).runs
os.write(1, b"%d runs" % len(runs))
"""


def test_files_that_share_a_modules_name_do_not_stop_the_workers(tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("signal", "queue", "numpy"):
        (tmp_path / "data" / f"{name}.py").write_text("raise SystemExit(5)", "utf-8")
    done = call(sys.executable, "-c", PROGRAM.format("os.chdir('data')"), cwd=tmp_path)
    assert done.stdout == "4 runs", done.stderr


@pytest.mark.skipif(os.name != "posix", reason="closes a descriptor before the start")
def test_a_program_without_standard_error_gets_its_result(tmp_path):
    program = PROGRAM.format("assert sys.stderr is None; sys.stdout = None")
    done = call(sys.executable, "-c", program, cwd=tmp_path, preexec_fn=lambda: os.close(2))
    assert done.stdout == "4 runs"


def test_the_workers_need_no_shared_memory(monkeypatch):
    def read_only(*_):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr("_multiprocessing.SemLock", read_only)
    assert len(by_default("samaco", progress=True).runs) == 3


@pytest.mark.parametrize("fault", ["cannot be started", "ends at once"])
def test_without_workers_every_run_happens_here(fault, monkeypatch, tmp_path):
    pool = workers.WorkerPool()
    monkeypatch.setattr(workers, "pool", lambda batch: pool)
    if fault == "cannot be started":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    else:
        monkeypatch.setattr(workers, "_START", "raise SystemExit(3)")
    with pytest.warns(UserWarning, match="no other process can start"):
        result = by_default(["samaco", sample])
    assert errors(result) == errors(compare(["samaco", sample], store=tmp_path / "other"))
