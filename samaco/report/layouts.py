"""Lay out the cells of a comparison, and a method's settings, as tables."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from samaco.algorithms import OFFERED
from samaco.analysis import table_cells
from samaco.benchmarks.catalogue import DEFINITIONS
from samaco.core.names import LABELS
from samaco.report.markup import Cell
from samaco.report.text import count, number, score

DAGGERS = {"better": " †", "worse": " ‡"}
HEADINGS = {"function": "Function", "epsilon": "ε"}
Labels = Mapping[str, str]  # a user's names for the keys of methods and functions


def pivot(
    cells: pd.DataFrame,
    rows: list[str],
    write: Callable[[Any], object],
    labels: Labels = LABELS,
) -> pd.DataFrame:
    """Spread one cell per row into a table with a column for each method, keeping their order."""
    table: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for cell in cells.itertuples():
        key = tuple(getattr(cell, name) for name in rows)
        heads = {HEADINGS[n]: _head(item, labels) for n, item in zip(rows, key, strict=True)}
        table.setdefault(key, heads)[_head(cell.algorithm, labels)] = write(cell)
    order = [HEADINGS[n] for n in rows] + [_head(c, labels) for c in cells["algorithm"].unique()]
    return pd.DataFrame(list(table.values()), columns=order)


def _head(key: str, labels: Labels) -> Cell:
    return Cell(labels.get(key, key), DEFINITIONS[key].title if key in DEFINITIONS else "")


def with_totals(
    table: pd.DataFrame, totals: pd.DataFrame, title: str = "Total score", labels: Labels = LABELS
) -> pd.DataFrame:
    """Add a row of scores, each over its wins, draws and losses."""
    row = {
        _head(name, labels): Cell(score(t.score), f"{t.better} / {t.indifferent} / {t.worse}")
        for name, t in totals.iterrows()
    }
    heading = {"Function": Cell(title, "† / none / ‡")}
    return pd.concat([table, pd.DataFrame([heading | row])], ignore_index=True) if row else table


def error_cell(
    mean: Any, sd: Any, mark: str, kind: str = "", note: str = "", digits: int = 3
) -> Cell:
    """A mean with its mark, over the deviation and any note."""
    below = filter(None, [f"± {number(sd)}" if pd.notna(sd) else "", note])
    shown = "NaN" if pd.isna(mean) else number(mean, digits)
    return Cell(shown + DAGGERS.get(mark, ""), ", ".join(below), kind)


def errors(cells: pd.DataFrame, labels: Labels = LABELS, digits: int = 3) -> pd.DataFrame:
    """Table II, and then the totals. A row gets more digits if a mark needs them."""
    needed = {name: _digits(row, digits) for name, row in cells.groupby("function")}

    def write(c: Any) -> Cell:
        mean = math.nan if getattr(c, "has_nan", False) else c.mean
        return error_cell(mean, c.sd, c.mark, "", getattr(c, "note", ""), needed[c.function])

    table = pivot(cells, ["function"], write, labels=labels)
    return with_totals(table, table_cells.total_scores(cells), labels=labels)


def _digits(row: pd.DataFrame, least: int) -> int:
    """The fewest digits at which each marked mean reads otherwise than the first."""
    first = row["mean"].iloc[0]
    marked = row["mean"][row["mark"].isin(list(DAGGERS)) & (row["mean"] != first)]
    for digits in range(least, 17):
        if all(number(mean, digits) != number(first, digits) for mean in marked):
            return digits
    return 17


def fes(
    cells: pd.DataFrame, labels: Labels = LABELS, counted: bool = False, of: str = "mean_fes"
) -> pd.DataFrame:
    """Table III: the mean FEs or the ERT, over the share of successes or their count."""

    def write(c: Any) -> Cell:
        if counted:
            return Cell(count(getattr(c, of)), f"{c.successes} of {c.runs} ok")
        return Cell(count(getattr(c, of)), f"{c.successes / c.runs:.0%} ok")

    return pivot(cells, ["function", "epsilon"], write, labels=labels)


def ranks(data: pd.DataFrame, first: str) -> pd.DataFrame:
    """Each method's mean rank, and the sign test of the first against it."""
    rows, counts = [], Cell("Wins / ties / losses", f"of {first}")
    for row in data.itertuples():
        cells: dict[Any, Any] = {"Method": Cell(row.algorithm), "Mean rank": f"{row.mean_rank:.2f}"}
        if pd.notna(row.p_sign):
            cells[counts] = f"{row.wins} / {row.ties} / {row.losses}"
            cells["p"] = f"{row.p_sign:.2g}"
        rows.append(cells)
    return pd.DataFrame(rows, columns=None if rows else ["Method", "Mean rank"])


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
