"""The claims about SamACO's parameters: Section IV-B and Table I."""

import numpy as np
import pandas as pd
from scipy import stats

from samaco.algorithms.samaco import Settings
from samaco.runs.library import pick
from samaco.study import statistics
from samaco.study.claims import Claim, Part
from samaco.study.experiments import ANTS, EXPLOITATIONS, TABLE1_SWEEPS
from samaco.study.statistics import Estimate

_BADLY = 1.25  # "performs badly" is read as needing a quarter more FEs than the default


def _fes(runs: pd.DataFrame, **where: float) -> np.ndarray:
    return pick(runs, "fes_to_1", **where)


def _ratio(runs: pd.DataFrame, name: str, value: float, reference: float | None = None) -> Estimate:
    """The ERT at a value of an option, over that at another value or at the default."""
    other = getattr(Settings(), name) if reference is None else reference
    samples = _fes(runs, **{name: value}), _fes(runs, **{name: other})
    return statistics.ert_ratio(*samples, runs["max_evals"].iloc[0])


def _trend(runs: pd.DataFrame, name: str) -> Estimate:
    """Spearman's correlation of an option with the FEs, failures last, by Fisher's interval."""
    rho = stats.spearmanr(runs[name], runs["fes_to_1"].fillna(np.inf)).statistic
    z, half = np.arctanh(rho * (1 - 1e-12)), 1.96 * np.sqrt(1.06 / (len(runs) - 3))
    return Estimate(rho, np.tanh(z - half), np.tanh(z + half))


def _all_fail(statement: str, runs: pd.DataFrame) -> Part:
    successes = int(runs["fes_to_1"].count())
    evidence = f"{successes} of {len(runs)} runs do: {statistics.share(successes, len(runs)):.1%}"
    return Part(statement, "No run reaches error 1", evidence, successes == 0)


def ants_and_exploitations(runs: pd.DataFrame) -> Claim:
    """Section IV-B-1, from the runs of Fig. 6."""
    shown, budget = EXPLOITATIONS[2:], runs["max_evals"].iloc[0]
    fes = np.array([[_fes(runs, ants=m, exploitations=g) for g in shown] for m in ANTS])

    def range_along(axis: int, least: int = 2) -> Estimate:
        def statistic(sample: np.ndarray) -> np.ndarray:
            logs = np.log(np.nan_to_num(sample, nan=budget).mean(axis=-1))
            return np.exp(np.ptp(logs, axis=axis).mean(axis=-1))

        return statistics.bootstrap(statistic, fes[:, shown.index(least) :])

    by_m, by_g = range_along(-2), range_along(-1)
    trends = {g: _trend(runs[runs["exploitations"] == g], "ants") for g in shown}
    rising = sum(trend.low > 0 for trend in trends.values())
    weakest = min(trends, key=lambda g: trends[g].value)
    parts = [
        Part(
            "m matters more than G",
            "For G ≥ 2, mean FEs span a wider factor along m than along G (a failure counts as "
            "the budget; geometric mean over the other parameter)",
            f"× {by_m:.2f} along m, × {by_g:.2f} along G; for G ≥ 8 alone, "
            f"× {range_along(-2, 8):.2f} and × {range_along(-1, 8):.2f}",
            by_m.low > by_g.high,
        ),
        Part(
            "At a fixed G, a larger m needs more FEs",
            "Spearman's correlation of m and FEs is above 0 at each G ≥ 2",
            f"at {rising} of {len(shown)} values; weakest at G = {weakest}: {trends[weakest]:.2f}",
            rising == len(shown),
        ),
        _all_fail("G = 0 and 1 fail for every m", runs[runs["exploitations"] <= 1]),
    ]
    return Claim("IV-B-1", "Ants and exploitation", parts)


def radius(runs: pd.DataFrame) -> Claim:
    """Section IV-B-2, from the runs of Fig. 7."""
    inside = runs[runs["reduction"].between(0, 1, inclusive="neither")]
    trend = _trend(inside, "reduction")
    ratios = {v: _ratio(runs, "reduction", v) for v in inside["reduction"].unique() if v != 0.7}
    best = min(ratios, key=lambda v: ratios[v].value)
    parts = [
        Part(
            "FEs fall as v_r rises",
            "Spearman's correlation of v_r and FEs is below 0, from 0.1 to 0.9",
            f"{trend:.2f}",
            trend.high < 0,
        ),
        Part(
            "FEs are least at v_r = 0.7",
            "No other value has a significantly lower ERT",
            f"the best other value, {best:g}, needs × {ratios[best]:.2f}",
            all(ratio.high >= 1 for ratio in ratios.values()),
        ),
        _all_fail("v_r = 0 and 1 fail", runs[runs["reduction"].isin([0, 1])]),
    ]
    return Claim("IV-B-2", "The radius", parts)


def pheromone(runs: pd.DataFrame) -> Claim:
    """Section IV-B-3, from the runs of Fig. 7."""
    a, b = (_ratio(runs, "greed", q0, reference=0.0) for q0 in (0.1, 0.2))
    large = _ratio(runs, "greed", 0.9)
    parts = [
        Part(
            "q0 = 0.1 and 0.2 beat 0",
            "Both have a significantly lower ERT",
            f"× {a:.2f} and × {b:.2f}",
            max(a.high, b.high) < 1,
        ),
        Part(
            "A large q0 is worse",
            "0.9 has a significantly higher ERT than 0.1",
            f"× {large:.2f}",
            large.low > 1,
        ),
    ]
    for symbol, name in (("ρ", "evaporation"), ("α", "reinforcement")):
        ratio = _ratio(runs, name, 0.0)
        test = f"Its ERT is significantly above the default's, and at least × {_BADLY}"
        holds = ratio.low > 1 and ratio.value >= _BADLY
        parts.append(Part(f"{symbol} = 0 performs badly", test, f"× {ratio:.2f}", holds))
    return Claim("IV-B-3", "The pheromone's parameters", parts)


def advice(runs: pd.DataFrame) -> Claim:
    """Table I's advice, from the sweeps on a multimodal function."""

    def less_reliable(statement: str, name: str, symbol: str, value: float) -> Part:
        samples = [_fes(runs, **{name: v}) for v in (value, getattr(Settings(), name))]
        a, b = ((int(np.isfinite(sample).sum()), sample.size) for sample in samples)
        return Part(
            statement,
            f"{symbol} = {value} reaches error 1 less often than the default, by Fisher's test",
            f"{statistics.share(*a):.0%} against {statistics.share(*b):.0%}",
            a[0] < b[0] and statistics.fisher(*a, *b) < statistics.LEVEL,
        )

    def enough(name: str, symbol: str) -> Part:
        ratios = {value: _ratio(runs, name, value) for value in TABLE1_SWEEPS[name] if value > 1}
        best = min(ratios, key=lambda value: ratios[value].value)
        return Part(
            f"{symbol} = 1 is enough",
            "No larger value has a significantly lower ERT",
            f"the best, {symbol} = {best}, needs × {ratios[best]:.2f}",
            all(ratio.high >= 1 for ratio in ratios.values()),
        )

    few, alone = less_reliable("Few ants lower reliability", "ants", "m", 2), _fes(runs, ants=1)
    single = statistics.share(int(np.isfinite(alone).sum()), alone.size)
    also = f"; it needs × {_ratio(runs, 'ants', 2):.1f} the FEs, and m = 1 gives {single:.0%}"
    parts = [
        few._replace(evidence=few.evidence + also),
        less_reliable("A large G converges too early", "exploitations", "G", 160),
        enough("discards", "Θ"),
        enough("elites", "Ψ"),
    ]
    return Claim("Table I", "Advice on the settings", parts)
