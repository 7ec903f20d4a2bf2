"""Compare runs by the share of 51 error levels, or targets, that they reach in some FEs."""

import numpy as np
import pandas as pd

from samaco.analysis import statistics

_TARGETS = np.array([10 ** (k / 5) for k in range(-40, 11)])  # COCO's: from 1e-8 to 100
#: bbob's five groups in plain words, by their last function.
_GROUPS = {5: "Separable", 9: "Mild valleys", 14: "Narrow valleys"}
_GROUPS |= {19: "Many minima, with a trend", 24: "Many minima, no trend"}
ALL_OF_BBOB, OF_PAPER = "All of bbob", "The paper's 16"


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


def reached(runs: pd.DataFrame, per_variable: float) -> np.ndarray:
    """By problem and run, the `share` at the checkpoint nearest to so many FEs per variable."""
    errors = []
    for n, made in runs.sort_values(["function", "run"]).groupby("dimension"):
        nearest = np.abs(np.array(made["checkpoints"].iloc[0]) - n * per_variable).argmin()
        errors += [trace[nearest] for trace in made["trace"]]
    return share(np.array(errors)).reshape(-1, runs["run"].nunique())


def by_group(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The runs on each group of bbob, on all of it, and on the paper's functions."""
    on_bbob = runs["function"].str.startswith("bbob")
    numbers = runs["function"][on_bbob].str.removeprefix("bbob-f").astype(int)
    groups = pd.cut(numbers, [0, *_GROUPS], labels=list(_GROUPS.values()))
    found = dict(iter(runs[on_bbob].groupby(groups, observed=True)))
    return found | {ALL_OF_BBOB: runs[on_bbob], OF_PAPER: runs[~on_bbob]}


def standings(groups: dict[str, pd.DataFrame], budgets: list[float]) -> pd.DataFrame:
    """Each method's share in each group and budget, from the first place to the last.

    ``lead`` is its share less the best of the others', and ``gain`` its share less SamACO's.
    """
    rows = []
    for group, runs in groups.items():
        for budget in budgets:
            shares = {a: reached(own, budget) for a, own in runs.groupby("algorithm", sort=False)}
            order = sorted(shares, key=lambda name: -shares[name].mean())
            for place, name in enumerate(order):
                lead = statistics.stratified(shares[name], shares[order[0 if place else 1]])
                gain = statistics.stratified(shares[name], shares["samaco"])
                rows.append((group, budget, name, place + 1, shares[name].mean(), *lead, *gain))
    intervals = [f"{name}{end}" for name in ("lead", "gain") for end in ("", "_low", "_high")]
    return pd.DataFrame(
        rows, columns=["group", "budget", "algorithm", "place", "share", *intervals]
    )
