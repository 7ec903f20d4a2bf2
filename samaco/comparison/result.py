"""What `samaco.compare` returns: the runs, and Table II, Table III and Fig. 8 for them."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from samaco.analysis import rank_tests, table_cells
from samaco.comparison import cautions
from samaco.core import console, inputs, spreadsheet
from samaco.core.names import LABELS
from samaco.report import convergence_plots, latex, layouts, markup, show, style, text
from samaco.runs import export

_TESTS = {"t": "a t-test", "welch": "Welch's t-test", "wilcoxon": "Wilcoxon's rank-sum test"}


@dataclass(frozen=True)
class Table:
    """A table as it is ``shown``, with its ``caption``. ``data`` has its figures, a row a cell."""

    caption: str
    shown: pd.DataFrame
    data: pd.DataFrame

    def to_csv(self, path: str | Path | None = None) -> str:
        """The table as CSV, which is also written to ``path`` if one is given."""
        content = markup.as_csv(self.shown)
        if path is not None:
            Path(path).expanduser().write_bytes(spreadsheet.encoded(content))
        return content

    def to_latex(self, path: str | Path | None = None, label: str | None = None) -> str:
        """The table as LaTeX, which needs the package booktabs. ``label`` is for ``\\ref``."""
        content = latex.for_a_paper(self.shown, self.caption, label)
        if path is not None:
            Path(path).expanduser().write_bytes(content.encode())
        return content

    def __repr__(self) -> str:
        caption = console.printable(self.caption)
        return f"{caption}\n{markup.as_text(self.shown)}" if len(self.shown) else caption

    def _repr_html_(self) -> str:
        body = markup.as_html(self.shown) if len(self.shown) else ""
        return markup.as_paragraph(self.caption) + body


class Comparison:
    """The result of `samaco.compare`, whose description lists its public attributes.

    ``frame``, ``curves``, ``keyed`` and ``remarks`` serve the book. The first two hold keys in
    place of labels.
    """

    def __init__(self, frame: pd.DataFrame, request: cautions.Request, reuse: str = "") -> None:
        self.frame, self._request, self._labels, self._reuse = frame, request, request.labels, reuse

    def _labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(**{c: frame[c].map(self._labels) for c in ("algorithm", "function")})

    def keyed(self, cells: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
        """Cells under keys in place of labels, and what the book prints for each key.

        Only a key says what ran: a user's own method may have the label "de". A built-in method
        that is labelled with its key, as in the notebooks, is printed under its proper name.
        """
        keys = {}
        for column in ("algorithm", "function"):
            by_label = {self._labels[key]: key for key in self.frame[column].unique()}
            keys[column] = cells[column].map(by_label).fillna(cells[column])
        return cells.assign(**keys), self._printed_names()

    def _printed_names(self) -> dict[str, str]:
        return self._labels | {key: LABELS[key] for key in LABELS if self._labels.get(key) == key}

    @functools.cached_property
    def runs(self) -> pd.DataFrame:
        frame = self.frame
        # A label can say anything, so `samaco.paper` learns from these columns what really ran.
        identity = frame[["stored_algorithm", "stored_function"]].assign(
            modified=frame["options"].map(bool) | (frame["change"] != ""), target=frame["stop"]
        )
        return self._labelled(frame[[*export.COLUMNS, "early", "outside"]]).join(identity)

    @functools.cached_property
    def traces(self) -> pd.DataFrame:
        fes = np.array(self.frame["checkpoints"].iloc[0])
        names = self.runs.loc[self.runs.index.repeat(fes.size), ["algorithm", "function", "run"]]
        errors = np.concatenate(self.frame["trace"].tolist())
        return names.assign(fes=np.tile(fes, len(self.frame)), error=errors).reset_index(drop=True)

    @functools.cached_property
    def errors(self) -> Table:
        return self.tested()

    def tested(
        self,
        test: str = "t",
        correction: str | None = None,
        floor: float | None = None,
        digits: int = 3,
    ) -> Table:
        """The table of errors under another test. `samaco.compare` describes the arguments."""
        test = inputs.choose("test", test, table_cells.TESTS)
        holm = inputs.choose("correction", correction, ["holm", "none"]) == "holm"
        floor = None if floor is None else inputs.error_level("floor", floor)
        digits = inputs.whole("digits", digits, most=17)
        cells = table_cells.error_cells(self.frame, self._request.first, test, holm, floor)
        cells["note"] = cautions.cell_notes(self.frame, self._request)
        caption = [f"Mean error ± standard deviation {self._sizes()}."]
        if tests := cells["p"].count():
            corrected = f"with Holm's correction for {text.counted(tests, 'test')}"
            caption.append(
                f"By {_TESTS[test]} at 5%, {corrected if holm else 'uncorrected'}, "
                f"{self._labels[self._request.first]} is better (†) or worse (‡), and its total "
                "score is its wins less its losses."
            )
            if floor is None or floor < self.frame["stop"].max():
                caption.append("Where both always finish, their FEs decide.")
            if floor is not None:
                caption.append(f"In the test, errors below {floor:g} count as equal.")
            if test != "wilcoxon" and np.isinf(self.frame["error"]).any():
                caption.append("Where an error is not finite, a rank-sum test stands in.")
        caption += cautions.sentences(self.frame, self._request)
        data = self._labelled(cells).rename(columns={"mark": "first_is"})
        by_cell = self.frame.groupby(["function", "algorithm"], sort=False)
        cells["has_nan"] = by_cell["NaN"].any().to_numpy()
        return Table(" ".join(caption), layouts.errors(cells, self._labels, digits), data)

    def remarks(self) -> list[str]:
        """What a caption of the book must say of these runs."""
        return cautions.sentences(self.frame, self._request._replace(labels=self._printed_names()))

    def _sizes(self) -> str:
        runs = text.counted(self._request.runs, "run")
        if len(self.frame) < self._request.total:
            runs = "the runs that each cell counts,"
        dimensions = ", ".join(map(str, self.frame["dimension"].unique()))
        budget = self.frame["max_evals"].iloc[0]
        return f"of {runs} at n = {dimensions}, after at most {budget:,} FEs"

    @functools.cached_property
    def evaluations(self) -> Table:
        frame = self.frame
        cells = table_cells.fes_cells(frame)
        # No run may try for a level below its target, and a level needs a true optimum.
        stops = frame["stop"].mask(frame["value"] | frame["optimum too high"], np.inf)
        least = cells["function"].map(stops.groupby(frame["function"]).max())
        cells = cells[cells["epsilon"].map(table_cells.LEVELS) >= least]
        caption = [
            "Mean FEs to error ε over the runs that get there, and how many runs do.",
            f"× means none within {frame['max_evals'].iloc[0]:,} FEs.",
        ]
        if cells.empty:
            caption = ["There is no table of FEs to an error level."]
        if frame["value"].any():
            caption.append("A function whose optimum is unknown has no errors to count them to.")
        if (frame["stop"] > min(table_cells.LEVELS.values())).any():
            caption.append("Levels below the target are left out.")
        flags = ["box ±600", "outside", "optimum too high"]
        caption += cautions.sentences(frame, self._request, flags)
        shown = layouts.fes(cells, self._labels, counted=len(frame) < self._request.total)
        return Table(" ".join(caption), shown, self._labelled(cells))

    @functools.cached_property
    def ranks(self) -> Table:
        frame = self.frame[~self.frame["optimum too high"]]
        tied = frame.assign(error=np.maximum(frame["error"], frame["stop"]))
        errors = table_cells.mean_errors(tied).dropna()
        ranks, p = rank_tests.mean_ranks(errors)
        caption = [
            f"Mean rank over {text.counted(len(errors), 'function')}, where 1 is the least mean "
            f"error {self._sizes()}. Ties share their ranks.",
            "Friedman's test needs three methods and two functions."
            if np.isnan(p)
            else f"Friedman's test of equal ranks gives p = {p:.2g}, by the χ² approximation, "
            "which is rough for few functions. A large p does not show that the methods are equal.",
            *cautions.sentences(self.frame, self._request, ["outside", "optimum too high"]),
        ]
        data = pd.DataFrame({"algorithm": ranks.index.map(self._labels), "mean_rank": ranks.values})
        rows = [(markup.Cell(name), f"{rank:.2f}") for name, rank in data.to_numpy()]
        shown = pd.DataFrame(rows, columns=["Method", "Mean rank"])
        return Table(" ".join(caption), shown, data.assign(p=p))

    @functools.cached_property
    def curves(self) -> pd.DataFrame:
        return table_cells.convergence(self.frame)

    @functools.cached_property
    def convergence(self) -> Figure:
        columns, height = convergence_plots.panel_sizes(self.curves)
        with style.applied():
            return convergence_plots.convergence(self.curves, columns, height, labels=self._labels)

    def _picture(self, kind: str) -> bytes:
        with style.applied():
            return show.drawn_as(kind, self.convergence)

    def save(self, folder: str | Path) -> None:
        """Write the runs, the three tables and the figure into a folder, over files of their names.

        A CSV file has no place for a caption, so those are in ``captions.txt``. Files outlive the
        call that printed which runs were reused, so each caption says that too.
        """
        folder = Path(folder).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        data = {"runs": self.runs, "convergence-data": self._labelled(self.curves)}
        tables = {"errors": self.errors, "evaluations": self.evaluations, "ranks": self.ranks}
        for name, plain in tables.items():
            table = replace(plain, caption=f"{plain.caption} {self._reuse}".rstrip())
            table.to_csv(folder / f"{name}.csv")
            table.to_latex(folder / f"{name}.tex")
            data[f"{name}-data"] = table.data
        captions = [f"{name}: {table.caption}" for name, table in tables.items()]
        words = "\n\n".join(filter(None, [*captions, self._reuse]))
        (folder / "captions.txt").write_text(f"{words}\n", "utf-8")
        for name, frame in data.items():
            (folder / f"{name}.csv").write_bytes(spreadsheet.encoded(markup.data_as_csv(frame)))
        for kind in ("svg", "pdf"):
            (folder / f"convergence.{kind}").write_bytes(self._picture(kind))

    def __repr__(self) -> str:
        return f"{self.errors}\n\n{self.evaluations}\n\n{console.printable(self._reuse)}".rstrip()

    def _repr_html_(self) -> str:
        source = show.data_address(self._picture("png"), "image/png")
        picture = (
            f'<img alt="The mean error of each method against FEs" src="{source}" width="730">'
        )
        tables = self.errors._repr_html_() + self.evaluations._repr_html_()
        return tables + picture + markup.as_paragraph(self._reuse)
