"""What every notebook does: read its parameters, ask for runs, and show results."""

import html
import os
from collections.abc import Iterable
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report import markup, show
from samaco.runs import locations
from samaco.runs.library import open_library
from samaco.runs.run import Run
from samaco.study.experiments import Protocol

WITHHELD = "These runs do not bear out what the book says here, so that passage is left out."


class Page:
    """One notebook's parameters, runs and output.

    ``full`` is the protocol at which the page's verdicts apply. ``judged`` says whether this is
    that protocol, with any seed, and ``complete`` whether every method and every ``usual``
    function is there too.
    """

    def __init__(
        self, full: Protocol | None = None, usual: Iterable[str] = FUNCTIONS, **given: Any
    ) -> None:
        values = show.begin(**given)
        full = full or Protocol()
        sizes = {name: values.get(name, default) for name, default in vars(full).items()}
        self.protocol = Protocol(**sizes)
        self.algorithms: list[str] = values.get("algorithms", list(METHODS))
        self.functions: list[str] = values.get("functions", list(FUNCTIONS))
        self.function: str = values.get("function", "")
        self.judged = sizes | {"seed": full.seed} == vars(full)
        has_all = self.algorithms == list(METHODS) and set(usual) <= set(self.functions)
        self.complete = self.judged and has_all
        store = locations.working_store(values.get("store"))
        shipped = os.environ.get(show.SHIPPED_VARIABLE) != "no"
        self.library = open_library(store, values.get("workers"), None, shipped)
        self.library.progress = show.Progress()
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
        """Show computed prose."""
        show.say(text)

    def explain(self, text: str, *facts: Any) -> None:
        """Show a written interpretation, but only if every fact that it rests on is true."""
        false = [str(k) for k, fact in enumerate(facts, start=1) if not fact]
        show.say(f"> {WITHHELD} (Its check {', '.join(false)} fails.)" if false else text)

    def table(
        self,
        label: str,
        caption: str,
        shown: pd.DataFrame,
        data: pd.DataFrame | None = None,
        *,
        folded: bool = False,
        file: str = "",
    ) -> None:
        """Show a table under its caption, and offer its data. Print leaves out a folded one."""
        body = markup.as_html(shown) + _link(file or label, shown if data is None else data)
        if folded:
            summary = f"<summary><b>{html.escape(label)}</b> {html.escape(caption)}</summary>"
            bundle = {"text/html": f'<details class="samaco-fold">{summary}{body}</details>'}
        else:
            show.say(f"**{label}** {caption}")
            latex = f"```{{raw}} latex\n{markup.as_latex(shown)}\n```"
            bundle = {"text/html": body, "text/markdown": latex}
        display(bundle, raw=True)

    def figure(
        self,
        label: str,
        caption: str,
        figure: Figure,
        data: pd.DataFrame | None = None,
        widget: str = "",
        *,
        alt: str = "",
        file: str = "",
    ) -> None:
        """Show a figure above its caption, and offer its data."""
        show.figure(label, caption, figure, alt, widget)
        if data is not None:
            self.offer(file or label, data)

    def offer(self, name: str, data: pd.DataFrame) -> None:
        """Offer a CSV file."""
        display({"text/html": _link(name, data)}, raw=True)


def _link(name: str, data: pd.DataFrame) -> str:
    return show.link(name, data.to_csv(index=data.index.names != [None], lineterminator="\n"))
