"""Progress against FEs: Fig. 8, its quartiles, and the share of targets reached."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from samaco.core.names import LABELS
from samaco.report import style, text

FLOOR, _CEILING = 1e-15, 1e150  # where an error of 0 is drawn, and one that would overflow an axis


def panel_sizes(curves: pd.DataFrame) -> tuple[int, float]:
    """The columns, and the height of a row, that suit so many functions."""
    return (2, 2.6) if curves["function"].nunique() < 5 else (3, 2.0)


def convergence(
    curves: pd.DataFrame,
    columns: int = 2,
    height: float = 2.6,
    of: str = "mean",
    labels: Mapping[str, str] | None = None,
    bands: bool = False,
) -> Figure:
    """The mean or the median error against FEs, with a panel for each function.

    ``bands`` adds the range from quartile to quartile.
    """
    by_function = curves.reset_index(drop=True).groupby("function", sort=False)
    labels = labels or {}
    looks = style.lines(curves["algorithm"].unique(), labels)
    figure, axes = style.panels(len(by_function), columns, height)
    for ax, (function, shown) in zip(axes, by_function, strict=True):
        errors = _drawable(shown[[of, "q1", "q3"] if bands else [of]])
        errors = errors.mask(errors == 0, FLOOR)
        for algorithm, curve in shown.groupby("algorithm", sort=False):
            _draw(ax, curve["fes"], errors.loc[curve.index], of, looks[algorithm])
        least, most = errors.min(axis=None), errors.max(axis=None)
        ax.set_yscale("log" if 0 < 10 * least < most else "linear")
        if function == "f3":  # Its product starts dozens of decades above everything else.
            ax.set_ylim(least / 3, max(1e5, 10 * least))
        ax.set(title=_title(function, labels), xlabel="FEs", ylabel=f"{of.capitalize()} error")
        ax.xaxis.set_major_formatter(style.thousands())
        ax.grid()
    style.legend(figure)
    return figure


def _drawable(errors: pd.DataFrame) -> pd.DataFrame:
    return errors.where(np.isfinite(errors)).clip(-_CEILING, _CEILING)


def _draw(ax: Axes, fes: pd.Series, errors: pd.DataFrame, of: str, look: dict[str, Any]) -> None:
    ax.plot(fes, errors[of], **look)
    if "q1" in errors:
        ax.fill_between(fes, errors["q1"], errors["q3"], color=look["color"], alpha=0.15)


def _title(function: str, labels: Mapping[str, str]) -> str:
    label = labels.get(function, function)
    return style.literal(textwrap.fill(text.name(function) if label == function else label, 30))


def quartiles(curves: pd.DataFrame, labels: Mapping[str, str] = LABELS) -> Figure:
    """The median errors, in bands from quartile to quartile, with a panel for each function."""
    by_function = curves.groupby("function", sort=False)
    figure, axes = style.panels(len(by_function), 2, 3.2)
    looks = style.lines(curves["algorithm"].unique(), labels)
    for ax, (function, shown) in zip(axes, by_function, strict=True):
        errors = _drawable(shown[["q1", "median", "q3"]])
        is_logarithmic = errors.min(axis=None) >= 0
        if is_logarithmic:
            errors = errors.clip(lower=FLOOR)
        for algorithm, curve in shown.groupby("algorithm", sort=False):
            _draw(ax, curve["fes"], errors.loc[curve.index], "median", looks[algorithm])
        ax.set(xscale="log", yscale="log" if is_logarithmic else "linear")
        ax.set(title=_title(function, labels), xlabel="FEs", ylabel="Error")
    style.legend(figure)
    return figure


def ecdf(curves: pd.DataFrame, labels: Mapping[str, str]) -> Figure:
    """The share of targets reached against FEs, with a panel for each dimension."""
    by_dimension = curves.groupby("dimension")
    if curves.empty:
        figure, [ax] = style.panels(1, 1, 0.3)
        ax.set_axis_off()
        return figure
    figure, axes = style.panels(len(by_dimension), 2, 3.2)
    looks = style.lines(curves["algorithm"].unique(), labels)
    for ax, (dimension, shown) in zip(axes, by_dimension, strict=True):
        for algorithm, curve in shown.groupby("algorithm", sort=False):
            ax.plot(curve["fes"], curve["share"], **looks[algorithm])
        ax.set(title=text.counted(dimension, "variable"), xscale="log", ylim=(-0.02, 1.02))
        ax.set(xlabel="FEs", ylabel="Share of targets reached")
        ax.grid()
    style.legend(figure)
    return figure
