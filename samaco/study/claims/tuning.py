"""The claims about SamACO's parameters: Section IV and Table I.

A cost is the expected running time to error 1. What the paper says of f6 is judged on f6, and what
it says in general on f6 and f15 together.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from samaco.algorithms.samaco import Settings
from samaco.analysis import rank_tests, statistics
from samaco.runs.problems import ON_DIAGONAL
from samaco.study.claims import CHANCE, MARGIN, SHARE, Claim, Effect, geometric_mean, over_functions
from samaco.study.experiments import ANTS, EXPLOITATIONS, FIG7

_SYMBOLS = {name: field.metadata["symbol"] for name, field in Settings.__dataclass_fields__.items()}
_RATES, _F6, _F15, _BOTH = FIG7["reduction"][1:-1], ["f6"], ["f15"], ["f6", "f15"]


class _Sweeps:
    """One column of runs that each change at most one option, by function and setting."""

    def __init__(self, runs: pd.DataFrame, column: str = "fes_to_1") -> None:
        self.budget = runs["max_evals"].iloc[0]
        settings = runs["options"].map(lambda options: next(iter(options.items()), ()))
        groups = runs[column].groupby([runs["function"], settings], sort=False)
        self.groups = {key: values.to_numpy() for key, values in groups}

    def take(self, functions: list[str], name: str, value: float) -> np.ndarray:
        is_default = value == getattr(Settings(), name) and (functions[0], ()) in self.groups
        setting = () if is_default else (name, value)
        return np.array([self.groups[function, setting] for function in functions])

    def curve(self, name: str, values: tuple[float, ...]) -> np.ndarray:
        return np.vstack([self.take(_F6, name, value) for value in values])

    def cost(self, on: list[str], name: str, value: float, over: float | None = None) -> Effect:
        """A setting's cost over another's or the default's, as a geometric mean over functions."""

        def ratios(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            return statistics.ert(a, self.budget) / statistics.ert(b, self.budget)

        over = getattr(Settings(), name) if over is None else over
        samples = (self.take(on, name, v) for v in (value, over))
        whole, rest = over_functions(on, ratios, *samples, summary=geometric_mean)
        return Effect(f"{_SYMBOLS[name]} = {value:g} over {over:g}", whole, True, left_out=rest)

    def on_both(self, name: str, value: float) -> Effect:
        """The cost on f6 and f15 together, beside that on each."""
        both = self.cost(_BOTH, name, value)
        return both.beside({"on f6 alone": both.without("f15"), "on f15 alone": both.without("f6")})


def _never(label: str, fes: np.ndarray) -> Effect:
    share = statistics.share(np.isfinite(fes).sum(), fes.size)
    return Effect(f"Successes at {label}", share, False, MARGIN, SHARE)


def of_fig6(runs: pd.DataFrame) -> dict[str, Claim]:
    """Section IV-B-1. In a mean over a cell of the grid, a failure counts as the budget."""
    cells = dict(iter(runs.groupby(["ants", "exploitations"])["fes_to_1"]))
    fes = np.array([[cells[m, g] for g in EXPLOITATIONS] for m in ANTS])
    spent, gs = np.nan_to_num(fes, nan=runs["max_evals"].iloc[0]), np.array(EXPLOITATIONS)

    def spans(sample: np.ndarray) -> np.ndarray:
        logs = np.log(sample.mean(axis=-1))
        return np.exp(np.ptp(logs, axis=-2).mean(axis=-1) - np.ptp(logs, axis=-1).mean(axis=-1))

    def doubling(sample: np.ndarray) -> np.ndarray:
        return statistics.growth(np.log2(ANTS), np.log(sample.mean(axis=-1)).mean(axis=-1))

    def effect(label: str, statistic: Callable[..., np.ndarray]) -> Effect:
        whole, inner = (
            Effect(label, statistics.bootstrap(statistic, spent[:, gs >= least]), True)
            for least in (2, 8)
        )
        return whole.beside({"without the steep edge below G = 8": inner})

    return {
        "m-over-g": Claim([effect("The span along m over that along G", spans)]),
        "larger-m": Claim([effect("Each doubling of m", doubling)]),
        "no-exploitation": Claim([_never("G ≤ 1", fes[:, gs <= 1])]),
    }


def of_speed(many: pd.DataFrame, fig7: pd.DataFrame) -> dict[str, Claim]:
    """The other claims about cost. ``fig7`` has the figure's own runs, and ``many`` has more."""
    s, curves = _Sweeps(many), _Sweeps(fig7)

    def trend(fes: np.ndarray) -> np.ndarray:
        return statistics.growth(
            np.linspace(0, 1, len(_RATES)), np.log(statistics.ert(fes, s.budget))
        )

    def similarity(scale: Callable[..., np.ndarray]) -> Effect:
        def correlation(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            costs = (scale(statistics.ert(fes, s.budget)) for fes in (a, b))
            x, y = (cost - cost.mean(axis=-1, keepdims=True) for cost in costs)
            return (x * y).sum(axis=-1) / np.sqrt((x * x).sum(axis=-1) * (y * y).sum(axis=-1))

        two = (curves.curve(name, FIG7[name]) for name in ("evaporation", "reinforcement"))
        return Effect("Correlation", statistics.bootstrap(correlation, *two), True, 0, ".2f")

    def without(name: str) -> Effect:
        """A rate of 0 against the default, and against the next point of the curve."""
        return s.cost(_F6, name, 0.0).beside({"over 0.1": curves.cost(_F6, name, 0.0, 0.1)})

    falling = statistics.bootstrap(trend, s.curve("reduction", _RATES))
    by_ranks = similarity(lambda costs: rankdata(costs, axis=-1))
    moves = {"discards": (2, 4), "elites": (2, 4), "min_pheromone": (0.05, 0.2)}
    moved = [s.on_both(name, value) for name, values in moves.items() for value in values]
    greedy = [s.cost(_F6, "greed", value, 0.0) for value in (0.1, 0.2)]
    on_f15 = s.cost(_F15, "greed", 0.9)
    return {
        "falling-radius": Claim([Effect("From v_r = 0.1 to 0.9", falling, False)]),
        "best-radius": Claim([s.cost(_F6, "reduction", v) for v in _RATES if v != 0.7]),
        "radius-ends": Claim([_never(f"v_r = {v}", s.take(_F6, "reduction", v)) for v in (0, 1)]),
        "small-greed": Claim([effect._replace(above=False) for effect in greedy]),
        "large-greed": Claim(
            [s.cost(_F6, "greed", 0.9).beside({"at q0 = 0.5": curves.cost(_F6, "greed", 0.5)})],
            f"On f15 it is {on_f15.size}.",
        ),
        "similar-curves": Claim([similarity(np.asarray).beside({"of the ranks": by_ranks})]),
        "no-evaporation": Claim(
            [without("evaporation")], f"On f15, {s.cost(_F15, 'evaporation', 0.1).words()}."
        ),
        "no-reinforcement": Claim([without("reinforcement")]),
        "moderate-reinforcement": Claim([s.on_both("reinforcement", 0.9)]),
        "fixed-defaults": Claim([_with_margin(effect) for effect in moved]),
        "high-theta": Claim([s.on_both("discards", 10)]),
        "elites-speed": Claim(
            [s.cost(_F15, "elites", 0).beside({"on f6": s.cost(_F6, "reinforcement", 0.0)})]
        ),
        "large-psi": Claim([s.on_both("elites", 19)]),
    }


def _with_margin(effect: Effect) -> Effect:
    return effect._replace(bar=1 - MARGIN, others=tuple(map(_with_margin, effect.others)))


def of_stagnation(runs: pd.DataFrame) -> dict[str, Claim]:
    """The claims that a setting gets stuck, by the final errors on the multimodal functions."""
    s, functions = _Sweeps(rank_tests.tied(runs), "error"), list(runs["function"].unique())
    elsewhere = [function for function in functions if function not in ON_DIAGONAL]

    def chance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        ranks, runs = rankdata(np.concatenate([a, b], axis=-1), axis=-1), a.shape[-1]
        return (ranks[..., :runs].mean(axis=-1) - (runs + 1) / 2) / b.shape[-1]  # Mann-Whitney's U

    def share(on: list[str], name: str, value: int) -> Effect:
        samples = (s.take(on, name, v) for v in (value, getattr(Settings(), name)))
        label = f"Chance that a run with {_SYMBOLS[name]} = {value} ends worse than the default"
        whole, rest = over_functions(on, chance, *samples, summary=np.mean)
        return Effect(label, whole, True, 0.5, CHANCE, left_out=rest)

    def ends_worse(name: str, value: int) -> Effect:
        return share(functions, name, value).beside({"on f12-f16": share(elsewhere, name, value)})

    lone = {"with m = 1": share(functions, "ants", 1)}
    return {
        "diversity": Claim([ends_worse("discards", 0)]),
        "few-ants": Claim([ends_worse("ants", 4).beside(lone)], "The paper names no m."),
        "large-g": Claim([ends_worse("exploitations", 40)], "The paper says only that it may."),
    }
