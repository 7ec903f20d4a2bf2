"""What `samaco.compare` returns: the runs, and Table II, Table III and Fig. 8 for them."""

import functools
import html
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report import convergence_plots, latex, markup, paper_tables, show, style
from samaco.runs import StudyError, export
from samaco.runs.library import NAMED_LEVELS, Library
from samaco.runs.peers import PEERS
from samaco.runs.run import Run
from samaco.runs.user_code import OWN
from samaco.study import contenders, table_cells
from samaco.study.contenders import Entry
from samaco.study.experiments import Protocol

_NOTES = {
    "box ±600": "f13's optimum lies outside its start box, so a method that knows only bounds "
    "got the box ±600.",
    "early": "“Early” counts the runs in which the method returned before its budget was spent.",
    "outside": "“Outside” counts the points outside the box, which cost an FE and earned nothing.",
    "value": "“Value” marks a function whose optimum is unknown: its values stand for errors.",
}


@dataclass(frozen=True)
class Table:
    """A table as it is ``shown``, with its ``caption``. ``data`` has its figures, a row a cell."""

    caption: str
    shown: pd.DataFrame
    data: pd.DataFrame

    def to_csv(self, path: str | Path | None = None) -> str:
        """The table as CSV, which is also written to ``path`` if one is given."""
        return _written(markup.as_csv(self.shown), path)

    def to_latex(self, path: str | Path | None = None) -> str:
        """The same as LaTeX, which needs the package booktabs."""
        return _written(latex.for_a_paper(self.shown, self.caption), path)

    def __repr__(self) -> str:
        return f"{self.caption}\n{markup.as_text(self.shown)}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self.caption)}</p>{markup.as_html(self.shown)}"


def _written(text: str, path: str | Path | None) -> str:
    if path is not None:
        Path(path).expanduser().write_bytes(text.encode())
    return text


class Comparison:
    """The result of `samaco.compare`, whose description lists its public attributes.

    ``frame`` and ``curves`` serve the book. They hold keys, where the others hold labels.
    """

    def __init__(self, frame: pd.DataFrame, labels: dict[str, str]) -> None:
        self.frame, self._labels = frame, labels

    def _labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(**{c: frame[c].map(self._labels) for c in ("algorithm", "function")})

    @functools.cached_property
    def runs(self) -> pd.DataFrame:
        return self._labelled(self.frame[[*export.COLUMNS, "early", "outside"]])

    @functools.cached_property
    def errors(self) -> Table:
        frame, first = self.frame, self.frame.iloc[0]
        cells = table_cells.table2(frame, first["algorithm"])
        groups = frame.groupby(["function", "algorithm"], sort=False)
        counts = groups[["box ±600", "early", "outside", "value"]].sum()
        cells["note"] = [
            ", ".join(f"{n:,} {k}" if k in ("early", "outside") else k for k, n in c.items() if n)
            for _, c in counts.iterrows()
        ]
        sizes = ", ".join(map(str, frame["dimension"].unique()))
        runs, base = cells["runs"].max(), self._labels[first["algorithm"]]
        caption = [
            f"Mean error ± standard deviation of {runs} run{'s' * int(runs > 1)} at n = {sizes}, "
            f"after at most {first['max_evals']:,} FEs."
        ]
        if (cells["samaco_is"] != "").any():
            caption.append(
                f"By a t-test at 5%, uncorrected, {base} is better (†) or worse (‡), and its total "
                "score is its wins less its losses. Where both always finish, their FEs decide."
            )
        caption += [words for note, words in _NOTES.items() if counts[note].any()]
        data = self._labelled(cells.drop(columns="welch")).rename(columns={"samaco_is": "first_is"})
        return Table(" ".join(caption), paper_tables.errors(cells, self._labels), data)

    @functools.cached_property
    def evaluations(self) -> Table:
        cells = table_cells.table3(self.frame)
        unknown = cells["function"].isin(self.frame["function"][self.frame["value"]])
        caption = "Mean FEs to error ε over the runs that get there, and the share of runs that do."
        caption += f" × means none within {self.frame['max_evals'].iloc[0]:,} FEs."
        caption += " A function whose optimum is unknown has no such rows." * bool(unknown.any())
        caption += f" {_NOTES['box ±600']}" * bool(self.frame["box ±600"].any())
        shown = paper_tables.fes(cells[~unknown], self._labels)
        empty = pd.DataFrame(columns=["Function", "ε"])
        return Table(caption, shown if len(shown) else empty, self._labelled(cells[~unknown]))

    @functools.cached_property
    def curves(self) -> pd.DataFrame:
        return table_cells.convergence(self.frame)

    @functools.cached_property
    def convergence(self) -> Figure:
        columns, height = (2, 2.6) if self.frame["function"].nunique() < 5 else (3, 2.0)
        with style.applied():
            return convergence_plots.convergence(self.curves, columns, height, labels=self._labels)

    def _picture(self, kind: str) -> bytes:
        with style.applied():
            return show.drawn_as(kind, self.convergence)

    def save(self, folder: str | Path) -> None:
        """Write the runs, both tables and the figure into a folder, over files of their names."""
        folder = Path(folder).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        data = {"runs": self.runs, "convergence-data": self._labelled(self.curves)}
        for name, table in (("errors", self.errors), ("evaluations", self.evaluations)):
            table.to_csv(folder / f"{name}.csv")
            table.to_latex(folder / f"{name}.tex")
            data[f"{name}-data"] = table.data
        for name, frame in data.items():
            _written(markup.data_as_csv(frame), folder / f"{name}.csv")
        for kind in ("svg", "pdf"):
            (folder / f"convergence.{kind}").write_bytes(self._picture(kind))

    def __repr__(self) -> str:
        return f"{self.errors}\n\n{self.evaluations}"

    def _repr_html_(self) -> str:
        source = show.data_address(self._picture("png"), "image/png")
        picture = (
            f'<img alt="The mean error of each method against FEs" src="{source}" width="730">'
        )
        return self.errors._repr_html_() + self.evaluations._repr_html_() + picture


def gather(
    library: Library,
    p: Protocol,
    methods: list[Entry],
    functions: list[Entry],
    target: float | None,
) -> Comparison:
    """Load or compute the runs. An error carries those that have finished."""
    wanted = contenders.runs(p, methods, functions, target)
    keyed = [(key, run) for key, runs in wanted.items() for run in runs]
    labels = {entry.key: entry.label for entry in methods + functions}
    try:
        library.ensure(run for _, run in keyed)
    except (StudyError, KeyboardInterrupt) as error:
        lacking = set(library.lacking(run for _, run in keyed))
        done = [(key, run) for key, run in keyed if run not in lacking]
        vars(error)["partial_result"] = Comparison(_frame(library, done), labels) if done else None
        error.add_note("Finished runs are stored, and error.partial_result has their tables.")
        raise
    return Comparison(_frame(library, keyed), labels)


def _frame(library: Library, keyed: list[tuple[tuple[str, str], Run]]) -> pd.DataFrame:
    """The runs under the keys of their entries, with what the tables must say of each."""
    runs = [run for _, run in keyed]
    frame = library.frame(runs)
    unknown = np.array([bool(run.problem and run.problem.value[2] is None) for run in runs])
    frame["stop"] = np.where(unknown, -np.inf, frame["stop"])
    frame["error"] = frame["error"].fillna(np.inf)  # NaN ranks worst
    frame.loc[unknown, list(NAMED_LEVELS)] = np.nan
    unbounded = frame["function"].isin([f for f in FUNCTIONS if not FUNCTIONS[f].bounded])
    notes = {
        "value": unknown,
        "box ±600": unbounded & frame["algorithm"].isin([OWN, *PEERS]),
        "early": (frame["evaluations"] < frame["max_evals"]) & (frame["error"] > frame["stop"]),
        "outside": frame.reindex(columns=["outside"])["outside"].fillna(0).astype(int),
    }
    paper = {run.id for run in Protocol().main()}
    kinds = ["paper" if run.id in paper else run.variant or "default" for run in runs]
    functions, methods = zip(*(key for key, _ in keyed), strict=True)
    return frame.assign(**notes, experiment=kinds, function=functions, algorithm=methods)
