"""Account for every cell that is far from the paper's, with a tested cause or with none."""

import numpy as np
import pandas as pd

from samaco.algorithms.samaco import Settings
from samaco.benchmarks import SCHWEFEL_BEST, benchmark
from samaco.runs.library import Library
from samaco.study import audit, comparison, experiments, neighbours, published, verdicts
from samaco.study.experiments import SOLVED, Protocol

UNEXPLAINED = "unexplained"
#: The kinds of cause, from the best tested to the least.
READING, SETTING, STRUCTURE = "a reading of the paper", "a setting", "another structure"
INFERRED, IN_PAPER = "inferred from the paper", "the paper's own tables"
_KEY = ["function", "epsilon", "algorithm"]


def f10_gap() -> float:
    """The error of f10's true optimum in 30 dimensions."""
    problem = benchmark("f10", 30)
    return problem(np.arange(30) + SCHWEFEL_BEST) - problem.optimum


def in_whole_batches(runs: pd.DataFrame) -> pd.DataFrame:
    """SamACO's runs as they would read if the level were tested only after the starting points."""
    first = Settings().ants + Settings().exploitations
    ours = runs[runs["algorithm"] == "samaco"]
    return ours.assign(fes_to_1=ours["fes_to_1"].clip(lower=first))


def disputed(runs: pd.DataFrame) -> pd.DataFrame:
    """Every cell. It is ``far`` if it differs, or is close while over a factor of 10 apart."""
    cells = comparison.cells(runs).set_index(_KEY)
    ratio = cells["mean"].clip(lower=SOLVED) / cells["paper_mean"].astype(float).clip(lower=SOLVED)
    apart = (cells["rule"] == verdicts.CLOSE) & (np.abs(np.log10(ratio)) > 1)
    return cells.assign(far=apart | (cells["rule"] == verdicts.DIFFERS))


def trials(library: Library, p: Protocol, cells: pd.DataFrame) -> pd.DataFrame:
    """What each neighbouring setting mends and spoils, as the new verdicts by cell.

    Fewer runs would make a difference easier to miss, so only a whole set can mend a cell.
    """
    rows = []
    for (algorithm, name), wanted in neighbours.runs(p).items():
        again = disputed(library.frame(wanted))
        was, is_whole = cells["far"][again.index], again["runs"] == p.runs
        sought = was & again.index.isin(neighbours.DISPUTED[algorithm], level="function")
        near = sought & ~again["far"]
        masks = near & is_whole, near & ~is_whole, again["far"] & ~was
        kind = STRUCTURE if algorithm != "acor" and "=" not in name else SETTING
        found = (again["rule"][mask].to_dict() for mask in masks)
        rows.append((algorithm, name, kind, again.index.unique("function").size, *found))
    columns = ["algorithm", "trial", "kind", "functions", "mends", "unconfirmed", "spoils"]
    return pd.DataFrame(rows, columns=columns)


def differences(
    library: Library, p: Protocol, main: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each far cell, calibration cells included, with its cause; and the `trials`."""
    cells = disputed(main)
    causes: dict[tuple[str, str, str], tuple[str, str]] = {}
    tried = trials(library, p, cells)
    truncated = library.frame(experiments.deviations(p)["truncation"])
    for label, runs in (
        ("f1 truncated", truncated),
        ("FEs counted by batch", in_whole_batches(main)),
    ):
        again = disputed(runs)
        causes |= {key: (READING, label) for key in again.index[~again["far"]] if key not in causes}
    for trial in sorted(tried.itertuples(), key=lambda t: (-t.functions, t.kind, -len(t.mends))):
        for key, verdict in trial.mends.items():
            causes.setdefault(key, (trial.kind, f"{trial.trial}, which gives “{verdict}”"))
    for cell in audit.descent(main).query("rule != 'differs'").itertuples():
        words = f"the paper's sum seems divided by {published.RUNS}, not by its successes"
        causes.setdefault(("f11", cell.epsilon, "cmaes"), (INFERRED, words))
    for cell in audit.table2_against_table3().query("impossible").itertuples():
        causes.setdefault(
            (cell.function, cell.epsilon, cell.algorithm),
            (IN_PAPER, "Table II rules the paper's cell out"),
        )
    far = cells[cells["far"]].drop(columns="far")
    found = [causes.get(key, (UNEXPLAINED, UNEXPLAINED)) for key in far.index]
    far[["kind", "cause"]] = np.reshape(found, (-1, 2))
    return far.reset_index(), tried
