"""Each kind of 95% interval covers the truth about that often, at the sizes that the book uses."""

import numpy as np
import pandas as pd
import pytest

from samaco.analysis import running_times, statistics

BUDGET = 50.0
MEAN = np.exp(0.4**2 / 2)  # of the FEs below, whose spread is that of SamACO's on f15


def fes(rng, *shape, success=1.0):
    return np.where(rng.random(shape) < success, rng.lognormal(0, 0.4, shape), np.nan)


def ert(success):
    return MEAN + BUDGET * (1 - success) / success


def ert_ratio(*samples):
    runs = (pd.DataFrame({"fes_to_1": sample, "evaluations": BUDGET}) for sample in samples)
    return running_times.ert_ratio(*runs)


def targets(rng, runs, better=0.0):
    """On 24 functions, a run reaches few targets or, with a chance of its own, all of them."""
    chance = np.linspace(0, 0.8, 24)[:, None] + better
    return np.where(rng.random((24, runs)) < chance, 1, rng.uniform(0.1, 0.3, (24, runs)))


def score(a, b):
    return statistics.t_mark(a, b).sum(axis=-1)


def total_score(rng):
    """The truth is the score that 25 runs give on average."""
    gaps = np.array([-2, -0.5, 0, 0.3, 0.6, 3])[:, None]
    truth = score(rng.normal(size=(300, 6, 25)), rng.normal(gaps, 1, (300, 6, 25))).mean()
    return statistics.bootstrap(
        score, rng.normal(size=(6, 25)), rng.normal(gaps, 1, (6, 25))
    ), truth


def trend(rng):
    x = np.arange(5)
    sample = fes(rng, 5, 25) * 1.2 ** x[:, None]
    return statistics.bootstrap(lambda s: statistics.growth(x, np.log(s.mean(-1))), sample), 1.2


KINDS = {
    "mean of 25": lambda r: (statistics.mean(fes(r, 25)), MEAN),
    "mean of 10": lambda r: (statistics.mean(fes(r, 10)), MEAN),
    "share": lambda r: (statistics.share(r.binomial(25, 0.8), 25), 0.8),
    "targets on 5 instances": lambda r: (statistics.stratified(targets(r, 5)), 0.52),
    "lead on 15": lambda r: (statistics.stratified(targets(r, 15, 0.1), targets(r, 15)), 0.08),
    "ratio of ERTs": lambda r: (ert_ratio(2 * fes(r, 25), fes(r, 25)), 2),
    "ratio with failures": lambda r: (
        ert_ratio(fes(r, 25, success=0.5), fes(r, 25, success=0.8)),
        ert(0.5) / ert(0.8),
    ),
    "trend": trend,
    "total score": total_score,
}


@pytest.mark.parametrize("kind", KINDS)
def test_an_interval_covers(kind):
    rng, count = np.random.default_rng(0), 200 if kind == "total score" else 600
    trials = [KINDS[kind](rng) for _ in range(count)]
    covered = np.mean([estimate.low <= truth <= estimate.high for estimate, truth in trials])
    assert covered >= 0.93
    # A score is a whole number, so its interval errs on the wide side.
    assert covered <= 0.985 or kind == "total score"
