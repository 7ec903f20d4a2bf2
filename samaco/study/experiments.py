"""Every experiment of the book, as lists of runs.

Each function takes the size of the experiment as a `Protocol`, and computes nothing. Names such as
m and G are the paper's symbols for SamACO's settings: see `samaco.algorithms.samaco.Settings`.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.runs import problems, solvers
from samaco.runs.problems import OFF_DIAGONAL, ON_DIAGONAL, TRUNCATED
from samaco.runs.protocol import SOLVED, Protocol
from samaco.runs.run import Run

# Figs. 6 and 7

ANTS = (1, *range(4, 41, 4))
EXPLOITATIONS = (0, 1, 2, 3, *range(4, 41, 4))
_TENTHS = tuple(k / 10 for k in range(11))
FIG7 = dict.fromkeys(("reduction", "greed", "evaporation", "reinforcement"), _TENTHS)


def option_grid(**axes: Sequence[Any]) -> list[dict[str, Any]]:
    """Every combination of the options' values."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def fig6(p: Protocol, function: str) -> list[Run]:
    """Every pair of m and G, until the error is below 1."""
    grid = option_grid(ants=ANTS, exploitations=EXPLOITATIONS)
    return [run for options in grid for run in p.grid(["samaco"], [function], options, stop=1.0)]


def sweeps(p: Protocol, function: str, axes: Mapping[str, Sequence[float]]) -> list[Run]:
    """One option at a time, until the error is below 1."""
    grid = _one_at_a_time(axes)
    return [run for options in grid for run in p.grid(["samaco"], [function], options, stop=1.0)]


def _one_at_a_time(axes: Mapping[str, Sequence[float]]) -> list[dict[str, float]]:
    return [{name: value} for name, values in axes.items() for value in values]


# The settings that decide a claim

_FIXED = {"discards": (2, 4, 10), "elites": (2, 4, 19), "min_pheromone": (0.05, 0.2)}
DECIDING: dict[str, dict[str, Sequence[float]]] = {
    "f6": {
        "reduction": tuple(v for v in _TENTHS if v != 0.7),
        "greed": (0.0, 0.2, 0.9),
        "evaporation": (0.0,),
        "reinforcement": (0.0, 0.9),
        **_FIXED,
    },
    "f15": {
        "greed": (0.9,),
        "evaporation": (0.1,),
        "reinforcement": (0.9,),
        **_FIXED,
        "elites": (0, 2, 4, 19),
    },
}
MULTIMODAL = tuple(PAPER_FUNCTIONS)[9:]


def deciding(p: Protocol) -> list[Run]:
    """The default and each setting in DECIDING, to error 1: 16 times the runs, a new seed."""
    many = p.times(16).reseeded(2)
    settings = (
        (f, options) for f, axes in DECIDING.items() for options in [{}, *_one_at_a_time(axes)]
    )
    return [r for f, o in settings for r in many.grid(["samaco"], [f], o, stop=1.0, brief=True)]


def stagnation(p: Protocol) -> list[Run]:
    """The default and the settings that are said to get stuck, on the multimodal functions."""
    many = p.times(2).reseeded(2)
    grid = [{}, *_one_at_a_time({"ants": (1, 4), "exploitations": (40,), "discards": (0,)})]
    return [r for o in grid for r in many.grid(["samaco"], MULTIMODAL, o, stop=SOLVED, brief=True)]


def deviations(p: Protocol) -> dict[str, list[Run]]:
    """The runs under the other reading of each point that the paper leaves unclear."""
    return {
        "truncation": p.grid(PAPER_METHODS, ["f1"], change=TRUNCATED),
        "lag": p.grid(["cmaes"], ["f5", "f6", "f7"], {"lag": 1.0}, stop=1e-6),
    }


# The experiments that the paper lacks

ABLATIONS: dict[str, dict[str, Any]] = {
    "no pheromone": {"options": {"greed": 0.0, "reinforcement": 0.0}},
    "no ants": {"change": "no-ants"},
    "no exploration": {"options": {"discards": 0}},
    "no exploitation": {"options": {"exploitations": 0}},
}
LATIN = {"start": "latin"}
CONDITIONS = ("1", "1e2", "1e4", "1e6")


def ablations(p: Protocol, functions: Sequence[str]) -> dict[str, list[Run]]:
    """SamACO without each of its parts."""
    return {
        name: p.grid(["samaco"], functions, stop=SOLVED, **how) for name, how in ABLATIONS.items()
    }


def redraw(p: Protocol, functions: Iterable[str]) -> list[Run]:
    """The control in which one variable is drawn anew in place of each ant."""
    return p.grid(["samaco"], functions, change="redraw")


def where_ants_win(p: Protocol) -> dict[str, list[Run]]:
    """SamACO and its variants where it beats the control: four times the runs, and a new seed."""
    variants = {
        "samaco": {},
        "no exploitation": ABLATIONS["no exploitation"],
        "no pheromone": ABLATIONS["no pheromone"],
        "no recombination": {"change": "no-recombination"},
        "no population either": {"change": "no-population"},
        "redraw": {"change": "redraw"},
    }
    many = p.times(4).reseeded(5)
    return {
        name: many.grid(["samaco"], ["f8", "f16"], brief=True, **how)
        for name, how in variants.items()
    }


def other_seeds(p: Protocol) -> dict[str, list[Run]]:
    """Whole columns again: SamACO's under two more seeds, and each rival's under one."""
    names = {"another seed": 3, "a third seed": 4}
    columns = [(name, "samaco", offset) for name, offset in names.items()]
    columns += [(f"{a}, another seed", a, 3) for a in PAPER_METHODS if a != "samaco"]
    return {
        name: p.reseeded(offset).grid([algorithm], PAPER_FUNCTIONS, stop=SOLVED, brief=True)
        for name, algorithm, offset in columns
    }


def ellipsoids(p: Protocol) -> list[Run]:
    """SamACO on ever narrower valleys of each kind."""
    changes = [f"{kind}-{c}" for kind in problems.ELLIPSOIDS for c in CONDITIONS]
    return [r for c in changes for r in p.grid(["samaco"], ["f7"], None, c, 1e-6, brief=True)]


def latin(p: Protocol, functions: Sequence[str]) -> list[Run]:
    """SamACO with its starting strata shuffled."""
    return p.grid(["samaco"], functions, LATIN, stop=SOLVED)


def with_optima_moved(p: Protocol, algorithms: Sequence[str]) -> list[Run]:
    """The runs of Table II, with the six optima that lie on the diagonal moved off it."""
    changes = {f: OFF_DIAGONAL if f in ON_DIAGONAL else "" for f in PAPER_FUNCTIONS}
    return [run for f, change in changes.items() for run in p.grid(algorithms, [f], change=change)]


# Today's optimisers

TODAY = ("samaco", "redraw", "restarts", "ipop", "annealing", "de")
MIXED = ("samaco", "redraw", "de", "ipop-integer", "random")  # on integer variables


def bbob_sizes(p: Protocol) -> list[Protocol]:
    """15 instances of each function, in three dimensions, with the protocol's FEs per variable."""
    per_variable = max(p.max_evals // p.dimension, 1)
    return [Protocol(min(p.runs, 15), n, n * per_variable, p.seed) for n in (5, 10, 20)]


def mixed_sizes(p: Protocol) -> list[Protocol]:
    """5 instances of bbob-mixint, in two dimensions, with at most 2,000 FEs per variable."""
    per_variable = min(max(p.max_evals // p.dimension, 1), 2000)
    return [Protocol(min(p.runs, 5), n, n * per_variable, p.seed) for n in (10, 20)]


def today(p: Protocol) -> list[Run]:
    """COCO's two suites, and 3 runs on the paper's functions, where SciPy takes minutes for one."""
    suites = [
        *((size, TODAY, problems.BBOB) for size in bbob_sizes(p)),
        (p.at_most(3), TODAY, list(PAPER_FUNCTIONS)),
        *((size, MIXED, problems.MIXINT) for size in mixed_sizes(p)),
    ]
    runs = []
    for size, methods, functions in suites:
        for algorithm, change in map(solvers.algorithm_and_change, methods):
            runs += size.grid([algorithm], functions, change=change, stop=SOLVED)
    return runs
