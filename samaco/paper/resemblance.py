"""How much one Table II is like another. These measures were chosen after the runs were seen.

A table here has a ``mean`` error and SamACO's ``mark`` by function and algorithm. A mean within
1e-8 of the optimum is given as 1e-8. The marks are ``tied`` if all such errors count as equal in
their t-tests, and are otherwise as the paper makes them. Compare only tables with the same rule.
"""

import itertools

import numpy as np
import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.analysis import rank_tests, table_cells
from samaco.paper import published
from samaco.runs.protocol import SOLVED


def of_runs(runs: pd.DataFrame, tied: bool = True) -> pd.DataFrame:
    """The table of some runs of SamACO and its rivals."""
    tested = rank_tests.tied(runs).assign(stop=0.0) if tied else runs
    marks = table_cells.error_cells(tested).set_index(["function", "algorithm"])["mark"]
    mean = rank_tests.tied_means(runs).unstack().swaplevel()[marks.index]
    return pd.DataFrame({"mean": mean, "mark": marks})


def of_paper(tied: bool = True) -> pd.DataFrame:
    """The printed table. If it is tied, two methods that both solve a function have a draw."""
    printed = published.table2()
    least = printed["read_mean"].map(lambda mean: published.interval(mean)[0])
    is_f10 = printed.index.get_level_values("function") == "f10"
    solved = least <= SOLVED + np.where(is_f10, rank_tests.f10_gap(), 0)
    both = solved & solved.groupby("function").transform("first") & printed["mark"].notna()
    mark = printed["mark"].mask(both & tied, "indifferent").fillna("")
    return pd.DataFrame(
        {"mean": printed["read_mean"].astype(float).mask(solved, SOLVED), "mark": mark}
    )


def counts(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """By algorithm: the marks that are the same or reversed, and the means that are near."""
    other = other.loc[one.index]
    marked = (one["mark"] != "") & (other["mark"] != "")
    decided = marked & (one["mark"] != "indifferent") & (other["mark"] != "indifferent")
    unsolved = np.maximum(one["mean"], other["mean"]) > SOLVED
    factor = np.maximum(one["mean"] / other["mean"], other["mean"] / one["mean"])
    flags = {
        "marks": marked,
        "same": marked & (one["mark"] == other["mark"]),
        "reversed": decided & (one["mark"] != other["mark"]),
        "means": unsolved,
        "within 2": unsolved & (factor <= 2),
        "within 10": unsolved & (factor <= 10),
    }
    return pd.DataFrame(flags).groupby("algorithm", sort=False).sum()


def floor(ours: pd.DataFrame, printed: pd.DataFrame) -> pd.Series:
    """`counts` by chance: with each of our columns put in the place of every other method's."""
    methods = ours.index.get_level_values("algorithm")
    swapped = (
        ours[methods == method].rename(index={method: column})
        for method, column in itertools.permutations(PAPER_METHODS, 2)
    )
    return counts(pd.concat(swapped), printed).sum()


def draws_by_construction(one: pd.DataFrame, other: pd.DataFrame) -> int:
    """The marks that tying forces to match: in both tables, SamACO and the rival are solved."""
    solved = (one["mean"] <= SOLVED) & (other["mean"].loc[one.index] <= SOLVED)
    return int((solved & solved.groupby("function").transform("first") & (one["mark"] != "")).sum())


def scores(table: pd.DataFrame) -> pd.Series:
    """SamACO's total score against each rival: its wins less its losses."""
    return table_cells.total_scores(table.reset_index(), "mark")["score"]
