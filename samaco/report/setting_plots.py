"""Figs. 6 and 7: SamACO's cost against its settings."""

import dataclasses
import string
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors, ticker
from matplotlib.figure import Figure

from samaco.algorithms.samaco import Settings
from samaco.report import style

_FIELDS = {field.name: field for field in dataclasses.fields(Settings)}
_DEFAULT = Settings()
_AXES = {"exploitations": "Exploitations G", "ants": "Ants m"}
_DEFAULT_MARKER: dict[str, Any] = {
    "color": style.RED,
    "mec": "white",
    "markersize": 9,
    "clip_on": False,
}


def _means(times: pd.DataFrame) -> pd.DataFrame:
    return times.pivot(index="ants", columns="exploitations", values="mean")


def has_contours(times: pd.DataFrame) -> bool:
    """Whether the means differ, and most of them are corners of squares that can be shaded.

    Between a few points, contours would show more of the interpolation than of the runs.
    """
    known = _means(times).notna().to_numpy()
    if min(known.shape) < 4:
        return False
    squares = known[1:, 1:] & known[1:, :-1] & known[:-1, 1:] & known[:-1, :-1]
    return times["mean"].nunique() > 1 and 8 * squares.sum() > known.sum()


def contours(times: pd.DataFrame, error: str = "1") -> Figure:
    """Fig. 6 as the paper draws it, without G = 0 and 1."""
    times = times.query("exploitations > 1")
    if not has_contours(times):
        return slices(times, error)
    means, low, high = _means(times), times["mean"].min(), times["mean"].max()
    figure, [ax] = style.panels(1, 1, 3.5)
    steps = np.outer(10.0 ** np.arange(16), [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7]).ravel()
    levels = steps[max(steps.searchsorted(low) - 1, 0) : steps.searchsorted(high) + 1]
    if len(levels) < 5:
        levels = np.asarray(ticker.MaxNLocator(6).tick_values(low, high))
    grid, norm = (means.columns, means.index, means, levels), colors.LogNorm()
    bands = ax.contourf(*grid, cmap="cividis_r", norm=norm)
    ax.contour(*grid, colors="white", linewidths=0.4)
    label = f"Mean FEs to error {error}"
    figure.colorbar(bands, label=label, format=style.thousands(), ticks=levels).minorticks_off()
    ax.plot(_DEFAULT.exploitations, _DEFAULT.ants, "D", **_DEFAULT_MARKER)
    ax.set(xlabel=_AXES["exploitations"], ylabel=_AXES["ants"])
    ax.locator_params(integer=True)
    return figure


def slices(times: pd.DataFrame, error: str = "1") -> Figure:
    """Fig. 6 for a grid that has no contours: curves along its longer side."""
    along, across = sorted(_AXES, key=lambda name: -times[name].nunique())
    figure, [ax] = style.panels(1, 1, 3.0)
    for value, curve in times.sort_values(along).groupby(across):
        if curve["mean"].notna().any():
            ax.plot(curve[along], curve["mean"], "o-", label=f"{_AXES[across]} = {value}")
    default = times.query(f"ants == {_DEFAULT.ants} and exploitations == {_DEFAULT.exploitations}")
    ax.plot(default[along], default["mean"], "D", **_DEFAULT_MARKER)
    ax.set_xticks(times[along].unique())
    ax.set(xlabel=_AXES[along], ylabel=f"Mean FEs to error {error}")
    ax.yaxis.set_major_formatter(style.thousands())
    style.legend(figure)
    return figure


def ants_by_exploitations(times: pd.DataFrame, error: str = "1") -> Figure:
    """Fig. 6 as a map of cells, in which no failure is smoothed away."""
    means = _means(times)
    figure, [ax] = style.panels(1, 1, min(0.8 + 0.4 * len(means), 3.7))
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
    ax.set(xlabel=_AXES["exploitations"], ylabel=_AXES["ants"])
    if known.nunique() > 1:
        bar = figure.colorbar(image, label=f"Mean FEs to error {error}", format=style.thousands())
        is_wide = known.max() > 5 * known.min()
        ticks = ticker.LogLocator(subs=(1, 2, 5)) if is_wide else ticker.MaxNLocator(5)
        bar.ax.yaxis.set(major_locator=ticks, minor_formatter=ticker.NullFormatter())
    return figure


def rates(curves: pd.DataFrame, error: str = "1") -> Figure:
    """The mean FEs against the ``value`` of each ``option``, with every failure written in."""
    by_option = curves.groupby("option", sort=False)
    figure, axes = style.panels(len(by_option), 2, 2.4)
    for letter, ax, (name, times) in zip(string.ascii_lowercase, axes, by_option, strict=False):
        _sweep(ax, times, getattr(_DEFAULT, name, None))
        symbol = _FIELDS[name].metadata.get("symbol", "") if name in _FIELDS else ""
        math = f"${symbol.replace('q0', 'q_0')}$" if symbol else ""
        ax.set(xlabel=f"({letter}) {name} {math}", ylabel=f"Mean FEs to error {error}")
    return figure


def _sweep(ax: Any, times: pd.DataFrame, default: Any) -> None:
    """One option's values, on a true axis if they are numbers. The default always has a place."""
    values = list(times["value"])
    shown = values if default is None or default in values else [*values, default]
    is_numeric = not any(isinstance(value, str) for value in shown)
    places = {value: float(value) if is_numeric else k for k, value in enumerate(shown)}
    ticks = np.sort(list(places.values()))
    gap = np.diff(ticks).min() if ticks.size > 1 else 0.1
    room = max(gap, np.ptp(ticks) / 20)  # the width of a band, and of both margins together
    times = times.assign(x=[places[value] for value in values]).sort_values("x")
    mean, low = times["mean"], times["mean_low"].clip(lower=0)
    look = {"marker": "o", "markersize": 3.5, "color": style.RED, "capsize": 2}
    bars = np.abs([mean - low, times["mean_high"] - mean])  # Rounding can leave a bar of -1e-12.
    ax.errorbar(times["x"], mean, bars, linestyle="-" if is_numeric else "", **look)
    for row in times.query("successes < runs").itertuples():
        ax.axvspan(row.x - 0.45 * room, row.x + 0.45 * room, color="#eeeeee", zorder=0)
        share, foot = f"{row.successes}/{row.runs}", ax.get_xaxis_transform()
        ax.text(row.x, 0.03, share, ha="center", rotation=90, size=8, transform=foot)
    if default is not None:
        ax.axvline(places[default], color=style.GREY, linestyle=":")
    if not is_numeric or np.ptp(ticks) < 12 * gap:  # Closer labels would overlap.
        labels = [f"{value:g}" if is_numeric else value for value in places]
        ax.set_xticks(list(places.values()), labels, fontsize=8.5)
    ax.set_xlim(ticks[0] - room / 2, ticks[-1] + room / 2)
    if mean.isna().all():
        ax.set_yticks([])
    elif (low == 0).any():
        ax.set_ylim(bottom=0)
    elif mean.max() > 3 * mean.min():
        ax.set_yscale("log")
        ax.yaxis.set(major_locator=ticker.LogLocator(subs=(1, 2, 3, 5)), minor_formatter="")
    ax.yaxis.set_major_formatter(style.thousands())
