"""The rules that judge one of our cells against the paper's. They predate the campaign."""

import numpy as np

from samaco.study import published, statistics
from samaco.study.experiments import SOLVED

AGREES, CLOSE, DIFFERS, CALIBRATION = "agrees", "close", "differs", "calibration"
_LEVEL, FEWEST_SUCCESSES = 0.01, 5


def judge_errors(
    mean: float, sd: float, runs: int, printed_mean: str, printed_sd: str, of: int = published.RUNS
) -> str:
    """A cell of Table II, from ``of`` runs. A printed figure stands for all that rounds to it."""
    low, high = published.interval(printed_mean)
    if mean <= SOLVED and low <= SOLVED:
        return AGREES
    nearest = float(np.clip(mean, low, high))
    theirs = nearest, published.interval(printed_sd)[1], of
    a = statistics.t_test((mean, sd, runs), theirs, welch=True) >= _LEVEL
    b = _within(2, mean, nearest)
    return AGREES if a and b else CLOSE if a or b else DIFFERS


def judge_fes(fes: float, successes: int, runs: int, printed: float, printed_successes: int) -> str:
    """A cell of Table III."""
    if statistics.fisher(successes, runs, printed_successes, published.RUNS) < _LEVEL:
        return DIFFERS
    if min(successes, printed_successes) < FEWEST_SUCCESSES:
        return AGREES
    nearest = float(np.clip(fes, printed - 0.5, printed + 0.5))
    return AGREES if _within(1.15, fes, nearest) else CLOSE if _within(2, fes, nearest) else DIFFERS


def _within(factor: float, a: float, b: float) -> bool:
    return max(a, b) <= factor * min(a, b)
