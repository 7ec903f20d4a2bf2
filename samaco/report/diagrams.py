"""Figs. 1-3, drawn from the paper's text: our copy has none of its figures."""

import itertools
from typing import Any

from matplotlib.figure import Figure

from samaco.report import style

_SAMPLING, _ACO, _PLAIN = "#fdf0c2", "#cfe8f7", "#f2f2f2"
Point = tuple[float, float]


def _canvas(height: float) -> tuple[Figure, Any]:
    """Axes whose units are inches."""
    figure = Figure(figsize=(style.WIDTH, height), layout="none")  # type: ignore[arg-type]
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, style.WIDTH), ylim=(0, height))
    ax.set_axis_off()
    return figure, ax


def _box(ax: Any, at: Point, text: str, colour: str) -> Any:
    frame = {"boxstyle": "round,pad=0.55", "facecolor": colour, "edgecolor": style.GREY}
    return ax.text(*at, text, ha="center", va="center", bbox=frame)


def _arrow(ax: Any, start: Any, end: Any, via: tuple[Point, ...] = (), label: str = "") -> None:
    """An arrow between the edges of two boxes, perhaps by way of some corners."""
    points = [start.get_position(), *via, end.get_position()]
    for k, (a, b) in enumerate(itertools.pairwise(points)):
        is_last = k == len(via)
        look = {
            "arrowstyle": "-|>" if is_last else "-",
            "color": "#333333",
            "shrinkA": 0,
            "shrinkB": 0,
        }
        look |= {"patchA": start.get_bbox_patch()} if k == 0 else {}
        look |= {"patchB": end.get_bbox_patch()} if is_last else {}
        ax.annotate("", b, a, arrowprops=look, zorder=4)
    if label:
        a, b = via[:2] or points
        ax.text(
            (a[0] + b[0]) / 2 + 0.06, (a[1] + b[1]) / 2 + 0.03, label, fontsize=8.5, va="bottom"
        )


def _cycle(steps: list[tuple[str, str]], start: str) -> Figure:
    """A start, some steps that repeat, and the result, from left to right."""
    figure, ax = _canvas(1.5)
    texts = [(start, _PLAIN), *steps, ("Best\nsolution", _PLAIN)]
    gap = (style.WIDTH - 1.3) / (len(texts) - 1)
    boxes = [_box(ax, (0.75 + k * gap, 0.95), *text) for k, text in enumerate(texts)]
    for a, b in itertools.pairwise(boxes):
        _arrow(ax, a, b)
    first, last = (boxes[k].get_position()[0] for k in (1, -2))
    _arrow(ax, boxes[-2], boxes[1], ((last, 0.15), (first, 0.15)), "until the end")
    return figure


def traditional_aco() -> Figure:
    """Fig. 1."""
    steps = [
        "Ants build\nsolutions from\nthe values",
        "Local search\n(optional)",
        "Update\npheromones",
    ]
    return _cycle([(text, _ACO) for text in steps], "A fixed set\nof values for\neach variable")


def framework() -> Figure:
    """Fig. 2."""
    steps = [
        ("Sample a few\nvalues of each\nvariable", _SAMPLING),
        ("Ants build\nsolutions from\nthe values", _ACO),
        ("Update\npheromones", _ACO),
    ]
    return _cycle(steps, "A continuous\nrange for\neach variable")


def flowchart() -> Figure:
    """Fig. 3."""
    figure, ax = _canvas(3.5)
    start = _box(ax, (2.0, 3.15), "Sample and rank m + G starting points: Eq. (2)", _SAMPLING)
    build = _box(ax, (2.0, 2.4), "m ants build solutions: Eqs. (6), (7)", _ACO)
    update = _box(ax, (2.0, 1.65), "Rank them, update pheromones: Eqs. (8), (9)", _ACO)
    check = _box(ax, (2.0, 0.95), "Budget spent?", _PLAIN)
    end = _box(ax, (2.0, 0.22), "Return the best-so-far", _PLAIN)
    exploit = _box(ax, (5.8, 0.95), "Exploit: G trials near the\nbest-so-far, Eq. (4)", _SAMPLING)
    adapt = _box(ax, (5.8, 1.68), "Widen or narrow the radius: Eq. (5)", _SAMPLING)
    explore = _box(
        ax, (5.8, 2.4), "Explore: replace the Θ worst\nsolutions at random, Eq. (3)", _SAMPLING
    )
    for a, b in itertools.pairwise([start, build, update, check]):
        _arrow(ax, a, b)
    for a, b in itertools.pairwise([exploit, adapt, explore, build]):
        _arrow(ax, a, b)
    _arrow(ax, check, exploit, label="no")
    _arrow(ax, check, end, label="yes")
    return figure
