"""The paper's statistics of any runs: the cells of Tables II and III, and the curves of Fig. 8."""

import numpy as np
import pandas as pd

from samaco.analysis import statistics

LEVELS = {"1": 1.0, "1e-6": 1e-6}  # the errors to which FEs are counted
MARKS = {1: "better", 0: "indifferent", -1: "worse"}
TESTS = ("t", "welch", "wilcoxon")


def error_cells(
    runs: pd.DataFrame,
    base: str = "samaco",
    test: str = "t",
    holm: bool = False,
    floor: float | None = None,
) -> pd.DataFrame:
    """Our cells of Table II: each one's errors in summary, and the test of ``base`` against it.

    ``mark`` is the base's mark, from ``p``. Runs that are flagged in a column ``untested`` get
    no test, and nor does a single run.
    """
    groups = dict(iter(runs.groupby(["function", "algorithm"], sort=False)))
    testable = {
        key: group
        for key, group in groups.items()
        if len(group) > 1 and not np.any(group.get("untested", False))
    }
    rows = []
    for (function, algorithm), group in groups.items():
        p = side = np.nan
        if algorithm != base and {(function, base), (function, algorithm)} <= testable.keys():
            ours, theirs = _tested_samples(groups[function, base], group, floor)
            p, side = _test(ours, theirs, test)
        names = {"function": function, "algorithm": algorithm}
        rows.append(names | _summary(group["error"].to_numpy()) | {"p": p, "side": side})
    cells = pd.DataFrame(rows)
    cells["p"], marks = corrected_marks(cells["p"], cells.pop("side"), holm)
    cells.insert(5, "mark", marks)
    return cells


def corrected_marks(p: pd.Series, side: pd.Series, holm: bool) -> tuple[pd.Series, list[str]]:
    """The p-values, perhaps with Holm's correction over all of them, and the marks they give."""
    if holm:
        p = pd.Series(statistics.holm(p.dropna()), p.dropna().index).reindex(p.index)
    signs = pd.Series(statistics.mark(p, side), p.index)
    return p, signs.map(MARKS).where(p.notna(), "").tolist()


def _summary(errors: np.ndarray) -> dict[str, float]:
    unit = _unit(errors)
    with np.errstate(invalid="ignore"):  # An infinite error has no deviation.
        scaled = errors / unit
        spread = {"mean": scaled.mean(), "sd": float(statistics.deviation(scaled))}
    median = float(statistics.quantile(errors, 0.5))
    summary = {"runs": errors.size} | {name: float(value) * unit for name, value in spread.items()}
    return summary | {"median": median, "best": errors.min(), "worst": errors.max()}


def mean_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean error by function (rows) and algorithm (columns). No sum overflows on the way."""
    return runs.pivot_table(
        "error", "function", "algorithm", lambda e: _summary(e.to_numpy())["mean"], sort=False
    )


def _tested_samples(
    ours: pd.DataFrame, theirs: pd.DataFrame, floor: float | None
) -> list[np.ndarray]:
    """What the paper's test compares: the errors, or the FEs if every run ends at its target.

    A floor makes equal all the errors below it. Where the optimum is unknown there are no errors.
    """
    target = ours["stop"].iloc[0]
    errors = [np.maximum(runs["error"].to_numpy(), target) for runs in (ours, theirs)]
    if floor is not None and -np.inf < target <= floor:
        return [np.maximum(sample, floor) for sample in errors]
    if all((sample == target).all() for sample in errors):
        column = "evaluations" if target else "fes_to_0"
        return [runs[column].to_numpy(float) for runs in (ours, theirs)]
    return errors


def _test(ours: np.ndarray, theirs: np.ndarray, test: str) -> tuple[float, float]:
    """The p-value, and a number that is positive if ours is lower.

    A t-test cannot take an infinite error, so the rank test then stands in.
    """
    if test == "wilcoxon" or not np.isfinite(np.r_[ours, theirs]).all():
        p, chance = statistics.rank_test(ours, theirs)
        return p, chance - 0.5
    unit = _unit(np.r_[ours, theirs])
    p_value, lead = statistics.t_compare(ours / unit, theirs / unit, welch=test == "welch")
    return float(p_value), float(lead)


def _unit(values: np.ndarray) -> float:
    """A power of two by which to divide, so that squares neither overflow nor vanish."""
    return float(np.ldexp(0.5, np.frexp(np.abs(values[np.isfinite(values)]).max(initial=0))[1]))


def total_scores(cells: pd.DataFrame, column: str = "mark") -> pd.DataFrame:
    """The count of each mark, and the total score, by rival."""
    marked = cells[cells[column].isin(MARKS.values())]
    counts = pd.crosstab(marked["algorithm"], marked[column])
    counts = counts.reindex(
        marked["algorithm"].unique(), columns=list(MARKS.values()), fill_value=0
    )
    return counts.assign(score=counts["better"] - counts["worse"])


def fes_cells(runs: pd.DataFrame) -> pd.DataFrame:
    """Our cells of Table III: the mean FEs of the successful runs, and their number."""
    groups = runs.groupby(["function", "algorithm"], sort=False)
    parts = [
        groups[f"fes_to_{epsilon}"]
        .agg(runs="size", mean_fes="mean", successes="count")
        .assign(epsilon=epsilon)
        for epsilon in LEVELS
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
        low, median, high = (statistics.quantile(traces, share) for share in (0.25, 0.5, 0.75))
        names = {"function": function, "algorithm": algorithm, "fes": group["checkpoints"].iloc[0]}
        curves = {
            "mean": (traces / len(traces)).sum(axis=0),
            "q1": low,
            "median": median,
            "q3": high,
        }
        frames.append(pd.DataFrame(names | curves))
    return pd.concat(frames, ignore_index=True)
