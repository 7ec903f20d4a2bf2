"""Run a method of anyone's, called as ``method(fun, bounds, rng=...)``, and trust nothing it says.

Every call of ``fun`` is counted, and the best value is kept here. A point outside the box costs an
evaluation and reads as infinity. Whatever the method returns is ignored.
"""

import contextlib
import inspect
import math
import sys
import threading
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.random import Generator

from samaco.compiler import Floats, kernel
from samaco.objective import Objective, budget, evaluate, forfeit

_PATIENCE = 1000  # calls after the end, before we conclude that a method swallows every exception


class RunOver(BaseException):
    """Ends a method whose run is over. Like Ctrl-C, it passes through ``except Exception``."""


def arguments_of(method: Callable[..., Any]) -> list[str]:
    """The keywords that a method gets, or a TypeError if it cannot be called by the convention."""
    try:
        signature = inspect.signature(method)
    except ValueError:  # a built-in without a signature
        return ["rng"]
    names = ["rng"] + ["max_evals"] * ("max_evals" in signature.parameters)
    try:
        signature.bind("fun", "bounds", **dict.fromkeys(names))
    except TypeError as error:
        raise TypeError(
            f"it must be callable as method(fun, bounds, rng=...), but {error}: wrap it, as in "
            "lambda fun, bounds, rng: method(fun, bounds)"
        ) from None
    return names


def solve(method: Callable[..., Any], objective: Objective, rng: Generator) -> dict[str, int]:
    """Carry out one run, and return what the record should say of the method's conduct."""
    # A method that knows only a box gets the start box mirrored about 0, if there are no bounds.
    upper = np.where(
        np.isfinite(objective.upper), objective.upper, objective.origin + objective.width
    )
    lower = np.where(np.isfinite(objective.lower), objective.lower, -upper)
    fun, tracer = _Function(objective._replace(lower=lower, upper=upper)), sys.gettrace()
    offered = {"rng": rng.spawn(1)[0], "max_evals": int(budget(objective))}  # not the noise's rng
    bounds = list(zip(lower.tolist(), upper.tolist(), strict=True))
    try:
        with contextlib.suppress(RunOver):
            method(fun, bounds, **{name: offered[name] for name in arguments_of(method)})
    except Exception:
        if not fun.late:  # A method may wrap our signal in an error of its own.
            raise
    finally:
        if fun.late > _PATIENCE:
            sys.settrace(tracer)
    if not (fun.state["evaluations"] or fun.state["stop"]):
        raise ValueError("the method returned without ever calling fun")
    return {"outside": fun.outside} if fun.outside else {}


class _Function:
    """What a method calls."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.state, self.shape = (
            objective,
            objective.state[0],
            objective.point.shape,
        )
        self.outside = self.late = 0
        self.lock = threading.Lock()

    def __call__(self, x: Any) -> float:
        point = np.array(x, dtype=np.float64, ndmin=1)
        if point.shape != self.shape:
            raise ValueError(f"fun takes one point of shape {self.shape}, not {point.shape}")
        with self.lock:
            if self.state["stop"]:
                self._end()
            value = _score(self.objective, point)
            if math.isnan(value):
                self.outside += 1
                return math.inf
        return value

    def _end(self) -> NoReturn:
        self.late += 1
        if self.late > _PATIENCE:  # Raise from the next line that runs, which is in its handler.
            frame: Any = sys._getframe(2)
            while frame and frame.f_code is not solve.__code__:
                frame.f_trace, frame = _raise_at_line, frame.f_back
            sys.settrace(lambda *_: None)
        raise RunOver

    def __deepcopy__(self, _: Any) -> "_Function":
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("fun counts its calls, so it cannot go to another process: use one worker")


def _raise_at_line(_: Any, event: str, __: Any) -> Any:
    if event == "line":
        raise RunOver
    return _raise_at_line


@kernel
def _score(objective: Objective, x: Floats) -> float:
    """`evaluate`, or NaN for a point that is not inside the box."""
    for i in range(x.size):
        if not objective.lower[i] <= x[i] <= objective.upper[i]:
            forfeit(objective)
            return np.nan
    return evaluate(objective, x)
