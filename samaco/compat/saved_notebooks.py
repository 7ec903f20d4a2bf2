"""The functions that only readers' saved copies of the notebooks of versions 1.0 to 1.2 call.

Those copies are in tests/data, where a test executes them. Some functions give less than they once
did: the promise is that a saved notebook runs.
"""

from collections.abc import Iterable
from types import SimpleNamespace

import pandas as pd
from matplotlib.figure import Figure

from samaco.analysis import table_cells
from samaco.analysis.running_times import running_times
from samaco.paper import published
from samaco.paper.agreement import count_verdicts
from samaco.paper.agreement import judge_table2 as _judge_table2
from samaco.report import setting_plots, text
from samaco.report.markup import Cell
from samaco.study import complexity as timed
from samaco.study.claims import rivals, tuning

STAR = "A star marks a method that we fitted to the paper."
MARK_KEY = "† SamACO is significantly better, ‡ significantly worse"
strict = count_verdicts  # its name in samaco.study.agreement
table3, totals = table_cells.fes_cells, table_cells.total_scores


def table2(runs: pd.DataFrame) -> pd.DataFrame:
    return table_cells.error_cells(runs).eval("samaco_is = mark")


def judge_table2(runs: pd.DataFrame) -> pd.DataFrame:
    return _judge_table2(runs).eval("samaco_is = mark").eval("paper_samaco_is = paper_mark")


def agreement(counts: pd.DataFrame) -> str:
    """A passage on the strict agreement, from a table's cells or from their counted verdicts."""
    counts = count_verdicts(counts) if "verdict" in counts else counts
    others = text.join(f"{text.name(a)} in {text.of(n)}" for a, n in counts.iloc[1:].iterrows())
    return f"""**SamACO agrees with the paper in {text.of(counts.loc["samaco"])} cells of this
        table,** leaving out matches that are too easy to count. The rivals agree as follows:
        {others}. We fitted the starred ones, with all 16 functions in view."""


def marks_obtained(cells: pd.DataFrame) -> tuple[int, int]:
    marked = cells[(cells["mark"] != "") & (cells["verdict"] != "fitted")]
    return int((marked["mark"] == marked["paper_mark"]).sum()), len(marked)


def complexity(table: pd.DataFrame, beside_paper: bool) -> pd.DataFrame:
    shown = table[["t0", "t1", "t2"]].map("{:.3f}".format).rename(columns=str.upper)
    shown["Complexity"] = [
        Cell(f"{t.complexity:.1f}", f"{t.least:.1f} to {t.most:.1f}") for t in table.itertuples()
    ]
    if beside_paper:
        shown["The paper's"] = published.table4()["complexity"]
    return shown.rename_axis("Method")


def sweeps(runs: pd.DataFrame, names: Iterable[str]) -> tuple[Figure, pd.DataFrame]:
    curves = pd.concat(
        running_times(
            runs.dropna(subset=name).assign(option=name, value=runs[name]), ["option", "value"]
        )
        for name in names
    )
    return setting_plots.rates(curves), curves


def unconfirmed(*_: object) -> str:
    return "See the book's page on the paper's claims."


def tally(cells: pd.DataFrame) -> pd.DataFrame:
    return count_verdicts(cells).drop(columns=["of", "share"]).T.rename_axis("Cells")


def through_default(times: pd.DataFrame) -> pd.DataFrame:
    columns = ["ants", "exploitations", "mean", "mean_low", "mean_high"]
    return times.query("ants == 20 or exploitations == 20")[columns].map("{:,.0f}".format)


def by_method(rows: dict[str, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame(rows).T.rename_axis("Score")


def other_marks(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[["algorithm", "function", "mark", "paper_mark"]]


def restore_removed_functions() -> None:
    """Add to the modules that kept their names the functions that saved notebooks expect there."""

    def judged(words: str) -> object:
        return lambda _: SimpleNamespace(verdict=words)

    vars(timed).update(table4=timed.costs)
    vars(text).update(agreement=agreement)
    vars(setting_plots).update(sweeps=sweeps)
    vars(rivals).update(cost=judged("cannot be tested here"))
    for name in ("ants_and_exploitations", "radius", "pheromone"):
        vars(tuning)[name] = judged("is judged statement by statement")
