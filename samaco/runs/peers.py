"""What a Python user already has, called as a user's own method is."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.random import Generator
from scipy.optimize import differential_evolution, dual_annealing


def restarted(method: Callable[..., Any], fun: Any, bounds: Any, rng: Generator) -> None:
    """Call a method with its own defaults, again and again, until the referee ends the run."""
    while True:
        method(fun, bounds, rng=rng)


PEERS: dict[str, Callable[..., None]] = {
    "annealing": partial(restarted, dual_annealing),
    "de": partial(restarted, differential_evolution),
}
