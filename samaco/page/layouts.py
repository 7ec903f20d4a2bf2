"""Show what a notebook has computed in the form of one of the paper's tables or figures."""

import pandas as pd

from samaco.comparison.result import Comparison
from samaco.core.names import LABELS
from samaco.page.showing import figure, table
from samaco.paper import beside
from samaco.report import convergence_plots, layouts, setting_plots, show, widgets

_KEY = f"The symbol before our mean is its verdict: {beside.VERDICT_KEY}."


def errors_table(label: str, caption: str, cells: pd.DataFrame, result: Comparison) -> None:
    """Table II, from a ``mean``, ``sd`` and ``mark`` by function and algorithm.

    The columns of `samaco.paper.judge_errors` add the paper's rows. Whatever the comparison
    ``result`` has to say of its runs is added too, and runs that it cannot test lose their marks.
    """
    notes = result.errors.data.set_index(["function", "algorithm"]).loc[cells.index]
    cells = cells.assign(mark=cells["mark"].where(notes["p"].notna(), ""), note=notes["note"])
    flat = cells.reset_index().rename(
        columns={"mark": "samaco_is", "paper_mark": "paper_samaco_is"}
    )
    first = flat["algorithm"].iloc[0]
    caption += f" By the t-test, {LABELS.get(first, first)} is better (†) or worse (‡)."
    if _has_verdicts(flat):
        caption += f" The paper's results are in the row below ours. {_KEY}"
        shown = beside.errors_beside_paper(flat)
    else:
        shown = layouts.errors(flat)
    table(label, f"{caption} {_remarks(result)}", shown, flat)


def fes_table(label: str, caption: str, cells: pd.DataFrame, result: Comparison) -> None:
    """Table III, from ``mean_fes``, ``successes`` and ``runs`` by function, epsilon and algorithm.

    The columns of `samaco.paper.judge_fes` add the paper's figures, and ``result`` its remarks.
    """
    order = list(result.runs["function"].unique())
    flat = cells.reset_index().sort_values(
        "function", key=lambda f: f.map(order.index), kind="stable"
    )
    if _has_verdicts(flat):
        caption += f""" Ours are on the first line, and the paper's on the second. Brackets give the
            successes where some runs fail, and k is a thousand. {_KEY}"""
        shown = beside.fes_beside_paper(flat)
    else:
        caption += " Below each is the share of the runs that succeed, and × means none."
        shown = layouts.fes(flat)
    table(label, f"{caption} {_remarks(result)}", shown, flat)


def _has_verdicts(cells: pd.DataFrame) -> bool:
    return "verdict" in cells and bool(cells["verdict"].notna().any())


def _remarks(result: Comparison) -> str:
    """The comparison's cautions, in which a user's label must stay text."""
    return " ".join(map(show.literal, result.remarks()))


def contours(label: str, caption: str, cells: pd.DataFrame) -> None:
    """Fig. 6, from the ``mean`` FEs by ``ants`` and ``exploitations``."""
    alt = "A contour map of the mean FEs over G and m, darker where the cost is higher."
    figure(label, caption, setting_plots.contours(cells.reset_index()), cells, alt=alt)


def heatmap(label: str, caption: str, cells: pd.DataFrame) -> None:
    """The same as a grid of figures, which needs the counts of ``successes`` and ``runs`` too."""
    alt = "A grid of m by G, with the mean FEs written in each cell."
    figure(label, caption, setting_plots.ants_by_exploitations(cells.reset_index()), cells, alt=alt)


def sweeps(label: str, caption: str, curves: pd.DataFrame) -> None:
    """Fig. 7, from the same three columns by ``option`` and ``value``.

    Each mean has an interval from ``mean_low`` to ``mean_high``.
    """
    alt = "Curves of the mean FEs with error bars, one against each of the rates."
    figure(label, caption, setting_plots.rates(curves.reset_index()), curves, alt=alt)


def convergence(label: str, caption: str, curves: pd.DataFrame) -> None:
    """Fig. 8, from the ``mean`` error by function, algorithm and ``fes``."""
    alt = "Falling curves of the mean error, one for each method, in a panel for each function."
    figure(label, caption, convergence_plots.convergence(curves.reset_index()), curves, alt=alt)


def quartiles(label: str, caption: str, curves: pd.DataFrame) -> None:
    """The same with ``q1``, ``median`` and ``q3``. In a browser, the reader picks the function."""
    flat = curves.reset_index()
    example = "f6" if "f6" in set(flat["function"]) else flat["function"].iloc[0]
    drawn = convergence_plots.quartiles(flat[flat["function"] == example])
    figure(label, caption, drawn, curves, widgets.explorer(flat))
