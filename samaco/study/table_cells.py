"""The paper's statistics of any runs: the cells of Tables II and III, and the curves of Fig. 8."""

import numpy as np
import pandas as pd

from samaco.study import published, statistics

MARKS = {1: "better", 0: "indifferent", -1: "worse"}


def table2(runs: pd.DataFrame, base: str = "samaco") -> pd.DataFrame:
    """Mean and deviation of the error. ``samaco_is`` is the base's mark against each rival."""
    rows, groups = [], dict(iter(runs.groupby(["function", "algorithm"], sort=False)))
    for (function, algorithm), group in groups.items():
        errors, first = group["error"].to_numpy(), groups.get((function, base), ())
        unit = _unit(errors)
        with np.errstate(invalid="ignore"):  # An infinite error has no deviation.
            mean, sd = (errors / unit).mean(), float(statistics.deviation(errors / unit))
        row = {"function": function, "algorithm": algorithm, "runs": errors.size}
        row |= {"mean": mean * unit, "sd": sd * unit, "samaco_is": "", "welch": ""}
        if algorithm != base and min(errors.size, len(first)) > 1:
            ours, theirs = _tested_samples(first, group)
            row |= {"samaco_is": _mark(ours, theirs), "welch": _mark(ours, theirs, welch=True)}
        rows.append(row)
    return pd.DataFrame(rows)


def _tested_samples(*pair: pd.DataFrame) -> list[np.ndarray]:
    """What the paper's t-test compares: the errors, or the FEs if every run ends at its target."""
    target = pair[0]["stop"].iloc[0]
    errors = [np.maximum(runs["error"].to_numpy(), target) for runs in pair]
    if all((sample == target).all() for sample in errors):
        return [runs["evaluations" if target else "fes_to_0"].to_numpy(float) for runs in pair]
    return errors


def _mark(ours: np.ndarray, theirs: np.ndarray, welch: bool = False) -> str:
    """A t-test. It cannot take an infinite error, so a rank test then stands in."""
    if not np.isfinite(np.r_[ours, theirs]).all():
        p, a = statistics.rank_test(ours, theirs)
        return MARKS[int(np.sign(a - 0.5)) if p < statistics.LEVEL else 0]
    unit = _unit(np.r_[ours, theirs])
    return MARKS[int(statistics.t_mark(ours / unit, theirs / unit, welch))]


def _unit(values: np.ndarray) -> float:
    """A power of two by which to divide, so that squares neither overflow nor vanish."""
    return float(np.ldexp(0.5, np.frexp(np.abs(values[np.isfinite(values)]).max(initial=0))[1]))


def totals(cells: pd.DataFrame, column: str = "samaco_is") -> pd.DataFrame:
    """The count of each mark, and the total score, by rival."""
    marked = cells[cells[column].isin(MARKS.values())]
    counts = pd.crosstab(marked["algorithm"], marked[column])
    counts = counts.reindex(
        marked["algorithm"].unique(), columns=list(MARKS.values()), fill_value=0
    )
    return counts.assign(score=counts["better"] - counts["worse"])


def table3(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean FEs of the successful runs, and their number, at each level."""
    groups = runs.groupby(["function", "algorithm"], sort=False)
    parts = [
        groups[f"fes_to_{epsilon}"]
        .agg(runs="size", mean_fes="mean", successes="count")
        .assign(epsilon=epsilon)
        for epsilon in published.LEVELS
    ]
    cells, order = pd.concat(parts).reset_index(), list(runs["function"].unique())
    cells = cells.sort_values("function", key=lambda f: f.map(order.index), kind="stable")
    return cells[["function", "epsilon", "algorithm", "runs", "mean_fes", "successes"]].reset_index(
        drop=True
    )


def convergence(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean and the quartiles of the error at each checkpoint."""
    frames = []
    for (function, algorithm), group in runs.groupby(["function", "algorithm"], sort=False):
        traces = np.array(group["trace"].tolist())
        low, median, high = np.quantile(traces, [0.25, 0.5, 0.75], axis=0, method="nearest")
        names = {"function": function, "algorithm": algorithm, "fes": group["checkpoints"].iloc[0]}
        curves = {
            "mean": (traces / len(traces)).sum(axis=0),
            "q1": low,
            "median": median,
            "q3": high,
        }
        frames.append(pd.DataFrame(names | curves))
    return pd.concat(frames, ignore_index=True)
