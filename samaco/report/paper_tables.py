"""Tables I to IV from our runs, alone and beside the paper's figures."""

import dataclasses
import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from samaco.algorithms import OFFERED
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report.markup import KINDS, Cell
from samaco.report.text import count, number, thousands
from samaco.runs.solvers import LABELS
from samaco.study import published, table_cells

MARKS = {"better": " †", "worse": " ‡"}
HEADINGS = {"function": "Function", "epsilon": "ε", "group": "Functions"}
VERDICT_KEY = ", ".join(f"{symbol}\N{NO-BREAK SPACE}{kind}" for kind, (symbol, _) in KINDS.items())
MARK_KEY = "† SamACO is significantly better, ‡ significantly worse"
STAR = "A star marks a method that we fitted to the paper."
Labels = Mapping[str, str]  # a user's names for the keys of methods and functions


def pivot(
    cells: pd.DataFrame,
    rows: list[str],
    write: Callable[[Any], object],
    columns: str = "algorithm",
    labels: Labels = LABELS,
) -> pd.DataFrame:
    """Spread one cell per row into a table, keeping the order of both."""
    table: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for cell in cells.itertuples():
        key = tuple(getattr(cell, name) for name in rows)
        heads = {HEADINGS[n]: _head(item, labels) for n, item in zip(rows, key, strict=True)}
        table.setdefault(key, heads)[_head(getattr(cell, columns), labels)] = write(cell)
    return pd.DataFrame(list(table.values()))


def _head(key: str, labels: Labels) -> Cell:
    return Cell(labels.get(key, key), FUNCTIONS[key].title if key in FUNCTIONS else "")


def with_totals(
    table: pd.DataFrame, totals: pd.DataFrame, title: str = "Total score", labels: Labels = LABELS
) -> pd.DataFrame:
    """Add a row of scores, each over its wins, draws and losses."""
    row = {
        _head(name, labels): Cell(
            f"{t.score:+}" if t.score else "0", f"{t.better} / {t.indifferent} / {t.worse}"
        )
        for name, t in totals.iterrows()
    }
    heading = {"Function": Cell(title, "† / none / ‡")}
    return pd.concat([table, pd.DataFrame([heading | row])], ignore_index=True) if row else table


def _error(mean: Any, sd: Any, mark: str, kind: str = "", note: str = "") -> Cell:
    below = filter(None, [f"± {number(sd)}" if pd.notna(sd) else "", note])
    return Cell(number(mean) + MARKS.get(mark, ""), ", ".join(below), kind)


def _kind(cell: Any) -> str:
    return "easy" if cell.easy and cell.verdict == cell.rule else cell.verdict


def errors(cells: pd.DataFrame, labels: Labels = LABELS) -> pd.DataFrame:
    """Table II: the mean with its mark, over the deviation and any note; then the totals."""

    def write(c: Any) -> Cell:
        return _error(c.mean, c.sd, c.samaco_is, note=getattr(c, "note", ""))

    table = pivot(cells, ["function"], write, labels=labels)
    return with_totals(table, table_cells.totals(cells), labels=labels)


def errors_beside_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Table II with our verdicts, and the paper's row under each of ours."""
    ours = pivot(cells, ["function"], lambda c: _error(c.mean, c.sd, c.samaco_is, _kind(c)))
    paper = pivot(
        cells, ["function"], lambda c: _error(c.paper_mean, c.paper_sd, c.paper_samaco_is)
    )
    rows = pd.concat([ours, paper.assign(Function="the paper")]).sort_index(kind="stable")
    totals = table_cells.totals(cells)
    table = with_totals(rows.reset_index(drop=True), totals)
    if len(ours) < len(FUNCTIONS):
        return table
    return with_totals(table, published.totals().loc[totals.index], "The paper's")


def fes(cells: pd.DataFrame, labels: Labels = LABELS) -> pd.DataFrame:
    """Table III: the mean FEs, over the share of successes."""

    def write(c: Any) -> Cell:
        return Cell(count(c.mean_fes), f"{c.successes / c.runs:.0%} ok")

    return pivot(cells, ["function", "epsilon"], write, labels=labels)


def fes_beside_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Our FEs and their verdict, over the paper's."""

    def write(c: Any) -> Cell:
        sides = (c.mean_fes, c.successes), (c.paper_mean_fes, c.paper_successes)
        ours, paper = (fes_text(*side) for side in sides)
        return Cell(ours, paper, _kind(c))

    return pivot(cells, ["function", "epsilon"], write)


def fes_text(mean: float, successes: float) -> str:
    """Mean FEs, with the successes in brackets if some runs fail."""
    if not successes:
        return "never"  # The paper's × would be mistaken for the ✗ of a verdict.
    return thousands(mean) + (f" ({successes:.0f})" if successes < published.RUNS else "")


def complexity(table: pd.DataFrame, beside_paper: bool) -> pd.DataFrame:
    """Table IV."""
    shown = table[["t0", "t1", "t2"]].map("{:.3f}".format).rename(columns=str.upper)
    shown["Complexity"] = [
        Cell(f"{t.complexity:.1f}", f"{t.least:.1f} to {t.most:.1f}") for t in table.itertuples()
    ]
    if beside_paper:
        shown["The paper's"] = published.table4()["complexity"]
    return shown.rename_axis("Method")


def settings(algorithm: str) -> pd.DataFrame:
    """A method's options and defaults, from its code."""
    rows = []
    for field in dataclasses.fields(OFFERED[algorithm].Settings):
        allowed, default = field.metadata["allowed"], field.default
        is_word = isinstance(default, str)
        domain = " or ".join(allowed) if is_word else " to ".join(map(_short, allowed))
        meaning, _, rule = field.metadata["meaning"].partition("; ")
        shown = rule or (default if is_word else f"{default:g}")
        rows.append((field.name, field.metadata["symbol"], shown, domain, meaning))
    return pd.DataFrame(rows, columns=["Option", "Symbol", "Default", "Accepted", "Meaning"])


def _short(limit: float) -> str:
    return f"{limit:,}" if isinstance(limit, int) else re.sub(r"e\+?(-?)0*", r"e\1", f"{limit:g}")


def table1() -> pd.DataFrame:
    """SamACO's settings, with the paper's own domains and the gist of its advice."""
    paper = published.table1().reindex(settings("samaco")["Option"]).fillna("–")
    columns = {
        "The paper's domain": paper["domain"].tolist(),
        "Its advice": paper["advice"].tolist(),
    }
    return settings("samaco").drop(columns="Accepted").assign(**columns)
