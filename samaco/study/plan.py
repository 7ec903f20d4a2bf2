"""Which runs each notebook asks for at its default parameters, at full and at small scale."""

import dataclasses
from typing import Any

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.runs.library import Library
from samaco.runs.run import Run
from samaco.study import complexity, speed
from samaco.study import experiments as e
from samaco.study.experiments import Protocol

#: What each profile changes in the notebooks that have such a parameter.
PROFILES: dict[str, dict[str, Any]] = {
    "paper": {},
    "quick": {"runs": 2, "dimension": 10, "max_evals": 2000},
}
CALIBRATION = Protocol(runs=10, seed=1)


def needs(p: Protocol) -> dict[str, list[Run]]:
    """The runs of each notebook that has any."""
    functions, small = (
        list(FUNCTIONS),
        dataclasses.replace(p.at_most(CALIBRATION.runs), seed=p.seed + 1),
    )
    main, own = p.grid(METHODS, functions), p.grid(["samaco"], functions)
    fig6, fig7 = e.fig6(p, "f6"), e.sweeps(p, "f6", e.FIG7)
    sweeps = e.sweeps(p, "f15", e.TABLE1_SWEEPS)
    integers = e.discrete(p) + e.coco(p, "bbob-mixint")
    moved = p.grid(METHODS, e.ON_DIAGONAL) + e.off_diagonal(p, list(METHODS), functions)
    return {
        "table2": main,
        "table3": main,
        "fig8": main,
        "fig6": fig6,
        "fig7": fig7,
        "calibration": [run for name in e.CALIBRATION_GRIDS for run in e.calibration(small, name)],
        "deviations": main + _joined(e.deviations(p)),
        "diagonal": list(dict.fromkeys(own + e.latin(p, functions) + moved)),
        "ants": own + _joined(e.ablations(p, functions)) + sweeps,
        "today": main + e.peers(p, functions) + e.coco(p, "bbob") + integers,
        "claims": main + fig6 + fig7 + sweeps + integers,
    }


def everything(profile: str) -> list[Run]:
    """Every run of the book, once."""
    return list(dict.fromkeys(_joined(needs(Protocol(**PROFILES[profile])))))


def timed(p: Protocol) -> Protocol:
    """Table IV's protocol in a book whose other pages have this one."""
    is_full = dataclasses.replace(p, seed=0) == Protocol()
    return dataclasses.replace(complexity.PROTOCOL, seed=p.seed) if is_full else p


def take_timings(library: Library, profile: str) -> None:
    """Measure Table IV and the speed benchmark, unless they are stored."""
    complexity.table4(library, timed(Protocol(**PROFILES[profile])), list(METHODS))
    sizes = {name: value for name, value in PROFILES[profile].items() if name != "dimension"}
    speed.stored(library, dataclasses.replace(speed.PROTOCOL, **sizes))


def _joined(groups: dict[str, list[Run]]) -> list[Run]:
    return [run for runs in groups.values() for run in runs]
