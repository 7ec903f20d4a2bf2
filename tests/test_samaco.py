"""SamACO's equations, on cases worked out by hand."""

import numpy as np
import pytest
from conftest import Draws, Spy, objective_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from samaco import minimize
from samaco.algorithms import redraw, samaco
from samaco.algorithms.common import ranking
from samaco.runs import variants


def colony_of(function=None, bounds=((0, 10),) * 3, integers=(), **options):
    objective = objective_of(function or Spy(), bounds, integers=integers)
    p = samaco.Parameters.of(samaco.Settings(**{"ants": 3, "exploitations": 2} | options))
    return samaco.initialise(objective, p, "diagonal", np.random.default_rng(0)), p, objective


def chosen_rows(colony, p, draws):
    chosen = np.empty(p.m, dtype=np.uint64)
    samaco.choose(colony, p, 0, np.array(draws, dtype=float), np.empty(p.m + 2), chosen)
    return chosen.tolist()


def test_the_defaults_are_table_1():
    expected = (20, 20, 0.7, 1 / 0.7, 0.1, 0.5, 0.3, 1, 1, 1.0, 0.1, 0.1)
    assert samaco.Parameters.of(samaco.Settings()) == expected


def test_eq2_puts_point_j_in_stratum_j_of_every_variable():
    objective, u = objective_of(Spy(), [(0, 8), (-4, 0)]), np.random.default_rng(1).random((4, 2))
    points = samaco.starting_points(objective, 4, "diagonal", np.random.default_rng(1))
    assert points == pytest.approx([[0, -4], [2, -3], [4, -2], [6, -1]] + u * [2, 1])


def test_the_latin_start_uses_every_stratum_once_off_the_diagonal():
    objective = objective_of(Spy(), [(0, 40)] * 2)
    strata = samaco.starting_points(objective, 40, "latin", np.random.default_rng(1)).astype(int).T
    assert sorted(strata[0]) == sorted(strata[1]) == list(range(40))
    assert (strata[0] != strata[1]).sum() > 30


def test_the_start_is_ranked_and_has_the_first_radius():
    colony, _, _ = colony_of(lambda x: -x[0], [(0, 12)])
    assert (colony.x[:, 0] // 2.4).tolist() == [4, 4, 3, 2, 1, 0]
    assert colony.radius.tolist() == [2]


def test_eq3_replaces_the_worst_solutions_only():
    colony, p, objective = colony_of(bounds=[(2, 6), (10, 20)], discards=2)
    colony.tau[:4], before = 0.5, colony.x.copy()
    samaco.explore(colony, p, objective, np.random.default_rng(5))
    assert colony.x[2:4] == pytest.approx(
        [2, 10] + np.random.default_rng(5).random((2, 2)) * [4, 10]
    )
    assert np.array_equal(colony.x[[0, 1, 4, 5]], before[[0, 1, 4, 5]])
    assert colony.tau[:4, 0].tolist() == [0.5, 0.5, 0.1, 0.1]


def test_eq4_raises_keeps_lowers_and_clips():
    colony, p, objective = colony_of()
    colony.x[0], colony.radius[:], colony.g[:] = [5, 5, 5], [2, 2, 8], 0
    samaco.propose(colony, p, objective, Draws(0.25, 0.5, 0.75))  # σ = 0.25, -, 0.75
    assert colony.trial.tolist() == [5.5, 5, 0]
    samaco.propose(colony, p, objective, Draws(0.75, 0.0, 0.0))  # σ = 0.75, 1, 1
    assert colony.trial.tolist() == [3.5, 7, 10]
    assert colony.g.tolist() == [2, 1, 2]
    assert [colony.x[4 : 4 + g, i].tolist() for i, g in enumerate([2, 1, 2])] == [
        [5.5, 3.5],
        [7],
        [0, 10],
    ]


def test_an_integer_moves_by_a_whole_step_however_small_the_radius():
    colony, p, objective = colony_of(bounds=[(0, 10)], integers=[0])
    colony.x[0], colony.radius[:], colony.g[:] = 5, 1e-9, 0
    samaco.propose(colony, p, objective, Draws(0.1, 0.6))
    assert colony.trial.tolist() == [6]


@pytest.mark.parametrize(("later_value", "radius"), [(0.0, 8), (1.0, 8), (2.0, 1)])
def test_eq5_extends_on_a_gain_or_a_tie_and_else_reduces(later_value, radius):
    spy = Spy(lambda x: 1.0 if len(spy.points) <= 5 else later_value)
    colony, p, objective = colony_of(spy, [(0, 12)] * 9, reduction=0.5, extension=4)
    samaco.exploit(colony, p, objective, np.random.default_rng(0))
    assert colony.radius.tolist() == [radius] * 9
    assert colony.best[0] == min(later_value, 1)


@pytest.mark.parametrize("success", [True, False])
def test_the_radius_neither_overflows_nor_goes_denormal(success):
    colony, p, _ = colony_of()
    for _ in range(3000):
        samaco.adapt_radius(colony, p, success)
    assert np.all((np.finfo(float).tiny < colony.radius) & (colony.radius < np.inf))


def test_eq6_is_greedy_among_the_last_solutions_and_takes_the_best_ranked_on_a_tie():
    colony, p, _ = colony_of(greed=0.5)
    colony.tau[:4, 0] = [0.9, 0.2, 0.4, 0.4]
    assert chosen_rows(colony, p, [0.0, 0.499, 0.5]) == [2, 2, 0]


def test_eq7_gives_each_candidate_its_share():
    colony, p, _ = colony_of(greed=0)
    colony.tau[:4, 0] = [0.3, 0.1, 0.2, 0.2]  # With two new values: 0.3, 0.4, 0.6, 0.8, 0.9, 1.
    assert chosen_rows(colony, p, [0.29, 0.31, 0.59]) == [0, 1, 2]
    assert chosen_rows(colony, p, [0.79, 0.81, 0.91]) == [3, 4, 5]
    colony.g[0] = 0
    assert chosen_rows(colony, p, [0.0, 0.74, 1 - 2**-53]) == [0, 2, 3]


@given(m=st.integers(1, 40), g=st.integers(0, 9), q0=st.floats(0, 1), seed=st.integers(0, 99))
def test_the_fast_choice_equals_a_plain_roulette(m, g, q0, seed):
    colony, p, _ = colony_of(ants=m, exploitations=g, greed=q0, initial_pheromone=0.25)
    rng, tau = np.random.default_rng(seed), colony.tau[:, 0]
    tau[: m + 1], draws = rng.uniform(0.1, 1, m + 1), rng.random(m)
    expected = [
        1 + tau[1 : m + 1].argmax()
        if u < q0
        else np.searchsorted(tau.cumsum(), (u - q0) / (1 - q0) * tau.sum())
        for u in draws
    ]
    assert chosen_rows(colony, p, draws) == expected


def test_an_ant_carries_each_values_pheromone():
    colony, p, objective = colony_of()
    colony.tau[:4] = colony.x[:4] / 10
    colony.g[:] = 0
    samaco.construct_solutions(colony, p, objective, np.random.default_rng(0))
    assert np.array_equal(colony.path_tau, colony.paths / 10)
    assert colony.values == pytest.approx((colony.paths**2).sum(axis=1))


def test_eqs8_and_9_evaporate_all_and_reinforce_the_best():
    colony, p, _ = colony_of(bounds=[(0, 10)])
    colony.paths[:, 0], colony.path_tau[:, 0], colony.values[:] = (
        [7, 8, 9],
        [0.9, 0.5, 0.1],
        [3, -1, 2],
    )
    samaco.update_pheromones(colony, p)
    assert colony.x[:4, 0].tolist() == [8, 8, 9, 7]
    # 0.5 evaporates to 0.3, and is reinforced to 0.7 × 0.3 + 0.3.
    assert colony.tau[:4, 0] == pytest.approx([0.51, 0.51, 0.1, 0.5])
    assert colony.best[0] == -1


@pytest.mark.parametrize(
    "options",
    [{"ants": 1}, {"exploitations": 0}, {"reduction": 0}, {"reduction": 1}]
    + [{name: end} for name in ("greed", "evaporation", "reinforcement") for end in (0, 1)],
)
def test_the_end_points_of_figs_6_and_7_run(options):
    result = minimize(Spy(), [(-1, 2)] * 3, max_evals=500, rng=0, options=options)
    assert result.nfev == 500
    assert result.fun < 1


def test_without_ants_every_trial_is_near_the_best_so_far():
    spy = Spy(lambda x: float(len(spy.points)))  # The first point stays the best.
    variants.VARIANTS["no-ants"](
        objective_of(spy, [(0, 40)] * 3, 500), samaco.Settings(), np.random.default_rng(0)
    )
    assert np.abs(spy.points[40:] - spy.points[0]).max() <= 1


@pytest.mark.parametrize(
    "bounds",
    [[(-1, 2)], [(-1, 2)] * 2, [(-1, 2)] * 3, [(0, 0)] * 9 + [(-1, 2)], [(0, 1)] * 3 + [(-1, 2)]],
)
def test_the_radius_shrinks_when_few_variables_can_move(bounds):
    assert minimize(lambda x: np.abs(x).sum(), bounds, max_evals=10_000, rng=0).fun < 1e-10


def test_the_control_redraws_one_variable_of_the_best_so_far_in_each_ants_place():
    spy = Spy(lambda x: float(len(spy.points)))  # The first point stays the best.
    objective = objective_of(spy, [(0, 40)] * 30, 40 * 51)
    redraw.run(objective, redraw.Settings(), np.random.default_rng(0))
    redrawn, tried = np.reshape(spy.points[40:], (50, 2, 20, 30)).swapaxes(0, 1)
    changed = redrawn != spy.points[0]
    assert (changed.sum(axis=-1) == 1).all()
    assert changed.any(axis=(0, 1)).all()
    assert stats.kstest(redrawn[changed] / 40, "uniform").pvalue > 0.01
    assert np.abs(tried - spy.points[0]).max() <= 1


def parents_of_ants(run):
    """For each ant of the second iteration, the evaluated points that fit its inherited values."""
    spy = Spy(lambda x: float(len(spy.points)))  # The first point stays the best.
    run(objective_of(spy, [(0, 40)] * 30, 100), samaco.Settings(), np.random.default_rng(0))
    earlier, ants = np.array(spy.points[:80]), np.array(spy.points[80:])
    same = ants[:, None] == earlier
    inherited = same.any(axis=1)  # The other values are exploration's.
    assert 0.9 < inherited.mean() < 1
    return [set(np.flatnonzero(fits)) for fits in (same == inherited[:, None]).all(axis=-1)]


def test_an_ant_mixes_solutions_unless_it_is_held_to_one_parent():
    assert not any(parents_of_ants(samaco.run))
    parents = parents_of_ants(variants.VARIANTS["no-recombination"])
    assert all(parents)
    assert len({min(fitting) for fitting in parents}) > 3
    assert {min(fitting) for fitting in parents_of_ants(variants.VARIANTS["no-population"])} == {0}


def test_restarts_are_samaco_until_it_stalls_and_then_begin_afresh():
    plain, again = Spy(lambda x: 1.0), Spy(lambda x: 1.0)
    for spy, run in ((plain, samaco.run), (again, variants.restarts)):
        run(objective_of(spy, [(0, 40)] * 30, 16_000), samaco.Settings(), np.random.default_rng(0))
    end = 60 + variants.PATIENCE * 30
    assert np.array_equal(plain.points[:end], again.points[:end])
    assert np.floor(again.points[end : end + 40]).T.tolist() == [list(range(40))] * 30


@given(size=st.integers(0, 300), seed=st.integers(0, 99))
def test_the_ranking_is_numpys_stable_one(size, seed):
    values = np.random.default_rng(seed).choice([-np.inf, 0, 1, 2.5, 7, np.inf], size)
    assert ranking(values).tolist() == np.argsort(values, kind="stable").tolist()
