"""Show prose, figures and files in a notebook. This needs IPython and matplotlib, and no more."""

import ast
import base64
import html
import io
import itertools
import os
import re
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from samaco import inputs
from samaco.report import style
from samaco.study import parameters

#: The build of the book sets these: a folder for downloads, and whether to use the shipped runs.
FILES_VARIABLE, SHIPPED_VARIABLE = "SAMACO_BOOK_FILES", "SAMACO_BOOK_SHIPPED"
FILES_URL, TIMES_FILE = "_static/data", "notebook-seconds.json"


def begin(**given: Any) -> dict[str, Any]:
    """Read a notebook's parameters, refuse one that papermill has added, and set the look."""
    for name in _injected_names():
        if name not in given:
            meant = inputs.choose("parameter", name, given)
            raise ValueError(f"unknown parameter {name!r}: write it as {meant!r}")
    style.apply()
    return parameters.read(given)


def _injected_names() -> list[str]:
    """Papermill adds a cell of plain values, under "# Parameters", right after the notebook's."""
    shell = get_ipython()
    cells = shell.user_ns["_ih"] if shell else []
    for before, cell in reversed(list(itertools.pairwise(cells))):
        if before.startswith("# Parameters") and cell.startswith("# Parameters\n"):
            statements = ast.parse(cell).body
            names = [ast.unparse(s.targets[0]) for s in statements if isinstance(s, ast.Assign)]
            nodes = [node for statement in statements for node in ast.walk(statement)]
            if sum(isinstance(node, ast.Name) for node in nodes) == len(names):
                return names
    return []


def say(text: str) -> None:
    """Show computed prose. An indented line goes on from the last, or is an item of a list."""
    text = re.sub(r"(CACO|COAC|ACO_R)\*(?!\*[^*])", r"\1\\*", text)  # Their star is no emphasis.
    text = re.sub(r"(?<=\n\n) +|(?<=\n) +(?=- )", "", text)
    display({"text/markdown": re.sub(r"\n +", " ", text)}, raw=True)


def figure(label: str, caption: str, drawn: Figure, alt: str = "", widget: str = "") -> None:
    """Show a figure above its caption. In a browser, a widget takes the figure's place."""
    picture, name = as_png(drawn), f"{slug(label)}.png"
    if folder := os.environ.get(FILES_VARIABLE):
        (Path(folder) / name).write_bytes(picture)
    bundle = {"image/png": base64.b64encode(picture).decode()}
    alt = " ".join(re.sub(r"[`$*\[\]]", "", alt or caption).split())
    about = {"image/png": {"alt": alt, "name": name}}
    display(bundle | ({"text/html": widget} if widget else {}), metadata=about, raw=True)
    say(f"**{label}** {caption}")


def as_png(drawn: Figure, dpi: int = 150) -> bytes:
    """Draw a figure."""
    buffer = io.BytesIO()
    drawn.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def slug(label: str) -> str:
    """The name of a figure's or a table's files."""
    return "-".join(re.findall(r"[a-z0-9]+", label.lower().removesuffix(".csv")))


def link(label: str, csv: str) -> str:
    """A link to a CSV file in the book; a lone notebook holds the file inside the link."""
    name = f"{slug(label)}.csv"
    if folder := os.environ.get(FILES_VARIABLE):
        (Path(folder) / name).write_bytes(csv.encode())
        address = f"{FILES_URL}/{name}"
    else:
        address = f"data:text/csv;base64,{base64.b64encode(csv.encode()).decode()}"
    title = html.escape(label if label == name else f"{label.rstrip('.')} as CSV")
    return f'<p class="samaco-data"><a download="{name}" href="{address}">{title}</a></p>'


class Progress(io.StringIO):
    """A file for tqdm that keeps one line of a notebook up to date, and adds no others."""

    _line: Any = None

    def write(self, text: str) -> int:
        if text.strip():
            bundle = {"text/plain": text.strip()}
            if self._line:
                self._line.update(bundle, raw=True)
            else:
                self._line = display(bundle, raw=True, display_id=True)
        return len(text)
