"""Which runs each notebook asks for at its default parameters, at full and at small scale."""

import functools
from typing import Any

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import MOVED, PAPER_FUNCTIONS
from samaco.runs.protocol import Protocol
from samaco.runs.run import Run
from samaco.study import experiments as e
from samaco.study import fitting, own_papers

#: What each profile changes in the notebooks that have such a parameter.
PROFILES: dict[str, dict[str, Any]] = {
    "paper": {},
    "quick": {"runs": 2, "dimension": 10, "max_evals": 2000},
}


@functools.cache
def needs(p: Protocol) -> dict[str, list[Run]]:
    """The runs of each notebook that has any."""
    functions, main = list(PAPER_FUNCTIONS), p.main()
    own, seeds = p.grid(["samaco"], functions), _joined(e.other_seeds(p))
    fig6, fig7 = e.fig6(p, "f6"), e.sweeps(p, "f6", e.FIG7)
    default = p.grid(["samaco"], ["f6"], stop=1.0)  # `compare` names no option at its default.
    greed = [r for o in ({}, {"greed": 0.9}) for r in p.grid(["samaco"], ["f15"], o, stop=1.0)]
    moved = e.with_optima_moved(p, list(PAPER_METHODS)) + e.redraw(p, [*MOVED, *MOVED.values()])
    parts = _joined(e.ablations(p, functions)) + e.redraw(p, functions)
    fits = fitting.runs(p.at_most(fitting.PROTOCOL.runs).reseeded(1))
    wanted = {
        "table2": main,
        "table3": main,
        "fig8": main,
        "fig6": fig6 + default,
        "fig7": fig7 + default + greed,
        "claims": main + fig6 + fig7 + e.deciding(p) + e.stagnation(p),
        "baselines": main + fits + _joined(fitting.as_described(p)),
        "sources": own_papers.runs(p),
        "controls": main + seeds + parts + e.latin(p, functions),
        "deviations": main + _joined(e.deviations(p)),
        "diagonal": main + e.latin(p, functions) + moved,
        "ants": own + parts + _joined(e.where_ants_win(p)) + e.ellipsoids(p),
        "today": e.today(p),
    }
    return {name: list(dict.fromkeys(runs)) for name, runs in wanted.items()}


def paper_only(p: Protocol) -> list[Run]:
    """The runs of Figs. 6-8 and Tables II and III. Table IV's are timings."""
    return list(dict.fromkeys(p.main() + e.fig6(p, "f6") + e.sweeps(p, "f6", e.FIG7)))


def everything(profile: str) -> list[Run]:
    """Every run of the book, once."""
    return list(dict.fromkeys(_joined(needs(Protocol(**PROFILES[profile])))))


def _joined(groups: dict[Any, list[Run]]) -> list[Run]:
    return [run for runs in groups.values() for run in runs]
