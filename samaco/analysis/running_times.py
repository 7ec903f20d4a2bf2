"""Compare runs by their expected running time (ERT): all FEs spent, over the successes."""

import numpy as np
import pandas as pd

from samaco.analysis import statistics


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
        is_same_cell = (base["function"] == function) & (base["algorithm"] == algorithm)
        before = base.loc[is_same_cell, column].to_numpy()
        if np.isfinite(before).mean() >= 0.5:
            after, budget = group[column].to_numpy(), base["max_evals"].iloc[0]
            erts = (float(statistics.ert(fes, budget)) for fes in (before, after))
            rows.append((function, algorithm, *statistics.ert_ratio(after, before, budget), *erts))
    columns = ["function", "algorithm", "ratio", "low", "high", "before", "after"]
    return pd.DataFrame(rows, columns=columns)
