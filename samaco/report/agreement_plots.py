"""Our agreement with the paper's tables, cell by cell, and that of the controls."""

import re

import numpy as np
import pandas as pd
from matplotlib import patches
from matplotlib.figure import Figure

from samaco.report import style, text
from samaco.report.markup import KINDS
from samaco.study.agreement import FITTED, strict

_PANELS = {"": "Table II: final error", "1": "III: FEs to error 1", "1e-6": "III: FEs to 1e-6"}


def agreement(both: pd.DataFrame) -> Figure:
    """The verdict on every cell of Tables II and III, with each method's strict agreement."""
    parts, counts = [both[both["epsilon"] == level] for level in _PANELS], strict(both)
    ratios = [part["function"].nunique() for part in parts]
    figure, axes = style.panels(3, 3, 1.85, width_ratios=ratios, sharey=True)
    methods, rows = list(counts.index), np.arange(len(counts)) + 0.5
    for ax, cells, title in zip(axes, parts, _PANELS.values(), strict=True):
        functions = list(cells["function"].unique())
        for cell in cells.itertuples():
            x, y = functions.index(cell.function), methods.index(cell.algorithm)
            symbol, colour = KINDS["easy" if cell.easy and cell.verdict != FITTED else cell.verdict]
            ax.add_patch(patches.Rectangle((x, y), 1, 1, facecolor=colour, edgecolor="white"))
            ax.text(x + 0.5, y + 0.55, symbol, ha="center", va="center", fontsize=8)
        ax.set_xticks(np.arange(len(functions)) + 0.5, [f[1:] for f in functions], fontsize=7)
        ax.set(xlim=(0, len(functions)), ylim=(len(methods), 0), title=title, xlabel="Function")
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
    axes[0].set_yticks(rows, map(text.name, methods))
    for y, (_, count) in zip(rows, counts.iterrows(), strict=True):
        axes[-1].text(ratios[-1] + 0.3, y, text.of(count), va="center")
    keys = [patches.Patch(color=c, label=f"{symbol} {kind}") for kind, (symbol, c) in KINDS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=5, handlelength=1.2)
    return figure


def controls(scores: pd.DataFrame) -> Figure:
    """Each control's cells as a bar of shares, with its strict agreement beside it."""
    figure, [ax] = style.panels(1, 1, 0.5 + 0.23 * len(scores))
    y, left = np.arange(len(scores)) + 0.7 * (scores["kind"] != scores["kind"].iloc[0]), 0
    for kind in ("agrees", "close", "differs"):
        share, colour = (scores[kind] / scores["of"]).to_numpy(), KINDS[kind][1]
        bars = ax.barh(y, share, left=left, color=colour, edgecolor="white", label=kind)
        counts = [f"{count:.0f}" if count else "" for count in scores[kind]]
        ax.bar_label(bars, counts, label_type="center", size=8)
        left = left + share
    names = [re.sub(r"^\w+(?=,)", lambda m: text.name(m[0]), c) for c in scores["control"]]
    ax.set_yticks(y, names)
    shares = ax.secondary_yaxis("right")
    shares.set_yticks(y, [f"{share:.0%}" for share in scores["share"]])
    shares.set_ylabel("Strict agreement")
    ax.set(xlim=(0, 1), ylim=(max(y) + 0.6, -0.6), xticks=[], xlabel="Cells that are not easy")
    style.legend(figure)
    return figure
