"""What a Python user already has, called as a user's own method is; and random search."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import differential_evolution, dual_annealing

Bounds = list[tuple[float, float]]


def restarted(method: Callable[..., Any], fun: Any, bounds: Bounds, rng: Generator) -> None:
    """Call a method with its own defaults, again and again, until the referee ends the run."""
    while True:
        method(fun, bounds, rng=rng)


def uniform_point(fun: Any, bounds: Bounds, rng: Generator) -> None:
    """Evaluate one point of the box."""
    fun(rng.uniform(*np.transpose(bounds)))


PEERS: dict[str, Callable[..., None]] = {
    "annealing": partial(restarted, dual_annealing),
    "de": partial(restarted, differential_evolution),
    "random": partial(restarted, uniform_point),
}
