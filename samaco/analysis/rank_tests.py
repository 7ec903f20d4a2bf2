"""Compare runs by their final errors, with all errors within 1e-8 of the optimum tied."""

import functools

import numpy as np
import pandas as pd
from scipy import stats

from samaco.analysis import statistics, table_cells
from samaco.benchmarks import SCHWEFEL_BEST, benchmark
from samaco.runs.protocol import SOLVED


@functools.cache
def f10_gap() -> float:
    """The error of f10's true optimum in 30 dimensions, where the paper's is a rounded figure."""
    problem = benchmark("f10", 30)
    return problem(np.arange(30) + SCHWEFEL_BEST) - problem.optimum


def floors(runs: pd.DataFrame) -> pd.Series:
    """For each run, the error at which it counts as solved."""
    return least_errors(runs) + SOLVED


def least_errors(runs: pd.DataFrame) -> pd.Series:
    """For each run, the error of the true optimum. That is 0, but for the paper's f10."""
    functions = runs["stored_function" if "stored_function" in runs else "function"]
    return ((functions == "f10") & (runs["dimension"] == 30)) * f10_gap()


def tied(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs, with the errors of all solved ones made equal."""
    return runs.assign(error=np.maximum(runs["error"], floors(runs)))


def always_solved(runs: pd.DataFrame) -> set[str]:
    """The functions that every run solves."""
    return set(runs["function"]) - set(runs["function"][runs["error"] > floors(runs)])


def _errors_on(function: str, runs: pd.DataFrame) -> np.ndarray:
    return runs.loc[runs["function"] == function, "error"].to_numpy()


def error_ratios(changed: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """On each function, the changed runs' mean error over the base's, with 1e-8 as the least."""
    rows = []
    for function in changed["function"].unique():
        errors = (_errors_on(function, runs).clip(SOLVED) for runs in (changed, base))
        rows.append(
            (function, *statistics.bootstrap(lambda a, b: a.mean(-1) / b.mean(-1), *errors))
        )
    return pd.DataFrame(rows, columns=["function", "ratio", "low", "high"])


def rank_tests(base: pd.DataFrame, rivals: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Test the base's final errors against each rival's.

    Holm's correction takes all the rows as one family. ``a`` is the chance that the base wins.
    """
    rows, first = [], tied(base)
    for name, rival in rivals.items():
        for function, theirs in tied(rival).groupby("function", sort=False)["error"]:
            pair = _errors_on(function, first), theirs.to_numpy()
            rows.append((function, name, *map(np.median, pair), *statistics.rank_test(*pair)))
    tests = pd.DataFrame(rows, columns=["function", "algorithm", "base", "rival", "p", "a"])
    lead = tests["a"] - 0.5
    tests["p_holm"], tests["mark"] = table_cells.corrected_marks(tests["p"], lead, holm=True)
    return tests


def tied_means(runs: pd.DataFrame, floor: float = SOLVED) -> pd.DataFrame:
    """`table_cells.mean_errors`, with every mean within ``floor`` of the optimum given as that."""
    means = table_cells.mean_errors(runs)
    least = least_errors(runs).groupby(runs["function"]).first()
    return means.mask(means.le(least[means.index] + floor, axis=0), floor)


def sign_tests(errors: pd.DataFrame, first: str) -> pd.DataFrame:
    """For each other column: the rows in which the ``first`` is lower, equal and higher.

    ``p_sign`` is the sign test, which leaves out ties, with Holm's correction over those columns.
    """
    own, others = errors[first], errors.drop(columns=first)
    signs = {"wins": others.gt, "ties": others.eq, "losses": others.lt}
    counts = pd.DataFrame({name: holds(own, axis=0).sum() for name, holds in signs.items()})
    p = list(map(statistics.sign_test, counts["wins"], counts["losses"]))
    return counts.astype("Int64").assign(p_sign=statistics.holm(p))


def mean_ranks(errors: pd.DataFrame) -> tuple[pd.Series, float]:
    """Each column's mean rank over the rows, where 1 is the least error, and Friedman's p.

    His test needs three columns and two rows, and without those the p is NaN.
    """
    ranks = errors.rank(axis=1)
    if ranks.shape[0] < 2 or ranks.shape[1] < 3:
        return ranks.mean(), np.nan
    if (ranks.nunique(axis=1) == 1).all():
        return ranks.mean(), 1.0
    return ranks.mean(), float(stats.friedmanchisquare(*ranks.to_numpy().T).pvalue)
