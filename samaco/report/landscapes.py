"""A function of two variables as a shaded map."""

from typing import Any

import numpy as np
from scipy.stats import rankdata

from samaco.benchmarks import SCHWEFEL_BEST, Benchmark
from samaco.core.compiler import Floats
from samaco.core.objective import Evaluator, evaluate_rows


def draw(
    ax: Any,
    problem: Benchmark,
    window: Floats,
    shades: str = "cividis_r",
    points: int = 90,
    alpha: float = 1,
) -> None:
    """Shade a window by the rank of each value, so that every function shows its shape."""
    sides = np.linspace(window[:, 0], window[:, 1], points).T
    grid = np.column_stack([axis.ravel() for axis in np.meshgrid(*sides)])
    # One compiled loop is several times as fast as a call from Python for each point.
    evaluator = Evaluator(problem._compiled(np.random.default_rng(0)), problem._box, len(grid))
    values = np.empty(len(grid))
    evaluate_rows(evaluator.objective, grid, values)
    ranks = rankdata(values).reshape(points, points)
    ax.imshow(ranks, shades, extent=window.ravel(), origin="lower", aspect="auto", alpha=alpha)


def mark_optimum(ax: Any, problem: Benchmark) -> None:
    """Put a plus sign on the optimum. A star would mean a fitted method."""
    x = problem._shift + (SCHWEFEL_BEST if problem.name == "f10" else 0)
    ax.plot(*x, "P", color="white", mec="black", markersize=9, clip_on=False, label="optimum")
