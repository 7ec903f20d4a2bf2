"""The arguments of minimize, which are read before any method runs."""

import sys
from decimal import Decimal

import numpy as np
import pytest
from conftest import Spy, call
from scipy.optimize import Bounds

import samaco


def run(function=None, bounds=((0, 1), (0, 2)), **arguments):
    return samaco.minimize(function or Spy(), bounds, **{"max_evals": 200, "rng": 0} | arguments)


@pytest.mark.parametrize(
    "bounds",
    [
        [[0, 1], [0, 2]],
        np.array([[0, 0], [1, 2]]).T,
        Bounds(0, [1, 2]),
        zip([0, 0], [1, 2], strict=True),
    ],
)
def test_bounds_in_any_form(bounds):
    assert np.array_equal(run(bounds=bounds).history, run().history)


def test_scalar_bounds_take_their_size_from_x0():
    assert run(bounds=Bounds(0, 1), x0=[0.5] * 3).x.shape == (3,)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"bounds": None}, "required"),
        ({"bounds": []}, "empty"),
        ({"bounds": (0, 1)}, "pairs"),
        ({"bounds": [(0, 1), (0,)]}, "pairs"),
        ({"bounds": [(0, 1j)]}, "real"),
        ({"bounds": [(0, 1), (2, 1)]}, r"x\[1\] are reversed"),
        ({"bounds": [(0, np.inf)]}, "infinite"),
        ({"bounds": [(0, np.nan)]}, "NaN"),
        ({"bounds": [(0, None)]}, "None"),
        ({"bounds": [(-1e308, 1e308)]}, "too large"),
        ({"bounds": [(0.2, 0.8)], "integrality": [True]}, "no integer"),
        ({"integrality": [True] * 3}, "each of the 2"),
        ({"x0": [0.5]}, "shape"),
        ({"x0": [0.5, 3]}, r"x\[1\] do not contain"),
        ({"x0": [0.5, np.nan]}, "finite"),
        ({"method": "samco"}, "did you mean 'samaco'"),
        ({"max_evals": 0}, "max_evals"),
        ({"max_evals": 2.5}, "whole"),
        ({"max_evals": 1e30}, "at most"),
        ({"target": np.nan}, "target"),
        ({"rng": -1}, "rng"),
        ({"options": {"ants": 0}}, "ants must be"),
        ({"options": {"greed": 1.5}}, "from 0 to 1"),
        ({"options": {"elites": 21}}, "at most ants"),
        ({"options": {"start": "grid"}}, "diagonal, latin"),
        ({"options": ["ants"]}, "dict"),
        ({"callback": 3}, "callable"),
    ],
)
def test_bad_arguments_name_their_cause_before_any_call(arguments, words):
    spy = Spy()
    with pytest.raises((ValueError, TypeError), match=words):
        run(spy, **arguments)
    assert not spy.points


def test_ordinary_spellings():
    assert run(method=" CMA-ES ", max_evals="3e1").nfev == 30
    assert run(method="ACO_R", max_evals=1e2, options={"Archive": 10.0}).nfev == 100
    assert run(max_evals=None).nfev == 20_000


@pytest.mark.parametrize(
    "wrap", [int, np.float32, np.int8, Decimal, np.array, lambda v: np.array([[v]])]
)
def test_any_single_number_may_be_returned(wrap):
    result = run(lambda x: wrap(3))
    assert result.fun == 3
    assert type(result.fun) is float


@pytest.mark.parametrize("value", [None, "1.0", 1j, np.zeros(2), []])
def test_anything_else_is_refused(value):
    with pytest.raises(TypeError, match="one real number"):
        run(lambda x: value)


def test_args_are_passed_on():
    assert run(lambda x, a, b: a - b, args=(5, 2)).fun == 3
    assert run(lambda x, a: a, args=7).fun == 7


def test_callbacks_follow_scipy():
    def stop(xk):
        assert xk.shape == (2,)
        raise StopIteration

    assert run(callback=stop).nit == 1
    with pytest.raises(ZeroDivisionError):
        run(callback=lambda xk: 1 / 0)


def test_a_run_may_nest_another_and_leaks_no_reference():
    value = float("2.5")
    before = sys.getrefcount(value)
    assert run(lambda x: run(lambda y: value, max_evals=5).fun).fun == 2.5
    assert sys.getrefcount(value) == before


def test_the_history_stays_short():
    assert len(samaco.minimize(samaco.benchmark("f2", 2), max_evals=2e6, rng=0).history) < 100


def test_importing_loads_no_heavy_package():
    script = (
        "import sys, samaco; print({'matplotlib', 'pandas', 'IPython', 'cma'} & set(sys.modules))"
    )
    assert call(sys.executable, "-c", script).stdout == "set()\n"
