"""The guarantees of minimize, for every method."""

import os
import random
import signal
import subprocess
import sys
import time
import traceback
import warnings

import numpy as np
import pytest
from conftest import Spy
from hypothesis import given
from hypothesis import strategies as st

import samaco
from samaco.algorithms import OFFERED

pytestmark = pytest.mark.parametrize("method", OFFERED)
BOX = [(-5, 5), (-1, 3), (-2, 8)]


def run(method, function=None, bounds=BOX, **arguments):
    arguments = {"max_evals": 1003, "rng": 0} | arguments
    return samaco.minimize(function or Spy(), bounds, method=method, **arguments)


@pytest.mark.parametrize("budget", [1, 3, 41, 1003])
def test_the_budget_is_spent_exactly_and_the_best_point_is_returned(method, budget):
    spy = Spy()
    result = run(method, spy, max_evals=budget)
    assert result.nfev == len(spy.points) == budget
    assert result.fun == min(spy.values) == spy.function(result.x)
    assert result.success
    calls, best = result.history.T
    assert calls[-1] == budget
    assert best.tolist() == [min(spy.values[: int(k)]) for k in calls]


edges = st.floats(-1e150, 1e150) | st.floats(-10, 10)


@pytest.mark.filterwarnings("ignore:fep's steps", "ignore:bounds are read")
@given(
    pairs=st.lists(st.tuples(edges, edges).map(sorted), min_size=1, max_size=4),
    seed=st.integers(0, 9),
)
def test_no_point_leaves_the_bounds(method, pairs, seed):
    spy = Spy(lambda x: float(-x.sum()))
    result = run(method, spy, pairs, max_evals=400, rng=seed)
    lower, upper = np.transpose(pairs)
    assert result.nfev == len(spy.points) <= 400
    assert np.all((lower <= spy.points) & (spy.points <= upper))


def test_it_minimises(method):
    assert run(method, lambda x: np.sum((x - 1) ** 2), max_evals=20_000).fun < 1e-3


@pytest.mark.parametrize("scale", [2.0**-47, 2.0**-300, 2.0**300])
def test_the_answer_does_not_depend_on_the_scale_of_the_function(method, scale):
    def function(x):
        return np.nan if x[0] < -4 else (x - 1) @ (x - 1)

    plain, scaled = (
        run(method, f, max_evals=3000) for f in (function, lambda x: scale * function(x))
    )
    assert np.array_equal(plain.x, scaled.x)


def test_one_dimension_and_fixed_variables(method):
    assert run(method, lambda x: abs(x[0] - 1), [(0, 3)], max_evals=5000).fun < 1e-2
    spy = Spy()
    assert run(method, spy, [(1, 1), (0, 2)], max_evals=5000).fun == pytest.approx(1, abs=1e-3)
    assert {x[0] for x in spy.points} == {1}
    fixed = run(method, bounds=[(3, 3), (2, 2)])
    assert (fixed.fun, fixed.nfev, fixed.success) == (13, 1, True)


def test_a_seed_decides_the_run_and_nothing_global_is_touched(method, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def global_state():
        legacy = np.random.get_state()  # noqa: NPY002
        return legacy[1].tolist(), legacy[2], random.getstate(), list(warnings.filters), np.geterr()

    run(method)  # imports
    before = global_state()
    first, again, other = (run(method, rng=rng) for rng in (0, np.random.default_rng(0), 1))
    assert np.array_equal(first.history, again.history)
    assert np.array_equal(first.x, again.x)
    assert not np.array_equal(first.history, other.history)
    assert global_state() == before
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_nan_ranks_worst(method, bad):
    result = run(method, lambda x: bad if x[0] < 0 else x @ x, max_evals=5000)
    assert result.success
    assert result.x[0] >= 0
    assert result.fun < 0.5
    never = run(method, lambda x: bad)
    assert not never.success
    assert "finite" in never.message
    np.testing.assert_equal(never.fun, bad)


def test_the_function_may_keep_or_overwrite_its_argument(method):
    kept, spy = [], Spy()

    def vandal(x):
        value = float(x @ x)
        x[:] = np.nan
        return value

    expected = run(method, spy)
    assert np.array_equal(run(method, vandal).x, expected.x)
    run(method, lambda x: kept.append(x) or float(x @ x))
    assert np.array_equal(kept, spy.points)


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("when", [1, 333])
def test_an_exception_reaches_the_caller_unchanged(method, kind, when):
    error = kind("mine")

    def fragile(x):
        if len(spy.points) == when:
            raise error
        return 1.0

    spy = Spy(fragile)
    with pytest.raises(kind) as caught:
        run(method, spy)
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "fragile"
    assert len(spy.points) == when
    assert error.partial_result.nfev == when - 1
    assert (error.partial_result.x is None) == (when == 1)


@pytest.mark.parametrize("culprit", ["function", "callback"])
def test_a_failed_run_hands_back_its_best_point_from_which_to_go_on(method, culprit):
    def fail_late(who):
        if who == culprit and len(spy.values) >= 5000:
            raise KeyboardInterrupt

    spy = Spy(lambda x: fail_late("function") or float(np.abs(x).sum()) + 1)
    with pytest.raises(KeyboardInterrupt, match=r"x0=error\.partial_result\.x") as caught:
        run(method, spy, max_evals=1e5, callback=lambda _: fail_late("callback"))
    partial = caught.value.partial_result
    assert (partial.fun, partial.nfev) == (min(spy.values), len(spy.values))
    assert run(method, lambda x: np.abs(x).sum() + 1, x0=partial.x, max_evals=1).fun == partial.fun


def test_x0_is_evaluated_first_and_kept(method):
    spy = Spy(lambda x: float(np.any(x != [0.1, 0.2, 0.3])))
    result = run(method, spy, x0=[0.1, 0.2, 0.3])
    assert spy.points[0].tolist() == result.x.tolist() == [0.1, 0.2, 0.3]


def test_the_target_stops_the_run_at_once(method):
    spy = Spy()
    result = run(method, spy, target=0.1, max_evals=1e5)
    assert spy.values[-1] == result.fun <= 0.1 < min(spy.values[:-1])
    assert "target was reached" in result.message


def test_a_callback_watches_and_stops(method):
    seen = []

    def watch(intermediate_result):
        seen.append(intermediate_result)
        return intermediate_result.nit == 3

    result = run(method, callback=watch, max_evals=1e5)
    assert [r.nit for r in seen] == [1, 2, 3]
    assert (result.nfev, result.fun, result.success) == (seen[-1].nfev, seen[-1].fun, False)


def test_integers_are_whole_or_refused(method):
    spy = Spy(lambda x: float(np.sum((x - [2.2, 0.5, 9]) ** 2)))
    arguments = {"bounds": [(-4.5, 4.5), (0, 1), (0.2, 7.7)], "integrality": [True, False, True]}
    if method in ("cmaes", "ipop"):
        with pytest.raises(ValueError, match="integrality"):
            run(method, spy, **arguments)
        return
    result = run(method, spy, max_evals=10_000, **arguments)
    assert result.x == pytest.approx([2, 0.5, 7], abs=0.02)
    assert {x[0] for x in spy.points} <= set(range(-4, 5))
    assert {x[2] for x in spy.points} <= set(range(1, 8))


def test_a_misspelt_option_is_named(method):
    with pytest.raises(ValueError, match="unknown option 'antz'"):
        run(method, options={"antz": 3})


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_compiled_run_that_would_take_days(method):
    samaco.minimize(samaco.benchmark("f11"), method=method, max_evals=300)  # fills the cache
    script = f"""
import signal, samaco
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = samaco.benchmark("f11")
samaco.minimize(problem, method="{method}", max_evals=300)
print(flush=True)
samaco.minimize(problem, method="{method}", max_evals=1e12)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt\nsamaco kept" in process.communicate(timeout=30)[1]
        finally:
            process.kill()
