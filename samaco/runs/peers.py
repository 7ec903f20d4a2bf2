"""What a Python user might choose instead of SamACO, and random search as a floor."""

import contextlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.optimize import Bounds, differential_evolution

from samaco.algorithms import cmaes
from samaco.algorithms.common import first_population
from samaco.compiler import Floats
from samaco.objective import Objective, budget, evaluate_rows, running

#: Raise a peer's number when its results change. IPOP shares `cmaes.strategy` with CMA-ES.
REVISIONS = {"ipop": 2, "de": 1, "random": 1}
DEFERRED = "deferred"


def ipop(objective: Objective, rng: Generator) -> None:
    """IPOP-CMA-ES from cma, with σ0 a quarter of the box and twice the population at a restart.

    One default is changed: cma would move a condition number above 1e12 into a transformation of
    the points, which ask_geno() does not apply.

    Bounds get cma's default transformation and its limit on the step. We apply the transformation
    to a whole generation at once, which is several times faster than leaving it to ask().
    """
    width, bounded, factor = objective.width, np.isfinite(objective.lower).all(), 1
    options = {"conditioncov_alleviate": [1e8, np.inf], "maxstd": width / 3 if bounded else None}
    while running(objective):
        mean = objective.origin + width * rng.random(width.size)
        es = cmaes.strategy(mean, width.max() / 4, options | {"popsize_factor": factor}, rng)
        cmaes.skip_bookkeeping(es)
        into_box = box_transformation(objective, es.popsize) if bounded else np.asarray
        values = np.empty(es.popsize)
        while running(objective) and not es.stop():
            points = np.array(es.ask_geno())
            evaluate_rows(objective, into_box(points), values)
            es.tell(points, np.minimum(values, 1e300).tolist())
        factor *= 2


def box_transformation(objective: Objective, rows: int) -> Callable[[Floats], Floats]:
    """cma's map into the box, for so many points as if they were one long point."""
    from cma import BoundTransform

    handler = BoundTransform([np.tile(objective.lower, rows), np.tile(objective.upper, rows)])
    return lambda points: np.reshape(handler.repair(points.ravel()), points.shape)


class _StoppedError(Exception):
    """Ends SciPy's loop in the middle of a generation."""


def de(objective: Objective, rng: Generator, deferred: bool = False) -> None:
    """SciPy's differential evolution with its default search, kept going for the whole budget.

    Its tolerance is 0, because the default would stop it at 1% of the bias, and it starts again
    if its population collapses. SciPy needs bounds, so it searches f13 in the start box mirrored
    about 0, from a population inside the start box.

    ``deferred`` takes SciPy's vectorised mode, which renews the population once per generation.
    """

    def function(x: Floats) -> Floats | float:
        points = np.ascontiguousarray(np.atleast_2d(x.T))
        values = np.empty(len(points))
        evaluate_rows(objective, points, values)
        if not running(objective):
            raise _StoppedError
        return values if deferred else values[0]

    n, upper = objective.width.size, objective.origin + objective.width
    bounded = np.isfinite(objective.lower).all()
    while running(objective):
        start = None if bounded else objective.origin + objective.width * rng.random((15 * n, n))
        with contextlib.suppress(_StoppedError):
            differential_evolution(
                function,
                Bounds(objective.origin if bounded else -upper, upper),
                maxiter=budget(objective),
                tol=0,
                polish=False,
                init="latinhypercube" if start is None else start,
                integrality=np.isin(np.arange(n), objective.integers),
                rng=rng,
                updating="deferred" if deferred else "immediate",
                vectorized=deferred,
            )


def random(objective: Objective, rng: Generator) -> None:
    """Uniform points of the start box."""
    while running(objective):
        first_population(objective, 1000, rng)


PEERS: dict[str, Callable[..., None]] = {"ipop": ipop, "de": de, "random": random}
