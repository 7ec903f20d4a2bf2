"""Account for every cell that differs from the paper, with a tested cause or with none."""

import numpy as np
import pandas as pd

from samaco.algorithms.samaco import Settings
from samaco.benchmarks import SCHWEFEL_BEST, benchmark
from samaco.study import audit, comparison, verdicts

UNEXPLAINED = "unexplained"


def f10_gap() -> float:
    """The error of f10's true optimum in 30 dimensions."""
    problem = benchmark("f10", 30)
    return problem(np.arange(30) + SCHWEFEL_BEST) - problem.optimum


def in_whole_batches(runs: pd.DataFrame) -> pd.DataFrame:
    """SamACO's runs as they would read if the level were tested only after the starting points."""
    first = Settings().ants + Settings().exploitations
    ours = runs[runs["algorithm"] == "samaco"]
    return ours.assign(fes_to_1=ours["fes_to_1"].clip(lower=first))


def differences(runs: pd.DataFrame, truncated: pd.DataFrame) -> pd.DataFrame:
    """Each differing cell of Tables II and III, calibration cells included, and its cause.

    A cause counts as tested when the runs made with that reading no longer differ.
    """
    readings = {"f1 truncated": truncated, "FEs counted in whole batches": in_whole_batches(runs)}
    cells, retried = _cells(runs), {label: _cells(frame) for label, frame in readings.items()}
    odd = audit.table2_against_table3().set_index(["function", "epsilon", "algorithm"]).index
    causes = []
    differing = cells[cells["rule"] == verdicts.DIFFERS]
    for key in differing.index:
        found = [
            f"{label}, which gives “{again.loc[key, 'rule']}”"
            for label, again in retried.items()
            if key in again.index and again.loc[key, "rule"] != verdicts.DIFFERS
        ]
        found += ["the paper's cell is at odds with its other cells"] * (key in odd)
        causes.append("; ".join(found) or UNEXPLAINED)
    return differing.assign(cause=causes).reset_index()


def _cells(runs: pd.DataFrame) -> pd.DataFrame:
    """Both tables as one, in which Table II's cells have no epsilon."""
    tables = comparison.judge_table2(runs).assign(epsilon=""), comparison.judge_table3(runs)
    return pd.concat(tables).set_index(["function", "epsilon", "algorithm"])
