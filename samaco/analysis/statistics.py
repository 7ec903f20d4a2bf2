"""Tests and intervals. Every interval is at 95%, and a simulation in the tests checks each kind."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

SIGNIFICANCE = 0.05
_RESAMPLES = 1000
_MOST_EXACT = 60  # runs on both sides together, for an exact rank test with ties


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


def t_compare(
    ours: np.ndarray, theirs: np.ndarray, welch: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The p of `t_test` for samples along the last axis, and by how much our mean is lower."""
    centre = ours[..., :1]  # Shifting both keeps equal constants equal, whatever the rounding.
    a, b = (((s - centre).mean(-1), deviation(s), s.shape[-1]) for s in (ours, theirs))
    return t_test(a, b, welch), b[0] - a[0]


def mark(p: ArrayLike, lead: ArrayLike) -> np.ndarray:
    """The one rule that turns a test into a mark: 1 for better, -1 for worse, 0 for indifferent.

    ``lead`` is positive where our side has the lower errors.
    """
    return np.where(np.less(p, SIGNIFICANCE), np.sign(lead), 0).astype(int)


def t_mark(ours: np.ndarray, theirs: np.ndarray, welch: bool = False) -> np.ndarray:
    """The `mark` of a t-test on samples along the last axis."""
    return mark(*t_compare(ours, theirs, welch))


def quantile(sample: np.ndarray, share: float) -> np.ndarray:
    """The usual quantile along the first axis, so that 0.5 gives the usual median.

    NumPy's own gives NaN beside an infinite value, and its median overflows near 1e308.
    """
    ordered, place = np.sort(sample, axis=0), share * (len(sample) - 1)
    low, high, weight = ordered[math.floor(place)], ordered[math.ceil(place)], place % 1
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, (1 - weight) * low + weight * high)


def bootstrap(statistic: Callable[..., ArrayLike], *samples: np.ndarray) -> Estimate:
    """A percentile interval. Runs lie along each sample's last axis, and are resampled by cell.

    Plain percentiles are too narrow for few runs, so they are widened as Student's t widens a
    normal interval (Hesterberg's expanded percentiles).
    ``statistic`` must also work on samples with one more leading axis.
    """
    return bootstraps(lambda *resampled: [statistic(*resampled)], *samples)[0]


def bootstraps(statistics: Callable[..., list[ArrayLike]], *samples: np.ndarray) -> list[Estimate]:
    """`bootstrap` for a function that gives several statistics of the same resamples."""
    places = _places(*(sample.shape for sample in samples))
    with np.errstate(all="ignore"):
        found = statistics(*samples), statistics(*map(np.take, samples, places))
    n = min(sample.shape[-1] for sample in samples)
    pairs = zip(*found, strict=True)
    return [_interval(np.asarray(one), np.asarray(many, float), n) for one, many in pairs]


@functools.lru_cache(maxsize=4)
def _places(*shapes: tuple[int, ...]) -> list[np.ndarray]:
    """Where the values of each resample lie in the flattened samples."""
    rng = np.random.default_rng(0)
    starts = (np.arange(math.prod(shape)).reshape(shape)[..., :1] for shape in shapes)
    drawn = (rng.integers(shape[-1], size=(_RESAMPLES, *shape)) for shape in shapes)
    return list(map(np.add, starts, drawn))


def _interval(value: np.ndarray, values: np.ndarray, n: int) -> Estimate:
    values = values[~np.isnan(values)]
    if not values.size or n < 2:
        return Estimate(float(value), math.nan, math.nan)
    tail = special.ndtr(math.sqrt(n / (n - 1)) * special.stdtrit(n - 1, SIGNIFICANCE / 2))
    return Estimate(float(value), *np.quantile(values, [tail, 1 - tail], method="inverted_cdf"))


def stratified(sample: np.ndarray, less: np.ndarray | None = None) -> Estimate:
    """The mean over fixed functions (rows) of their runs' mean, perhaps less another's.

    This is Student's interval with Welch and Satterthwaite's degrees of freedom.
    """
    sides = [np.asarray(s, float) for s in ([sample] if less is None else [sample, less])]
    value = float(sides[0].mean() - (0 if less is None else sides[1].mean()))
    parts = np.concatenate([deviation(s) ** 2 / s.shape[1] / len(s) ** 2 for s in sides])
    if not parts.sum() > 0:  # Every run is like the others, or there is only one.
        return Estimate(value, value + parts.sum(), value + parts.sum())
    counts = np.concatenate([np.full(len(s), s.shape[1]) for s in sides])
    freedom = 1 / ((parts / parts.sum()) ** 2 / (counts - 1)).sum()
    half = special.stdtrit(freedom, 1 - SIGNIFICANCE / 2) * math.sqrt(parts.sum())
    return Estimate(value, value - half, value + half)


def mean(sample: np.ndarray) -> Estimate:
    """The mean with Student's interval; NaN for no values."""
    if not sample.size:
        return Estimate(math.nan, math.nan, math.nan)
    return stratified(sample[None])


def share(successes: int, count: int) -> Estimate:
    """A proportion with Clopper and Pearson's interval; Wilson's covers too little at 25 runs."""
    interval = stats.binomtest(int(successes), count).proportion_ci(method="exact")
    return Estimate(successes / count, interval.low, interval.high)


def growth(x: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """The factor for each unit of x, from a straight line through logarithms on the last axis."""
    centred = x - x.mean()
    return np.exp(logs @ centred / (centred @ centred))


@functools.cache
def fisher(a: int, of_a: int, b: int, of_b: int) -> float:
    """The two-sided p of two counts of successes."""
    return float(stats.fisher_exact([[a, of_a - a], [b, of_b - b]]).pvalue)


def ert(fes: np.ndarray, spent: ArrayLike) -> np.ndarray:
    """Expected running time: all FEs spent before a level or the end, over the successes.

    NaN in ``fes`` is a failure, which is charged what it ``spent``: a number for each run, or the
    budget where no run stops early.
    """
    is_success = np.isfinite(fes)
    with np.errstate(divide="ignore"):
        return np.where(is_success, fes, spent).sum(axis=-1) / is_success.sum(axis=-1)


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p of so many wins and losses, if each were as likely as the other."""
    return float(min(2 * special.bdtr(min(wins, losses), wins + losses, 0.5), 1))


def rank_test(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Mann-Whitney's two-sided p, and Vargha and Delaney's A: the chance that ours is lower.

    With ties SciPy always approximates. It then gives p = 0.047 for 0, 0, 0 against 1, 1, 1, where
    no three runs can give less than 0.1. So small samples with ties get the exact p.
    """
    both = np.r_[ours, theirs]
    distinct = np.unique(both).size
    if distinct == 1:
        return 1.0, 0.5
    result = stats.mannwhitneyu(theirs, ours)
    chance = float(result.statistic / (ours.size * theirs.size))
    if distinct < both.size <= _MOST_EXACT:
        return _exact_rank_sum_p(stats.rankdata(both), ours.size), chance
    return float(result.pvalue), chance


def _exact_rank_sum_p(ranks: np.ndarray, size: int) -> float:
    """Twice the smaller tail of the first ``size`` ranks' sum, among all choices of so many."""
    doubled = np.rint(2 * ranks).astype(int)  # Tied ranks may end in a half.
    ways = np.zeros((size + 1, doubled.sum() + 1))  # by the number of ranks chosen, and their sum
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    observed, sums = doubled[:size].sum(), ways[size]
    tail = min(sums[: observed + 1].sum(), sums[observed:].sum())
    return float(min(2 * tail / sums.sum(), 1))


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's adjusted p-values for one family of tests."""
    values = np.asarray(p, dtype=float)
    order = np.argsort(values)
    adjusted = np.empty(values.size)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(values.size, 0, -1))
    return np.minimum(adjusted, 1)
