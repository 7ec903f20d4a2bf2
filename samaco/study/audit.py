"""The paper against itself: what its published tables imply about each other."""

import itertools
import math

import pandas as pd

from samaco.analysis import statistics
from samaco.analysis.table_cells import MARKS
from samaco.paper import agreement, published

FITS, ROUNDING, MISFIT = "fits", "rounding", "does not fit"
UNTESTABLE = "cannot be recomputed"


def marks() -> pd.DataFrame:
    """Each t-test mark, recomputed at the printed figures and at the ends of their rounding."""
    table, rows = published.table2(), []
    for (function, rival), theirs in table.dropna(subset="mark").iterrows():
        ours = table.loc[function, "samaco"]
        printed = [side[name] for side in (ours, theirs) for name in ("read_mean", "read_sd")]
        p, mark = _student(*map(float, printed))
        corners = itertools.product(*map(published.interval, printed))
        if not any(map(float, printed)):
            status = UNTESTABLE  # The paper tests FEs here, and prints no deviation for them.
        elif mark == theirs["mark"]:
            status = FITS
        else:
            possible = {_student(*corner)[1] for corner in corners}
            status = ROUNDING if theirs["mark"] in possible else MISFIT
        rows.append((function, rival, theirs["mark"], mark, p, status))
    columns = ["function", "algorithm", "mark", "recomputed", "p", "status"]
    return pd.DataFrame(rows, columns=columns)


def _student(mean: float, sd: float, other_mean: float, other_sd: float) -> tuple[float, str]:
    p = float(statistics.t_test((mean, sd, published.RUNS), (other_mean, other_sd, published.RUNS)))
    return p, MARKS[int(statistics.mark(p, other_mean - mean))]


def table2_against_table3() -> pd.DataFrame:
    """The cells of Table III that Table II rules out, or that the rest of Table III makes odd."""
    table3, rows = published.table3(), []
    for (function, epsilon, algorithm), cell in table3.iterrows():
        printed = published.table2().loc[(function, algorithm), "read_mean"]
        (low, high), level = published.interval(printed), published.LEVELS[epsilon]
        share, fes = cell["percent_ok"] / 100, cell["mean_fes"]
        on_sphere = table3.loc[("f5", epsilon, algorithm), "mean_fes"]
        at_one = table3.loc[(function, "1", algorithm), "mean_fes"]
        found = None
        is_impossible = bool((share == 1 and low >= level) or high < (1 - share) * level)
        if is_impossible:
            found = f"{share:.0%} of the runs get below {epsilon}, yet the mean error is {printed}"
        elif function == "f12" and fes < on_sphere:
            found = f"Rosenbrock takes {fes:,.0f} FEs, and the far easier sphere {on_sphere:,.0f}"
        elif function != "f1" and epsilon != "1" and math.isclose(fes, at_one):
            found = f"errors 1 and {epsilon} are both reached after {fes:,.0f} FEs"
        if found:
            rows.append((function, epsilon, algorithm, found, is_impossible))
    return pd.DataFrame(rows, columns=["function", "epsilon", "algorithm", "finding", "impossible"])


def descent(runs: pd.DataFrame) -> pd.DataFrame:
    """CMA-ES's two cells on f11, as printed and as if their sums had been divided by all runs.

    The gap between the two is the final descent, which hardly varies from run to run.
    """
    ours = runs[(runs["algorithm"] == "cmaes") & (runs["function"] == "f11")]
    rows = []
    for epsilon in published.LEVELS:
        cell, fes = published.table3().loc["f11", epsilon, "cmaes"], ours[f"fes_to_{epsilon}"]
        undone = cell["mean_fes"] * published.RUNS / cell["successes"]
        rule = agreement.fes_verdict(
            fes.mean(), fes.count(), len(fes), undone, int(cell["successes"])
        )
        rows.append((epsilon, cell["mean_fes"], int(cell["successes"]), undone, fes.mean(), rule))
    return pd.DataFrame(rows, columns=["epsilon", "printed", "successes", "undone", "ours", "rule"])
