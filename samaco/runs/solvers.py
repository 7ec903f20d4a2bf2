"""Find the code that a run names: a method, a variant of one, or a peer."""

from collections.abc import Callable
from typing import Any

from numpy.random import Generator

from samaco.algorithms import METHODS
from samaco.objective import Objective
from samaco.runs import peers, variants

Solver = Callable[[Objective, dict[str, Any], Generator], object]

LABELS = {
    "samaco": "SamACO",
    "caco": "CACO*",
    "coac": "COAC*",
    "acor": "ACO_R*",
    "clpso": "CLPSO",
    "fep": "FEP",
    "cmaes": "CMA-ES",
    "ipop": "IPOP-CMA-ES",
    "de": "SciPy DE",
    "random": "Random search",
    "redraw": "Redraw control",
    "restarts": "SamACO, restarted",
}


def revision(algorithm: str, change: str) -> int:
    """A number that rises whenever any code that the run names changes its behaviour."""
    if algorithm in peers.PEERS:
        return peers.REVISIONS[algorithm]
    own: int = METHODS[algorithm].REVISION
    return own + (variants.REVISION if change in variants.VARIANTS else 0)


def choose(algorithm: str, change: str) -> Solver:
    """The solver of a run. A change that is none of a solver's is one of the problem."""
    if algorithm in peers.PEERS:
        mode = {"deferred": True} if change == peers.DEFERRED else {}
        return lambda objective, options, rng: peers.PEERS[algorithm](objective, rng, **mode)
    method = METHODS[algorithm]
    run: Callable[..., None] = variants.VARIANTS.get(change, method.run)
    return lambda objective, options, rng: run(objective, method.Settings(**options), rng)
