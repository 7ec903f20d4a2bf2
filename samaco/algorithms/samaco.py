"""SamACO: ants choose among a few sampled values of each variable.

X.-M. Hu, J. Zhang, H. S.-H. Chung, Y. Li and O. Liu, IEEE Transactions on Systems, Man, and
Cybernetics, Part B, 40(6), 2010, Section III and Appendix I. Start reading at `_search`.

Bounds: a step that would leave the box stops at its edge, as in Eq. (4).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samaco.algorithms.common import clip, copy, draw_uniform, evaluate_start, rank_into
from samaco.algorithms.settings import MOST, BaseSettings, setting
from samaco.core.compiler import Floats, Ints, inner, step
from samaco.core.objective import Objective, end_iteration, evaluate, evaluate_rows, running

_SHARE, _PHEROMONE = (0.0, 1.0), (1e-100, 1e100)
# Limits that keep the radius from overflowing on a plateau and from going denormal under noise.
_LEAST_RADIUS, _GREATEST_RADIUS = 1e-290, 1e290


@dataclass(frozen=True)
class Settings(BaseSettings):
    """Table I. The ranges include the end points that the paper's Figs. 6 and 7 use."""

    ants: int = setting(20, "m", "solutions built per iteration", (1, MOST))
    exploitations: int = setting(20, "G", "trials near the best point per iteration", (0, MOST))
    reduction: float = setting(0.7, "v_r", "factor on the radius after no success", _SHARE)
    extension: float | None = setting(None, "v_e", "factor after a success; 1/v_r", (0.0, 1e6))
    greed: float = setting(0.1, "q0", "chance of taking the most pheromone", _SHARE)
    evaporation: float = setting(0.5, "ρ", "pull toward the least pheromone", _SHARE)
    reinforcement: float = setting(0.3, "α", "pull toward the greatest pheromone", _SHARE)
    discards: int = setting(1, "Θ", "worst solutions replaced at random", (0, MOST))
    elites: int = setting(1, "Ψ", "best solutions that are reinforced", (0, MOST))
    max_pheromone: float = setting(1.0, "T_max", "greatest pheromone", _PHEROMONE)
    min_pheromone: float = setting(0.1, "T_min", "least pheromone", _PHEROMONE)
    initial_pheromone: float | None = setting(None, "T_0", "first pheromone; T_min", _PHEROMONE)
    start: str = setting("diagonal", "", "Eq. (2), or a Latin hypercube", ("diagonal", "latin"))

    def check(self) -> None:
        self.at_most("discards", "ants")
        self.at_most("elites", "ants")
        self.at_most("min_pheromone", "max_pheromone")
        self.at_most("initial_pheromone", "max_pheromone")


class Parameters(NamedTuple):
    """The settings under the paper's symbols, for the kernels."""

    m: int
    G: int
    v_r: float
    v_e: float
    q0: float
    rho: float
    alpha: float
    theta: int
    psi: int
    t_max: float
    t_min: float
    t_0: float

    @classmethod
    def of(cls, s: Settings) -> "Parameters":
        inverse = 1 / s.reduction if s.reduction else 0.0
        v_e = inverse if s.extension is None else s.extension
        search = (s.ants, s.exploitations, s.reduction, v_e, s.greed)
        update = (s.evaporation, s.reinforcement, s.discards, s.elites)
        t_0 = s.initial_pheromone or s.min_pheromone
        return cls(*search, *update, s.max_pheromone, s.min_pheromone, t_0)


class Colony(NamedTuple):
    """The changing state. Column i holds the m + g_i + 1 candidates of variable i (Fig. 4).

    Row 0 is the best-so-far, rows 1 to m the last solutions from best to worst, and the next g_i
    rows the values that exploitation tried.
    """

    x: Floats  # (1 + m + G, n)
    tau: Floats  # the same shape; the rows past m stay at T0
    g: NDArray[np.uint64]  # (n,); unsigned, so that indexing needs no check for wrap-around
    radius: Floats  # (n,)
    best: Floats  # (1,): the value of row 0
    trial: Floats  # (n,)
    paths: Floats  # (m, n): the ants' solutions
    path_tau: Floats  # (m, n): the pheromone that each value carries along
    values: Floats  # (m,)
    order: Ints  # (m,): the ants from best to worst
    draws: Floats  # (m,); this and the next two are room for `choose`
    edges: Floats  # (m + 2,)
    chosen: NDArray[np.uint64]  # (m,)


def run(objective: Objective, settings: Settings, rng: Generator) -> None:
    """Minimise until the objective says stop."""
    p = Parameters.of(settings)
    _search(initialise(objective, p, settings.start, rng), p, objective, rng)


@step
def _search(colony: Colony, p: Parameters, objective: Objective, rng: Generator) -> None:
    """Appendix I, whose first ants choose among the starting points."""
    has_begun = False
    while running(objective):
        if has_begun:
            exploit(colony, p, objective, rng)  # Eqs. (4), (5)
            explore(colony, p, objective, rng)  # Eq. (3)
        construct_solutions(colony, p, objective, rng)  # Eqs. (6), (7)
        update_pheromones(colony, p)  # Eqs. (8), (9)
        if has_begun:
            end_iteration(objective)
        has_begun = True


def starting_points(objective: Objective, count: int, start: str, rng: Generator) -> Floats:
    """Eq. (2): point j lies in stratum j of every variable, unless the strata are shuffled."""
    strata = np.tile(np.arange(count)[:, None], objective.width.size)
    if start == "latin":
        strata = rng.permuted(strata, axis=0)
    return objective.origin + objective.width / count * (strata + rng.random(strata.shape))


def initialise(objective: Objective, p: Parameters, start: str, rng: Generator) -> Colony:
    """Evaluate and rank m + G starting points, all of which the first ants may choose from."""
    points = starting_points(objective, p.m + p.G, start, rng)
    values = evaluate_start(objective, points)
    order, n = np.argsort(values, kind="stable"), objective.width.size
    x = points[np.r_[order[0], order]]
    return Colony(
        x=x,
        tau=np.full(x.shape, p.t_0),
        g=np.full(n, p.G, dtype=np.uint64),
        radius=objective.width / (2 * p.m),
        best=values[order[:1]],
        trial=np.empty(n),
        paths=np.empty((p.m, n)),
        path_tau=np.empty((p.m, n)),
        values=np.empty(p.m),
        order=np.empty(p.m, dtype=np.int64),
        draws=np.empty(p.m),
        edges=np.empty(p.m + 2),
        chosen=np.empty(p.m, dtype=np.uint64),
    )


@step
def exploit(colony: Colony, p: Parameters, objective: Objective, rng: Generator) -> None:
    """Try G neighbours of the best-so-far in turn. One that is no worse replaces it.

    A trial that moves no variable is skipped, which the paper does not say. It would be a tie,
    and with few variables so common a one that the radius could never shrink.
    """
    for i in range(colony.g.size):
        colony.g[i] = 0
    success = False
    for _ in range(p.G):
        if propose(colony, p, objective, rng):
            value = evaluate(objective, colony.trial)
            if value <= colony.best[0]:
                accept(colony, colony.trial, value)
                success = True
    adapt_radius(colony, p, success)


@inner
def propose(colony: Colony, p: Parameters, objective: Objective, rng: Generator) -> bool:
    """Eq. (4): raise, keep or lower each variable, and record the new values as candidates.

    Return whether any variable takes a step that no bound blocks, however small the step is.

    One draw serves as both q and σ: the whole and fractional parts of 3U are independent. The
    loop needs no branch on q, as a kept value is written to a row that g does not yet count.
    """
    x, g, first_new = colony.x, colony.g, np.uint64(p.m + 1)
    integers, next_integer, moves = objective.integers, 0, False
    for i in range(g.size):
        draw = 3 * rng.random()
        third = np.int64(draw)
        direction, length = 1 - third, colony.radius[i] * (1 - (draw - third))
        if next_integer < integers.size and integers[next_integer] == i:
            # Round the step at random, and keep a chance of moving however small the radius is.
            length = np.floor(max(length, 1 / (integers.size + 1)) + rng.random())
            next_integer += 1
        colony.trial[i] = x[first_new + g[i], i] = clip(objective, i, x[0, i] + direction * length)
        g[i] += np.uint64(direction != 0)
        up, down = direction * length > 0, direction * length < 0
        moves |= (up & (x[0, i] < objective.upper[i])) | (down & (x[0, i] > objective.lower[i]))
    return moves


@step
def accept(colony: Colony, point: Floats, value: float) -> None:
    """Make a point the best-so-far."""
    copy(point, colony.x[0])
    colony.best[0] = value


@step
def adapt_radius(colony: Colony, p: Parameters, success: bool) -> None:
    """Eq. (5)."""
    radius, factor = colony.radius, p.v_e if success else p.v_r
    for i in range(radius.size):
        radius[i] = min(max(radius[i] * factor, _LEAST_RADIUS), _GREATEST_RADIUS)


@step
def explore(colony: Colony, p: Parameters, objective: Objective, rng: Generator) -> None:
    """Eq. (3): replace the Θ worst solutions with uniform values, which are not evaluated."""
    for j in range(p.m - p.theta + 1, p.m + 1):
        draw_uniform(objective, colony.x[j], rng)
        for i in range(colony.g.size):
            colony.tau[j, i] = p.t_0


@step
def construct_solutions(
    colony: Colony, p: Parameters, objective: Objective, rng: Generator
) -> None:
    """Each ant chooses one candidate of each variable; its solution is then evaluated."""
    edges, draws, chosen = colony.edges, colony.draws, colony.chosen
    for i in range(colony.g.size):
        for k in range(p.m):
            draws[k] = rng.random()
        choose(colony, p, i, draws, edges, chosen)
        for k in range(p.m):
            colony.paths[k, i] = colony.x[chosen[k], i]
            colony.path_tau[k, i] = colony.tau[chosen[k], i]
    evaluate_rows(objective, colony.paths, colony.values)


@inner
def choose(
    colony: Colony, p: Parameters, i: int, draws: Floats, edges: Floats, chosen: NDArray[np.uint64]
) -> None:
    """Eqs. (6) and (7): turn each ant's uniform draw into a row of variable i.

    A draw below q0 is greedy; the rest of its range, stretched, is a spin of the roulette. Rows
    0 to m are found by bisection, for all ants in step, so that there is no branch to mispredict.
    The rows past m all hold T0, and are found by a division.
    """
    tau, m, g = colony.tau, p.m, np.int64(colony.g[i])
    greedy, most = 1, 0.0
    edges[0], edges[1] = 0.0, tau[0, i]
    for j in range(1, m + 1):
        edges[j + 1] = edges[j] + tau[j, i]
        greedy = j if tau[j, i] > most else greedy
        most = max(most, tau[j, i])
    stretch = (edges[m + 1] + g * p.t_0) / (1 - p.q0) if p.q0 < 1 else 1.0
    for k in range(m):
        draws[k] = (draws[k] - p.q0) * stretch
        chosen[k] = 0
    span = m + 2
    while span > 1:
        half = np.uint64(span // 2)
        for k in range(m):
            chosen[k] += half * np.uint64(edges[chosen[k] + half] <= draws[k])
        span -= span // 2
    per_row = 1 / p.t_0
    for k in range(m):
        beyond = np.int64(min(max((draws[k] - edges[m + 1]) * per_row, 0.0), np.float64(g)))
        row = np.int64(chosen[k]) + beyond
        row -= row > m + g  # Rounding can pass the last row by one.
        chosen[k] = row + (greedy - row) * (draws[k] < 0)


@step
def update_pheromones(colony: Colony, p: Parameters) -> None:
    """Rank the ants' solutions into rows 1 to m, and apply Eqs. (8) and (9)."""
    order = colony.order
    rank_into(order, colony.values)
    for j in range(1, p.m + 1):
        ant, tau = order[j - 1], colony.tau[j]
        copy(colony.paths[ant], colony.x[j])
        for i in range(tau.size):
            tau[i] = (1 - p.rho) * colony.path_tau[ant, i] + p.rho * p.t_min  # Eq. (8)
        if j <= p.psi:
            for i in range(tau.size):
                tau[i] = (1 - p.alpha) * tau[i] + p.alpha * p.t_max  # Eq. (9)
    if colony.values[order[0]] < colony.best[0]:
        accept(colony, colony.x[1], colony.values[order[0]])
    copy(colony.tau[1], colony.tau[0])
