"""The other settings and readings that are tried on the cells in which a fitted method differs.

The rule was set before any of them was run. Each calibrated setting moves one step up and one step
down its calibration grid, while the others keep their defaults. ACO_R is also run unclipped, and
each reconstruction under the three readings of `runs.readings`.
"""

from typing import Any

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.runs.problems import UNCLIPPED
from samaco.runs.run import Run
from samaco.study.experiments import CALIBRATION_GRIDS, SOLVED, Protocol

#: The functions with a cell to explain. A test holds this list to the shipped runs.
DISPUTED = {
    "caco": ("f2", "f8", "f13"),
    "coac": ("f2", "f3", "f10", "f11", "f12"),
    "acor": ("f2", "f3", "f4", "f7", "f9", "f12"),
}
READINGS = {
    "caco": ("no-memory", "one-axis", "one-parent"),
    "coac": ("fixed-levels", "random-radii", "no-widening"),
    "acor": (UNCLIPPED,),
}
#: ACO_R costs ten times what the others do, so its trials begin with this many runs.
SCREENING_RUNS = 4
#: The trials that are followed up on all 16 functions, to confirm them and see what they spoil.
FOLLOWED: dict[str, tuple[str, ...]] = {"caco": (), "coac": (), "acor": ()}


def trials(algorithm: str) -> dict[str, dict[str, Any]]:
    """Each trial's name, and its arguments to `Protocol.grid`."""
    found: dict[str, dict[str, Any]] = {}
    for name, values in CALIBRATION_GRIDS[algorithm].items():
        place = values.index(getattr(METHODS[algorithm].Settings(), name))
        for value in (*values[max(place - 1, 0) : place], *values[place + 1 : place + 2]):
            found[f"{name}={value}"] = {"options": {name: value}}
    return found | {name: {"change": name} for name in READINGS[algorithm]}


def runs(p: Protocol) -> dict[tuple[str, str], list[Run]]:
    """The runs of every trial, by algorithm and name."""
    wanted = {}
    for algorithm, functions in DISPUTED.items():
        screen = p.at_most(SCREENING_RUNS) if algorithm == "acor" else p
        for name, how in trials(algorithm).items():
            size, chosen = (p, FUNCTIONS) if name in FOLLOWED[algorithm] else (screen, functions)
            wanted[algorithm, name] = size.grid([algorithm], chosen, stop=SOLVED, brief=True, **how)
    return wanted
