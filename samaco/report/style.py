"""One look for all figures. Each method keeps a colour and a line of its own."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from samaco.runs.solvers import LABELS

# Okabe and Ito's palette for colour-blind readers, with Tol's wine and indigo.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#666666"
LINES: dict[str, tuple[str, tuple[float, ...]]] = {
    "samaco": (RED, ()),
    "caco": (ORANGE, (1, 1)),
    "coac": ("#56B4E9", (4, 1, 1, 1)),
    "acor": (GREEN, (3, 1.5)),
    "clpso": ("#CC79A7", (7, 1.5)),
    "fep": ("#000000", (1, 2.5)),
    "cmaes": (BLUE, (4, 1, 1, 1, 1, 1)),
    "ipop": ("#332288", (6, 2)),
    "de": ("#882255", (1.5, 1.2)),
    "random": (GREY, (3, 3)),
    "redraw": ("#117733", (4, 1.5, 1, 1.5)),
    "restarts": ("#DDAA33", (2.5, 1)),
}
WIDTH = 7.6  # inches, which fill the book's column


def apply() -> None:
    """Set the book's look, in place of the user's. Figures avoid pyplot, and so need no backend."""
    mpl.rcdefaults()
    mpl.rcParams.update(
        {
            "font.size": 9.5,
            "axes.titlesize": 10,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "grid.alpha": 0.3,
            "legend.frameon": False,
            "legend.handlelength": 3.2,
        }
    )


def line(algorithm: str) -> dict[str, Any]:
    """The arguments of ``plot`` for a method."""
    colour, dashes = LINES[algorithm]
    width = 2.2 if algorithm == "samaco" else 1.5
    return {
        "color": colour,
        "linestyle": (0, dashes),
        "linewidth": width,
        "label": LABELS[algorithm],
    }


def panels(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """A grid of so many axes, each row of a given height."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure((WIDTH, rows * height + 0.4))
    flat = list(np.ravel(figure.subplots(rows, columns, **options)))
    for spare in flat[count:]:
        spare.remove()
    return figure, flat[:count]


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above the figure, with each label once."""
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    handles = {label: handle for axis_pairs in pairs for handle, label in axis_pairs}
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns)
