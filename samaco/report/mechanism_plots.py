"""What happens inside a method: who makes the progress, where it stalls, and where it drifts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.figure import Figure

from samaco.report import style, text


def gains(table: pd.DataFrame) -> Figure:
    """Who lowers the error, from its first decade on the left to its last on the right."""
    groups = table.groupby("function", sort=False)
    figure, axes = style.panels(len(groups), 2, 2.3, sharey=True)
    for ax, (function, g) in zip(axes, groups, strict=True):
        look: dict[str, Any] = {"x": g["decade"], "width": 0.92, "align": "edge"}
        ax.bar(height=g["share"], color=style.RED, label="the ants", **look)
        ax.bar(
            height=1 - g["share"], bottom=g["share"], color="#cccccc", label="exploitation", **look
        )
        ax.set(title=text.name(function), xlabel="Error, as the run goes on", ylim=(0, 1))
        ax.xaxis.set(
            inverted=True, major_formatter="1e{x:.0f}", major_locator=ticker.MultipleLocator(2)
        )
        ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes[0].set_ylabel("Share of the progress")
    style.legend(figure)
    return figure


def slices(lines: pd.DataFrame) -> Figure:
    """The function along one variable, through a point at which the search has stalled."""
    groups = lines.groupby("function", sort=False)
    figure, axes = style.panels(len(groups), 2, 2.3)
    for ax, (function, g) in zip(axes, groups, strict=True):
        ax.plot(g["at"], g["change"], color=style.BLUE)
        ax.fill_between(
            g["at"], g["change"].clip(upper=0), color=style.ORANGE, label="a better value"
        )
        ax.axhline(0, color=style.GREY, linewidth=0.8)
        ax.plot(g["stalled_at"].iloc[0], 0, "o", color=style.RED, label="where the search stalled")
        ax.set(
            title=text.name(function),
            xlabel=f"$x_{{{g['variable'].iloc[0]}}}$",
            ylabel="Change in value",
        )
    style.legend(figure)
    return figure


def end_points(points: Mapping[str, np.ndarray]) -> Figure:
    """The first two variables of each run's best point on noise."""
    figure, axes = style.panels(len(points), 4, 2.05, sharex=True, sharey=True)
    for ax, (name, x) in zip(axes, points.items(), strict=True):
        colour = style.LINES.get(name, style.LINES["samaco"])[0]
        ax.plot(*x.T[:2], "o", color=colour, markersize=2.5, clip_on=False)
        ax.set(
            title=text.name(name), xlim=(0, 1), ylim=(0, 1), xticks=[0, 1], yticks=[0, 1], aspect=1
        )
        ax.spines[:].set(visible=True, color="#bbbbbb")
    figure.supxlabel("$x_1$")
    figure.supylabel("$x_2$")
    return figure
