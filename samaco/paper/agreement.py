"""Whether our cells of Tables II and III agree with the paper's.

The rules were fixed before the runs were made, so that they could not be bent to fit them.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from samaco.analysis import statistics
from samaco.analysis.table_cells import error_cells, fes_cells
from samaco.core.names import FITTED_ON
from samaco.paper import published
from samaco.runs.protocol import SOLVED

AGREES, CLOSE, DIFFERS, FITTED = "agrees", "close", "differs", "fitted"
#: The three ways in which a cell can agree without two figures being compared.
NEVER, SOLVED_BY_BOTH, TOO_FEW = "never against never", "both below 1e-8", "too few successes"
_SIGNIFICANCE, _FEWEST_SUCCESSES = 0.01, 5


def error_verdict(
    mean: float, sd: float, runs: int, printed_mean: str, printed_sd: str, of: int = published.RUNS
) -> str:
    """The verdict on one cell of Table II, whose printed figures come from ``of`` runs.

    A printed figure stands for all that rounds to it.
    """
    low, high = published.interval(printed_mean)
    if mean <= SOLVED and low <= SOLVED:
        return AGREES
    nearest = float(np.clip(mean, low, high))
    theirs = nearest, published.interval(printed_sd)[1], of
    a = statistics.t_test((mean, sd, runs), theirs, welch=True) >= _SIGNIFICANCE
    b = _within(2, mean, nearest)
    return AGREES if a and b else CLOSE if a or b else DIFFERS


def fes_verdict(
    fes: float, successes: int, runs: int, printed: float, printed_successes: int
) -> str:
    """The verdict on one cell of Table III."""
    if statistics.fisher(successes, runs, printed_successes, published.RUNS) < _SIGNIFICANCE:
        return DIFFERS
    if min(successes, printed_successes) < _FEWEST_SUCCESSES:
        return AGREES
    nearest = float(np.clip(fes, printed - 0.5, printed + 0.5))
    return AGREES if _within(1.15, fes, nearest) else CLOSE if _within(2, fes, nearest) else DIFFERS


def _within(factor: float, a: float, b: float) -> bool:
    return max(a, b) <= factor * min(a, b)


def judge_table2(runs: pd.DataFrame) -> pd.DataFrame:
    """`error_cells` with the paper's figures and a verdict."""
    paper = published.table2()[["read_mean", "read_sd", "mark"]].fillna("")
    paper.columns = ["paper_mean", "paper_sd", "paper_mark"]
    cells = error_cells(runs).drop(columns=["median", "best", "worst", "p"])
    cells["welch"] = error_cells(runs, test="welch")["mark"]
    cells = cells.join(paper, on=["function", "algorithm"])
    arguments = cells[["mean", "sd", "runs", "paper_mean", "paper_sd"]].to_numpy()
    solved = (cells["mean"] <= SOLVED) & (cells["paper_mean"].astype(float) <= SOLVED)
    words = [error_verdict(*row) for row in arguments]
    return _with_verdicts(cells, words, np.where(solved, SOLVED_BY_BOTH, ""))


def judge_table3(runs: pd.DataFrame) -> pd.DataFrame:
    """The cells of `fes_cells` that the paper prints, with its figures and a verdict."""
    paper = published.table3()[["mean_fes", "successes"]].add_prefix("paper_")
    cells = fes_cells(runs).merge(paper.reset_index(), on=["function", "epsilon", "algorithm"])
    columns = ["mean_fes", "successes", "runs", "paper_mean_fes", "paper_successes"]
    arguments = cells[columns].itertuples(index=False)
    counts = cells[["successes", "paper_successes"]]
    ways = [counts.max(axis=1) == 0, counts.min(axis=1) < _FEWEST_SUCCESSES]
    words = [fes_verdict(*row) for row in arguments]
    return _with_verdicts(cells, words, np.select(ways, [NEVER, TOO_FEW], ""))


def cells(runs: pd.DataFrame) -> pd.DataFrame:
    """The judged cells of Tables II and III in one frame. Those of Table II have no epsilon."""
    tables = (
        judge_table2(runs).assign(table="II", epsilon=""),
        judge_table3(runs).assign(table="III"),
    )
    return pd.concat(tables, ignore_index=True)


def _with_verdicts(cells: pd.DataFrame, words: list[str], easy: np.ndarray) -> pd.DataFrame:
    """``rule`` is what the rules say, and in ``verdict`` the fitted cells are set apart.

    ``easy`` names the way in which a cell agrees, if no figures had to be compared.
    """
    pairs = zip(cells["function"], cells["algorithm"], strict=True)
    fitted = [function in FITTED_ON.get(name, ()) for function, name in pairs]
    rule = np.array(words, dtype=str)
    return cells.assign(
        rule=rule, verdict=np.where(fitted, FITTED, rule), easy=np.where(rule == AGREES, easy, "")
    )


def count_verdicts(
    cells: pd.DataFrame, fitted: bool = False, by: Sequence[str] = ("algorithm",)
) -> pd.DataFrame:
    """In each group: of the cells whose match is not easy, how many get each verdict.

    The fitted cells are left out, or else counted alone. ``share`` is the strict agreement.
    f1 has only whole values, so its two levels in Table III are one event, which counts once.
    """
    is_repeat = (cells["function"] == "f1") & (cells.get("epsilon") == "1e-6")
    chosen = ((cells["verdict"] == FITTED) == fitted) & ~is_repeat
    hard = chosen & (cells["easy"] == "")
    flags = {word: hard & (cells["rule"] == word) for word in (AGREES, CLOSE, DIFFERS)}
    flags |= {"of": hard, "easy": chosen & ~hard}
    counts = pd.DataFrame(flags).groupby([cells[name] for name in by], sort=False).sum()
    return counts.assign(share=counts[AGREES] / counts["of"])


def of_column(runs: pd.DataFrame) -> pd.Series:
    """`count_verdicts` for the runs of one method, over both tables."""
    return count_verdicts(cells(runs)).iloc[0]
