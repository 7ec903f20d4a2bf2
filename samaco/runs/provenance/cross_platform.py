"""What must hold of a genuine run on a machine that rounds differently from the one that made it.

Two things do. A record must agree with itself: its error is the value of its point, and ends its
trace. That catches an error that was lowered. And a run's first evaluations must repeat, which
catches another seed and an edited method.

No fixed number of evaluations is safe for that. Rounding first matters when it decides which of
two values is the lower, or when a method takes a difference of two nearby points, as SciPy's local
searches do. That can happen at once on a plateau, so each run's beginning is watched for it.
"""

import math

import numpy as np

from samaco.core.compiler import Floats
from samaco.core.objective import Compiled, Evaluator, evaluate_point
from samaco.runs import problems, solvers
from samaco.runs.run import Run
from samaco.store.contexts import HORIZON
from samaco.store.log import Record

_NEAR_VALUES, _NEAR_POINTS = 1e-9, 1e-6  # as shares of the value, and of the width of the box
_TRACE_DIGITS = 1e-5  # A trace is stored to six digits.


def is_near(a: float, b: float) -> bool:
    """Whether two errors differ by no more than rounding explains."""
    return math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)


def self_contradiction(record: Record, context: Record) -> str:
    """How a record contradicts itself, or "" if it does not."""
    run, error = Run.of(record), record["error"]
    history = list(zip(context["checkpoints"], record["trace"], strict=False))
    for fes, earlier in history:
        is_last = fes == record["evaluations"]
        if error > earlier * (1 + _TRACE_DIGITS) or (
            is_last and error < earlier * (1 - _TRACE_DIGITS)
        ):
            return f"its error of {error:g} does not fit its trace, which has {earlier:g}"
    passed_at = dict(zip(context["levels"], record["fes_to_levels"], strict=False))
    for fes, reached in [*history, (record["evaluations"], error)]:
        for level in context["levels"]:
            is_passed = passed_at.get(level, math.inf) <= fes
            if not math.isclose(reached, level, rel_tol=_TRACE_DIGITS) and is_passed != (
                reached < level
            ):
                return (
                    f"its error after {fes} FEs does not fit the FEs at which it passed {level:g}"
                )
    if run.brief:
        return ""
    value = _error_without_noise(run, np.array(record["x"]))
    if is_near(value, error) or (problems.is_noisy(run.function) and value < error):  # Noise adds.
        return ""
    return f"its error is stored as {error:g}, but its point has {value:g}"


def _error_without_noise(run: Run, x: Floats) -> float:
    function, box, optimum = _problem(run, run.generator())
    if isinstance(function, Compiled):
        function = function._replace(noise=None)
    evaluator = Evaluator(function, box, 1)  # It must outlive its objective, which points into it.
    return evaluate_point(evaluator.objective, x) - optimum


def safe_evaluations(run: Run) -> int:
    """For how many FEs rounding cannot change a run's course."""
    points, values, width = _beginning(run)
    for k in range(1, len(values)):
        # An exact repeat of a point has the same value on every machine, so it decides nothing.
        near = np.isclose(values[:k], values[k], rtol=_NEAR_VALUES, atol=_NEAR_VALUES)
        step = np.abs(points[k] - points[k - 1]).max()
        if (points[:k][near] != points[k]).any() or 0 < step < _NEAR_POINTS * width:
            return k
    return len(values)


def _limit(run: Run) -> int:
    """The FEs after which rounding inside a method can show, whatever the function's values."""
    if run.algorithm == "acor":  # Its axes magnify rounding once the archive has been renewed.
        archive = dict(run.options).get("archive", solvers.FITTED_OPTIONS["acor"]["archive"])
        return min(4 * archive, HORIZON)
    if run.algorithm == "ipop-integer":  # After one generation, LAPACK's choice of axes decides.
        return 4 + int(3 * math.log(run.dimension))
    return HORIZON


def _beginning(run: Run) -> tuple[Floats, Floats, float]:
    """The first points of a run, their values, and the greatest width of its box."""
    rng, points, values, count = run.generator(), [], [], _limit(run)
    function, box, _ = _problem(run, rng)
    inner = Evaluator(function, box, run.max_evals)

    def watched(x: Floats) -> float:
        points.append(x)
        values.append(evaluate_point(inner.objective, x))
        return values[-1] if len(values) < count else -math.inf  # This ends the run.

    # The budget stays whole, since CACO and CLPSO set their steps by it.
    outer = Evaluator(watched, box, run.max_evals)
    name = solvers.name_of(run.algorithm, run.change)
    solvers.choose(name, dict(run.options), built_in_function=True)(outer.objective, rng)
    outer.raise_exception()
    return np.array(points), np.array(values), float(outer.objective.width.max())


def _problem(run: Run, rng: np.random.Generator) -> problems.Problem:
    return problems.load(run.function, run.dimension, run.change, run.run, rng)
