"""Optimisers that a Python user already has, called through the referee as a user's own method is.

Where a problem has integer variables, each is told so in its library's own way.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import differential_evolution, dual_annealing


def restarted(method: Callable[..., Any], fun: Any, bounds: Any, rng: Generator) -> None:
    """Call a method with its own defaults, again and again, until the referee ends the run."""
    while True:
        method(fun, bounds, rng=rng)


def annealing(fun: Any, bounds: Any, rng: Generator) -> None:
    """SciPy's dual annealing on the free variables, as it refuses one whose bounds are equal."""
    point, upper = np.transpose(bounds).copy()
    is_free = point < upper

    def of_free(x: Any) -> float:
        point[is_free] = x
        return fun(point)

    try:
        with np.errstate(invalid="ignore"):  # Its local search subtracts one infinity from another.
            dual_annealing(fun if is_free.all() else of_free, np.array(bounds)[is_free], rng=rng)
    except ValueError as error:  # It gives up after 1,000 points without a finite value.
        if "infinity values" not in str(error):
            raise


def evolution(fun: Any, bounds: Any, rng: Generator) -> None:
    """SciPy's differential evolution, with ``integrality`` if any variable is an integer."""
    is_integer = np.isin(np.arange(len(bounds)), fun.objective.integers)
    differential_evolution(fun, bounds, rng=rng, integrality=is_integer)


def ipop_with_integers(fun: Any, bounds: Any, rng: Generator) -> None:
    """IPOP-CMA-ES as ``cma.fmin2`` runs it, with that package's handling of integer variables.

    The first step is a quarter of the box, as in our own ``ipop``, which refuses integers.
    """
    import cma

    lower, upper = np.transpose(bounds)
    options = {
        "bounds": [lower, upper],
        "CMA_stds": upper - lower,
        "integer_variables": fun.objective.integers.tolist(),
        "seed": int(rng.integers(1, 2**31)),
        "verbose": -9,
        "signals_filename": "",
    }
    state = np.random.get_state()  # noqa: NPY002  (cma seeds the global generator, and uses it)
    # cma has announced another default for this, which would drag integers towards their bounds.
    drag = cma.evolution_strategy.mean_towards_boundary_factor
    cma.evolution_strategy.mean_towards_boundary_factor = 0
    try:
        cma.fmin2(fun, partial(rng.uniform, lower, upper), 0.25, options, restarts=20)
    finally:
        cma.evolution_strategy.mean_towards_boundary_factor = drag
        np.random.set_state(state)  # noqa: NPY002


def random_search(fun: Any, bounds: Any, rng: Generator) -> None:
    """A thousand uniform points of the box."""
    lower, upper = np.transpose(bounds)
    for point in rng.uniform(lower, upper, size=(1000, len(bounds))):
        fun(point)


PEERS: dict[str, Callable[..., None]] = {
    "annealing": partial(restarted, annealing),
    "de": partial(restarted, evolution),
    "ipop-integer": partial(restarted, ipop_with_integers),
    "random": partial(restarted, random_search),
}
