"""Tests and intervals. Every interval is at 95%, and every function is defined on constants."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LEVEL = 0.05
_RESAMPLES = 1000


class Estimate(NamedTuple):
    """A value and its interval, which prints as "1.20 (1.10 to 1.35)"."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        value, low, high = (_text(number, spec) for number in self)
        return f"{value} ({low} to {high})" if math.isfinite(self.value) else value


def _text(number: float, spec: str) -> str:
    return (
        "undefined" if math.isnan(number) else "∞" if number == math.inf else format(number, spec)
    )


def deviation(sample: np.ndarray) -> np.ndarray:
    """The sample standard deviation along the last axis; exactly 0 for equal values."""
    shifted = sample - sample[..., :1]
    return shifted.std(axis=-1, ddof=1) if sample.shape[-1] > 1 else shifted[..., 0] * np.nan


def t_test(
    a: tuple[ArrayLike, ArrayLike, int], b: tuple[ArrayLike, ArrayLike, int], welch: bool = False
) -> np.ndarray:
    """The two-sided p from each side's (mean, deviation, count).

    Two constant samples give 1 if they are equal and 0 if not. A single run gives 1.
    """
    if min(a[2], b[2]) < 2:
        return np.ones(np.shape(a[0]))
    with np.errstate(all="ignore"):
        p = stats.ttest_ind_from_stats(*a, *b, equal_var=not welch).pvalue
    return np.where(np.equal(a[1], 0) & np.equal(b[1], 0), np.equal(a[0], b[0]), p)


def t_mark(ours: np.ndarray, theirs: np.ndarray, welch: bool = False) -> np.ndarray:
    """1 where ours is significantly lower, -1 where it is higher, and else 0."""
    centre = ours[..., :1]  # Shifting both keeps equal constants equal, whatever the rounding.
    a, b = (((s - centre).mean(-1), deviation(s), s.shape[-1]) for s in (ours, theirs))
    return np.where(t_test(a, b, welch) < LEVEL, np.sign(b[0] - a[0]), 0).astype(int)


def bootstrap(statistic: Callable[..., ArrayLike], *samples: np.ndarray) -> Estimate:
    """A percentile interval. Runs lie along each sample's last axis, and are resampled by cell.

    ``statistic`` must also work on samples with one more leading axis.
    """
    rng = np.random.default_rng(0)
    resampled = [
        np.take_along_axis(s[None], rng.integers(s.shape[-1], size=(_RESAMPLES, *s.shape)), -1)
        for s in samples
    ]
    with np.errstate(all="ignore"):
        value, values = np.asarray(statistic(*samples)), np.asarray(statistic(*resampled), float)
    values = values[~np.isnan(values)]
    if not values.size:
        return Estimate(float(value), math.nan, math.nan)
    return Estimate(float(value), *np.quantile(values, [0.025, 0.975], method="inverted_cdf"))


def mean(sample: np.ndarray) -> Estimate:
    """The mean; NaN for no values."""
    if not sample.size:
        return Estimate(math.nan, math.nan, math.nan)
    return bootstrap(lambda s: s.mean(axis=-1), sample)


def share(successes: int, count: int) -> Estimate:
    """A proportion with Wilson's interval."""
    interval = stats.binomtest(int(successes), count).proportion_ci(method="wilson")
    return Estimate(successes / count, interval.low, interval.high)


def fisher(a: int, of_a: int, b: int, of_b: int) -> float:
    """The two-sided p of two counts of successes."""
    return float(stats.fisher_exact([[a, of_a - a], [b, of_b - b]]).pvalue)


def ert(fes: np.ndarray, budget: int) -> np.ndarray:
    """Expected running time: all FEs spent, over the successes. NaN in ``fes`` is a failure."""
    with np.errstate(divide="ignore"):
        return np.nan_to_num(fes, nan=budget).sum(axis=-1) / np.isfinite(fes).sum(axis=-1)


def ert_ratio(fes: np.ndarray, reference: np.ndarray, budget: int) -> Estimate:
    """How many times the reference's expected running time a sample needs."""
    return bootstrap(lambda a, b: ert(a, budget) / ert(b, budget), fes, reference)


def rank_test(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Mann-Whitney's two-sided p, and Vargha and Delaney's A: the chance that ours is lower."""
    if np.unique(np.r_[ours, theirs]).size == 1:
        return 1.0, 0.5
    result = stats.mannwhitneyu(theirs, ours)
    return float(result.pvalue), float(result.statistic / (ours.size * theirs.size))


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's adjusted p-values for one family of tests."""
    values = np.asarray(p, dtype=float)
    order = np.argsort(values)
    adjusted = np.empty(values.size)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(values.size, 0, -1))
    return np.minimum(adjusted, 1)
