"""Interactive figures as self-contained HTML, which needs no network and no kernel."""

import base64
import html
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core.names import LABELS
from samaco.report import style
from samaco.report.convergence_plots import FLOOR

# JupyterLab lacks the book's style sheet, so a widget carries its own. Without it, black lines are
# lost in the dark theme, and a line can break between a box and its name.
_STYLE = """<style>
.jp-RenderedHTML .samaco-widget { padding: 8px; background: #fff; color: #111; color-scheme: light }
.samaco-widget label { display: inline-flex; gap: 0.3em; margin: 0.15em 1.5em 0.15em 0 }
.samaco-widget label > * { align-self: center; margin: 0; flex: none }
</style>"""


def _widget(name: str, data: dict[str, Any]) -> str:
    """A widget's markup and script, with its data in an attribute of its root."""
    text = (Path(__file__).parent / f"{name}.html").read_text(encoding="utf-8")
    content = html.escape(json.dumps(data, separators=(",", ":")), quote=True)
    return _STYLE + text.replace("__DATA__", content)


def player(frames: Iterable[Figure]) -> str:
    """An animation with a button and a slider."""
    images = []
    for frame in frames:
        buffer = io.BytesIO()
        frame.savefig(buffer, format="webp", dpi=110, pil_kwargs={"quality": 80})
        images.append("data:image/webp;base64," + base64.b64encode(buffer.getvalue()).decode())
    return _widget("player", {"frames": images})


def explorer(curves: pd.DataFrame, labels: Mapping[str, str] = LABELS, first: str = "") -> str:
    """Median and quartile curves, for the function and the methods that the reader picks."""
    series: dict[str, dict[str, Any]] = {}
    titles = {}
    errors = curves[["q1", "median", "q3"]].clip(FLOOR, 1e300)
    by_cell = errors.groupby([curves["function"], curves["algorithm"]], sort=False)
    for (function, algorithm), quartiles in by_cell:
        rounded = [[float(f"{e:.4g}") for e in row] for row in quartiles.to_numpy().T.tolist()]
        title = labels.get(function, function)
        if function in PAPER_FUNCTIONS:
            title += f": {PAPER_FUNCTIONS[function].title}"
        series.setdefault(title, {})[algorithm] = rounded
        titles[function] = title
    methods = {
        name: {
            "label": labels.get(name, name),
            "colour": look["color"],
            "dashes": look["linestyle"][1],
        }
        for name, look in style.lines(curves["algorithm"].unique(), labels).items()
    }
    data = {"fes": curves["fes"].unique().tolist(), "methods": methods, "series": series}
    return _widget("explorer", data | {"first": titles.get(first)})
