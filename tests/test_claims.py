"""Every test of a claim can pass, fail and stay undecided, and the paper's own tables pass."""

import numpy as np
import pandas as pd
import pytest

from samaco.study import claims, experiments, published
from samaco.study.claims import CONTRADICTED, INCONCLUSIVE, SUPPORTED, UNTESTABLE, rivals, tuning
from samaco.study.experiments import Protocol
from samaco.study.statistics import Estimate

NAN, BUDGET = np.nan, 10**6
WORLDS = [(1, SUPPORTED), (-1, CONTRADICTED), (0, INCONCLUSIVE)]
#: A spread of 20 runs that is the same at every setting, so that a world with no effect has none.
SPREAD = np.linspace(0.5, 1.5, 20)


def made_up(wanted, fes_of):
    """For each setting among the wanted runs, the FEs that a function gives it."""
    frames = []
    for function, options in dict.fromkeys((run.function, run.options) for run in wanted):
        fes = fes_of(function, dict(options))
        names = {"function": function, "max_evals": BUDGET, "options": [dict(options)] * len(fes)}
        frames.append(pd.DataFrame(names | dict(options) | {"fes_to_1": fes}))
    return pd.concat(frames, ignore_index=True)


def failing(sign, claimed=True):
    """Runs that all fail, as claimed; that all succeed; or too few to tell."""
    if not sign:
        return np.r_[1000, np.full(19, NAN)]
    return np.full(100, NAN if (sign > 0) == claimed else 1000.0)


def many(sign):
    """A world in which every setting does as the paper says, or the opposite, or nothing."""

    def fes_of(function, options):
        [(name, value)] = options.items() or [("", 0)]
        if name == "reduction" and value in (0, 1):
            return failing(sign)
        harm = 1.0 if options else 0.0
        if name == "reduction":
            harm = 6 * (0.7 - value) + 0.5 if value < 0.7 else 0.5
        if name == "greed" and value < 0.5:
            harm = 1.0 * (value == 0)
        return 1000 * 2 ** (sign * harm) * SPREAD

    return made_up(experiments.deciding(Protocol(runs=1)), fes_of)


def verdicts(found):
    return {name: claim.verdict for name, claim in found.items()}


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_the_claims_on_fig6_follow_the_runs(sign, expected):
    def fes_of(_, o):
        if o["exploitations"] <= 1:
            return np.where(np.arange(20) < {1: 0, -1: 20, 0: 1}[sign], 1000.0, NAN)
        slope = {1: (1, 0), -1: (-0.2, 2), 0: (0, 0)}[sign]
        return 100 * o["ants"] ** slope[0] * o["exploitations"] ** slope[1] * SPREAD

    found = tuning.of_fig6(made_up(experiments.fig6(Protocol(runs=1), "f6"), fes_of))
    assert verdicts(found) == dict.fromkeys(found, expected)


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_the_claims_on_fig7_follow_the_runs(sign, expected):
    def curve(_, o):
        slope = abs(sign) * o.get("evaporation", 0) + sign * o.get("reinforcement", 0)
        return 1000 * 4**-slope * SPREAD

    curves = made_up(experiments.sweeps(Protocol(runs=1), "f6", experiments.FIG7), curve)
    found = verdicts(tuning.of_fig7(many(sign), curves))
    assert found.pop("fixed-defaults") == UNTESTABLE
    assert found == dict.fromkeys(found, expected)


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_table1s_advice_follows_the_runs(sign, expected):
    runs, on_successes = many(sign), ["few-ants", "large-g", "small-theta"]
    found = verdicts(tuning.of_table1(runs))
    assert {found[name] for name in found if name not in on_successes} == {expected}
    # For those three the default always succeeds and the others seldom do, or the other way round.
    is_default = runs["options"].map(len) == 0
    fails = {1: ~is_default, -1: is_default, 0: False}[sign] & (runs.index % 10 > 0)
    found = verdicts(tuning.of_table1(runs.assign(fes_to_1=runs["fes_to_1"].mask(fails))))
    assert {found[name] for name in on_successes} == {expected}


def contest(sign):
    """Runs in which every method stands where the paper says, or at the other end, or level."""
    frames = []
    for function, algorithm in published.table2().index:
        rank = {"cmaes": -1, "samaco": 0}.get(algorithm, 1)
        if algorithm == "cmaes" and function in ("f10", "f11", "f15", "f16"):
            rank = 1
        values = 1000 * 4.0 ** (sign * rank) * SPREAD
        successes = 12 - 6 * sign * rank if rank else 12 + 5 * sign
        if algorithm == "cmaes" and sign:
            successes = 20 if sign > 0 else 5
        if function == "f2" and sign < 1 and rank >= 0:
            successes = 20
        fes = np.where(np.arange(20) * 7 % 20 < successes, values, NAN)
        if algorithm == "cmaes" and not sign and int(function[1:]) in (1, 3, 4):
            fes = values / 9  # clearly first on some functions, and level on the rest
        if algorithm == "cmaes":
            fes = fes * 4.0 ** (-3 * sign * (rank > 0) / 2)
        columns = dict.fromkeys(["fes_to_0", "fes_to_1", "fes_to_1e-6"], fes)
        names = {"algorithm": algorithm, "function": function, "max_evals": 5000}
        frames.append(pd.DataFrame(names | columns | {"error": values}))
    return pd.concat(frames)


def on_f2(sign):
    return pd.DataFrame({"fes_to_1e-6": failing(sign, claimed=False) if sign else SPREAD})


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_the_claims_on_rivals_follow_the_runs(sign, expected):
    found = rivals.compared({"": contest(sign)}, on_f2(sign))
    assert verdicts(found) == dict.fromkeys(found, expected)


def test_a_rebuilt_rival_alone_decides_nothing():
    found = rivals.compared({rivals.OURS: contest(-1), rivals.PRINTED: contest(1)}, on_f2(1))
    assert set(verdicts(found).values()) == {INCONCLUSIVE}


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_the_claims_on_integers_follow_the_runs(sign, expected):
    reached = {"samaco": 20 + 10 * sign + np.arange(5), "random": 20 + np.arange(5)}
    rows = [(a, "f1", np.where(np.arange(51) < k, 1, NAN)) for a in reached for k in reached[a]]
    runs = pd.DataFrame(rows, columns=["algorithm", "function", "hits"])
    assert rivals.of_integers(runs).verdict == expected


def test_the_papers_own_tables_pass():
    found = rivals.compared({"": published.as_runs()}, on_f2(1))
    effects = [(name, e) for name, claim in found.items() for e in claim.views[""]]
    assert CONTRADICTED not in {effect.verdict for _, effect in effects}
    # Every figure is on its claim's side, but for two scores of ±1 that the printed means turn into
    # draws: one mark against ACO_R does not fit them, and rounding hides one against CMA-ES.
    level = {(e.label, e.estimate.value) for _, e in effects if e.estimate.value == e.bar}
    assert level == {("ACO_R", 0), ("CMA-ES", 0)}
    undecided = {name for name, verdict in verdicts(found).items() if verdict != SUPPORTED}
    assert undecided == {"outscores-ants", "second-to-cmaes"}


def test_an_interval_that_touches_the_bar_or_is_undefined_decides_nothing():
    for estimate in (Estimate(2, 1, 3), Estimate(2, NAN, NAN)):
        assert claims.Effect("", estimate, above=True).verdict == INCONCLUSIVE
    assert claims.every([SUPPORTED, INCONCLUSIVE, CONTRADICTED]) == CONTRADICTED
    assert claims.every([SUPPORTED, INCONCLUSIVE]) == INCONCLUSIVE
