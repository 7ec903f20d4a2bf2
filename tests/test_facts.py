"""No finding outlives its facts: change the runs so that one is false, and its page names it."""

import dataclasses
import functools

import pytest
from conftest import run_here

from samaco.runs import solvers
from samaco.runs.library import Library
from samaco.runs.problems import OFF_DIAGONAL, ON_DIAGONAL

pytestmark = pytest.mark.slow
NAMES = ("id", "algorithm", "change", "variant", "function", "options", "stop")


def of(method, *functions, **fields):
    """Choose a method's runs: on some functions or all, and with some values of their fields."""

    def is_chosen(run):
        name = solvers.name_of(run.algorithm, run.change)
        has_fields = all(getattr(run, field) == value for field, value in fields.items())
        return name == method and has_fields and run.function in (functions or [run.function])

    return is_chosen


def end_at(error):
    """End at about this error, having passed no level or else all."""
    levels = [] if error else [1000] * 52
    return lambda run, _: {
        "error": error * (1 + run.run / 99),
        "fes_to_levels": levels,
        "trace": [],
    }


def miss_by(error):
    return lambda run, _: {"error": error * (1 + run.run / 99)}


def slower(factor):
    return lambda run, load: {"fes_to_levels": [factor * n for n in load(run)["fes_to_levels"]]}


def copy_of(**fields):
    """Take the results of the run that differs in these fields."""

    def results(run, load):
        theirs = load(dataclasses.replace(run, **fields))
        return {name: value for name, value in theirs.items() if name not in NAMES}

    return results


MAIN = {"seed": 0, "options": (), "change": "", "brief": False, "stop": 0.0}
LATIN, BBOB = (("start", "latin"),), [f"bbob-f{k}" for k in range(1, 25)]
#: Which runs change, how, and a phrase that each of some pages must then name.
CHANGES = {
    "SamACO fails under other seeds": (
        of("samaco", "f2", "f5", "f6", "f11", seed=3),
        end_at(5.0),
        {"agreement": "under two other seeds", "controls": "tells SamACO from its damaged copies"},
    ),
    "SamACO just misses f15": (
        of("samaco", "f15", **MAIN),
        miss_by(0.01),
        {"table2": "SamACO finds the optimum of f15", "fig8": "only SamACO and CLPSO find"},
    ),
    "Redraw loses on most functions": (
        of("redraw", "f3", "f4", "f7", "f9", "f12", "f13", "f14"),
        miss_by(1e9),
        {"ants": "significantly larger on"},
    ),
    "The diagonal is no advantage": (
        of("samaco", change=OFF_DIAGONAL),
        copy_of(change="", stop=0.0),
        {"diagonal": "times as many", "claims": "takes its ratio to ACO_R from"},
    ),
    "The Latin start is the faster": (
        of("samaco", *ON_DIAGONAL, options=LATIN),
        slower(0.1),
        {"diagonal": "On those six functions it needs at least"},
    ),
    "f10 is solved exactly": (
        of("clpso", "f10", **MAIN),
        end_at(0.0),
        {"deviations": "no run reaches 1e-6 there", "table2": "reads as 1.34e-2"},
    ),
    "CLPSO misses f10, which then counts among the means": (
        of("clpso", "f10", **MAIN),
        miss_by(5.0),
        {"agreement": "of 81 mean errors"},
    ),
    "SamACO is well behind CMA-ES": (
        of("samaco", seed=0, options=(), stop=0.0),
        slower(1.5),
        {"claims": "slower than CMA-ES in"},
    ),
    "SamACO fails once an optimum is moved": (
        of("samaco", "f2", "f11", change=OFF_DIAGONAL),
        miss_by(50.0),
        {"index": "did not change its rank", "diagonal": "It survives"},
    ),
    "SamACO leads on the CEC functions": (
        of("samaco", "f7", "f8", "f9", "f12", "f16", **MAIN),
        end_at(0.0),
        {"agreement": "second in our runs", "claims": "on f5-f9 alone"},
    ),
    "Reinforcement matters much": (
        of("samaco", options=(("reinforcement", 0.0),)),
        slower(2),
        {"claims": "SamACO needs about 5% more FEs"},
    ),
    "SamACO needs more FEs than its rivals": (
        of("samaco", seed=0, options=(), stop=0.0),
        slower(30),
        {"claims": "needs fewer FEs than"},
    ),
    "SamACO is CLPSO": (
        of("samaco", **MAIN),
        copy_of(algorithm="clpso"),
        {
            "introduction": "evaluation counts agree",
            "table3": "SamACO's FEs agree with the paper's",
        },
    ),
    "FEP is CACO": (
        of("fep", **MAIN),
        copy_of(algorithm="caco"),
        {"baselines": "Only FEP comes near", "agreement": "with the rivals mixed up"},
    ),
    "CLPSO is spoilt": (
        of("clpso", "f1", "f3", "f5", "f11", **MAIN),
        end_at(5.0),
        {"sources": "It does match the CLPSO of SamACO's paper"},
    ),
    "SamACO fails on f2": (
        of("samaco", "f2", **MAIN),
        end_at(5.0),
        {"deviations": "Each of SamACO's differences has a likely cause"},
    ),
    "Redraw is unlike SamACO": (
        of("redraw", "f2", "f5", "f6", "f11", "f15"),
        miss_by(1e9),
        {"table2": "a method with no ants gets"},
    ),
    "SamACO solves f16": (
        of("samaco", "f16", **MAIN),
        end_at(0.0),
        {"table2": "every method fails on its rotated form"},
    ),
    "SamACO solves f7": (of("samaco", "f7", **MAIN), end_at(0.0), {"table2": "defeat SamACO"}),
    "SamACO solves f14": (
        of("samaco", "f14", **MAIN),
        end_at(0.0),
        {"fig8": "Every method fails on f14"},
    ),
    "Redraw misses f11": (
        of("redraw", "f11"),
        end_at(5.0),
        {"introduction": "solves the same 7 functions"},
    ),
    "Redraw wins on f8": (
        of("redraw", "f8"),
        miss_by(5.0),
        {"conclusion": "where the ants do more", "ants": "significantly smaller on none"},
    ),
    "Redraw does badly, and so the marks do test SamACO": (
        of("redraw", "f3", "f5", "f6", "f15"),
        end_at(1e9),
        {"index": "That is a weak test", "controls": "hardly test our SamACO"},
    ),
    "CACO solves the rotated Rastrigin function": (
        of("caco", "f16", **MAIN),
        end_at(0.0),
        {"index": "as every rival does", "conclusion": "as every rival does"},
    ),
    "One ant is slow": (
        of("samaco", "f6", options=(("ants", 1), ("exploitations", 40))),
        slower(3),
        {"fig6": "A single ant is the fastest"},
    ),
    "Greed is harmless on f15": (
        of("samaco", "f15", seed=0, options=(("greed", 0.9),)),
        copy_of(options=()),
        {"fig7": "about 1 times as much"},
    ),
    "SamACO is IPOP on bbob": (
        of("samaco", *BBOB),
        copy_of(algorithm="ipop"),
        {"today": "it leads on no kind of function"},
    ),
    "Redraw is SamACO on bbob": (
        of("redraw", *BBOB),
        copy_of(change=""),
        {"today": "is ahead of SamACO at 1,000"},
    ),
    "One function carries Redraw's lead on bbob": (
        of("redraw", *(f for f in BBOB if f != "bbob-f3")),
        copy_of(change=""),
        {"today": "do not bear out “is ahead of SamACO at 1,000"},
    ),
    "The move slows SamACO to the end": (
        of("samaco", "f2", change=OFF_DIAGONAL),
        lambda run, load: {
            "fes_to_levels": [n * (1 if n < 2e4 else 4) for n in load(run)["fes_to_levels"]]
        },
        {"diagonal": "do not bear out “The saving comes early"},
    ),
    "Redraw needs the diagonal": (
        of("redraw", "f10", change=f"redraw {OFF_DIAGONAL}"),
        miss_by(100.0),
        {"diagonal": "So does Redraw"},
    ),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_finding_that_is_made_false_is_named(name, monkeypatch):
    (is_chosen, change, phrases), records = CHANGES[name], Library.records

    def changed(library, runs):
        held = functools.cache(library.shipped.read)

        def load(run):
            return held(run.algorithm)[run.id]

        return [
            (record | change(run, load) if is_chosen(run) else record, context)
            for run, (record, context) in zip(runs, records(library, runs), strict=True)
        ]

    monkeypatch.setattr(Library, "records", changed)
    for page, phrase in phrases.items():
        assert phrase in run_here(page)[1], page


def test_idle_trials_are_measured_with_the_best_point_on_the_bounds():
    inside = "idle_share(lambda x: np.sum((x - 0.5) ** 2))"
    assert "a bound blocks is idle too" in run_here("deviations", "idle_share(np.sum)", inside)[1]
