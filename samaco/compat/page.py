"""The class that readers' saved copies of the notebooks of versions 1.0 to 1.2 open."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.comparison import contenders, gathering
from samaco.comparison.result import Comparison
from samaco.compat import saved_notebooks
from samaco.core.names import LABELS
from samaco.page import captioned, opening
from samaco.report import show, text
from samaco.report.progress import NotebookBar
from samaco.runs.library import open_library
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import revisions
from samaco.runs.run import Run
from samaco.store import locations

WITHHELD = "These runs do not bear out what the book says here, so that passage is left out."
saved_notebooks.restore_removed_functions()


class Page:
    """One notebook's parameters, runs and output.

    ``full`` is the protocol at which the page's verdicts apply. ``judged`` says whether this is
    that protocol, with any seed and the accepted code, and ``complete`` whether every method and
    every ``usual`` function is there too. A page that ``uses`` only some methods names them.
    """

    def __init__(
        self,
        full: Protocol | None = None,
        usual: Iterable[str] = PAPER_FUNCTIONS,
        uses: list[str] | None = None,
        **given: Any,
    ) -> None:
        values = show.read_parameters(**given)
        revisions.require_loaded_code()
        full = full or Protocol()
        sizes = {name: values.get(name, default) for name, default in vars(full).items()}
        self.protocol = p = Protocol(**sizes)
        self.algorithms: list[str] = values.get("algorithms", list(PAPER_METHODS))
        self.functions: list[str] = values.get("functions", list(PAPER_FUNCTIONS))
        self.function: str = values.get("function", "")
        edited = self._edited(uses or values.get("algorithms"))
        is_full = sizes | {"seed": full.seed} == vars(full)
        has_all = self.algorithms == list(PAPER_METHODS) and set(usual) <= set(self.functions)
        self.judged = is_full and not edited
        self.complete = self.judged and has_all
        opening.state.withholds, opening.state.edited = False, edited
        store = locations.working_store(values.get("store"))
        self.library = open_library(store, values.get("workers"), None)
        self.library.progress = NotebookBar()
        if edited:
            names = text.some(edited)
            self.say(
                f"> **This page shows changed code** ({names}), and gives no verdict on the paper. "
                "The runs that depend on that code are computed by it, and kept apart from ours."
            )
        if not is_full:
            self.say(
                f"> **This is not the paper's protocol.** The page uses n = {p.dimension}, "
                f"{p.max_evals:,} FEs and {text.counted(p.runs, 'run')}, and gives no verdict."
            )
        elif not has_all and "runs" in values:
            self.say("> **This is a selection** of methods or functions, with no overall finding.")

    def _edited(self, methods: list[str] | None) -> list[str]:
        """The changed parts of the code, less those that the page is known not to use."""
        functions = [self.function] if self.function else self.functions
        used = {p for m in methods or () for f in functions for p in revisions.parts_of(m, f, "")}
        return [part for part in revisions.changed() if part in used or not methods]

    def runs(self, wanted: list[Run]) -> pd.DataFrame:
        """Load the runs that are stored, and compute the others."""
        return self.library.frame(wanted)

    def compare(
        self,
        methods: Any = None,
        functions: Any = None,
        protocol: Protocol | None = None,
        target: float | None = None,
    ) -> Comparison:
        """`samaco.compare`, with the page's own store and, by default, its parameters."""
        p, rivals = protocol or self.protocol, contenders.methods(methods or self.algorithms)
        tasks = contenders.functions(functions or self.functions, p.dimension)
        return gathering.gather(self.library, p, rivals, tasks, target)

    def main_runs(self) -> pd.DataFrame:
        """The runs of Tables II and III, for the chosen methods and functions."""
        return self.compare().frame

    def explain(self, text: str, *unnamed: Any, **facts: Any) -> None:
        """Show a written interpretation, but only if every fact that it rests on is true."""
        show.say(text if all([*unnamed, *facts.values()]) else f"> {WITHHELD}")

    def table(
        self, label: str, caption: str, shown: pd.DataFrame, *more: Any, **named: Any
    ) -> None:
        """Show a table with each key, such as "de", as its label, as saved notebooks expect."""
        named.pop("folded", None)
        labelled = shown.replace(LABELS).rename(index=LABELS, columns=LABELS)
        captioned.table(label, caption, labelled, *more, **named)

    say = staticmethod(show.say)
    figure = staticmethod(captioned.figure)
    offer = staticmethod(captioned.offer)
