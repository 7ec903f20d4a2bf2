"""Figs. 6 and 7: SamACO's cost against its settings."""

import dataclasses

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors, ticker
from matplotlib.figure import Figure

from samaco.algorithms.samaco import Settings
from samaco.report import style

_FIELDS = {field.name: field for field in dataclasses.fields(Settings)}


def contours(times: pd.DataFrame) -> Figure:
    """Fig. 6 as the paper draws it, without G = 0 and 1."""
    means = times.query("exploitations > 1").pivot(
        index="ants", columns="exploitations", values="mean"
    )
    figure, [ax] = style.panels(1, 1, 3.5)
    if means.count().sum() > 1 and (low := means.min().min()) < (high := means.max().max()):
        steps = np.outer(10.0 ** np.arange(16), [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7]).ravel()
        levels = steps[max(steps.searchsorted(low) - 1, 0) : steps.searchsorted(high) + 1]
        grid, norm = (means.columns, means.index, means, levels), colors.LogNorm()
        bands = ax.contourf(*grid, cmap="cividis_r", norm=norm)
        ax.contour(*grid, colors="white", linewidths=0.4)
        bar = figure.colorbar(
            bands, label="Mean FEs to error 1", format=style.thousands(), ticks=levels
        )
        bar.minorticks_off()
    ax.plot(20, 20, "*", color=style.RED, mec="white", markersize=14)
    ax.set(xlabel="Exploitations G", ylabel="Ants m")
    return figure


def ants_by_exploitations(times: pd.DataFrame) -> Figure:
    """Fig. 6 as a map of cells, in which no failure is smoothed away."""
    means = times.pivot(index="ants", columns="exploitations", values="mean")
    figure, [ax] = style.panels(1, 1, 3.7)
    known = times["mean"].dropna()
    norm = colors.LogNorm(known.min(), known.max() * 1.001) if len(known) else colors.LogNorm(1, 10)
    shades = colormaps["cividis_r"].with_extremes(bad="#eeeeee")
    image = ax.imshow(means, cmap=shades, norm=norm, origin="lower", aspect="auto")
    for cell in times.itertuples():
        words = f"{cell.mean / 1000:.3g}" if cell.successes else "×"
        if 0 < cell.successes < cell.runs:
            words += f"\n{cell.successes}/{cell.runs}"
        colour = "white" if cell.successes and norm(cell.mean) > 0.45 else "black"
        place = means.columns.get_loc(cell.exploitations), means.index.get_loc(cell.ants)
        ax.text(*place, words, ha="center", va="center", fontsize=8, color=colour)
    ax.set_xticks(range(means.shape[1]), means.columns)
    ax.set_yticks(range(means.shape[0]), means.index)
    ax.set(xlabel="Exploitations G", ylabel="Ants m")
    bar = figure.colorbar(image, label="Mean FEs to error 1", format=style.thousands())
    bar.ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    bar.ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    return figure


def rates(curves: pd.DataFrame) -> Figure:
    """The mean FEs against the ``value`` of each ``option``, with every failure written in."""
    times = dict(iter(curves.groupby("option", sort=False)))
    figure, axes = style.panels(len(times), 2, 2.4)
    for letter, ax, (name, t) in zip("abcdefgh", axes, times.items(), strict=False):
        x = np.arange(len(t))
        bars = t["mean"] - t["mean_low"], t["mean_high"] - t["mean"]
        ax.errorbar(
            x, t["mean"], np.abs(bars), marker="o", markersize=3.5, color=style.RED, capsize=2
        )
        for place, row in zip(x, t.itertuples(), strict=True):
            if row.successes < row.runs:
                ax.axvspan(place - 0.45, place + 0.45, color="#eeeeee", zorder=0)
                share, foot = f"{row.successes}/{row.runs}", ax.get_xaxis_transform()
                ax.text(place, 0.03, share, ha="center", rotation=90, size=8, transform=foot)
        default = getattr(Settings(), name)
        ax.axvline(np.interp(default, t["value"], x), color=style.GREY, linestyle=":")
        ax.set_xticks(x, [f"{value:g}" for value in t["value"]], fontsize=8.5)
        symbol = _FIELDS[name].metadata["symbol"].replace("q0", "q_0")
        ax.set(xlabel=f"({letter}) {name} ${symbol}$", ylabel="Mean FEs to error 1")
        ax.set_xlim(-0.5, len(t) - 0.5)
        if t["mean"].max() > 3 * t["mean"].min():
            ax.set_yscale("log")
            ax.yaxis.set(major_locator=ticker.LogLocator(subs=(1, 2, 3, 5)), minor_formatter="")
        ax.yaxis.set_major_formatter(style.thousands())
    return figure
