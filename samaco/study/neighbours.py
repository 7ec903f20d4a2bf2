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
#: The trials that came nearest, with the functions on which they get a whole set of runs. They also
#: get a few on all other functions, to show what they spoil.
FOLLOWED = {
    ("caco", "mutation=0.001"): DISPUTED["caco"],
    ("caco", "local_step=0.3"): DISPUTED["caco"],
    ("coac", "ants=10"): DISPUTED["coac"],
    ("coac", "random-radii"): DISPUTED["coac"],
    ("acor", "archive=50"): DISPUTED["acor"],
    ("acor", "locality=0.0001"): ("f4",),
}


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
        is_costly = algorithm == "acor"  # ten times the others, so its trials begin with 4 runs
        few = p.at_most(4 if is_costly else 10)
        for name, how in trials(algorithm).items():
            parts = [(few if is_costly else p, functions)]
            if followed := FOLLOWED.get((algorithm, name)):
                parts += [(p, followed), (few, tuple(FUNCTIONS))]
            grids = (s.grid([algorithm], f, stop=SOLVED, brief=True, **how) for s, f in parts)
            wanted[algorithm, name] = list(dict.fromkeys(run for grid in grids for run in grid))
    return wanted
