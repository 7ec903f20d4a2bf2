"""Show what a notebook has computed in the form of one of the paper's tables or figures."""

import functools

import pandas as pd

from samaco.comparison.result import Comparison
from samaco.core.names import LABELS
from samaco.page.captioned import figure, table
from samaco.paper import beside
from samaco.report import convergence_plots, layouts, setting_plots, show, text, widgets

_LEGEND = f"The word under each of our figures is our verdict: {beside.VERDICT_KEY}."
_NO_CELL = "it needs the paper's methods, functions and protocol, and unchanged code"
_LETTERS = {"f5": "a", "f10": "b", "f14": "c", "f15": "d"}  # the panels of the paper's Fig. 8
_TESTS = {
    "t": "Student's t-test",
    "welch": "Welch's t-test",
    "wilcoxon": "Wilcoxon's rank-sum test",
}


def errors_table(
    label: str, caption: str, cells: pd.DataFrame, result: Comparison, *, alone: bool = False
) -> None:
    """Table II, from a ``mean``, ``sd`` and ``mark`` by function and algorithm.

    The columns of `samaco.paper.judge_errors` add the paper's rows, unless ours are to stand
    ``alone``. Whatever the comparison ``result`` has to say of its runs is added too, and runs that
    it cannot test lose their marks. The caption names the test that gives these marks, and
    ``{sizes}`` in it becomes the number of runs, the dimension and the budget.
    """
    if cells.empty:
        return _say_why_none(label, _NO_CELL)
    notes = result.errors.data.set_index(["function", "algorithm"]).loc[cells.index]
    cells = cells.assign(mark=cells["mark"].where(notes["p"].notna(), ""), note=notes["note"])
    flat = cells.reset_index()
    keyed, labels = _keyed(flat, result)
    if (cells["mark"] != "").any():
        name = show.literal(labels[result.frame["algorithm"].iloc[0]])
        caption += f" By {_test_behind(cells['mark'], result)} {name} is better (†) or worse (‡)."
    if _has_verdicts(flat) and not alone:
        caption += f" Each row of ours stands above the paper's. {_LEGEND}"
        shown = beside.errors_beside_paper(keyed, labels)
    else:
        shown = layouts.errors(keyed, labels)
    return table(label, _full_caption(caption, result), shown, _with_words(flat))


def fes_table(
    label: str, caption: str, cells: pd.DataFrame, result: Comparison, *, alone: bool = False
) -> None:
    """Table III, from ``mean_fes``, ``successes`` and ``runs`` by function, epsilon and algorithm.

    The columns of `samaco.paper.judge_fes` add the paper's figures, unless ours are to stand
    ``alone``. ``result`` adds its remarks and the caption's ``{sizes}``.
    """
    if cells.empty:
        return _say_why_none(label, _NO_CELL)
    order = list(result.runs["function"].unique())
    flat = cells.reset_index().sort_values(
        "function", key=lambda f: f.map(order.index), kind="stable"
    )
    if _has_verdicts(flat) and not alone:
        caption += f""" Ours stand above the paper's. Brackets give the successes where some runs
            fail, and k is a thousand. {_LEGEND}"""
        shown = beside.fes_beside_paper(*_keyed(flat, result))
    else:
        caption += " “%ok” is the share of the runs that get there, and × means none."
        shown = beside.fes_alone(*_keyed(flat, result))
    return table(label, _full_caption(caption, result), shown, _with_words(flat))


def _has_verdicts(cells: pd.DataFrame) -> bool:
    return "verdict" in cells and bool(cells["verdict"].notna().any())


def _with_words(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells for a download, whose verdicts read as they do on the page."""
    return cells.assign(verdict=beside.words(cells)) if _has_verdicts(cells) else cells


def _keyed(cells: pd.DataFrame, result: Comparison | None) -> tuple[pd.DataFrame, dict[str, str]]:
    """The cells by key, and each key's printed name. With no result, a label passes for a key."""
    keyed, labels = result.keyed(cells) if result else (cells, LABELS)
    names = [labels.get(key, key) for key in keyed["algorithm"].unique()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two methods would be shown as {twice[0]!r}: give yours another label")
    return keyed, labels


def _test_behind(marks: pd.Series, result: Comparison) -> str:
    """The test that gives these marks. A reader may have edited it, so it is found by trying."""

    @functools.cache
    def gives_them(test: str) -> bool:
        tested = result.tested(test).data.set_index(["function", "algorithm"])["first_is"]
        return tested[marks.index].tolist() == marks.tolist()

    if gives_them("t") and gives_them("welch"):
        return "Student's t-test at 5%, and by Welch's alike,"
    named = (f"{name} at 5%," for test, name in _TESTS.items() if gives_them(test))
    return next(named, "the test that this notebook defines,")


def _full_caption(caption: str, result: Comparison) -> str:
    """A caption with the true sizes of the runs, and the cautions, in which a label stays text."""
    runs = result.runs
    dimensions = text.listing([str(n) for n in runs["dimension"].unique()])
    sizes = f"{text.counted(runs['run'].nunique(), 'run')} at n = {dimensions}"
    sizes += f", after {text.counted(runs['max_evals'].max(), 'FE')}"
    return " ".join([caption.replace("{sizes}", sizes), *map(show.literal, result.remarks())])


def _say_why_none(label: str, reason: str) -> None:
    show.say(f"> There is no {label.rstrip('.')}, because {reason}.")


def contours(label: str, caption: str, cells: pd.DataFrame, *, error: str = "1") -> None:
    """Fig. 6, from the ``mean`` FEs to an ``error``, by ``ants`` and ``exploitations``.

    A grid with too few results for contours gets curves, and one with none gets a sentence.
    """
    times = cells.reset_index().query("exploitations > 1")
    if times.empty:
        return _say_why_none(label, "it leaves out G = 0 and 1, and this grid has no other G")
    if times["mean"].isna().all():
        return _say_why_none(label, f"no run with G above 1 reaches error {error}")
    if setting_plots.has_contours(times):
        drawn = setting_plots.contours(times, error)
        alt = "A contour map of the mean FEs over G and m, darker where the cost is higher."
    else:
        drawn = setting_plots.slices(times, error)
        alt = "Curves of the mean FEs along the rows or the columns of the grid."
        caption += """ This grid has too few results for contours, so curves take their place. They
            have no point where every run fails, and a diamond only if the default has a point."""
    return figure(label, caption, drawn, cells, alt=alt)


def heatmap(label: str, caption: str, cells: pd.DataFrame, *, error: str = "1") -> None:
    """Fig. 6 as a grid of figures, by ``ants`` and ``exploitations``.

    It needs the ``mean`` FEs to an ``error``, and the counts of ``successes`` and ``runs``.
    """
    alt = "A grid of m by G, with the mean FEs written in each cell."
    drawn = setting_plots.ants_by_exploitations(cells.reset_index(), error)
    figure(label, caption, drawn, cells, alt=alt)


def sweeps(label: str, caption: str, curves: pd.DataFrame, *, error: str = "1") -> None:
    """Fig. 7, from the ``mean`` FEs, ``successes`` and ``runs`` by ``option`` and ``value``.

    Each mean has an interval from ``mean_low`` to ``mean_high``, which is cut off at zero.
    """
    if curves["mean"].isna().all():
        return _say_why_none(label, f"no run reaches error {error}")
    if (curves["mean_low"] <= 0).any():
        caption += " An interval that would go below zero is cut off there."
        curves = curves.assign(mean_low=curves["mean_low"].clip(lower=0))
    alt = "Curves of the mean FEs with error bars, one against each of the rates."
    return figure(label, caption, setting_plots.rates(curves.reset_index(), error), curves, alt=alt)


def convergence(
    label: str, caption: str, curves: pd.DataFrame, result: Comparison | None = None
) -> None:
    """Fig. 8, from the ``mean`` error by function, algorithm and ``fes``.

    Pass the comparison as ``result``. Otherwise a method of yours with a label such as "de" is
    drawn under our method's name.
    """
    flat, labels = _keyed(curves.reset_index(), result)
    sizes = convergence_plots.panel_sizes(flat)
    drawn = convergence_plots.convergence(flat, *sizes, labels=labels)
    for ax, function in zip(drawn.axes, flat["function"].unique(), strict=True):
        if function in _LETTERS:
            ax.set_title(f"({_LETTERS[function]}) {ax.get_title()}")
    alt = "Falling curves of the mean error, one for each method, in a panel for each function."
    figure(label, caption, drawn, curves, alt=alt)


def quartiles(
    label: str, caption: str, curves: pd.DataFrame, result: Comparison | None = None
) -> None:
    """Curves of the error's ``q1``, ``median`` and ``q3``, by function, algorithm and ``fes``.

    In a browser, the reader picks the function. That needs a logarithmic scale, so where a value is
    negative each function gets a panel instead.
    """
    flat, labels = _keyed(curves.reset_index(), result)
    if not (flat[["q1", "median", "q3"]] >= 0).all(axis=None):
        return figure(label, caption, convergence_plots.quartiles(flat, labels), curves)
    example = "f6" if "f6" in set(flat["function"]) else flat["function"].iloc[0]
    drawn = convergence_plots.quartiles(flat[flat["function"] == example], labels)
    return figure(label, caption, drawn, curves, widgets.explorer(flat, labels, example))
