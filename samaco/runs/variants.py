"""Variants that no option of a method can express, built from that method's own steps."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from samaco.algorithms import cmaes, samaco
from samaco.algorithms.samaco import (
    Colony,
    Parameters,
    accept,
    adapt_radius,
    construct_solutions,
    exploit,
    explore,
    propose,
    update_pheromones,
)
from samaco.compiler import kernel
from samaco.objective import Objective, end_iteration, evaluate, running

REVISION = 1


def no_ants(objective: Objective, settings: samaco.Settings, rng: Generator) -> None:
    """SamACO's starting points, and then its exploitation alone."""
    p = Parameters.of(settings)
    _exploit_only(samaco.initialise(objective, p, settings.start, rng), p, objective, rng)


@kernel
def _exploit_only(colony: Colony, p: Parameters, objective: Objective, rng: Generator) -> None:
    while running(objective):
        exploit(colony, p, objective, rng)
        end_iteration(objective)


def other_ties(
    objective: Objective, settings: samaco.Settings, rng: Generator, strict: bool
) -> None:
    """SamACO in which no tie is a success, or in which even a trial that moves nothing is one."""
    p = Parameters.of(settings)
    _search(samaco.initialise(objective, p, settings.start, rng), p, strict, objective, rng)


@kernel
def _search(
    colony: Colony, p: Parameters, strict: bool, objective: Objective, rng: Generator
) -> None:
    while running(objective):
        construct_solutions(colony, p, objective, rng)
        update_pheromones(colony, p)
        colony.g[:] = 0
        success = False
        for _ in range(p.G):
            propose(colony, p, objective, rng)
            value = evaluate(objective, colony.trial)
            if value < colony.best[0] or (value == colony.best[0] and not strict):
                accept(colony, colony.trial, value)
                success = True
        adapt_radius(colony, p, success)
        explore(colony, p, objective, rng)


def bound_transform(objective: Objective, settings: cmaes.Settings, rng: Generator) -> None:
    """The paper's CMA-ES with cma's default treatment of bounds in place of the penalty."""
    frame = cmaes.make_frame(objective)
    options: dict[str, Any] = cmaes.options(settings) | {"bounds": [frame.lower, frame.upper]}
    while running(objective):
        es = cmaes.strategy(rng.random(frame.lower.size) - 0.5, settings.step, options, rng)
        es.sm.lazy_update_gap *= settings.lag
        while running(objective) and not es.stop():
            points = es.ask()
            es.tell(points, cmaes.evaluate_generation(objective, frame, np.array(points)).tolist())


VARIANTS: dict[str, Callable[..., None]] = {
    "no-ants": no_ants,
    "strict-ties": functools.partial(other_ties, strict=True),
    "idle-trials": functools.partial(other_ties, strict=False),
    "bound-transform": bound_transform,
}
