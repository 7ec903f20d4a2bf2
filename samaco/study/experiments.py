"""Every experiment of the book, as lists of runs."""

import dataclasses
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from samaco.algorithms import METHODS
from samaco.runs.problems import INTEGERS, OFF_DIAGONAL, ON_DIAGONAL, TRUNCATED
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
    ) -> list[Run]:
        """Every run of every algorithm on every function."""
        chosen = tuple(sorted((options or {}).items()))
        return [
            Run(a, f, self.dimension, self.max_evals, self.seed, r, chosen, change, stop)
            for r, a, f in itertools.product(range(self.runs), algorithms, functions)
        ]

    def at_most(self, runs: int) -> "Protocol":
        """The same protocol with no more than this many runs."""
        return dataclasses.replace(self, runs=min(self.runs, runs))


# Figs. 6 and 7, and the same sweeps on another function

ANTS = (1, *range(4, 41, 4))
EXPLOITATIONS = (0, 1, 2, 3, *range(4, 41, 4))
_TENTHS = tuple(k / 10 for k in range(11))
FIG7 = dict.fromkeys(("reduction", "greed", "evaporation", "reinforcement"), _TENTHS)
TABLE1_SWEEPS: dict[str, Sequence[float]] = {
    "ants": (1, 2, 4, 8, 12, 20, 40, 80),
    "exploitations": (1, 2, 4, 8, 12, 20, 40, 80, 160),
    "discards": (0, 1, 2, 4, 8, 16),
    "elites": (0, 1, 2, 4, 8, 16),
    **FIG7,
}


def option_grid(axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Every combination of the options' values."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def fig6(p: Protocol, function: str) -> list[Run]:
    """Every pair of m and G, until the error is below 1."""
    grid = option_grid({"ants": ANTS, "exploitations": EXPLOITATIONS})
    return [run for options in grid for run in p.grid(["samaco"], [function], options, stop=1.0)]


def sweeps(p: Protocol, function: str, axes: Mapping[str, Sequence[float]]) -> list[Run]:
    """One option at a time, until the error is below 1."""
    grid = [{name: value} for name, values in axes.items() for value in values]
    return [run for options in grid for run in p.grid(["samaco"], [function], options, stop=1.0)]


# Calibration

CALIBRATION_FUNCTIONS = {
    "caco": ("f1", "f5", "f6", "f15"),
    "coac": ("f1", "f5", "f6", "f15"),
    "acor": ("f1", "f4", "f5", "f6", "f8", "f13"),
}
CALIBRATION_GRIDS: dict[str, dict[str, Sequence[Any]]] = {
    "caco": {
        "mutation": (0.001, 0.003, 0.01, 0.03, 0.1, 1.0),
        "local_step": (0.001, 0.01, 0.1, 0.3),
    },
    "coac": {
        "ants": (10, 20, 40),
        "elite_share": (0.1, 0.3),
        "shrink": (0.5, 0.7, 0.9),
        "ties": ("accept", "refuse"),
    },
    "acor": {"archive": (50, 75, 100), "locality": (1e-4, 0.1, 0.3)},
}


def calibration(p: Protocol, algorithm: str) -> list[Run]:
    """A baseline's grid on its calibration functions, with f1 truncated."""
    return [
        run
        for options in option_grid(CALIBRATION_GRIDS[algorithm])
        for f in CALIBRATION_FUNCTIONS[algorithm]
        for run in p.grid([algorithm], [f], options, TRUNCATED if f == "f1" else "", SOLVED)
    ]


# Readings and deviations


def deviations(p: Protocol) -> dict[str, list[Run]]:
    """The other reading of each unclear point. The costly ones have fewer runs."""
    few, socha = p.at_most(5), {"archive": 50, "locality": 1e-4}
    plane = dataclasses.replace(p, dimension=2, max_evals=min(p.max_evals, 20_000))
    return {
        "plane": plane.grid(["samaco"], ["f5", "f15"], stop=SOLVED),
        "idle": plane.grid(["samaco"], ["f5", "f15"], change="idle-trials", stop=SOLVED),
        "ties": p.grid(["samaco"], ["f1", "f15"], change="strict-ties"),
        "truncation": p.grid(METHODS, ["f1"], change=TRUNCATED),
        "archive": few.grid(["acor"], ["f1", "f6", "f8"], socha, stop=SOLVED),
        "bounds": p.at_most(3).grid(["cmaes"], ["f9"], change="bound-transform", stop=SOLVED),
        "lag": p.at_most(10).grid(["cmaes"], ["f2", "f5", "f6", "f13"], {"lag": 1.0}, stop=1e-6),
    }


# A second look

ABLATIONS: dict[str, dict[str, Any]] = {
    "no pheromone": {"options": {"greed": 0.0, "reinforcement": 0.0}},
    "no ants": {"change": "no-ants"},
    "no exploration": {"options": {"discards": 0}},
    "no exploitation": {"options": {"exploitations": 0}},
}
LATIN = {"start": "latin"}
PEER_RUNS = 15


def ablations(p: Protocol, functions: Sequence[str]) -> dict[str, list[Run]]:
    """SamACO without each of its parts."""
    return {
        name: p.grid(["samaco"], functions, stop=SOLVED, **how) for name, how in ABLATIONS.items()
    }


def latin(p: Protocol, functions: Sequence[str]) -> list[Run]:
    """SamACO with its starting strata shuffled."""
    return p.grid(["samaco"], functions, LATIN, stop=SOLVED)


def off_diagonal(p: Protocol, algorithms: Sequence[str], functions: Sequence[str]) -> list[Run]:
    """The optimum moved. A baseline stops at the last level of Table III that anyone reaches."""
    runs = []
    for algorithm, function in itertools.product(algorithms, functions):
        if function in ON_DIAGONAL:
            level = 1.0 if function in ("f4", "f10") else 1e-6
            stop = SOLVED if algorithm == "samaco" else level
            runs += p.grid([algorithm], [function], change=OFF_DIAGONAL, stop=stop)
    return runs


def peers(p: Protocol, functions: Sequence[str]) -> list[Run]:
    """IPOP-CMA-ES and differential evolution on the paper's functions."""
    return p.at_most(PEER_RUNS).grid(["ipop", "de"], functions, stop=SOLVED)


def coco(p: Protocol, suite: str) -> list[Run]:
    """All 24 functions of a COCO suite in 10 dimensions, one instance a run, and at most five.

    bbob gets the protocol's FEs per variable, and the smaller mixed experiment a fifth of them.
    """
    budget = max(10 * p.max_evals // p.dimension // (1 if suite == "bbob" else 5), 1)
    algorithms = ["samaco", "ipop", "de"] if suite == "bbob" else ["samaco", "de", "random"]
    small = dataclasses.replace(p.at_most(5), dimension=10, max_evals=budget)
    return small.grid(algorithms, [f"{suite}-f{k}" for k in range(1, 25)], stop=SOLVED)


def discrete(p: Protocol) -> list[Run]:
    """Every variable whole, on the noiseless functions whose optimum is a whole point."""
    return p.at_most(10).grid(["samaco", "random"], ["f1", "f2", "f3", "f11"], None, INTEGERS)
