"""Account for every cell that is far from the paper's, with a tested cause or with none."""

import numpy as np
import pandas as pd

from samaco.algorithms.samaco import Settings
from samaco.study import agreement, audit, published
from samaco.study.experiments import SOLVED

TRUNCATION, BATCHES, UNEXPLAINED = "f1 truncated", "FEs counted by batch", "unexplained"
MISDIVIDED = f"the paper's sum seems divided by {published.RUNS}, not by its successes"
RULED_OUT = "the paper's Table II rules its cell out"


def in_whole_batches(runs: pd.DataFrame) -> pd.DataFrame:
    """SamACO's runs as they would read if the level were tested only after the starting points."""
    first = Settings().ants + Settings().exploitations
    ours = runs[runs["algorithm"] == "samaco"]
    return ours.assign(fes_to_1=ours["fes_to_1"].clip(lower=first))


def _judged(runs: pd.DataFrame) -> pd.DataFrame:
    """Every cell. It is ``far`` if it differs, or is close while over a factor of 10 apart."""
    cells = agreement.cells(runs).set_index(["function", "epsilon", "algorithm"])
    ratio = cells["mean"].clip(lower=SOLVED) / cells["paper_mean"].astype(float).clip(lower=SOLVED)
    apart = (cells["rule"] == agreement.CLOSE) & (np.abs(np.log10(ratio)) > 1)
    return cells.assign(far=apart | (cells["rule"] == agreement.DIFFERS))


def with_causes(main: pd.DataFrame, truncated: pd.DataFrame) -> pd.DataFrame:
    """Each far cell, fitted ones included. A reading is its cause if it ends the difference."""
    causes = {}
    for cell in audit.table2_against_table3().query("impossible").itertuples():
        causes[cell.function, cell.epsilon, cell.algorithm] = RULED_OUT
    for cell in audit.descent(main).query("rule != 'differs'").itertuples():
        causes["f11", cell.epsilon, "cmaes"] = MISDIVIDED
    for cause, runs in ((BATCHES, in_whole_batches(main)), (TRUNCATION, truncated)):
        for key, rule in _judged(runs).query("not far")["rule"].items():
            causes[key] = cause if rule == agreement.AGREES else f"{cause}, which makes it {rule}"
    far = _judged(main).query("far").drop(columns="far")
    return far.assign(cause=[causes.get(key, UNEXPLAINED) for key in far.index]).reset_index()
