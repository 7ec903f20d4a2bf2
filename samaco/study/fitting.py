"""Fit a rival's unknown structure and settings to the paper's column, on a few of its functions.

The rule: only f1, f2, f3, f5, f6, f10, f11 and f15 may be used, under a seed that the book's tables
do not use. `samaco.core.names.FITTED_ON` has those that each rival used. The candidate with the
least `loss` becomes the book's, for all 16 functions, and the cells of the functions that chose it
count nowhere.
"""

from typing import Any

import numpy as np
import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core.names import FITTED_ON
from samaco.paper import published
from samaco.runs import solvers
from samaco.runs.library import Library
from samaco.runs.problems import TRUNCATED
from samaco.runs.protocol import SOLVED, Protocol
from samaco.runs.run import Run
from samaco.study.experiments import option_grid

Options = dict[str, Any]
PROTOCOL = Protocol(runs=10, seed=1)

_COAC = {"radius": (1.0,), "success": ("keep",), "lengths": ("row",)}
_STRUCTURES = {"radius": (0.1, 1.0), "success": ("keep", "widen"), "lengths": ("row", "variable")}
CANDIDATES = {
    "caco": option_grid(
        mutation=(0.001, 0.003, 0.01, 0.03, 0.1, 1.0), local_step=(0.001, 0.01, 0.1, 0.3)
    ),
    "coac": [
        *option_grid(
            **_COAC, regions=(50, 100, 200), shrink=(0.2, 0.3, 0.5), ties=("accept", "refuse")
        ),
        *option_grid(**_COAC, regions=(20, 30), shrink=(0.2, 0.3, 0.5), ties=("accept",)),
        *option_grid(**_STRUCTURES, regions=(150,), shrink=(0.3,), ties=("accept",)),
    ],
    "acor": [
        *option_grid(
            axes=("uniform",),
            archive=(50,),
            locality=(0.05, 0.065, 0.08, 0.1),
            spread=(0.85, 0.88, 0.91),
        ),
        *option_grid(axes=("far",), archive=(50, 75), locality=(0.1,), spread=(0.85,)),
    ],
    "fep": option_grid(order=("sizes-first", "step-first")),
}
#: Each method as its own source describes it. Of COAC's we have the abstract, which has the radius
#: adapt, and this is the best fit that we found for that. CACO's structure is not fitted.
AS_DESCRIBED: dict[str, Options] = {
    "coac": {
        "regions": 30,
        "shrink": 0.7,
        "radius": 0.1,
        "success": "widen",
        "lengths": "variable",
    },
    "acor": {"axes": "far", "archive": 50, "locality": 1e-4, "spread": 0.85},
    "fep": {"order": "step-first"},
}


def as_described(p: Protocol) -> dict[str, list[Run]]:
    """The whole column of each method as its source describes it."""
    return {
        a: p.grid([a], PAPER_FUNCTIONS, o, stop=SOLVED, brief=True) for a, o in AS_DESCRIBED.items()
    }


def candidate_runs(p: Protocol, algorithm: str, options: Options) -> list[Run]:
    """One candidate on its rival's fitting functions, with f1 truncated as the paper's seems."""
    changes = {f: TRUNCATED if f == "f1" else "" for f in FITTED_ON[algorithm]}
    brief = algorithm != "caco"
    grids = (p.grid([algorithm], [f], options, c, SOLVED, brief) for f, c in changes.items())
    return [run for grid in grids for run in grid]


def runs(p: Protocol) -> list[Run]:
    """The runs of every candidate of every fitted rival."""
    pairs = ((name, options) for name, grid in CANDIDATES.items() for options in grid)
    return [run for pair in pairs for run in candidate_runs(p, *pair)]


def loss(runs: pd.DataFrame) -> pd.Series:
    """For each ``candidate`` among the runs, the mean absolute log10 ratio to the paper's figures.

    Errors are floored at 1e-8, and a level that is never reached counts as the budget.
    """
    ratios, budget = [], runs["max_evals"].iloc[0]
    for (function, algorithm), group in runs.groupby(["function", "algorithm"]):
        printed = float(published.table2().loc[(function, algorithm), "read_mean"])
        errors = group["error"].clip(lower=SOLVED).groupby(group["candidate"])
        ratios.append(errors.mean() / max(printed, SOLVED))
        for epsilon in published.LEVELS if function in published.table3_functions() else ():
            printed = published.table3().loc[(function, epsilon, algorithm), "mean_fes"]
            fes = group[f"fes_to_{epsilon}"].fillna(budget).groupby(group["candidate"])
            ratios.append(fes.mean() / np.nan_to_num(printed, nan=budget))
    return np.log10(pd.concat(ratios, axis=1)).abs().mean(axis=1)


def losses(library: Library, p: Protocol, algorithm: str) -> pd.DataFrame:
    """A rival's candidates from the least loss to the greatest, with the default marked."""
    settings, grid = PAPER_METHODS[algorithm].Settings, CANDIDATES[algorithm]
    wanted = [candidate_runs(p, algorithm, options) for options in grid]
    runs = library.frame([run for each in wanted for run in each])
    runs["candidate"] = np.repeat(range(len(grid)), [len(each) for each in wanted])
    in_use = settings(**solvers.FITTED_OPTIONS.get(algorithm, {}))
    columns = {
        "options": [" ".join(f"{name}={value}" for name, value in o.items()) for o in grid],
        "loss": loss(runs).to_numpy(),
        "in_use": [settings(**options) == in_use for options in grid],
    }
    return pd.DataFrame(columns).sort_values("loss", kind="stable", ignore_index=True)
