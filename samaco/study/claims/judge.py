"""Gather the runs behind every claim, and judge them all."""

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.runs.library import Library
from samaco.study import complexity, experiments, plan
from samaco.study.claims import Claim, rivals, tuning
from samaco.study.experiments import Protocol


def every_claim(library: Library, p: Protocol) -> list[Claim]:
    """In the paper's order. The tests assume the paper's protocol, with any seed."""
    main = library.frame(p.grid(METHODS, FUNCTIONS))
    fig7 = library.frame(experiments.sweeps(p, "f6", experiments.FIG7))
    integers = experiments.discrete(p), experiments.coco(p, "bbob-mixint")
    return [
        tuning.ants_and_exploitations(library.frame(experiments.fig6(p, "f6"))),
        tuning.radius(fig7),
        tuning.pheromone(fig7),
        rivals.against_ants(main),
        rivals.against_others(main),
        rivals.cost(complexity.table4(library, plan.timed(p), list(METHODS))[0]),
        tuning.advice(library.frame(experiments.sweeps(p, "f15", experiments.TABLE1_SWEEPS))),
        rivals.integers(*map(library.frame, integers)),
    ]
