"""The experiments beyond the paper's, and what is read from them."""

import itertools

import numpy as np
import pandas as pd
import pytest

import samaco
from samaco.analysis import rank_tests, targets
from samaco.runs import problems
from samaco.runs.library import Library
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import verify
from samaco.runs.run import Run, execute
from samaco.store import Store
from samaco.study import complexity, fitting, headlines, mechanism, own_papers, plan


def test_a_watched_run_is_the_stored_run():
    run = Run("samaco", "f15", 10, 4020, 0, 3)
    watched = mechanism.iterations(samaco.benchmark("f15", 10), run.generator())
    errors = np.array([step[2:] for step in itertools.islice(watched, (4020 - 60) // 40)])
    assert errors[-1, -1] == execute(run)["error"]
    assert errors[1:, 0].tolist() == errors[:-1, -1].tolist()
    assert (np.diff(errors) < 0).any(axis=0).all()  # Both steps have made progress.


def test_every_value_of_an_ant_is_one_of_the_listed_candidates():
    problem, rng = samaco.benchmark("f15", 4), np.random.default_rng(0)
    step = next(mechanism.iterations(problem, rng, ants=3, exploitations=5))
    for variable, listed in step.candidates().groupby("variable"):
        assert set(step.colony.paths[:, variable - 1]) <= set(listed["value"])
        sources = [*mechanism.SOURCES[:2], *mechanism.SOURCES[1:3]]
        assert listed["source"].tolist() == sources + ["exploitation"] * step.colony.g[variable - 1]


@pytest.mark.parametrize(("kind", "least"), [("aligned", 1), ("rotated", 1), ("rescaled", 1e4)])
def test_an_ellipsoid_has_its_condition_number(kind, least):
    problem = problems.changed_benchmark("f7", 10, f"{kind}-1e4")
    assert problem(problem._shift) == problem.optimum
    assert np.linalg.cond(problem._matrix) ** 2 == pytest.approx(1e4)
    across = np.ptp(problem.bounds, axis=1)
    assert (across.max() / across.min()) ** 2 == pytest.approx(least)


def test_clpsos_own_problems_start_in_a_part_of_their_box():
    assert problems.changed_benchmark("fep-rosenbrock", 3, "")([1, 1, 2]) == 100
    start = execute(Run("clpso", "clpso-sphere", 1000, 1, 0, 0))["x"]
    assert -100 < min(start) < -99
    assert 49 < max(start) < 50


@pytest.mark.parametrize(("function", "published"), [("f5", 4780), ("f6", 13_600)])
def test_cmaes_needs_the_fes_that_auger_and_hansen_print(function, published):
    runs = Protocol(runs=10).grid(["cmaes"], [function], stop=1e-6)
    assert np.mean([execute(r)["evaluations"] for r in runs]) == pytest.approx(published, rel=0.03)


@pytest.mark.parametrize(
    ("key", "published"),
    [(("fep", "sphere"), 5.7e-4), (("fep", "ackley"), 1.8e-2), (("clpso", "rosenbrock"), 21.0)],
)
def test_fep_and_clpso_end_where_their_papers_do(key, published):
    errors = [execute(run)["error"] for run in own_papers.runs_of(Protocol(runs=3), *key)]
    assert np.mean(errors) == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize(
    ("name", "x", "value"),
    [
        ("schwefel-2.22", [1, -2, 3], 12),
        ("schwefel-1.2", [1, 2, 3], 46),
        ("schwefel-2.21", [1, -4, 3], 4),
        ("griewank", [0, 0, 0], 0),
        ("schwefel-2.26", [420.9687] * 3, -3 * 418.9829),
    ],
)
def test_yaos_functions_by_hand(name, x, value):
    assert problems.changed_benchmark(f"fep-{name}", 3, "")(x) == pytest.approx(value)


def test_a_fit_uses_only_the_functions_and_the_seed_that_the_rule_allows():
    runs = fitting.runs(fitting.PROTOCOL)
    assert {run.function for run in runs} <= {"f1", "f2", "f3", "f5", "f6", "f10", "f11", "f15"}
    others = set(plan.everything("paper")) - set(runs)
    assert {run.seed for run in runs}.isdisjoint(run.seed for run in others)


def test_the_stored_control_is_what_a_user_of_minimize_gets():
    run, problem = (
        Run("samaco", "f15", 10, 2000, 0, 1, change="redraw"),
        samaco.benchmark("f15", 10),
    )
    result = samaco.minimize(problem, method="redraw", max_evals=2000, rng=run.generator())
    assert execute(run)["x"] == result.x.tolist()


def test_a_timing_outlasts_a_coarse_clock(monkeypatch):
    now = [0.0]

    def work():
        now[0] += 1e-4

    monkeypatch.setattr(complexity.time, "thread_time", lambda: work() or now[0] // 0.0156 * 0.0156)
    complexity._tick.cache_clear()
    try:
        assert complexity.seconds(work) == pytest.approx(2e-4, rel=0.06)  # Reading it costs 1e-4.
    finally:
        complexity._tick.cache_clear()


def test_a_bbob_run_is_what_a_user_of_minimize_gets():
    run = Run("samaco", "bbob-f3", 5, 2000, 0, 1)
    function, box, optimum = problems.load(run.function, 5, "", 1, None)
    bounds = np.column_stack([box.lower, box.upper])
    result = samaco.minimize(function, bounds, max_evals=2000, rng=run.generator())
    assert execute(run)["error"] == result.fun - optimum


def test_error_ratios_by_hand():
    base = pd.DataFrame({"function": ["a", "a", "b", "b"], "error": [1.0, 3, 0, 1e-12]})
    ratios = rank_tests.error_ratios(base.assign(error=[6.0, 6, 1e-9, 0]), base)
    assert ratios[["ratio", "low", "high"]].to_numpy().tolist() == [[3, 2, 6], [1, 1, 1]]


def test_an_error_has_reached_the_targets_above_it():
    assert targets.share(np.array([1e3, 90, 1.0, 1e-9])).tolist() == [0, 1 / 51, 10 / 51, 1]


def test_a_lead_that_one_function_carries_is_no_sole_lead():
    functions = pd.Index(["f1", "f2", "f3"], name="function")
    shares = pd.DataFrame({"lucky": [1, 0.3, 0.3], "steady": [0.4, 0.4, 0.4]}, functions)
    assert headlines.leaders(shares) == {"lucky", "steady"}
    assert headlines.leaders(shares.assign(lucky=[1, 0.5, 0.5])) == {"lucky"}


def test_a_brief_run_is_the_whole_run_with_less_stored(tmp_path):
    whole, brief = (Run("samaco", "f15", 10, 3000, 0, 0, brief=b) for b in (False, True))
    a, b = Library(Store(tmp_path), workers=1).frame([whole, brief]).to_dict("records")
    assert (a["error"], a["fes_to_levels"]) == (b["error"], b["fes_to_levels"])
    assert (b["x"], b["checkpoints"]) == ([], [1000])
    assert b["trace"].tolist() == [a["trace"][a["checkpoints"].index(1000)]]
    assert {check.status for check in verify.rerun(Store(tmp_path), 2, 1)} == {verify.IDENTICAL}
