"""The problems of the study: the paper's functions, three changes to them, and COCO's suites."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from samaco.benchmarks import Benchmark, benchmark
from samaco.benchmarks.formulas import Formula
from samaco.compiler import Floats
from samaco.objective import Box, Compiled

TRUNCATED, OFF_DIAGONAL, INTEGERS = "truncated", "off-diagonal", "integers"
#: The functions that the paper moves together with their boxes.
ON_DIAGONAL = ("f1", "f2", "f3", "f4", "f10", "f11")
# COCO does not give out bbob-mixint's optima. They are bbob's, times these factors of its own.
_MIXINT_SCALES = [10.0**k for k in (0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4)]
_MIXINT_SCALES += [10.0**k for k in (-1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1)]

Problem = tuple[Callable[[Floats], float] | Compiled, Box, float]


def load(function: str, dimension: int, change: str, run: int, rng: Generator) -> Problem:
    """A problem's function, box and optimum. In COCO's suites, run r meets instance r + 1."""
    if is_coco(function):
        return _coco(function, dimension, instance=run + 1)
    problem = changed_benchmark(function, dimension, change)
    return problem._compiled(rng), problem._box, problem.optimum


def is_coco(function: str) -> bool:
    """Whether a name is one such as "bbob-f1" or "bbob-mixint-f1"."""
    return function.startswith("bbob")


@functools.cache
def changed_benchmark(function: str, dimension: int, change: str) -> Benchmark:
    """One of the paper's functions, with the change if it is a change to the problem."""
    problem = benchmark(function, dimension)
    if change == TRUNCATED:
        return dataclasses.replace(problem, _formula=Formula.TRUNCATED_STEP)
    if change == INTEGERS:
        box = dataclasses.replace(problem._box, integers=np.arange(dimension, dtype=np.int64))
        return dataclasses.replace(problem, _box=box)
    if change != OFF_DIAGONAL:
        return problem
    if function == "f10":  # Its optimum cannot be shifted, as lower values lie outside the box.
        return dataclasses.replace(problem, _matrix=np.diag((-1.0) ** np.arange(dimension)))
    # Multiples of the golden ratio spread the optimum's coordinates over the middle 80%.
    spread = np.arange(1, dimension + 1) * (5**0.5 - 1) / 2 % 1 - 0.5
    offset = 0.8 * spread * np.ptp(problem.bounds, axis=1)
    return dataclasses.replace(problem, _shift=problem._shift + offset)


def _coco(function: str, dimension: int, instance: int) -> Problem:
    import cocoex

    suite, _, number = function.rpartition("-f")
    options = f"dimensions: {dimension} function_indices: {number}"
    problem = cocoex.Suite(suite, f"instances: {instance}", options).get_problem(0)
    integers = np.arange(problem.number_of_integer_variables, dtype=np.int64)
    box = Box(np.array(problem.lower_bounds), np.array(problem.upper_bounds), integers=integers)
    optimum = cocoex.BareProblem("bbob", int(number), dimension, instance).best_value()
    return problem, box, optimum * (1 if suite == "bbob" else _MIXINT_SCALES[int(number) - 1])
