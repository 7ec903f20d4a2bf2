"""The runs of a user's code are independent, repeatable and never stale, and fail one by one."""

import functools
import importlib
import os
import random
import sys
import threading
import tracemalloc

import joblib
import numba
import numpy as np
import pytest
from conftest import BOX, compare, sample, stored
from scipy import optimize, stats

from samaco.core import StudyError

SPHERE = {"Sphere": (lambda x: float(x @ x), BOX, 0)}


def in_a_cell(source, **names):
    """What a notebook's cell would define as ``made``."""
    names |= {"__name__": "__main__", "np": np, "random": random, "stats": stats, "numba": numba}
    exec(source, names)
    return names["made"]


def drawing(draw, setup=""):
    return in_a_cell(f"{setup}\ndef made(fun, bounds, rng):\n    fun({draw})")


HELD = {
    "Generator": drawing("g.random(2)", "g = np.random.default_rng(0)"),
    "its method": drawing("draw(2)", "draw = np.random.Generator(np.random.SFC64(0)).random"),
    "its child": drawing("g.spawn(1)[0].random(2)", "g = np.random.default_rng(0)"),
    "RandomState": drawing("g.rand(2)", "g = np.random.RandomState(0)"),
    "Random": drawing("[g.random(), 0]", "g = random.Random(0)"),
}
GLOBAL = {
    "numpy": drawing("np.random.uniform(size=2)"),
    "imported": drawing("uniform(size=2)", "from numpy.random import uniform"),
    "random": drawing("[random.random(), 0]"),
    "numba": drawing(
        "draw()", "draw = numba.njit(lambda: (np.random.random(), random.random() / 2))"
    ),
    "scipy": drawing("law.rvs(2)", "law = stats.uniform()"),
}
NOISY = in_a_cell("made = lambda x: np.random.random()")


def errors(result):
    return result.runs["error"].to_numpy()


def test_every_kind_of_generator_gives_runs_that_differ_and_that_the_seed_repeats():
    methods, functions = HELD | GLOBAL, SPHERE | {"Noise": (NOISY, BOX, 0)}
    two, three = (compare(methods, functions, workers=count) for count in (2, 3))
    assert "workers" not in two.errors.caption
    assert two.runs.groupby(["algorithm", "function"])["error"].nunique().eq(3).all()
    assert errors(two).tolist() == errors(three).tolist()
    here, other_seed = (compare(GLOBAL, SPHERE, seed=seed) for seed in (0, 1))
    there = two.runs.query("function == 'Sphere' and algorithm in @GLOBAL")["error"]
    assert errors(here).tolist() == there.tolist()
    assert not set(errors(here)) & set(errors(other_seed))


def test_the_callers_generators_are_left_as_they_were():
    def draws(between):
        np.random.seed(1)  # noqa: NPY002
        random.seed(1)
        in_numba(1)
        between()
        return np.random.random(), random.random(), in_numba(0)  # noqa: NPY002

    @numba.njit
    def in_numba(seed):
        if seed:
            np.random.seed(seed)  # noqa: NPY002
        return np.random.random()  # noqa: NPY002

    assert draws(lambda: compare(GLOBAL, SPHERE)) == draws(lambda: None)


class Remembering:
    """An optimiser object that starts from the best point that it has ever seen."""

    def __init__(self):
        self.best = np.full(2, 2.0)

    def __call__(self, fun, bounds, rng):
        fun(self.best)
        self.best = self.best / 2 + rng.random() / 99
        fun(self.best)


class Lazy:
    @functools.cached_property
    def point(self):
        return np.ones(2)

    def __call__(self, fun, bounds, rng):
        fun(self.point * rng.random())


def test_an_object_that_remembers_gets_one_warning_in_one_process_and_a_copy_in_several():
    locked = Remembering()
    locked.lock = threading.Lock()
    methods = {"Memory": Remembering(), "Locked": locked, "Lazy": Lazy(), "Plain": sample}
    with pytest.warns(UserWarning, match="state of 'Locked' and 'Memory' changed") as said:
        compare(methods, SPHERE)
    assert [warning.filename for warning in said] == [sys.modules["conftest"].__file__]
    with pytest.warns(UserWarning, match="state of 'Memory' changed.*replay") as said:
        result = compare({"Memory": Remembering(), "Lazy": Lazy()}, SPHERE, workers=2)
    assert len(said) == 1
    assert errors(result)[:3] == pytest.approx([2] * 3, abs=0.05)


def test_what_cannot_be_pickled_runs_here_and_says_why():
    lock = threading.Lock()
    with pytest.warns(UserWarning, match="one core.*'Locked'.*_thread.lock"):
        result = compare({"Locked": lambda fun, bounds, rng: lock and fun([0, 0])}, workers=2)
    assert len(result.runs) == 3


def test_identical_runs_are_named_and_are_no_sample():
    fixed = drawing("np.random.default_rng(0).random(2) / 99")
    twins = in_a_cell("made = lambda fun, bounds, rng: fun([rng.integers(2), 1])")
    errors = compare({"Chance": sample, "Fixed": fixed, "Twins": twins}, SPHERE, runs=9).errors
    assert errors.data["first_is"].tolist() == ["", "", "better"]
    assert errors.data["note"][1:].tolist() == ["9 early, identical runs", "9 early, 7 repeated"]
    assert "get no test" in errors.caption
    assert compare({"Fixed": fixed, "Chance": sample}, SPHERE).errors.data["p"].isna().all()


@pytest.mark.filterwarnings("ignore:the state of")
@pytest.mark.parametrize("workers", [1, 2])
def test_an_edit_to_data_a_module_or_the_environment_shows_at_once(workers, tmp_path, monkeypatch):
    package = tmp_path / f"space{workers}"  # a namespace package
    package.mkdir()
    (package / "helper.py").write_text("AT = 1\ndef offset():\n    return AT\n")
    monkeypatch.syspath_prepend(tmp_path)
    helper = importlib.import_module(f"{package.name}.helper")
    source = f"""
import functools, os, {helper.__name__}
@functools.cache
def load():
    return float((folder / "data.csv").read_text("utf-8"))
made = lambda x: {helper.__name__}.offset() + load() + float(os.environ["SHIFT"])
"""
    function = in_a_cell(source, folder=tmp_path)
    for data, shift, at in (("10", "100", 1), ("20", "200", 2)):
        (tmp_path / "data.csv").write_text(data)
        monkeypatch.setenv("SHIFT", shift)
        helper.AT = at
        function.__globals__["load"].cache_clear()  # A run or a replay has filled it.
        result = compare([sample], [(function, BOX, 0)], workers=workers)
        assert set(errors(result)) == {111 * at}


def test_runs_are_reused_only_by_name_and_label_and_that_is_said(capsys, tmp_path):
    def at(value, label="Mine", box=BOX, **arguments):
        result = compare([sample], {label: (lambda x: value, box, 0)}, **arguments)
        return errors(result).tolist(), capsys.readouterr().err, repr(result)

    assert at(1)[:2] == ([1] * 3, "")
    assert at(2, resume="a")[0] == [2] * 3
    found, said, shown = at(3, resume=" a ", runs=4)
    assert found == [2, 2, 2, 3]
    assert 'Reused 3 of the 4 runs of your own code, from resume="a"' in said
    assert said.strip() in shown
    for other in ({"resume": "b"}, {"label": "Other"}, {"box": [(0, 1)]}, {"outside": "infinity"}):
        assert at(4, **{"resume": "a"} | other)[0] == [4] * 3
    assert len(stored(tmp_path)) == 3 + 4 + 4 * 3


@pytest.mark.filterwarnings("ignore:the state of")
def test_ctrl_c_keeps_the_finished_runs_and_gives_the_name_that_resumes_them():
    calls = []

    def method(fun, bounds, rng):
        calls.append(fun(rng.random(2)))
        if len(calls) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        compare([method])
    assert len(caught.value.partial_result.runs) == 2
    name = caught.value.__notes__[-1].split('"')[1]
    assert (len(compare([method], resume=name).runs), len(calls)) == (3, 4)


def test_a_crash_or_a_hang_in_c_costs_no_other_run():
    def crashes(fun, bounds, rng):
        os._exit(7)

    def hangs(fun, bounds, rng):
        fun(rng.random(2))
        sum(range(10**15))  # which holds the GIL, and heeds no signal

    methods = {"Healthy": sample, "Crashes": crashes, "Hangs": hangs}
    with pytest.raises(StudyError, match=r"1 of 3 runs failed.*Crashes.*status 7") as caught:
        compare(methods, SPHERE, runs=1, max_evals=1, workers=2)
    assert caught.value.partial_result.runs["algorithm"].tolist() == ["Healthy", "Hangs"]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failure_shows_its_cause_and_its_traceback(workers):
    def deep_inside():
        raise KeyError("the real cause")

    def wraps(fun, bounds, rng):
        try:
            deep_inside()
        except KeyError as error:
            raise RuntimeError("it went wrong") from error

    batched = functools.partial(
        optimize.differential_evolution, vectorized=True, updating="deferred"
    )
    with pytest.raises(StudyError) as caught:
        compare([wraps, batched], workers=workers)
    summary, _, traces = str(caught.value).partition("\n")
    assert "it went wrong, caused by KeyError: 'the real cause'" in summary
    assert "differential_evolution vectorized=True updating=deferred on f5" in summary
    assert "takes no batch of points" in summary
    assert "in deep_inside" in traces


def test_a_method_that_swallows_the_refusal_of_its_points_does_not_hang():
    def stubborn(fun, bounds, rng):
        while True:
            try:
                fun([1, 2, 3])
            except Exception:
                continue

    with pytest.raises(StudyError, match=r"shape \(2,\), not \(3,\)"):
        compare([stubborn])


def on_two_cores(_):
    return errors(compare([sample], SPHERE, workers=2)).tolist()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_it_works_inside_another_pools_worker():
    found = joblib.Parallel(2, backend="multiprocessing")(map(joblib.delayed(on_two_cores), "ab"))
    assert found == [errors(compare([sample], SPHERE)).tolist()] * 2


class Heavy:
    """A function that holds 4 MB."""

    def __init__(self):
        self.data = np.ones(500_000)

    def __call__(self, x):
        return float(x @ x * self.data[0])


@pytest.mark.slow
def test_a_cluster_gives_the_same_runs_holds_the_function_once_and_survives_a_crash():
    from distributed import LocalCluster

    methods = {"a": HELD["Generator"], "b": GLOBAL["numpy"]}
    heavy = {"Heavy": (Heavy(), BOX, 0)}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster:
        there, peaks = {"scheduler": cluster.scheduler_address}, []
        for runs in (5, 50):  # The scheduler lives in this process, so both sides are traced.
            tracemalloc.start()
            result = compare(methods, heavy, runs=runs, **there)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        with pytest.raises(StudyError, match="3 of 6 runs failed"):
            compare({"Healthy": sample, "Crashes": lambda fun, bounds, rng: os._exit(1)}, **there)
    assert errors(result).tolist() == errors(compare(methods, heavy, runs=50, workers=2)).tolist()
    assert peaks[1] - peaks[0] < 5 * 4e6  # 90 more runs add less than five copies
