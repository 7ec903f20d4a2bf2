"""Runs against runs by their expected running time (ERT): all FEs spent, over the successes."""

import itertools

import numpy as np
import pandas as pd

from samaco.runs.library import pick
from samaco.study import published, statistics


def running_times(runs: pd.DataFrame, by: list[str], epsilon: str = "1") -> pd.DataFrame:
    """For each group: the successes, their mean FEs, and the ERT, with intervals."""
    rows, budget = [], runs["max_evals"].iloc[0]
    for key, group in runs.groupby(by, sort=False):
        fes = group[f"fes_to_{epsilon}"].to_numpy()
        good = fes[np.isfinite(fes)]
        row = dict(zip(by, key, strict=True)) | {"runs": fes.size, "successes": good.size}
        row |= zip(("mean", "mean_low", "mean_high"), statistics.mean(good), strict=True)
        ert = statistics.bootstrap(lambda s: statistics.ert(s, budget), fes)
        rows.append(row | dict(zip(("ert", "ert_low", "ert_high"), ert, strict=True)))
    return pd.DataFrame(rows)


def slowdowns(changed: pd.DataFrame, base: pd.DataFrame, epsilon: str = "1") -> pd.DataFrame:
    """The changed runs' ERT over the base's, wherever the base succeeds at least half the time."""
    rows, column = [], f"fes_to_{epsilon}"
    for (function, algorithm), group in changed.groupby(["function", "algorithm"], sort=False):
        before = pick(base, column, function=function, algorithm=algorithm)
        if np.isfinite(before).mean() >= 0.5:
            after, budget = group[column].to_numpy(), base["max_evals"].iloc[0]
            erts = (float(statistics.ert(fes, budget)) for fes in (before, after))
            rows.append((function, algorithm, *statistics.ert_ratio(after, before, budget), *erts))
    columns = ["function", "algorithm", "ratio", "low", "high", "before", "after"]
    return pd.DataFrame(rows, columns=columns)


def rankings(base: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
    """For each row of Table III, the methods' order by ERT before and after a change.

    A pair is reversed if each of the two is significantly faster in one of the settings.
    """
    rows, budget = [], base["max_evals"].iloc[0]
    names = list(changed["algorithm"].unique())
    for function, epsilon in itertools.product(changed["function"].unique(), published.LEVELS):
        stop = pick(changed, "stop", function=function).max()
        if stop > published.LEVELS[epsilon] or (function == "f1" and epsilon != "1"):
            continue  # Not run to this level; or f1, whose errors are whole numbers.
        before, after = (
            {a: pick(runs, f"fes_to_{epsilon}", function=function, algorithm=a) for a in names}
            for runs in (base, changed)
        )
        reversed_pairs = [
            (a, b)
            for a, b in itertools.permutations(names, 2)
            if statistics.ert_ratio(after[a], after[b], budget).high < 1
            and statistics.ert_ratio(before[a], before[b], budget).low > 1
        ]
        rows.append(
            (function, epsilon, _order(before, budget), _order(after, budget), reversed_pairs)
        )
    return pd.DataFrame(rows, columns=["function", "epsilon", "before", "after", "reversed"])


def _order(fes: dict[str, np.ndarray], budget: int) -> list[str]:
    """The methods that ever succeed, fastest first."""
    erts = {name: float(statistics.ert(sample, budget)) for name, sample in fes.items()}
    return sorted((name for name in erts if erts[name] < np.inf), key=erts.__getitem__)
