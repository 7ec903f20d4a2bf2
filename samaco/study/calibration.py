"""Choose a baseline's unknown settings by their distance to the paper's column."""

import numpy as np
import pandas as pd

from samaco.algorithms import METHODS
from samaco.study import published
from samaco.study.experiments import CALIBRATION_GRIDS, SOLVED


def loss(runs: pd.DataFrame) -> float:
    """The mean absolute log10 ratio of one setting's figures to the paper's.

    Errors are floored at 1e-8, and a level that is never reached counts as the budget.
    """
    ratios, budget = [], runs["max_evals"].iloc[0]
    for (function, algorithm), group in runs.groupby(["function", "algorithm"]):
        printed = float(published.table2().loc[(function, algorithm), "read_mean"])
        ratios.append(group["error"].clip(lower=SOLVED).mean() / max(printed, SOLVED))
        for epsilon in published.LEVELS if function in published.table3_functions() else ():
            printed = published.table3().loc[(function, epsilon, algorithm), "mean_fes"]
            ours = group[f"fes_to_{epsilon}"].fillna(budget).mean()
            ratios.append(ours / np.nan_to_num(printed, nan=budget))
    return float(np.abs(np.log10(ratios)).mean())


def losses(runs: pd.DataFrame) -> pd.DataFrame:
    """One baseline's grid, from the least loss to the greatest, with the code's defaults marked."""
    algorithm = runs["algorithm"].iloc[0]
    names, defaults = list(CALIBRATION_GRIDS[algorithm]), METHODS[algorithm].Settings()
    rows = [
        dict(zip(names, values, strict=True))
        | {"loss": loss(group), "in_use": values == tuple(getattr(defaults, n) for n in names)}
        for values, group in runs.groupby(names)
    ]
    return pd.DataFrame(rows).sort_values("loss", kind="stable", ignore_index=True)
