"""Structural bias: where a method's best points end up on a function of pure noise."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

from samaco.study import statistics

LEVEL = 0.01


def tests(points: np.ndarray) -> dict[str, float]:
    """Test runs by variables in the unit box, with Holm's correction within each kind of test.

    Cramér and von Mises's test asks if each variable is uniform, and Spearman's if each pair is
    independent: points along a diagonal would pass the first.
    """
    uniform = [stats.cramervonmises(column, "uniform").pvalue for column in points.T]
    pairs = [stats.spearmanr(a, b) for a, b in itertools.combinations(points.T, 2)]
    return {
        "variables": len(uniform),
        "not_uniform": (statistics.holm(uniform) < LEVEL).sum(),
        "from_centre": np.abs(points - 0.5).mean(),  # 0.25 for uniform points
        "on_bounds": np.isin(points, (0, 1)).mean(),
        "pairs": len(pairs),
        "correlated": (statistics.holm([pair.pvalue for pair in pairs]) < LEVEL).sum(),
        "correlation": np.mean([pair.statistic for pair in pairs]),
    }


def table(points: dict[str, np.ndarray]) -> pd.DataFrame:
    """`tests` for each method."""
    return pd.DataFrame([tests(x) for x in points.values()], pd.Index(points, name="method"))
