"""What `samaco.compare` returns: the runs, and the tables and figures of a paper for them."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from samaco.analysis import rank_tests, running_times, table_cells, targets
from samaco.comparison import cautions
from samaco.core import console, inputs, spreadsheet
from samaco.core.names import LABELS
from samaco.report import convergence_plots, latex, layouts, markup, show, style, text
from samaco.runs import export

_TESTS = {"t": "a t-test", "welch": "Welch's t-test", "wilcoxon": "Wilcoxon's rank-sum test"}
_BANDS = "Lines are means, which a few bad runs can lift. Bands hold the middle half of the runs."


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

    def __getstate__(self) -> dict[str, Any]:
        """Tables and figures are made again on demand, since a figure may hold anything by now."""
        return {name: value for name, value in vars(self).items() if not hasattr(Comparison, name)}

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
        if tested := cells["function"][cells["p"].notna()].tolist():
            corrected = f"with Holm's correction for {text.counted(len(tested), 'test')}"
            caption.append(
                f"By {_TESTS[test]} at 5%, {corrected if holm else 'uncorrected'}, "
                f"{self._labels[self._request.first]} is better (†) or worse (‡), and its total "
                "score is its wins less its losses."
            )
            runs = self.frame[self.frame["function"].isin(tested)]
            is_floored = cautions.floored(runs, floor)
            if (~is_floored & ~runs["value"]).any():
                caption.append("Where both always finish, their FEs decide.")
            if is_floored.any():
                caption.append(f"In the test, errors below {floor:g} count as equal.")
            caption += cautions.without_floor(runs, floor, self._request)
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
        words = "Mean FEs to error ε over the runs that get there, and how many runs do."
        return self._fes_table(table_cells.fes_cells(self.frame), "mean_fes", words)

    @functools.cached_property
    def running_times(self) -> Table:
        words = (
            f"Expected running time to error ε, and the successes, {self._sizes()}. It is the FEs "
            "that all runs spent before they got there or ended, over the number that got there. "
            "That is the cost of starting again until a run succeeds, so it depends on the budget. "
            "It is rough where few runs succeed, and no difference is tested."
        )
        if self.frame["early"].any():
            words += " A run that returned early is charged only what it spent."
        return self._fes_table(running_times.cells(self.frame), "ert", words)

    def _fes_table(self, cells: pd.DataFrame, column: str, words: str) -> Table:
        frame = self.frame
        # No run may try for a level below its target, and a level needs a true optimum.
        stops = frame["stop"].mask(frame["value"] | frame["optimum too high"], np.inf)
        least = cells["function"].map(stops.groupby(frame["function"]).max())
        cells = cells[cells["epsilon"].map(table_cells.LEVELS) >= least]
        caption = [words, f"× means none within {frame['max_evals'].iloc[0]:,} FEs."]
        if cells.empty:
            caption = ["There is no table of FEs to an error level."]
        if frame["value"].any():
            caption.append("A function whose optimum is unknown has no errors to count them to.")
        if (frame["stop"] > min(table_cells.LEVELS.values())).any():
            caption.append("Levels below the target are left out.")
        caption += cautions.sentences(frame, self._request, ["box ±600", "optimum too high"])
        shown = layouts.fes(cells, self._labels, len(frame) < self._request.total, column)
        return Table(" ".join(caption), shown, self._labelled(cells))

    @functools.cached_property
    def ranks(self) -> Table:
        return self.ranked()

    def ranked(self, floor: float | None = None) -> Table:
        """The mean ranks and the sign tests, with all mean errors below ``floor`` tied."""
        floor = None if floor is None else inputs.error_level("floor", floor)
        frame, first = self.frame[~self.frame["optimum too high"]], self._request.first
        tied = frame.assign(error=np.maximum(frame["error"], frame["stop"]))
        errors = table_cells.mean_errors(tied).dropna()
        caption = [
            f"Mean rank over {text.counted(len(errors), 'function')}, where 1 is the least mean "
            f"error {self._sizes()}. Ties share their ranks."
        ]
        if floor is not None and (is_floored := cautions.floored(frame, floor)).any():
            errors.update(rank_tests.tied_means(tied[is_floored], floor))
            caption.append(f"Means within {floor:g} of the optimum count as equal.")
        caption += cautions.without_floor(frame, floor, self._request)
        ranks, p = rank_tests.mean_ranks(errors)
        caption.append(
            "Friedman's test needs three methods and two functions."
            if np.isnan(p)
            else f"Friedman's test of equal ranks gives p = {p:.2g}, by the χ² approximation, "
            "which is rough for few functions. A large p does not show that the methods are equal."
        )
        signs = pd.DataFrame(columns=["wins", "ties", "losses", "p_sign"], dtype=float)
        if first in errors and len(errors) and len(ranks) > 1:
            signs = rank_tests.sign_tests(errors, first)
            caption.append(
                f"The counts are the functions on which {self._labels[first]} wins, ties and "
                "loses, and their p is that of an exact sign test without the ties, with Holm's "
                f"correction for {text.counted(len(signs), 'test')}. Only the order of the means "
                "is used, so the table shows neither how large a lead is nor whether it is chance "
                "on any one function."
            )
        caption += cautions.sentences(self.frame, self._request, ["optimum too high"])
        data = pd.DataFrame({"mean_rank": ranks, "p": p}).join(signs)
        data = data.rename(self._labels).rename_axis("algorithm").reset_index()
        return Table(" ".join(caption), layouts.ranks(data, self._labels[first]), data)

    @functools.cached_property
    def curves(self) -> pd.DataFrame:
        return table_cells.convergence(self.frame)

    @functools.cached_property
    def convergence(self) -> Figure:
        sizes = convergence_plots.panel_sizes(self.curves)
        with style.applied():
            figure = convergence_plots.convergence(self.curves, *sizes, "mean", self._labels, True)
            style.footnote(figure, _BANDS)
        return figure

    @functools.cached_property
    def _targets(self) -> tuple[pd.DataFrame, str]:
        """The curves of `ecdf`, and its caption."""
        frame, levels = self.frame, targets.tried(self.frame["stop"].max())
        methods = frame.groupby("function")["algorithm"].transform("nunique")
        is_whole = methods == frame["algorithm"].nunique()
        runs = frame[is_whole & ~frame["value"] & ~frame["optimum too high"]]
        if runs.empty or not levels.size:
            words = "There is no curve: it needs a true optimum, and targets from error 100 down."
            return pd.DataFrame(columns=["dimension", "algorithm", "fes", "share"]), words
        used, functions = runs["function"].nunique(), frame["function"].nunique()
        words = (
            f"The share of {text.counted(levels.size, 'target')}, which are errors from 100 down "
            f"to {levels[0]:.3g}, that a run has reached, averaged over the runs and over "
            f"{text.counted(used, 'function')}. It is read from the traces, so it is exact only at "
            "their checkpoints, and it simulates no restarts."
        )
        if used < functions:
            words += " A function is left out if it lacks a true optimum, or the runs of a method."
        return targets.curves(runs), words

    @functools.cached_property
    def ecdf(self) -> Figure:
        curves, words = self._targets
        with style.applied():
            figure = convergence_plots.ecdf(curves, self._labels)
            style.footnote(figure, words)
        return figure

    def save(
        self,
        folder: str | Path,
        test: str = "t",
        correction: str | None = None,
        floor: float | None = None,
        digits: int = 3,
    ) -> None:
        """Write the runs, the tables and the figures into a folder, over files of their names.

        A CSV file has no place for a caption, so those are in ``captions.txt``. Files outlive the
        call that printed which runs were reused, so each caption says that too.
        """
        tables = {
            "errors": self.tested(test, correction, floor, digits),
            "evaluations": self.evaluations,
            "running_times": self.running_times,
            "ranks": self.ranked(floor),
        }
        folder = Path(folder).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        shares, of_ecdf = self._targets
        data = {"runs": self.runs, "convergence-data": self._labelled(self.curves)}
        data["ecdf-data"] = shares.assign(algorithm=shares["algorithm"].map(self._labels))
        for name, plain in tables.items():
            table = replace(plain, caption=f"{plain.caption} {self._reuse}".rstrip())
            table.to_csv(folder / f"{name}.csv")
            table.to_latex(folder / f"{name}.tex")
            data[f"{name}-data"] = table.data
        captions = [f"{name}: {table.caption}" for name, table in tables.items()]
        remarks = cautions.sentences(self.frame, self._request, [])
        captions += [" ".join([f"convergence: {_BANDS}", *remarks])]
        captions += [" ".join([f"ecdf: {of_ecdf}", *remarks])]
        words = "\n\n".join(filter(None, [*captions, self._reuse]))
        (folder / "captions.txt").write_text(f"{words}\n", "utf-8")
        for name, frame in data.items():
            (folder / f"{name}.csv").write_bytes(spreadsheet.encoded(markup.data_as_csv(frame)))
        for name, figure in {"convergence": self.convergence, "ecdf": self.ecdf}.items():
            with style.applied(), style.laid_out(figure):
                for kind in ("svg", "pdf"):
                    (folder / f"{name}.{kind}").write_bytes(show.drawn_as(kind, figure))

    def __repr__(self) -> str:
        return f"{self.errors}\n\n{self.evaluations}\n\n{console.printable(self._reuse)}".rstrip()

    def _repr_html_(self) -> str:
        with style.applied():
            source = show.data_address(show.drawn_as("png", self.convergence), "image/png")
        picture = (
            f'<img alt="The mean error of each method against FEs" src="{source}" width="730">'
        )
        tables = self.errors._repr_html_() + self.evaluations._repr_html_()
        return tables + picture + markup.as_paragraph(self._reuse)
