"""The size of an experiment, and the runs that it takes."""

import dataclasses
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.runs import problems
from samaco.runs.run import Run

SOLVED = 1e-8  # errors below this count as equal


@dataclass(frozen=True)
class Protocol:
    """The size of an experiment. The defaults are the paper's, but for the seed."""

    runs: int = 25
    dimension: int = 30
    max_evals: int = 300_000
    seed: int = 0

    def grid(
        self,
        algorithms: Iterable[str],
        functions: Iterable[str],
        options: Mapping[str, Any] | None = None,
        change: str = "",
        stop: float = 0.0,
        brief: bool = False,
    ) -> list[Run]:
        """Every run of every algorithm on every function."""
        chosen = tuple(sorted((options or {}).items()))
        stored = [problems.function_and_change(function, change) for function in functions]
        return [
            Run(a, f, self.dimension, self.max_evals, self.seed, r, chosen, c, stop, brief)
            for r, a, (f, c) in itertools.product(range(self.runs), algorithms, stored)
        ]

    def main(self) -> list[Run]:
        """The runs of Tables II and III."""
        return self.grid(PAPER_METHODS, PAPER_FUNCTIONS)

    def at_most(self, runs: int) -> "Protocol":
        """The same protocol with no more than this many runs."""
        return dataclasses.replace(self, runs=min(self.runs, runs))

    def times(self, factor: int) -> "Protocol":
        """The same protocol with so many times the runs."""
        return dataclasses.replace(self, runs=self.runs * factor)

    def reseeded(self, offset: int) -> "Protocol":
        """Under a later seed: 1 for fitting, 2 for the claims, more for controls."""
        return dataclasses.replace(self, seed=self.seed + offset)
