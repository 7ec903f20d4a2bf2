"""Our Tables I to III in the paper's layout, and beside its figures."""

from typing import Any

import pandas as pd

from samaco.analysis import table_cells
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core.names import LABELS
from samaco.paper import published
from samaco.report.layouts import Labels, error_cell, pivot, settings, with_totals
from samaco.report.markup import KINDS, WORDS, Cell
from samaco.report.text import count, listing, thousands

VERDICT_KEY = listing([WORDS[kind] for kind in KINDS]).replace(" and ", " or ")


def kind(cell: Any) -> str:
    """How a cell is shown. One that the paper lacks has no verdict."""
    if pd.isna(cell.verdict):
        return ""
    return "easy" if cell.easy and cell.verdict != "fitted" else cell.verdict


def words(cells: pd.DataFrame) -> list[str]:
    """Each cell's verdict as the page words it."""
    return [WORDS.get(kind(cell), "") for cell in cells.itertuples()]


def errors_beside_paper(cells: pd.DataFrame, labels: Labels = LABELS) -> pd.DataFrame:
    """Table II with our verdicts, and the paper's row under each of ours."""

    def write_ours(c: Any) -> Cell:
        return error_cell(c.mean, c.sd, c.mark, kind(c), getattr(c, "note", ""))

    def write_printed(c: Any) -> Cell:
        if pd.isna(c.verdict):
            return Cell("")
        return error_cell(c.paper_mean, c.paper_sd, c.paper_mark)

    ours = pivot(cells, ["function"], write_ours, labels=labels)
    paper = pivot(cells, ["function"], write_printed, labels=labels)
    has_printed = cells.groupby("function", sort=False)["verdict"].count() > 0
    heads = ours["Function"]
    ours["Function"] = [Cell(f"{head.text}, ours", head.below) for head in heads]
    paper["Function"] = [Cell(f"{head.text}, paper") for head in heads]
    rows = pd.concat([ours, paper[has_printed.to_numpy()]]).sort_index(kind="stable")
    totals = table_cells.total_scores(cells)
    table = with_totals(rows.reset_index(drop=True), totals, labels=labels)
    if len(ours) < len(PAPER_FUNCTIONS) or not cells["paper_mark"].fillna("").any():
        return table
    printed = published.totals().filter(totals.index, axis=0)
    return with_totals(table, printed, "Paper's score", labels)


def fes_alone(cells: pd.DataFrame, labels: Labels = LABELS) -> pd.DataFrame:
    """Table III as the paper prints it: for each method, a column of FEs and one of successes."""
    rows = ["function", "epsilon"]
    fes = pivot(cells, rows, lambda c: count(c.mean_fes), labels=labels)
    shares = pivot(cells, rows, lambda c: f"{100 * c.successes / c.runs:.3g}", labels=labels)
    columns = [fes["Function"].map(lambda head: head.text), fes["ε"]]
    for method in fes.columns[len(rows) :]:
        columns += [fes[method].rename(Cell(method.text, "FEs"))]
        columns += [shares[method].rename(Cell("", "%ok"))]
    return pd.concat(columns, axis=1)


def fes_beside_paper(cells: pd.DataFrame, labels: Labels = LABELS) -> pd.DataFrame:
    """Table III with our FEs, and below them the paper's and the verdict."""

    def write(c: Any) -> Cell:
        printed = ""
        if pd.notna(c.verdict):
            printed = f"paper: {fes_text(c.paper_mean_fes, c.paper_successes)}"
        return Cell(fes_text(c.mean_fes, c.successes), printed, kind(c))

    return pivot(cells, ["function", "epsilon"], write, labels=labels)


def fes_text(mean: float, successes: float) -> str:
    """Mean FEs, with the successes in brackets if some runs fail."""
    if not successes:
        return "never"
    return thousands(mean) + (f" ({successes:.0f})" if successes < published.RUNS else "")


def table1() -> pd.DataFrame:
    """SamACO's settings, with the paper's own domains and the gist of its advice."""
    paper = published.table1().reindex(settings("samaco")["Option"]).fillna("–")
    columns = {
        "The paper's domain": paper["domain"].tolist(),
        "Its advice": paper["advice"].tolist(),
    }
    return settings("samaco").drop(columns="Accepted").assign(**columns)
