"""CLPSO: each coordinate of a particle learns from the best point of a particle of its own choice.

J. J. Liang, A. K. Qin, P. N. Suganthan and S. Baskar, "Comprehensive learning particle swarm
optimizer for global optimization of multimodal functions", IEEE Transactions on Evolutionary
Computation 10(3), 2006.

Bounds: a particle outside the box flies on, but is not evaluated. The run therefore also ends
after ten times the nominal number of generations, even if some of the budget is left.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from samaco.algorithms.common import below, copy, first_population
from samaco.algorithms.settings import MOST, BaseSettings, setting
from samaco.core.compiler import Floats, Ints, inner, kernel
from samaco.core.objective import Objective, budget, end_iteration, evaluate, running

_FIRST_INERTIA, _LAST_INERTIA = 0.9, 0.4


@dataclass(frozen=True)
class Settings(BaseSettings):
    particles: int = setting(40, "ps", "size of the swarm", (3, MOST))
    acceleration: float = setting(1.49445, "c", "pull toward the exemplar", (0.0, 100.0))
    max_speed: float = setting(0.2, "v_max", "top speed, as a share of the box", (1e-12, 1.0))
    gap: int = setting(7, "m", "failures in a row before new exemplars", (1, MOST))


class Swarm(NamedTuple):
    x: Floats  # (particles, n)
    v: Floats
    best_x: Floats
    exemplars: Ints
    best: Floats  # (particles,)
    failures: Ints
    learning: Floats
    v_max: Floats  # (n,)


def run(objective: Objective, settings: Settings, rng: Generator) -> None:
    """Minimise until the objective says stop, or the generations run out."""
    size, v_max = settings.particles, settings.max_speed * objective.width
    x, values = first_population(objective, size, rng)
    v = v_max * rng.uniform(-1, 1, x.shape)
    exemplars, due = np.empty(x.shape, dtype=np.int64), np.full(size, settings.gap, dtype=np.int64)
    swarm = Swarm(x, v, x.copy(), exemplars, values, due, learning_probabilities(size), v_max)
    generations = max(budget(objective) // size, 1)
    _search(swarm, settings.acceleration, settings.gap, generations, objective, rng)


@kernel
def _search(
    swarm: Swarm, c: float, gap: int, generations: int, objective: Objective, rng: Generator
) -> None:
    for generation in range(10 * generations):
        if not running(objective):
            break
        w = _FIRST_INERTIA + (_LAST_INERTIA - _FIRST_INERTIA) * min(generation / generations, 1)
        for k in range(swarm.best.size):
            if swarm.failures[k] >= gap:
                choose_exemplars(swarm, k, rng)
            if fly(swarm, k, w, c, objective, rng):
                remember(swarm, k, evaluate(objective, swarm.x[k]))
        end_iteration(objective)


def learning_probabilities(size: int) -> Floats:
    """Each particle's chance of learning a coordinate from another: 0.05 to 0.5."""
    return 0.05 + 0.45 * np.expm1(np.linspace(0, 10, size)) / np.expm1(10)


@inner
def choose_exemplars(swarm: Swarm, k: int, rng: Generator) -> None:
    """Choose whom each coordinate follows. At least one follows another particle."""
    exemplars, learns = swarm.exemplars[k], False
    for i in range(exemplars.size):
        exemplars[i] = k
        if rng.random() < swarm.learning[k]:
            exemplars[i], learns = _better_of_two(swarm.best, k, rng), True
    if not learns:
        exemplars[below(exemplars.size, rng)] = _better_of_two(swarm.best, k, rng)
    swarm.failures[k] = 0


@inner
def _better_of_two(best: Floats, k: int, rng: Generator) -> int:
    a = (k + 1 + below(best.size - 1, rng)) % best.size
    b = (k + 1 + below(best.size - 1, rng)) % best.size
    return a if best[a] <= best[b] else b


@inner
def fly(swarm: Swarm, k: int, w: float, c: float, objective: Objective, rng: Generator) -> bool:
    """Move a particle, and say whether it is inside the bounds."""
    x, v, inside = swarm.x[k], swarm.v[k], True
    for i in range(x.size):
        pull = c * rng.random() * (swarm.best_x[swarm.exemplars[k, i], i] - x[i])
        v[i] = min(max(w * v[i] + pull, -swarm.v_max[i]), swarm.v_max[i])
        x[i] += v[i]
        inside &= (objective.lower[i] <= x[i]) & (x[i] <= objective.upper[i])
    return inside


@inner
def remember(swarm: Swarm, k: int, value: float) -> None:
    """Update a particle's best point and its count of failures."""
    swarm.failures[k] += 1
    if value < swarm.best[k]:
        copy(swarm.x[k], swarm.best_x[k])
        swarm.best[k], swarm.failures[k] = value, 0
