"""Each baseline's own operators."""

import dataclasses
import itertools
import json
from collections import Counter

import numpy as np
import pytest
from conftest import ROOT, Draws, Spy, objective_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import differential_evolution, dual_annealing

from samaco import benchmark, minimize
from samaco.algorithms import acor, caco, clpso, cmaes, coac, fep, ipop, simd
from samaco.algorithms.common import roulette
from samaco.core.compiler import kernel
from samaco.runs import peers, problems, referee
from samaco.runs.outcome import attempt
from samaco.runs.provenance import verify
from samaco.runs.run import Run, execute
from samaco.store import Store

#: The options that the reference names for each rival of version 1.1.0.
EARLIER = {
    "fep": {"order": "step-first"},
    "acor": {"axes": "far", "archive": 75, "locality": 0.1},  # in `compare`
    "coac": {
        "regions": 30,
        "shrink": 0.7,
        "radius": 0.1,
        "success": "widen",
        "lengths": "variable",
    },
}


@pytest.mark.parametrize("name", EARLIER)
def test_options_give_the_stored_runs_of_the_earlier_method_and_the_defaults_do_not(name):
    store = Store(ROOT / "tests" / "data" / "store-1.1.0")
    assert json.dumps(EARLIER[name]) in (ROOT / "CHANGELOG.md").read_text("utf-8")
    for old in (record for record in store.read(name).values() if not record["change"]):
        for options, is_same in ((EARLIER[name], True), ({}, False)):
            run = dataclasses.replace(Run.of(old), options=tuple(options.items()))
            _, new, context, *_ = attempt(run)
            made_on = store.context(old)
            if name == "acor":  # Its sums were then added in another order, as on another platform.
                made_on = made_on | {"platform": {}}
            check = verify.compare_records(old, made_on, new, context)
            assert (check.status != verify.MISMATCH) == is_same, check


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("fep", {"order": "size-frist"}, "did you mean 'sizes-first'"),
        ("acor", {"axes": 3}, "choose from uniform, far"),
        ("coac", {"radius": 2}, "option radius must be from 1e-12 to 1, not 2"),
        ("ipop", {"tolerance": -1}, "option tolerance must be from 0"),
    ],
)
def test_a_bad_value_of_a_reading_is_named(method, options, words):
    with pytest.raises(ValueError, match=words):
        minimize(Spy(), [(0, 1)], method=method, options=options)


def test_the_roulette_follows_the_weights_and_skips_zeros():
    weights = np.array([0, 1, 0, 3, 0.0])
    assert [roulette(weights, Draws(u)) for u in (0, 0.24, 0.26, 1 - 2**-53)] == [1, 1, 3, 3]


@pytest.mark.parametrize(("n", "shape"), [(1, (3, 1)), (4, (9, 4)), (5, (27, 13)), (30, (81, 40))])
def test_every_pair_of_columns_of_the_orthogonal_array_is_balanced(n, shape):
    array = coac.orthogonal_array(n)
    assert array.shape == shape
    for a, b in itertools.combinations(array.T.tolist(), 2):
        assert list(Counter(zip(a, b, strict=True)).values()) == [len(array) // 9] * 9


def test_coac_rewards_its_elites_by_rank_and_visits_and_redraws_the_rest():
    regions = coac.Regions(
        *map(np.array, ([[1.0], [2.0], [3.0]], [5.0, 9.0, 1.0], [0.5] * 3, [2.0] * 3, [4.0, 1, 0]))
    )
    rules = coac.Rules(1, 2, 0.1, 0.3, accepts_ties=True, widens=False, length_per_row=True)
    coac.modulate(regions, rules, objective_of(Spy(), [(10, 11)]), np.random.default_rng(0))
    assert regions.tau == pytest.approx([1.8 + 0.1 * (1 + 4), 1, 1.8 + 0.1 * 2])
    assert regions.radii.tolist() == [0.5, 0.1, 0.5]
    assert regions.values[1] == regions.x[1, 0] ** 2 >= 100
    assert not regions.visits.any()


@pytest.mark.parametrize(("lengths", "distinct"), [("row", 1), ("variable", 3)])
def test_a_row_of_coacs_probe_has_one_length_or_one_for_each_variable(lengths, distinct):
    spy, options = Spy(), {"regions": 1, "radius": 0.01, "lengths": lengths}
    minimize(spy, [(-9, 9)] * 4, method="coac", x0=[0] * 4, max_evals=10, rng=0, options=options)
    steps = np.abs(spy.points[1:])
    assert steps.max() <= 0.18
    assert max(len(set(row[row > 0])) for row in steps) in (distinct, distinct + (distinct > 1))


def regions_of(x):
    ages = np.zeros(len(x), dtype=np.int64)
    x = np.array(x, dtype=float)
    return caco.Regions(
        x, np.zeros(x.shape), (x**2).sum(axis=1), np.arange(len(x)) + 1.0, ages, ages.copy()
    )


def test_cacos_global_ants_by_hand():
    regions, parents = regions_of([[1, 2], [3, 6], [9, 9]]), np.array([0, 1])
    objective = objective_of(Spy(), [(0, 10)] * 2)
    caco.random_walk(regions, 2, parents, 0.1, objective, Draws(0.0, 0.9, 0.9, 0.1, 0.25))
    assert regions.x[2].tolist() == [1, 6 - 0.75]
    assert regions.trails[2] == 1.5
    caco.diffuse(regions, 2, parents, Draws(0.0, 0.9, 0.1, 0.25, 0.8))
    assert regions.x[2].tolist() == [1.5, 6]


def test_cacos_local_ant_keeps_a_good_direction_and_ages_on_failure(monkeypatch):
    monkeypatch.setattr(caco, "evaluate", lambda _, x: float(x @ x))
    regions, objective = regions_of([[2]]), objective_of(Spy(), [(-10, 10)])
    for draws in (Draws(0.125), Draws(), Draws()):  # steps of -1.5: to 0.5, then -1 and a new draw
        if regions.ages[0] == 0:
            caco.step_locally(regions, 0, 0.1, np.empty(1), objective, draws)
    assert (regions.x[0, 0], regions.ages[0], regions.moving[0]) == (0.5, 1, 0)
    assert regions.trails[0] == 1 + (4 - 0.25) / 4


@kernel
def add_rows(out, weights, rows):
    simd.add_rows(out, weights, rows)


@kernel
def build_axes(points, guide, work, rng, uniform):
    return acor.build_axes(points, guide, work, uniform, rng)


def test_the_vector_product_matches_numpy():
    rng = np.random.default_rng(0)
    out, weights, rows = rng.random(48), rng.random((7, 3))[:, 1], rng.random((9, 48))
    expected = out + weights @ rows[:7]
    add_rows(out, weights, rows)
    assert out == pytest.approx(expected, rel=1e-14)


@given(
    k=st.integers(2, 60), n=st.integers(1, 35), decades=st.integers(0, 9), seed=st.integers(0, 99)
)
def test_acors_axes_are_orthonormal_and_span_the_archive(k, n, decades, seed):
    rng = np.random.default_rng(seed)
    points = (
        rng.normal(size=(k, n))
        * np.logspace(0, -decades, n)
        @ np.linalg.qr(rng.normal(size=(n, n)))[0]
    )
    work = acor.workspace(k, n)
    assert build_axes(points, 1, work, rng, False) == min(n, k - 1)
    axes, differences = work.axes[:, :n], points - points[1]
    assert axes @ axes.T == pytest.approx(np.eye(len(axes)), abs=1e-3 if decades > 5 else 1e-7)
    assert work.projections[:, :k].T @ axes == pytest.approx(differences, abs=1e-9)
    assert work.projections[:, :k] == pytest.approx(
        axes @ differences.T, abs=1e-3 if decades > 5 else 1e-7
    )


@given(k=st.integers(2, 60), n=st.integers(1, 35), seed=st.integers(0, 99))
def test_acors_uniform_axes_are_orthonormal_even_among_duplicates(k, n, seed):
    rng, work = np.random.default_rng(seed), acor.workspace(k + 2, n)
    points = (rng.normal(size=(k, n)) * np.logspace(0, -3, n))[[0, 1, *range(k)]]
    rank, count = min(n, k - 1), build_axes(points, 1, work, rng, True)
    axes = work.axes[:rank, :n]
    assert axes @ axes.T == pytest.approx(np.eye(rank), abs=1e-4)
    assert np.abs(work.projections[rank:count]).max(initial=0) < 1e-10  # axes of rounding alone


@pytest.mark.parametrize(("uniform", "chance"), [(False, 1 / 17), (True, 1 / 2)])
def test_acor_picks_its_first_axis_by_the_fourth_power_or_uniformly(uniform, chance):
    points, work, rng = (
        np.array([[0.0, 0], [1, 0], [0, 2]]),
        acor.workspace(3, 2),
        np.random.default_rng(0),
    )
    along_x = [
        build_axes(points, 0, work, rng, uniform) and abs(work.axes[0, 0]) for _ in range(20_000)
    ]
    assert np.mean(along_x) == pytest.approx(chance, abs=0.01)


def test_acor_handles_a_collapsed_archive_and_a_small_one():
    assert build_axes(np.ones((5, 3)), 0, acor.workspace(5, 3), np.random.default_rng(0), True) == 0
    spy = Spy()
    minimize(
        spy,
        [(-1, 1)] * 8,
        method="acor",
        max_evals=60,
        rng=0,
        options={"archive": 3, "spread": 0.1},
    )
    assert np.linalg.matrix_rank(spy.points - spy.points[0]) == 8


def test_acor_keeps_the_newer_of_equal_points():
    points, values = np.array([[1.0], [2], [3]]), np.array([1.0, 2, 3])
    acor.insert(points, values, np.array([9.0]), 2.0)
    acor.insert(points, values, np.array([8.0]), 2.5)
    assert (points[:, 0].tolist(), values.tolist()) == ([1, 9, 2], [1, 2, 2])


def swarm_of(n):
    x, counts = np.zeros((3, n)), np.zeros(3, dtype=np.int64)
    exemplars, best = np.zeros((3, n), dtype=np.int64), np.array([0.0, 2, 1])
    return clpso.Swarm(x, x.copy(), x.copy(), exemplars, best, counts, np.full(3, 0.3), np.ones(n))


def test_clpsos_learning_probabilities():
    assert clpso.learning_probabilities(3) == pytest.approx(
        [0.05, 0.05 + 0.45 * 147.413 / 22025.47, 0.5]
    )


def test_clpso_learns_from_the_better_of_two_others_and_always_from_one():
    swarm = swarm_of(2)
    clpso.choose_exemplars(swarm, 0, Draws(0.9, 0.1, 0.0, 0.9))
    assert swarm.exemplars[0].tolist() == [0, 2]
    clpso.choose_exemplars(swarm, 0, Draws(0.9, 0.9, 0.0, 0.0, 0.0))
    assert swarm.exemplars[0].tolist() == [1, 0]


def test_clpso_limits_its_speed_and_notices_the_bounds():
    swarm, objective = swarm_of(2), objective_of(Spy(), [(-1, 1)] * 2)
    swarm.v[0], swarm.best_x[0] = [0.5, 0.5], [0.25, 9]
    assert clpso.fly(swarm, 0, 0.5, 2.0, objective, Draws(0.5, 0.5))
    assert swarm.x[0].tolist() == [0.5, 1]
    assert not clpso.fly(swarm, 0, 0.5, 2.0, objective, Draws(0.5, 0.5))


def test_feps_steps_are_cauchy():
    rng = np.random.default_rng(0)
    assert stats.kstest([fep.cauchy(rng) for _ in range(5000)], "cauchy").pvalue > 0.01


def test_fep_steps_with_the_old_size_and_floors_the_new_one():
    x, eta = np.zeros(2), np.array([2.0, 1e-3])
    draws = Draws(2.0, 0.75, 0.75, 0.25, 0.5, 0.0, -9.0)  # Cauchy: 0.5 / 0.25 and -0.5 / 0.5
    fep.mutate(x, eta, 1e-3, False, objective_of(Spy(), [(-3, 3)] * 2), draws)
    assert x.tolist() == [3, -1e-3]
    assert eta == pytest.approx([2 * np.e, 1e-3])


def test_fep_can_step_with_the_new_size():
    x, eta = np.zeros(2), np.array([2.0, 1e-3])
    draws = Draws(2.0, 0.0, -9.0, 0.75, 0.75, 0.25, 0.5)
    fep.mutate(x, eta, 1e-3, True, objective_of(Spy(), [(-30, 30)] * 2), draws)
    assert x == pytest.approx([4 * np.e, -1e-3])


def test_feps_tournament_ranks_by_wins():
    rng = np.random.default_rng(0)
    assert fep.tournament(np.array([3.0, 1, np.inf, 2]), 1000, rng).tolist() == [1, 3, 0, 2]
    assert fep.tournament(np.ones(4), 10, rng).tolist() == [0, 1, 2, 3]


def test_the_bound_penalty_by_hand():
    frame = cmaes.make_frame(objective_of(Spy(), [(0, 1)] * 2))
    penalty, values = cmaes.Penalty(np.zeros(2), np.full(3, np.nan)), np.array([0.0, 1, 2, 3, 4])
    variances = np.array([0.04, 0.01])
    cmaes.adapt_penalty(penalty, frame, values, np.zeros(2), variances, 4.0, 0)
    assert penalty.gamma.tolist() == [0, 0]
    # The records are 2 / 0.05 and 4 / 0.05. Only y[1] is more than 3 deviations outside.
    cmaes.adapt_penalty(penalty, frame, 2 * values, np.array([1.0, 0.9]), variances, 4.0, 1)
    assert penalty.gamma == pytest.approx([120, 132])
    told = np.array([1.0, 1.0])
    cmaes.add_penalty(penalty, frame, np.array([[0.5, -0.5], [0.6, -0.7]]), told, variances)
    assert told == pytest.approx([1, 1 + 120 * 0.01 / 2**0.9 + 132 * 0.04 * 2**0.9])


def test_a_generation_of_cmaes_by_the_formulas_of_2005():
    """The constants below are worked out for n = 30, where c_c = 2/17 and d_σ = 1 + c_σ."""
    es = cmaes.local_strategy(np.zeros(30), cmaes.Settings(step=1.0), np.random.default_rng(0))
    before, points = es.sm.C.copy(), np.array(es.ask())
    es.tell(list(points), list(range(14)))
    weights = np.log(8) - np.log(np.arange(1, 8))
    weights /= weights.sum()
    mu_eff, c_cov, c_s = 4.5409, 0.0065736, 0.17423
    assert 1 / (weights @ weights) == pytest.approx(mu_eff, rel=1e-4)
    shift = weights @ points[:7]
    assert es.mean == pytest.approx(shift)
    path = np.sqrt(2 / 17 * (2 - 2 / 17) * mu_eff) * shift
    learnt = (
        np.outer(path, path) / mu_eff + (1 - 1 / mu_eff) * (weights * points[:7].T) @ points[:7]
    )
    assert es.sm.C - before == pytest.approx(c_cov * (learnt - before), abs=1e-6)
    length = np.sqrt(c_s * (2 - c_s) * mu_eff) * np.linalg.norm(shift) / stats.chi(30).mean()
    assert es.sigma == pytest.approx(np.exp(c_s / (1 + c_s) * (length - 1)), rel=1e-4)


def test_no_deviation_of_cmaes_passes_half_the_box(monkeypatch):
    seen, adapt = [], cmaes.adapt_penalty
    monkeypatch.setattr(cmaes, "adapt_penalty", lambda *a: seen.append(a[4].max()) or adapt(*a))
    objective = objective_of(lambda x: x.sum(), [(0, 1)] * 5, 200)
    cmaes.run(objective, cmaes.Settings(step=1.0), np.random.default_rng(0))
    assert max(seen[1:]) == pytest.approx(0.25)


def test_cmaes_injects_no_point_in_many_dimensions():
    es = cmaes.local_strategy(np.zeros(300), cmaes.Settings(), np.random.default_rng(0))
    cmaes.skip_bookkeeping(es)
    for _ in range(4):
        points = np.array(es.ask_geno())
        es.tell(points, points[:, 0].tolist())
    assert type(es.adapt_sigma).__name__ == "CMAAdaptSigmaCSA"
    assert not es._injected_solutions_archive


@pytest.mark.parametrize("name", ["_stds_into_limits", "_clean_injected_solutions_archive"])
def test_an_internal_of_cma_that_has_gone_is_an_error(name, monkeypatch):
    es = cmaes.local_strategy(np.zeros(3), cmaes.Settings(), np.random.default_rng(0))
    monkeypatch.delattr(type(es), name)
    with pytest.raises(RuntimeError, match=rf"has no CMAEvolutionStrategy\.{name}"):
        cmaes.skip_bookkeeping(es)


@pytest.mark.parametrize("active", [False, True])
def test_skipping_cmas_bookkeeping_changes_no_point(active):
    options = cmaes.options(cmaes.Settings()) | {"CMA_active": active}
    plain, lean = (cmaes.strategy(np.ones(5), 0.3, options, np.random.default_rng(0)) for _ in "ab")
    cmaes.skip_bookkeeping(lean)
    while not plain.stop():
        asked = plain.ask(), np.array(lean.ask_geno())
        assert np.array_equal(*asked)
        for es, points in zip((plain, lean), asked, strict=True):
            es.tell(points, [float(x**2 @ np.arange(1, 6)) for x in points])
    assert dict(lean.stop()) == dict(plain.stop())
    assert plain.countiter > 50


def test_ipop_evaluates_the_points_that_cma_asks_for_with_its_default_bounds():
    spy, rng = Spy(), np.random.default_rng(0)
    ipop.run(
        objective_of(spy, [(-1, 7)] * 8, budget=300), ipop.Settings(), np.random.default_rng(0)
    )
    es = cmaes.strategy(-1 + 8 * rng.random(8), 2.0, {"bounds": [-1, 7]}, rng)
    es.mean = -1 + 8 * np.random.default_rng(0).random(8)  # cma moves a start near an edge
    asked = []
    while len(asked) < 300:
        asked += (points := es.ask())
        es.tell(points, [float(x @ x) for x in points])
    assert np.array(spy.points) == pytest.approx(np.array(asked), abs=1e-6)


def test_ipop_is_not_stalled_by_the_plateau_that_clipping_would_make():
    assert execute(Run("ipop", "f2", 30, 12_000, 0, 0, stop=0.1))["error"] < 0.1


def test_ipop_copes_with_ranges_of_very_different_sizes():
    scales = np.array([1e-9, 1.0, 1e9])
    bounds = np.column_stack([-scales, 2 * scales])
    result = minimize(
        lambda x: np.sum((x / scales - 1) ** 2), bounds, method="ipop", rng=0, max_evals=2000
    )
    assert result.x == pytest.approx(scales, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "method"), [("de", differential_evolution), ("annealing", dual_annealing)]
)
def test_a_peer_is_scipys_with_its_defaults_started_again_and_again(name, method):
    ours, theirs = Spy(lambda x: 100 + x @ x), Spy(lambda x: 100 + x @ x)
    [stream] = np.random.default_rng(0).spawn(1)
    for _ in range(2):
        method(theirs, [(-1, 7)] * 2, rng=stream)
    objective = objective_of(ours, [(-1, 7)] * 2, budget=len(theirs.points))
    referee.solve(peers.PEERS[name], objective, np.random.default_rng(0))
    assert np.array_equal(ours.points, theirs.points)


@pytest.mark.parametrize(("function", "change"), [("f7", "rotated-1e6"), ("f12", "")])
def test_acors_default_follows_a_narrow_valley_and_the_books_column_has_the_fit(function, change):
    problem = problems.changed_benchmark(function, 10, change)
    target = problem.optimum + 1e-10
    runs = [minimize(problem, method="acor", target=target, rng=seed) for seed in range(3)]
    assert np.median([run.fun for run in runs]) <= target
    column = Run("acor", "f5", 10, 500, 0, 0)
    fitted = {"axes": "uniform", "archive": 50, "locality": 0.065}
    assert json.dumps(fitted) in (ROOT / "CHANGELOG.md").read_text("utf-8")
    same = minimize(
        benchmark("f5", 10),
        method="acor",
        options=fitted,
        max_evals=500,
        rng=column.generator(),
    )
    assert same.x.tolist() == execute(column)["x"]
