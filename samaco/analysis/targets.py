"""Compare runs by the share of 51 error levels, or targets, that they reach in some FEs."""

import numpy as np
import pandas as pd

_TARGETS = np.array([10 ** (k / 5) for k in range(-40, 11)])  # COCO's: from 1e-8 to 100


def share(errors: np.ndarray, stop: float = 0.0) -> np.ndarray:
    """The share of the targets that each error is below, of those that a run could try for."""
    levels = tried(stop)
    return (levels.size - np.searchsorted(levels, errors, side="right")) / levels.size


def tried(stop: float) -> np.ndarray:
    """The targets, in rising order, of runs that end below the error ``stop``."""
    return _TARGETS[stop <= _TARGETS]


def curves(runs: pd.DataFrame) -> pd.DataFrame:
    """By dimension and method, the mean `share` at each checkpoint. Each function counts alike."""
    cells = runs.groupby(["dimension", "algorithm", "function"], sort=False)["trace"]
    stop, fes = runs["stop"].max(), pd.Index(runs["checkpoints"].iloc[0], name="fes")
    shares = [share(np.array(traces.tolist()), stop).mean(axis=0) for _, traces in cells]
    means = pd.DataFrame(shares, cells.size().index, fes).groupby(level=[0, 1], sort=False).mean()
    return means.stack().reset_index(name="share")
