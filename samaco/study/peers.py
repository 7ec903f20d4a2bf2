"""What a Python user might choose instead of SamACO, and random search as a floor."""

import contextlib

import numpy as np
from numpy.random import Generator
from scipy.optimize import Bounds, differential_evolution

from samaco.algorithms import cmaes
from samaco.algorithms.common import first_population
from samaco.compiler import Floats
from samaco.objective import Objective, budget, evaluate_rows, running

REVISION = 1


def ipop(objective: Objective, rng: Generator) -> None:
    """IPOP-CMA-ES: cma's defaults, σ0 a quarter of the box, and twice the population at a restart.

    Bounds take the penalty of 2005, as for the paper's CMA-ES.
    """
    frame, factor = cmaes.make_frame(objective), 1
    while running(objective):
        # The tolerance in x is cma's default, in the problem's own units.
        options = {"popsize_factor": factor, "tolx": 1e-11 / objective.width.max()}
        plain = {"CMA_mirrors": 0, "conditioncov_alleviate": False}  # as skip_bookkeeping needs
        es = cmaes.strategy(rng.random(frame.lower.size) - 0.5, 0.25, options | plain, rng)
        cmaes.skip_bookkeeping(es)
        cmaes.search(objective, frame, es)
        factor *= 2


class _StoppedError(Exception):
    """Ends SciPy's loop in the middle of a generation."""


def de(objective: Objective, rng: Generator, updating: str = "immediate") -> None:
    """SciPy's differential evolution with its default search, kept going for the whole budget.

    Its tolerance is 0, because the default would stop it at 1% of the bias, and it starts again
    if its population collapses. SciPy needs bounds, so it searches f13 in the start box mirrored
    about 0, from a population inside the start box.
    """

    def function(x: Floats) -> Floats | float:
        points = np.ascontiguousarray(x.T).reshape(-1, n)
        values = np.empty(len(points))
        evaluate_rows(objective, points, values)
        if not running(objective):
            raise _StoppedError
        return values if x.ndim == 2 else float(values[0])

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
                updating=updating,
                vectorized=updating == "deferred",
                integrality=np.isin(np.arange(n), objective.integers),
                rng=rng,
            )


def random(objective: Objective, rng: Generator) -> None:
    """Uniform points of the start box."""
    while running(objective):
        first_population(objective, 1000, rng)


PEERS = {"ipop": ipop, "de": de, "random": random}
