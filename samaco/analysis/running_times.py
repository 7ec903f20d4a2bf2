"""Compare runs by their expected running time (ERT): all FEs spent, over the successes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from samaco.analysis import statistics, table_cells


def _ert_of(runs: pd.DataFrame, epsilon: str) -> Callable[..., np.ndarray]:
    """The ERT of the runs at any row numbers, so that a resample keeps each with what it spent."""
    fes, spent = runs[f"fes_to_{epsilon}"].to_numpy(float), runs["evaluations"].to_numpy()
    return lambda rows=slice(None): statistics.ert(fes[rows], spent[rows])


def cells(runs: pd.DataFrame) -> pd.DataFrame:
    """The cells of Table III, with the ERT in place of the mean FEs of the successful runs."""
    groups = dict(iter(runs.groupby(["function", "algorithm"], sort=False)))
    table = table_cells.fes_cells(runs).drop(columns="mean_fes")
    erts = [_ert_of(groups[c.function, c.algorithm], c.epsilon)() for c in table.itertuples()]
    return table.assign(ert=erts)


def running_times(runs: pd.DataFrame, by: list[str], epsilon: str = "1") -> pd.DataFrame:
    """For each group: the successes, their mean FEs, and the ERT, with intervals."""
    rows = []
    for key, group in runs.groupby(by, sort=False):
        good = group[f"fes_to_{epsilon}"].dropna().to_numpy()
        row = dict(zip(by, key, strict=True)) | {"runs": len(group), "successes": good.size}
        row |= zip(("mean", "mean_low", "mean_high"), statistics.mean(good), strict=True)
        ert = statistics.bootstrap(_ert_of(group, epsilon), np.arange(len(group)))
        rows.append(row | dict(zip(("ert", "ert_low", "ert_high"), ert, strict=True)))
    return pd.DataFrame(rows)


def ert_ratio(runs: pd.DataFrame, base: pd.DataFrame, epsilon: str = "1") -> statistics.Estimate:
    """How many times the base's ERT some runs need."""
    ours, theirs = _ert_of(runs, epsilon), _ert_of(base, epsilon)
    rows = np.arange(len(runs)), np.arange(len(base))
    return statistics.bootstrap(lambda a, b: ours(a) / theirs(b), *rows)


def slowdowns(changed: pd.DataFrame, base: pd.DataFrame, epsilon: str = "1") -> pd.DataFrame:
    """The changed runs' ERT over the base's, wherever the base succeeds at least half the time."""
    rows, bases = [], dict(iter(base.groupby(["function", "algorithm"])))
    for key, after in changed.groupby(["function", "algorithm"], sort=False):
        before = bases[key]
        if before[f"fes_to_{epsilon}"].notna().mean() >= 0.5:
            erts = (float(_ert_of(runs, epsilon)()) for runs in (before, after))
            rows.append((*key, *ert_ratio(after, before, epsilon), *erts))
    columns = ["function", "algorithm", "ratio", "low", "high", "before", "after"]
    return pd.DataFrame(rows, columns=columns)
