"""Look inside a run of SamACO: step through it from Python, with the method's own kernels.

Recording the colony inside the compiled loop would slow every ordinary run. A test holds these runs
equal to the stored ones.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from samaco.algorithms import samaco
from samaco.benchmarks import Benchmark
from samaco.core.compiler import kernel
from samaco.core.objective import Evaluator, Objective

SOURCES = ("best-so-far", "last solutions", "exploration", "exploitation")


class Iteration(NamedTuple):
    """The colony just after its ants have chosen, and the error before and after each step."""

    colony: samaco.Colony  # It changes with the next iteration, so copy it to keep it.
    sources: np.ndarray  # of each row of the candidates
    before: float
    exploited: float
    after: float

    def candidates(self) -> pd.DataFrame:
        """One row for each candidate value of each variable."""
        x, tau, m = self.colony.x, self.colony.tau, len(self.colony.paths)
        places = [(j, i) for i, g in enumerate(self.colony.g) for j in range(m + 1 + int(g))]
        rows = [(i + 1, j, self.sources[j], x[j, i], tau[j, i]) for j, i in places]
        return pd.DataFrame(rows, columns=["variable", "index", "source", "value", "pheromone"])


def iterations(problem: Benchmark, rng: Generator, **options: Any) -> Iterator[Iteration]:
    """A run without end, from the first iteration after the starting points' own."""
    p = samaco.Parameters.of(samaco.Settings(**options))
    evaluator = Evaluator(problem._compiled(rng), problem._box, 10**15)
    objective, sources = evaluator.objective, np.repeat(SOURCES, [1, p.m - p.theta, p.theta, p.G])
    colony = samaco.initialise(objective, p, "diagonal", rng)
    samaco.construct_solutions(colony, p, objective, rng)
    while True:
        values = _iterate(colony, p, objective, rng)
        evaluator.raise_exception()
        yield Iteration(colony, sources, *(value - problem.optimum for value in values))


@kernel
def _iterate(
    colony: samaco.Colony, p: samaco.Parameters, objective: Objective, rng: Generator
) -> tuple[float, float, float]:
    """The steps are joined here because a call from Python costs more than any of them."""
    samaco.update_pheromones(colony, p)
    before = colony.best[0]
    samaco.exploit(colony, p, objective, rng)
    samaco.explore(colony, p, objective, rng)
    samaco.construct_solutions(colony, p, objective, rng)
    return before, colony.best[0], min(colony.best[0], colony.values.min())
