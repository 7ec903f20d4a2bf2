"""The problems of the study: the 16 functions, changes to them, and other people's problems."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from samaco.benchmarks import Benchmark, benchmark
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.benchmarks.formulas import Formula, value
from samaco.compiler import Floats
from samaco.objective import Box, Compiled

TRUNCATED, OFF_DIAGONAL, INTEGERS = "truncated", "off-diagonal", "integers"
ROUNDED, UNCLIPPED, NOISE = "rounded", "unclipped", "noise"
#: A change such as "aligned-1e4" turns f7 into an ellipsoid with that condition number.
ELLIPSOIDS = ("aligned", "rotated", "rescaled")
#: The functions that the paper moves together with their boxes.
ON_DIAGONAL = ("f1", "f2", "f3", "f4", "f10", "f11")
# COCO does not give out bbob-mixint's optima. They are bbob's, times these factors of its own.
_MIXINT_SCALES = [10.0**k for k in (0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4)]
_MIXINT_SCALES += [10.0**k for k in (-1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1)]
#: The unshifted problems of CLPSO's and FEP's own papers: half the box, and the start box's end.
CLASSICS = {
    "clpso-sphere": (Formula.SPHERE, 100, 50),
    "clpso-rosenbrock": (Formula.ROSENBROCK, 2.048, 2.048),
    "clpso-ackley": (Formula.ACKLEY, 32.768, 16),
    "clpso-griewank": (Formula.GRIEWANK, 600, 200),
    "clpso-rastrigin": (Formula.RASTRIGIN, 5.12, 2),
    "fep-sphere": (Formula.SPHERE, 100, 100),
    "fep-step": (Formula.STEP, 100, 100),
    "fep-ackley": (Formula.ACKLEY, 32, 32),
    "fep-rastrigin": (Formula.RASTRIGIN, 5.12, 5.12),
    "fep-rosenbrock": (Formula.ROSENBROCK, 30, 30),
}

Problem = tuple[Callable[[Floats], float] | Compiled, Box, float]


def load(function: str, dimension: int, change: str, run: int, rng: Generator) -> Problem:
    """A problem's function, box and optimum. In COCO's suites, run r meets instance r + 1."""
    if function.startswith("bbob"):  # such as "bbob-f1" or "bbob-mixint-f1"
        return _coco(function, dimension, instance=run + 1)
    if function == NOISE:
        return lambda _: rng.random(), Box(np.zeros(dimension), np.ones(dimension)), 0.0
    problem = changed_benchmark(function, dimension, change)
    if change == ROUNDED:  # whole numbers, of which the method is told nothing
        return lambda x: value(np.rint(x), problem._data, 0.0), problem._box, problem.optimum
    return problem._compiled(rng), problem._box, problem.optimum


def is_noisy(function: str) -> bool:
    """Whether a point's value changes from call to call."""
    return function == NOISE or bool(function in FUNCTIONS and FUNCTIONS[function].noise)


@functools.cache
def changed_benchmark(function: str, dimension: int, change: str) -> Benchmark:
    """A compiled function, with the change if it is a change to the problem."""
    if function in CLASSICS:
        return _classic(function, dimension)
    problem, (kind, _, condition) = benchmark(function, dimension), change.partition("-")
    if kind in ELLIPSOIDS:
        return _ellipsoid(problem, kind, float(condition))
    if change == UNCLIPPED:
        return dataclasses.replace(problem, _box=dataclasses.replace(problem._box, bounded=False))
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


def _classic(name: str, n: int) -> Benchmark:
    (formula, edge, start), ones = CLASSICS[name], np.ones(n)
    box = Box(-edge * ones, edge * ones, start_upper=start * ones)
    optimum_at = ones * (formula == Formula.ROSENBROCK)
    return Benchmark(name, n, 0.0, box, formula, 0.0, optimum_at, None, None)


def _ellipsoid(f7: Benchmark, kind: str, condition: float) -> Benchmark:
    """Along the axes, or rotated as f7 is, or along the axes in a box that undoes the stretch."""
    stretch = np.geomspace(1, condition**0.5, f7.dimension)
    matrix = f7._matrix * stretch if kind == "rotated" else np.diag(stretch)
    scale = 1 / stretch if kind == "rescaled" else 1
    box = Box(f7._box.lower * scale, f7._box.upper * scale)
    return dataclasses.replace(
        f7, _formula=Formula.SPHERE, _matrix=matrix, _shift=f7._shift * scale, _box=box
    )


def _coco(function: str, dimension: int, instance: int) -> Problem:
    import cocoex

    suite, _, number = function.rpartition("-f")
    options = f"dimensions: {dimension} function_indices: {number}"
    problem = cocoex.Suite(suite, f"instances: {instance}", options).get_problem(0)
    integers = np.arange(problem.number_of_integer_variables, dtype=np.int64)
    box = Box(np.array(problem.lower_bounds), np.array(problem.upper_bounds), integers=integers)
    optimum = cocoex.BareProblem("bbob", int(number), dimension, instance).best_value()
    return problem, box, optimum * (1 if suite == "bbob" else _MIXINT_SCALES[int(number) - 1])
