"""Pictures of the functions in two dimensions."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import rankdata

from samaco.algorithms.samaco import starting_points
from samaco.benchmarks import SCHWEFEL_BEST, Benchmark, benchmark
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.compiler import Floats
from samaco.objective import Evaluator
from samaco.report import style
from samaco.runs.problems import OFF_DIAGONAL, changed_benchmark


def draw(
    ax: Any,
    problem: Benchmark,
    window: Floats,
    shades: str = "cividis_r",
    points: int = 90,
    alpha: float = 1,
) -> None:
    """Shade a window by the rank of each value, so that every function shows its shape."""
    rng, (xs, ys) = np.random.default_rng(0), np.linspace(window[:, 0], window[:, 1], points).T
    values = np.array([[problem((x, y), rng) for x in xs] for y in ys])
    ranks = rankdata(values).reshape(values.shape)
    ax.imshow(ranks, shades, extent=window.ravel(), origin="lower", aspect="auto", alpha=alpha)


def _mark_optimum(ax: Any, problem: Benchmark) -> None:
    x = problem._shift + (SCHWEFEL_BEST if problem.name == "f10" else 0)
    ax.plot(*x, "*", color="white", mec="black", markersize=12, clip_on=False, label="optimum")


def gallery(functions: list[str]) -> Figure:
    """Each function over its box; f13 also around its optimum, which lies outside."""
    figure, axes = style.panels(len(functions), 4, 1.85)
    for ax, name in zip(axes, functions, strict=True):
        problem = benchmark(name, 2)
        draw(ax, problem, problem.search_bounds)
        _mark_optimum(ax, problem)
        ax.set_title(f"{name}: {FUNCTIONS[name].title}", fontsize=8.5)
        ax.tick_params(labelsize=7)
    figure.supxlabel("$x_1$")
    figure.supylabel("$x_2$")
    return figure


def diagonal() -> tuple[Figure, pd.DataFrame]:
    """Forty real starting points on f4 in each of the three settings, drawn and as data."""
    figure, axes = style.panels(3, 3, 2.6)
    rows = []
    settings = {
        "As in the paper": ("", "diagonal"),
        "Latin start": ("", "latin"),
        "Optimum moved": (OFF_DIAGONAL, "diagonal"),
    }
    for ax, (title, (change, start)) in zip(axes, settings.items(), strict=True):
        problem = changed_benchmark("f4", 2, change)
        objective = Evaluator(problem, problem._box, 1).objective
        points = starting_points(objective, 40, start, np.random.default_rng(0))
        rows += [(title, *point) for point in points]
        draw(ax, problem, problem.bounds, "Greys", alpha=0.4)
        ax.plot(*points.T, "o", color=style.RED, markersize=3.5, label="starting point")
        _mark_optimum(ax, problem)
        ax.set(title=title, xlabel="$x_1$", ylabel="$x_2$")
    style.legend(figure)
    return figure, pd.DataFrame(rows, columns=["setting", "x1", "x2"])
