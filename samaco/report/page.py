"""What every notebook does: read its parameters, ask for runs, and show results."""

import ast
import base64
import html
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from samaco import inputs
from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report import markup, style
from samaco.runs import locations
from samaco.runs.library import open_library
from samaco.runs.run import Run
from samaco.study import parameters
from samaco.study.experiments import Protocol

#: The build of the book sets these: a folder for downloads, and whether to use the shipped runs.
FILES_VARIABLE, SHIPPED_VARIABLE = "SAMACO_BOOK_FILES", "SAMACO_BOOK_SHIPPED"
FILES_URL, TIMES_FILE = "_static/data", "notebook-seconds.json"


class Page:
    """One notebook's parameters, runs and output.

    ``full`` is the protocol at which the page's verdicts apply. ``judged`` says whether this is
    that protocol, with any seed, and ``complete`` whether every method and every ``usual``
    function is there too.
    """

    def __init__(
        self, full: Protocol | None = None, usual: Iterable[str] = FUNCTIONS, **given: Any
    ) -> None:
        _refuse_unknown(_parameter_names(), given)
        values = parameters.read(given)
        full = full or Protocol()
        sizes = {name: values.get(name, default) for name, default in vars(full).items()}
        self.protocol = Protocol(**sizes)
        self.algorithms: list[str] = values.get("algorithms", list(METHODS))
        self.functions: list[str] = values.get("functions", list(FUNCTIONS))
        self.function: str = values.get("function", "")
        self.judged = sizes | {"seed": full.seed} == vars(full)
        has_all = self.algorithms == list(METHODS) and set(usual) <= set(self.functions)
        self.complete = self.judged and has_all
        store, shipped = (
            locations.working_store(values.get("store")),
            os.environ.get(SHIPPED_VARIABLE),
        )
        self.library = open_library(store, values.get("workers"), None, shipped != "no")
        style.apply()
        if not self.judged:
            p = self.protocol
            self.say(
                f"> **This is not the paper's protocol.** The page uses n = {p.dimension}, "
                f"{p.max_evals:,} FEs and {p.runs} run{'s' * (p.runs > 1)}, and gives no verdict."
            )
        elif not self.complete and "runs" in values:
            self.say("> **This is a selection** of methods or functions, with no overall finding.")

    def runs(self, wanted: list[Run]) -> pd.DataFrame:
        """Load the runs that are stored, and compute the others."""
        return self.library.frame(wanted)

    def main_runs(self) -> pd.DataFrame:
        """The runs of Tables II and III, for the chosen methods and functions."""
        return self.runs(self.protocol.grid(self.algorithms, self.functions))

    def say(self, text: str) -> None:
        """Show computed prose. The star of CACO* and COAC* is no emphasis."""
        text = re.sub(r"(CACO|COAC)\*", r"\1\\*", text)
        text = re.sub(r"\n +(?=- )", "\n", text)  # An indented line is an item, or continues one.
        display({"text/markdown": re.sub(r"\n +", " ", text)}, raw=True)

    def table(
        self, label: str, caption: str, shown: pd.DataFrame, data: pd.DataFrame | None = None
    ) -> None:
        """Show a table under its caption, and offer the data behind it."""
        self.say(f"**{label}** {caption}")
        latex = f"```{{raw}} latex\n{markup.as_latex(shown)}\n```"
        link = _download(label, shown if data is None else data)
        display({"text/html": markup.as_html(shown) + link, "text/markdown": latex}, raw=True)

    def figure(
        self,
        label: str,
        caption: str,
        figure: Figure,
        data: pd.DataFrame | None = None,
        widget: str = "",
    ) -> None:
        """Show a figure above its caption. In a browser, a widget takes the figure's place."""
        picture = as_png(figure)
        if folder := os.environ.get(FILES_VARIABLE):
            (Path(folder) / f"{slug(label)}.png").write_bytes(picture)
        bundle = {"image/png": base64.b64encode(picture).decode()}
        bundle |= {"text/html": widget} if widget else {}
        alt = " ".join(re.sub(r"[`$]|\*\*", "", f"{label} {caption}").split())
        display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)
        self.say(f"**{label}** {caption}")
        if data is not None:
            display({"text/html": _download(label, data)}, raw=True)


def as_png(figure: Figure, dpi: int = 150) -> bytes:
    """Draw a figure and close it."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    plt.close(figure)
    return buffer.getvalue()


def slug(label: str) -> str:
    """The name of a figure's or a table's files."""
    return "-".join(re.findall(r"[a-z0-9]+", label.lower()))


def _download(label: str, data: pd.DataFrame) -> str:
    """A link to a CSV file in the book; a lone notebook holds the file inside the link."""
    name, text = f"{slug(label)}.csv", data.to_csv(index=data.index.names != [None]).encode()
    if folder := os.environ.get(FILES_VARIABLE):
        (Path(folder) / name).write_bytes(text)
        address = f"{FILES_URL}/{name}"
    else:
        address = f"data:text/csv;base64,{base64.b64encode(text).decode()}"
    title = html.escape(label.rstrip("."))
    return f'<p class="samaco-data"><a download="{name}" href="{address}">{title} as CSV</a></p>'


def _parameter_names() -> list[str]:
    """The names set by the latest cell that opens with "# Parameters", as papermill's does."""
    shell = get_ipython()
    cells = [
        cell for cell in (shell.user_ns["_ih"] if shell else []) if cell.startswith("# Parameters")
    ]
    statements = ast.parse(cells[-1]).body if cells else []
    return [ast.unparse(s.targets[0]) for s in statements if isinstance(s, ast.Assign)]


def _refuse_unknown(names: list[str], known: dict[str, Any]) -> None:
    for name in names:
        if name not in known:
            meant = inputs.choose("parameter", name, known)
            raise ValueError(f"unknown parameter {name!r}: write it as {meant!r}")
