"""One look for all figures. Each method keeps a colour and a line of its own."""

import contextlib
import functools
import io
import textwrap
from collections.abc import Collection, Iterator, Mapping
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from samaco.core import inputs
from samaco.core.names import LABELS

# Okabe and Ito's palette for colour-blind readers, with Tol's wine and indigo.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#666666"
LINES: dict[str, tuple[str, tuple[float, ...]]] = {
    "samaco": (RED, ()),
    "caco": (ORANGE, (1, 1)),
    "coac": (GREY, (4, 1, 1, 1)),
    "acor": (GREEN, (3, 1.5)),
    "clpso": ("#CC79A7", (7, 1.5)),
    "fep": ("#000000", (1, 2.5)),
    "cmaes": (BLUE, ()),
    "ipop": ("#332288", (6, 2)),
    "annealing": ("#56B4E9", (4, 1, 1, 1, 1, 1)),
    "de": ("#882255", (1.5, 1.2)),
    "redraw": ("#117733", (4, 1.5, 1, 1.5)),
    "restarts": ("#DDAA33", (2.5, 1)),
    "ipop-integer": ("#332288", (6, 2)),
    "random": ("#999999", (1, 1.5)),
}
WIDTH = 7.6  # inches, which fill the book's column
_OTHERS = [BLUE, ORANGE, GREEN, "#CC79A7", "#000000", "#56B4E9", GREY]  # for a user's methods
_LOOK = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "pdf.fonttype": 42,  # Journals refuse the default.
    "svg.hashsalt": "samaco",  # so that equal figures are equal files
}


class JournalFigure(Figure):
    """A figure that is saved with TrueType fonts, as journals refuse matplotlib's usual Type 3.

    matplotlib reads that setting only on saving, when the user's own settings are back in force.
    """

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Without this, a notebook shows a bare figure only once pyplot has been used."""
        self.savefig(buffer := io.BytesIO(), format="png", dpi=100, metadata={"Software": None})
        return buffer.getvalue()


def apply() -> None:
    """Set the book's look, in place of the user's. Figures avoid pyplot, and so need no backend."""
    mpl.rcdefaults()
    mpl.rcParams.update(_LOOK)  # type: ignore[arg-type]


@contextlib.contextmanager
def applied() -> Iterator[None]:
    """The book's look for a while."""
    with mpl.rc_context():
        apply()
        yield


@contextlib.contextmanager
def laid_out(figure: Figure) -> Iterator[None]:
    """Lay a figure out once for several files. Each saving would do it again, and draw twice."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)


def line(algorithm: str) -> dict[str, Any]:
    """The arguments of ``plot`` for a built-in method."""
    return lines([algorithm], {})[algorithm]


def lines(algorithms: Collection[str], labels: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """The arguments of ``plot`` by method. One that is not in LINES gets a free colour."""
    taken = {LINES[name][0] for name in algorithms if name in LINES}
    colours = sorted(_OTHERS, key=taken.__contains__)
    spare = zip(cycle(colours), cycle([(6, 1.5), (1.5, 1), (4, 1, 1, 1), (2, 3), (8, 4)]))
    looks = {}
    for name in algorithms:
        colour, dashes = LINES.get(name) or next(spare)
        label, width = (
            literal(labels.get(name) or LABELS.get(name, name)),
            2.2 if name == "samaco" else 1.5,
        )
        looks[name] = {
            "color": colour,
            "linestyle": (0, dashes),
            "linewidth": width,
            "label": label,
        }
    return looks


def literal(label: str) -> str:
    """Keep matplotlib from taking $ for mathematics, or a first _ for a hidden line."""
    label = label.replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def thousands() -> ticker.Formatter:
    """Ticks such as 50k."""
    return ticker.FuncFormatter(_in_thousands)  # A lambda would keep the figure from being pickled.


def _in_thousands(value: float, _: int | None) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"


def panels(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """A grid of so many axes, each row of a given height."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = JournalFigure((WIDTH, rows * height + 0.4))
    flat = list(np.ravel(figure.subplots(rows, columns, **options)))
    for spare in flat[count:]:
        spare.remove()
    return figure, flat[:count]


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above the figure, with each label once, in as many of the columns as fit."""
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    handles = {label: handle for axis_pairs in pairs for handle, label in axis_pairs}
    labels = [label if "$" in label else textwrap.fill(label, 40) for label in handles]
    for count in range(columns, 0, -1):
        drawn = figure.legend(handles.values(), labels, loc="outside upper center", ncols=count)
        _choose_fonts([*drawn.get_texts(), *(ax.title for ax in figure.axes)])
        box = drawn.get_window_extent()
        if count == 1 or box.width <= figure.bbox.width:
            break
        drawn.remove()
    figure.set_figheight(figure.get_figheight() + max(box.height / figure.dpi - 0.5, 0))


def _choose_fonts(texts: list[Text]) -> None:
    """Give each text a further font for the letters that ours lacks, such as Chinese ones.

    A letter that no font has becomes a box here, or matplotlib would warn of it at each drawing.
    """
    for text in texts:
        words, usual = text.get_text(), font_manager.findfont(text.get_fontproperties())
        lacking = _lacking(usual, set(words) - {"\n"})
        for path in sorted(font_manager.findSystemFonts()) if lacking else ():
            if lacking and (left := _lacking(path, lacking)) < lacking:
                font_manager.fontManager.addfont(path)  # It may be newer than matplotlib's list.
                text.set_fontfamily([*text.get_fontfamily(), FT2Font(path).family_name])
                lacking = left
        if lacking:
            _warn_once_of_boxes()
            text.set_text(words.translate(dict.fromkeys(map(ord, lacking), "□")))


@functools.cache
def _warn_once_of_boxes() -> None:
    inputs.warn(
        "No installed font has all the letters of your labels, so figures show boxes for some. "
        "Install one that has, such as Noto Sans CJK for Chinese, or choose other labels."
    )


def _lacking(path: str, letters: set[str]) -> set[str]:
    """The letters that a font file cannot draw."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return letters
    is_usable = font.scalable and "Last" not in font.family_name  # Last Resort has only boxes.
    return {letter for letter in letters if not (is_usable and font.get_char_index(ord(letter)))}


def footnote(figure: Figure, words: str) -> None:
    """Small print below a figure, which may be shown with no caption."""
    lines = textwrap.wrap(literal(words), 120)
    figure.supxlabel("\n".join(lines), fontsize=8)
    figure.set_figheight(figure.get_figheight() + 0.14 * len(lines))
