"""Pictures of the inside of real SamACO runs: Figs. 4 and 5, and the animation."""

import copy
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import patches
from matplotlib.figure import Figure

from samaco.algorithms import samaco
from samaco.benchmarks import Benchmark
from samaco.objective import Evaluator
from samaco.report import landscapes, style

_SOURCES = {
    "best-so-far": ("*", style.RED),
    "last solutions": ("o", style.BLUE),
    "exploration": ("s", style.GREEN),
    "exploitation": ("^", style.ORANGE),
}


class Snapshot(NamedTuple):
    """One iteration, just after its ants have chosen."""

    iteration: int
    colony: samaco.Colony
    candidates: pd.DataFrame
    error: float


def watch(problem: Benchmark, iterations: int, seed: int, **options: Any) -> list[Snapshot]:
    """Step through a run with the method's own kernels."""
    rng, p = np.random.default_rng(seed), samaco.Parameters.of(samaco.Settings(**options))
    evaluator = Evaluator(problem._compiled(rng), problem._box, 10**9)
    objective = evaluator.objective
    colony = samaco.initialise(objective, p, "diagonal", rng)
    samaco.construct_solutions(colony, p, objective, rng)
    snapshots = []
    for iteration in range(1, iterations + 1):
        samaco.update_pheromones(colony, p)
        for step in (samaco.exploit, samaco.explore, samaco.construct_solutions):
            step(colony, p, objective, rng)
        error = colony.best[0] - problem.optimum
        snapshots.append(Snapshot(iteration, copy.deepcopy(colony), _candidates(colony, p), error))
    evaluator.raise_exception()
    return snapshots


def _candidates(colony: samaco.Colony, p: samaco.Parameters) -> pd.DataFrame:
    sources = np.repeat(list(_SOURCES), [1, p.m - p.theta, p.theta, p.G])
    rows = [
        (i + 1, j, sources[j], colony.x[j, i], colony.tau[j, i])
        for i, g in enumerate(colony.g)
        for j in range(p.m + 1 + int(g))
    ]
    return pd.DataFrame(rows, columns=["variable", "index", "source", "value", "pheromone"])


def _grid(snapshot: Snapshot) -> Figure:
    figure, [ax] = style.panels(1, 1, 3.1)
    candidates = snapshot.candidates
    for source, (marker, colour) in _SOURCES.items():
        c = candidates[candidates["source"] == source]
        area = c["pheromone"] * (800 if marker == "*" else 450)
        ax.scatter(c["index"], c["variable"], area, colour, marker=marker, label=source, zorder=3)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for c in candidates.itertuples():
        ax.text(c.index, c.variable + 0.48, f"{c.value:.2f}", ha="center", size=7.5, bbox=backing)
    variables = candidates["variable"].unique()
    ax.set_yticks(variables, [f"$X_{i}$" for i in variables])
    ax.set_xticks(range(candidates["index"].max() + 1))
    ax.set(xlabel="Index j of the candidate", ylabel="Variable", ylim=(len(variables) + 0.7, 0.5))
    return figure


def composition(snapshot: Snapshot) -> Figure:
    """Fig. 4: each variable's candidates by index, with their values and pheromones."""
    figure = _grid(snapshot)
    style.legend(figure)
    return figure


def paths(snapshot: Snapshot) -> Figure:
    """Fig. 5: the first two ants' ways through Fig. 4. Of equal candidates, the first is drawn."""
    figure, candidates = _grid(snapshot), snapshot.candidates
    ax, colony = figure.axes[0], snapshot.colony
    for ant, (name, dashes) in enumerate((("a", "-"), ("b", "--"))):
        variable = candidates["variable"] - 1
        is_chosen = candidates["value"] == colony.paths[ant, variable]
        is_chosen &= candidates["pheromone"] == colony.path_tau[ant, variable]
        path = candidates[is_chosen].drop_duplicates("variable")
        ax.plot(path["index"], path["variable"], dashes, color="black", label=f"ant {name}")
    style.legend(figure, columns=3)
    return figure


def _scene(ax: Any, problem: Benchmark, snapshot: Snapshot, window: np.ndarray) -> None:
    best, radius = snapshot.colony.x[0], snapshot.colony.radius
    landscapes.draw(ax, problem, window, shades="Greys", points=60, alpha=0.45)
    for variable, rule in ((1, ax.vlines), (2, ax.hlines)):
        c = snapshot.candidates[snapshot.candidates["variable"] == variable]
        rule(c["value"], *window[2 - variable], style.BLUE, lw=5 * c["pheromone"], alpha=0.6)
    ax.plot([], [], color=style.BLUE, label="candidate value")
    ax.plot(*snapshot.colony.paths.T, "o", color=style.ORANGE, mec="black", label="ant")
    ax.plot(*best, "*", color=style.RED, mec="white", markersize=14, label="best point")
    look: dict[str, Any] = {"fill": False, "color": style.RED, "ls": "--", "lw": 1.5, "zorder": 3}
    ax.add_patch(patches.Rectangle(best - radius, *2 * radius, label="local search", **look))
    title = f"Iteration {snapshot.iteration}: error {snapshot.error:.2g}"
    ax.set(xlim=window[0], ylim=window[1], xticks=[], yticks=[], title=title)
    ax.spines[:].set_visible(False)


def film_frame(problem: Benchmark, snapshot: Snapshot) -> Figure:
    """One iteration on a function of two variables: the whole box, and around the best point."""
    figure = Figure((style.WIDTH, 2.5), layout="none")  # type: ignore[arg-type]
    whole, near = figure.subplots(1, 2)
    figure.subplots_adjust(0.01, 0.02, 0.78, 0.9, wspace=0.05)
    best, radius = snapshot.colony.x[0], snapshot.colony.radius
    _scene(whole, problem, snapshot, problem.bounds)
    _scene(near, problem, snapshot, np.column_stack([best - 2.5 * radius, best + 2.5 * radius]))
    near.set_title("Close up")
    figure.legend(*whole.get_legend_handles_labels(), loc="center right", handlelength=2)
    return figure


def film_strip(problem: Benchmark, snapshots: list[Snapshot]) -> Figure:
    """Some iterations side by side, for print."""
    figure, axes = style.panels(len(snapshots), len(snapshots), 1.75)
    for ax, snapshot in zip(axes, snapshots, strict=True):
        _scene(ax, problem, snapshot, problem.bounds)
        ax.title.set_size(9)
    style.legend(figure)
    return figure
