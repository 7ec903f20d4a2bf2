"""Find the code that a run names: a method, a variant of one, or a peer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from samaco.algorithms import METHODS
from samaco.objective import Objective, budget, evaluate_point, running
from samaco.optimize import minimize
from samaco.runs import peers, variants

Solver = Callable[[Objective, dict[str, Any], Generator], object]

LABELS = {
    "samaco": "SamACO",
    "caco": "CACO*",
    "coac": "COAC*",
    "acor": "ACO_R",
    "clpso": "CLPSO",
    "fep": "FEP",
    "cmaes": "CMA-ES",
    "ipop": "IPOP-CMA-ES",
    "de": "SciPy DE",
    "random": "Random search",
}


def revision(algorithm: str, change: str) -> int:
    """A number that rises whenever any code that the run names changes its behaviour."""
    if algorithm in peers.PEERS:
        return peers.REVISION + (METHODS["cmaes"].REVISION if algorithm == "ipop" else 0)
    own: int = METHODS[algorithm].REVISION
    return own + (variants.REVISION if change in variants.VARIANTS else 0)


def choose(algorithm: str, change: str, public: bool) -> Solver:
    """The solver of a run. With ``public``, a method is called as a user would call it."""
    if algorithm in peers.PEERS:
        return lambda objective, options, rng: peers.PEERS[algorithm](objective, rng)
    if public:
        return lambda objective, options, rng: _through_minimize(algorithm, objective, options, rng)
    method = METHODS[algorithm]
    run: Callable[..., None] = variants.VARIANTS.get(change, method.run)
    return lambda objective, options, rng: run(objective, method.Settings(**options), rng)


def _through_minimize(
    method: str, objective: Objective, options: dict[str, Any], rng: Generator
) -> None:
    """The study's objective stands in as the user's function, so that it records the run."""
    minimize(
        lambda x: evaluate_point(objective, x),
        np.column_stack([objective.lower, objective.upper]),
        method=method,
        max_evals=budget(objective),
        integrality=np.isin(np.arange(objective.width.size), objective.integers),
        callback=lambda _: not running(objective),
        rng=rng,
        options=options,
    )
