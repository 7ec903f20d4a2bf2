"""Plots of the paper's figures, and of our agreement with its tables."""

import dataclasses
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors, patches, ticker
from matplotlib.figure import Figure

from samaco.algorithms.samaco import Settings
from samaco.report import style, text
from samaco.report.markup import KINDS
from samaco.runs.solvers import LABELS
from samaco.study import contrasts

FLOOR = 1e-15  # where an error of 0 is drawn
_THOUSANDS = ticker.FuncFormatter(lambda value, _: f"{value / 1000:g}k" if value else "0")
_FIELDS = {field.name: field for field in dataclasses.fields(Settings)}


def agreement(both: pd.DataFrame) -> Figure:
    """The verdict on every cell of Tables II and III."""
    errors, fes = (both[both["table"] == table] for table in ("II", "III"))
    ratios = [errors["function"].nunique(), fes["function"].nunique() * 2]
    figure, axes = style.panels(2, 2, 1.95, width_ratios=ratios, sharey=True)
    methods = list(errors["algorithm"].unique())
    titles = "Table II: final error", "Table III: evaluations to error 1, and to 1e-6"
    for ax, cells, title, across in zip(axes, (errors, fes), titles, (1, 2), strict=True):
        functions = list(cells["function"].unique())
        for cell in cells.itertuples():
            x = functions.index(cell.function) * across + (cell.epsilon == "1e-6")
            y, (symbol, colour) = (
                methods.index(cell.algorithm),
                KINDS["easy" if cell.easy else cell.verdict],
            )
            ax.add_patch(patches.Rectangle((x, y), 1, 1, facecolor=colour, edgecolor="white"))
            ax.text(x + 0.5, y + 0.55, symbol, ha="center", va="center", fontsize=8)
        ax.vlines(
            np.arange(len(functions)) * across, 0, len(methods), "white", linewidth=across**2 / 2
        )
        ax.set_xticks(
            (np.arange(len(functions)) + 0.5) * across, [f[1:] for f in functions], fontsize=8
        )
        ax.set(
            xlim=(0, len(functions) * across),
            ylim=(len(methods), 0),
            title=title,
            xlabel="Function",
        )
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
    axes[0].set_yticks(np.arange(len(methods)) + 0.5, [LABELS[name] for name in methods])
    keys = [patches.Patch(color=c, label=f"{symbol} {kind}") for kind, (symbol, c) in KINDS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=5, handlelength=1.2)
    return figure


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
        bar = figure.colorbar(bands, label="Mean FEs to error 1", format=_THOUSANDS, ticks=levels)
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
    bar = figure.colorbar(image, label="Mean FEs to error 1", format=_THOUSANDS)
    bar.ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    bar.ax.yaxis.set_minor_formatter(ticker.NullFormatter())
    return figure


def sweeps(runs: pd.DataFrame, names: Iterable[str]) -> tuple[Figure, pd.DataFrame]:
    """FEs to error 1 against each option, with every failure written in; and the plotted data."""
    times = {
        name: contrasts.running_times(runs.dropna(subset=name), [name]).rename(
            columns={name: "value"}
        )
        for name in names
    }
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
                share = f"{row.successes}/{row.runs}"
                ax.text(
                    place,
                    0.03,
                    share,
                    ha="center",
                    rotation=90,
                    size=8,
                    transform=ax.get_xaxis_transform(),
                )
        ax.axvline(list(t["value"]).index(_FIELDS[name].default), color=style.GREY, linestyle=":")
        ax.set_xticks(x, [f"{value:g}" for value in t["value"]], fontsize=8.5)
        symbol = _FIELDS[name].metadata["symbol"]
        ax.set(xlabel=f"({letter}) {symbol}, {name}", ylabel="Mean FEs to error 1")
        ax.set_xlim(-0.5, len(t) - 0.5)
        if t["mean"].max() > 3 * t["mean"].min():
            ax.set_yscale("log")
            ax.yaxis.set(major_locator=ticker.LogLocator(subs=(1, 2, 3, 5)), minor_formatter="")
        ax.yaxis.set_major_formatter(_THOUSANDS)
    return figure, pd.concat(times, names=["option", None]).reset_index(0).reset_index(drop=True)


def convergence(
    curves: pd.DataFrame, columns: int = 2, height: float = 2.6, of: str = "mean"
) -> Figure:
    """The mean or the median error against FEs, with a panel for each function."""
    by_function = curves.groupby("function", sort=False)
    figure, axes = style.panels(len(by_function), columns, height)
    for ax, (function, on_function) in zip(axes, by_function, strict=True):
        for algorithm, curve in on_function.groupby("algorithm", sort=False):
            ax.plot(curve["fes"], curve[of].clip(lower=FLOOR), **style.line(algorithm))
        errors = on_function[of].clip(lower=FLOOR)
        ax.set_yscale("log" if errors.max() > 10 * errors.min() else "linear")
        if function == "f3":  # Its product starts dozens of decades above everything else.
            ax.set_ylim(errors.min() / 3, max(1e5, 10 * errors.min()))
        ax.set(title=text.name(function), xlabel="FEs", ylabel=f"{of.capitalize()} error")
        ax.xaxis.set_major_formatter(_THOUSANDS)
        ax.grid()
    style.legend(figure)
    return figure


def quartiles(curves: pd.DataFrame) -> Figure:
    """One function's median errors, in bands from quartile to quartile."""
    figure, [ax] = style.panels(1, 1, 3.2)
    for algorithm, curve in curves.groupby("algorithm", sort=False):
        errors, look = curve[["q1", "median", "q3"]].clip(lower=FLOOR), style.line(algorithm)
        ax.loglog(curve["fes"], errors["median"], **look)
        ax.fill_between(curve["fes"], errors["q1"], errors["q3"], color=look["color"], alpha=0.15)
    ax.set(title=text.name(curves["function"].iloc[0]), xlabel="FEs", ylabel="Error")
    style.legend(figure)
    return figure
