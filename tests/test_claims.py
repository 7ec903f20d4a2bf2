"""Every test of a claim can pass and can fail, and the paper's own tables fail none."""

import numpy as np
import pandas as pd
import pytest

from samaco.analysis.statistics import Estimate
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.paper import published
from samaco.runs.protocol import Protocol
from samaco.study import claims, experiments
from samaco.study.claims import CONTRADICTED, INCONCLUSIVE, SUPPORTED, UNTESTABLE, rivals, tuning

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
    found = tuning.of_speed(many(sign), curves)
    assert verdicts(found) == dict.fromkeys(found, expected)


@pytest.mark.parametrize(("sign", "expected"), WORLDS)
def test_the_claims_on_getting_stuck_follow_the_runs(sign, expected):
    runs = made_up(
        experiments.stagnation(Protocol(runs=1)), lambda _, o: 2.0 ** (sign * len(o)) * SPREAD
    )
    found = tuning.of_stagnation(runs.assign(error=runs["fes_to_1"], dimension=30))
    assert verdicts(found) == dict.fromkeys(found, expected)


PRINTED = published.as_runs().query("algorithm != 'samaco'")


def samaco_at(error, fes, successes=25):
    """The paper's printed rivals, with a SamACO that has these results on every function."""
    spread = np.linspace(0.9, 1.1, 25)
    reached = np.where(np.arange(25) < successes, fes * spread, NAN)
    columns = dict.fromkeys(["fes_to_0", "fes_to_1", "fes_to_1e-6"], reached) | {
        "error": error * spread
    }
    names = {"algorithm": "samaco", "max_evals": 300_000, "dimension": 30}
    return pd.concat(
        [*(pd.DataFrame(names | columns | {"function": f}) for f in PAPER_FUNCTIONS), PRINTED]
    )


def judged(printed, ours=None, fails=0):
    on_f2 = pd.DataFrame({"fes_to_1e-6": np.where(np.arange(100) < fails, NAN, 1)})
    return rivals.compared(printed, printed, printed, printed[:0] if ours is None else ours, on_f2)


def test_samacos_runs_alone_can_support_and_contradict_every_claim_on_the_printed_rivals():
    worlds = [samaco_at(1e-20, 100), samaco_at(1e12, 2.7e5, successes=5), samaco_at(1e-5, 2.7e5)]
    found = [
        verdicts(judged(world, fails=fails))
        for world, fails in zip(worlds, (0, 50, 0), strict=True)
    ]
    for name in found[0]:
        assert {SUPPORTED, CONTRADICTED} <= {world[name] for world in found}, name


def test_our_copy_of_a_rival_is_shown_and_decides_nothing():
    strong, weak = samaco_at(1e-20, 100), samaco_at(1e12, 2.7e5, successes=5)
    alone, beside = judged(strong), judged(strong, ours=weak)
    assert verdicts(alone) == verdicts(beside)
    assert "With our CLPSO: -16" in beside["outscores-clpso"].remark
    assert "With our" not in alone["outscores-clpso"].remark


def test_the_papers_own_tables_contradict_nothing():
    found = verdicts(judged(published.as_runs()))
    # Two scores of ±1 become draws: one mark against ACO_R does not fit the printed means, and
    # rounding hides one against CMA-ES.
    assert {found[name] for name in ("outscores-ants", "second-to-cmaes")} == {INCONCLUSIVE}
    assert CONTRADICTED not in found.values()


def test_direction_decides_and_a_small_effect_is_called_slight_on_either_side():
    def claim(*ends):
        return claims.Claim([claims.Effect("", Estimate(*e), above=True) for e in ends])

    cases = {
        (SUPPORTED, True): claim((1.02, 1.01, 1.04)),
        (CONTRADICTED, True): claim((2, 1.5, 3), (0.98, 0.96, 0.99), (1, 0.5, 2)),
        (SUPPORTED, False): claim((1.04, 1.02, 1.06)),
        (INCONCLUSIVE, False): claim((2, 1.5, 3), (2, 1, 3), (2, NAN, NAN)),
        (UNTESTABLE, False): claim(),
    }
    assert [(c.verdict, c.is_slight) for c in cases.values()] == list(cases)
    assert [c.qualifier for c in cases.values()] == ["slight", "slight", "by about 4%", "", ""]
    below = claims.Claim([claims.Effect("", Estimate(0.04, 0.03, 0.05), above=False)])
    assert below.qualifier == "about 25-fold"
    assert claim((3, 2, 4), (1.5, 1.2, 1.8)).qualifier == "by at least 50%"


@pytest.mark.parametrize("sign", [1, -1])
def test_our_choice_never_decides_whichever_side_it_would_favour(sign):
    ours, opposite, unclear = (
        claims.Effect("ours", Estimate(sign * a, *sorted([sign * a, sign * b])), True, 0)
        for a, b in [(1, 2), (-2, -1), (-1, 1)]
    )
    assert ours.beside({"another way": unclear}).verdict == ours.verdict != INCONCLUSIVE
    disputed = claims.Claim([ours.beside({"a second way": unclear, "a third way": opposite})])
    assert (disputed.verdict, disputed.is_disputed) == (INCONCLUSIVE, True)
    assert f"a third way, {opposite.size}" in disputed.evidence(whole=False)


def test_a_lead_that_lies_only_on_the_diagonal_settles_nothing_about_a_kind_of_function():
    assert judged(samaco_at(1e-20, 100))["both-kinds"].verdict == SUPPORTED
    assert judged(published.as_runs())["both-kinds"].qualifier == "turns on a choice"


def test_a_verdict_that_one_function_carries_names_it():
    def claim(*ratios):
        costs, names = np.outer(ratios, np.ones(5)), ["f1", "f2", "f2", "f4"]
        whole, rest = claims.over_functions(
            names, lambda runs: runs.mean(axis=-1), costs, summary=claims.geometric_mean
        )
        return claims.Claim([claims.Effect("", whole, above=False, left_out=rest)])

    carried, sound = claim(2, 2, 2, 1 / 648), claim(1 / 2, 1 / 2, 1 / 2, 1 / 32)
    assert (carried.verdict, carried.carried_by) == (SUPPORTED, ["f4"])
    assert carried.left_out["f2"].ratio == pytest.approx(1 / 18)  # Both of its cells go.
    assert "Without f4 it is contradicted." in carried.evidence(whole=False)
    assert (sound.carried_by, sound.qualifier) == ([], "about 4-fold")
    assert sound.dependence == ["Without f4 the effect is 2-fold."]


def test_leaving_a_function_out_gives_what_the_runs_give_without_it():
    runs = published.as_runs()
    for measure in (
        lambda m: m.score("acor"),
        lambda m: m.successes("caco"),
        lambda m: m.more_functions("clpso"),
        lambda m: m.fes("cmaes"),
        lambda m: m.fes("acor", by_count=True),
        lambda m: m.cmaes_sooner(),
    ):
        left_out = measure(rivals._Measures(runs)).left_out
        for name in ("f2", "f4", "f13"):
            alone = measure(rivals._Measures(runs, without=[name])).estimate
            assert left_out[name].value == pytest.approx(alone.value)
