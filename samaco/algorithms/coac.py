"""COAC, a reconstruction: ants probe the regions that they choose with an orthogonal design.

After X.-M. Hu, J. Zhang and Y. Li, "Orthogonal methods based ant colony search for solving
continuous optimization problems", Journal of Computer Science and Technology 23(1), 2008. Only its
abstract was available to us, so the structure and the settings are fitted to SamACO's paper.

Bounds: a new point is clipped.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samaco.algorithms.common import (
    below,
    clip,
    copy,
    draw_uniform,
    first_population,
    ranking,
    roulette,
)
from samaco.algorithms.settings import MOST, BaseSettings, check_size, setting
from samaco.core.compiler import Floats, Ints, inner, kernel
from samaco.core.objective import Objective, end_iteration, evaluate, running

MOST_VARIABLES = 29_524  # whose array takes 1.7 GB; the next size takes nine times as much
_GREED, _DECAY = 0.3, 0.1


@dataclass(frozen=True)
class Settings(BaseSettings):
    regions: int = setting(50, "μ", "points kept", (1, MOST))
    ants: int = setting(20, "m", "designs evaluated per iteration", (1, MOST))
    elite_share: float = setting(0.3, "ψ", "share of the regions that stay", (0.0, 1.0))
    shrink: float = setting(0.3, "", "factor on the radius after no success", (1e-6, 1.0))
    ties: str = setting("accept", "", "whether an equal value is a success", ("accept", "refuse"))
    radius: float = setting(1.0, "", "first radius, as a share of the box", (1e-12, 1.0))
    success: str = setting("keep", "", "what a success does to the radius", ("keep", "widen"))
    lengths: str = setting(
        "row", "", "one random step length per row of the array, or variable", ("row", "variable")
    )


class Rules(NamedTuple):
    """The settings, as the kernels take them."""

    ants: int
    elites: int
    radius: float
    shrink: float
    accepts_ties: bool
    widens: bool
    length_per_row: bool


class Regions(NamedTuple):
    x: Floats  # (μ, n)
    values: Floats  # (μ,)
    radii: Floats  # as shares of the box
    tau: Floats  # in units of T0, which cancels from every choice
    visits: Floats


class Design(NamedTuple):
    """The array of levels -1, 0 and 1, and room to apply it."""

    array: NDArray[np.int8]
    columns: Ints  # the first n are in use
    trial: Floats
    best: Floats


def run(objective: Objective, settings: Settings, rng: Generator) -> None:
    """Minimise until the objective says stop."""
    size, n = settings.regions, objective.width.size
    check_size("coac", n, MOST_VARIABLES)
    x, values = first_population(objective, size, rng)
    regions = Regions(x, values, np.full(size, settings.radius), np.ones(size), np.zeros(size))
    array = orthogonal_array(n) - np.int8(1)
    design = Design(array, np.arange(array.shape[1]), np.empty(n), np.empty(n))
    rules = Rules(
        ants=settings.ants,
        elites=max(round(settings.elite_share * size), 1),
        radius=settings.radius,
        shrink=settings.shrink,
        accepts_ties=settings.ties == "accept",
        widens=settings.success == "widen",
        length_per_row=settings.lengths == "row",
    )
    _search(regions, design, rules, objective, rng)


@kernel
def _search(
    regions: Regions, design: Design, rules: Rules, objective: Objective, rng: Generator
) -> None:
    x, values, radii = regions.x, regions.values, regions.radii
    while running(objective):
        for _ in range(rules.ants):
            j = visit(regions, rng)
            value = probe(x[j], radii[j], rules.length_per_row, design, objective, rng)
            if value < values[j] or (rules.accepts_ties and value == values[j]):
                copy(design.best, x[j])
                values[j] = value
                if rules.widens:
                    radii[j] = min(radii[j] / rules.shrink, 1.0)
            else:
                radii[j] = max(radii[j] * rules.shrink, 1e-200)
        modulate(regions, rules, objective, rng)
        end_iteration(objective)


def orthogonal_array(n: int) -> NDArray[np.int8]:
    """The least array of 3^J rows with n columns or more, each pair of which is balanced."""
    rows = 3
    while (rows - 1) // 2 < n:
        rows *= 3
    columns: list[NDArray[np.int8]] = []
    place = rows // 3
    while place:
        digit = (np.arange(rows) // place % 3).astype(np.int8)
        columns += [digit] + [(times * c + digit) % 3 for c in columns for times in (1, 2)]
        place //= 3
    return np.column_stack(columns)


@inner
def visit(regions: Regions, rng: Generator) -> int:
    """Choose a region by its pheromone, greedily or by roulette."""
    j = int(np.argmax(regions.tau)) if rng.random() < _GREED else roulette(regions.tau, rng)
    regions.visits[j] += 1
    return j


@inner
def shuffle_columns(columns: Ints, n: int, rng: Generator) -> None:
    """A partial shuffle, which draws n different columns into the first n places."""
    for i in range(n):
        other = i + below(columns.size - i, rng)
        columns[i], columns[other] = columns[other], columns[i]


@inner
def probe(
    centre: Floats,
    radius: float,
    length_per_row: bool,
    design: Design,
    objective: Objective,
    rng: Generator,
) -> float:
    """Evaluate one point per row around the centre. The best is left in ``design.best``."""
    columns, least = design.columns, np.inf
    shuffle_columns(columns, centre.size, rng)
    for row in range(len(design.array)):
        if not running(objective):
            break
        length = 0.0
        for i in range(centre.size):
            if i == 0 or not length_per_row:
                length = rng.random()
            step = design.array[row, columns[i]] * radius * objective.width[i] * length
            design.trial[i] = clip(objective, i, centre[i] + step)
        value = evaluate(objective, design.trial)
        if value < least or row == 0:
            least = value
            copy(design.trial, design.best)
    return least


@kernel
def modulate(regions: Regions, rules: Rules, objective: Objective, rng: Generator) -> None:
    """Reward the best regions by rank and visits, and draw the others anew."""
    for rank, j in enumerate(ranking(regions.values)):
        if rank < rules.elites:
            reward = rules.elites - rank + regions.visits[j]
            regions.tau[j] = (1 - _DECAY) * regions.tau[j] + _DECAY * reward
        else:
            draw_uniform(objective, regions.x[j], rng)
            regions.values[j] = evaluate(objective, regions.x[j])
            regions.radii[j], regions.tau[j] = rules.radius, 1.0
        regions.visits[j] = 0
