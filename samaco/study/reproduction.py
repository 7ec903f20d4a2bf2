"""Compute the paper's own experiments again, and ask whether they lead to the book's conclusions.

On another platform a run may take another path, so a cell's fresh runs are compared with its
shipped ones as two samples. Each test is a two-sided Mann-Whitney test, and Bonferroni's correction
over all of them keeps the chance that a genuine reproduction fails below `FALSE_ALARMS`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from samaco.algorithms import PAPER_METHODS
from samaco.runs.library import Library, open_library, recomputation
from samaco.runs.protocol import SOLVED, Protocol
from samaco.runs.provenance import verify
from samaco.store import Store, locations
from samaco.study import complexity, headlines, plan

FALSE_ALARMS = 0.01
_CELL = ["algorithm", "function", "variant"]
_MEASURES = {"error": "final error", "fes_to_1": "FEs to error 1", "fes_to_1e-6": "FEs to 1e-6"}


class Reproduction(NamedTuple):
    """Fresh runs against stored ones: run by run, cell by cell, and by the book's headlines."""

    checks: list[verify.Check]
    cells: pd.DataFrame  # as `compare_cells` gives them
    figures: pd.DataFrame  # each headline figure, in the book and from the fresh runs


def paper(
    stored: Store,
    workers: int | None,
    say: Callable[[object], None],
    p: Protocol | None = None,
    fresh: bool = False,
) -> Reproduction:
    """Compute the runs of Figs. 6-8 and Tables II-IV in a store of their own, and compare."""
    p, folder = p or Protocol(), recomputation(locations.working_store(), "paper-only", fresh)
    library, runs = open_library(folder, workers, None, shipped=False), plan.paper_only(p)
    library.ensure(runs)
    timed = complexity.PROTOCOL if p == Protocol() else p
    table, _ = complexity.costs(library, timed, list(PAPER_METHODS))
    say(f"The new runs are in {folder}.\nTable IV on this machine:\n{table.round(3).to_string()}")
    checks = list(verify.compare_stores(stored, library.store, runs))
    shipped = Library(stored)
    lacking = set(shipped.lacking(runs))  # Each of these is a mismatch among the checks.
    shared = [run for run in runs if run not in lacking]
    cells = compare_cells(shipped.frame(shared), library.frame(shared))
    figures = headlines.figures(library.frame(p.main())).to_frame("Fresh runs")
    is_whole = lacking.isdisjoint(p.main())  # An edited method has no shipped runs.
    figures.insert(0, "The book", headlines.figures(shipped.frame(p.main())) if is_whole else "-")
    return Reproduction(checks, cells, figures)


def compare_cells(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell and measure, with both medians, the corrected ``p``, and ``differs``."""
    rows, fresh = [], _by_cell(new)
    for cell, runs in _by_cell(old).items():
        for column, measure in _MEASURES.items():
            a, b = (_comparable(side[column]) for side in (runs, fresh[cell]))
            is_constant = np.unique([*a, *b]).size == 1
            p = 1.0 if is_constant else stats.mannwhitneyu(a, b).pvalue
            rows.append((*cell, measure, np.median(a), np.median(b), p))
    table = pd.DataFrame(rows, columns=[*_CELL, "measure", "stored", "fresh", "p"])
    corrected = (table["p"] * len(table)).clip(upper=1)
    return table.assign(p=corrected, differs=corrected < FALSE_ALARMS)


def _by_cell(runs: pd.DataFrame) -> dict[tuple[str, ...], pd.DataFrame]:
    """After an edit of the evaluator no shipped run counts, and the frame has no columns."""
    return {} if runs.empty else dict(iter(runs.groupby(_CELL, sort=False)))


def _comparable(values: pd.Series) -> np.ndarray:
    """Never reaching a level ranks last. Errors that only rounding tells apart become equal."""
    return np.array([float(f"{v:.6g}") for v in values.fillna(np.inf).clip(lower=SOLVED)])
