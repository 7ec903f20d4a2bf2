import math
import random

import numpy as np
import pytest
from conftest import compare
from optproblems import cec2005
from scipy.optimize import minimize_scalar

import samaco
from samaco.benchmarks import catalogue, formulas
from samaco.runs import parameters, problems

CEC = dict(zip([5, 6, 7, 8, 9, 12, 13, 14, 15, 16], range(1, 11), strict=True))

pytestmark = pytest.mark.filterwarnings("ignore:f13's optimum")


@pytest.mark.parametrize("n", [10, 30, 50])
@pytest.mark.parametrize("ours", CEC)
def test_cec_functions_match_optproblems_at_random_points(ours, n, monkeypatch):
    monkeypatch.setattr(random, "gauss", lambda *_: 0.0)
    problem, oracle = samaco.benchmark(ours, n, noise=False), getattr(cec2005, f"F{CEC[ours]}")(n)
    for x in np.random.default_rng(n).uniform(*problem.bounds.T, size=(20, n)):
        assert problem(x) == pytest.approx(oracle.objective_function(list(x)), rel=1e-12)
    best = oracle.get_optimal_solutions()[0].phenome
    assert problem(best) == pytest.approx(problem.optimum, abs=1e-12)
    if oracle.min_bounds:
        assert problem.bounds.T.tolist() == [oracle.min_bounds, oracle.max_bounds]


@pytest.mark.parametrize(
    ("name", "z", "value", "box"),
    [
        ("f1", [0.49, -0.51, 2.5], 0 + 1 + 9, (-100, 100)),
        ("f2", [1, -7, 3], 7, (-100, 100)),
        ("f3", [1, -2, 3], 6 + 6, (-10, 10)),
        ("f4", [1, -1, 0.5], 1 + 2 + 3 / 16, (-1.28, 1.28)),
        ("f10", [(math.pi / 2) ** 2, -(math.pi**2), 0], -((math.pi / 2) ** 2), (-500, 500)),
        ("f11", [1, -1, 1], 20 - 20 * math.exp(-0.2), (-32, 32)),
    ],
)
def test_shifted_functions_by_hand(name, z, value, box):
    problem = samaco.benchmark(name, 3, noise=False)
    assert problem(np.add(z, [0, 1, 2])) == pytest.approx(value)
    assert problem.bounds.tolist() == [[i + box[0], i + box[1]] for i in range(3)]


def test_f10_has_the_papers_optimum_at_30_and_the_true_one_elsewhere():
    least = minimize_scalar(lambda z: -z * math.sin(math.sqrt(z)), (400, 420, 450)).fun
    assert samaco.benchmark("f10", 30).optimum == -12569.5
    assert samaco.benchmark("f10", 10).optimum == pytest.approx(10 * least, rel=1e-13)


def test_noise_has_the_defined_distribution():
    rng, x = np.random.default_rng(0), np.zeros(2)
    f4, f8 = samaco.benchmark("f4", 2), samaco.benchmark("f8", 2)
    added = np.array([f4(x, rng) for _ in range(4000)]) - 2
    assert 0 <= added.min() < added.max() < 1
    assert added.mean() == pytest.approx(0.5, abs=0.02)
    factors = np.array([f8(x, rng) + 450 for _ in range(4000)]) / (samaco.benchmark(6, 2)(x) + 450)
    assert factors.mean() == pytest.approx(1 + 0.4 * math.sqrt(2 / math.pi), abs=0.015)


@pytest.mark.parametrize("name", ["f4", "f7", "f8", "f13"])
def test_a_compiled_run_equals_one_through_python(name):
    problem, rng = samaco.benchmark(name, 10), np.random.default_rng(3)
    compiled = samaco.minimize(problem, problem.bounds, max_evals=900, rng=3)
    plain = samaco.minimize(lambda x: problem(x, rng), problem.bounds, max_evals=900, rng=rng)
    assert np.array_equal(compiled.history, plain.history)


def test_f13_is_searched_beyond_its_start_box():
    assert samaco.minimize(samaco.benchmark("f13", 10), max_evals=5000, rng=0).x.min() < 0


@pytest.mark.parametrize(
    ("name", "n", "words"),
    [
        ("f999", 30, "f1 to f16"),
        ("f7", 20, "2, 10, 30 and 50"),
        (5, 101, "2 to 100"),
        (1, 0, "least"),
    ],
)
def test_unknown_benchmarks_are_refused(name, n, words):
    with pytest.raises(ValueError, match=words):
        samaco.benchmark(name, n)


def test_a_further_function_is_known_by_its_name_and_stays_out_of_the_papers(monkeypatch):
    bowl = catalogue.Definition("Bowl", formulas.Formula.SPHERE, (-5, 10))
    monkeypatch.setitem(catalogue.DEFINITIONS, "bowl", bowl)
    assert samaco.benchmark(" Bowl", 2)([3, 5]) == 3**2 + 4**2
    assert parameters.functions("bowl, all") == [*catalogue.PAPER_FUNCTIONS, "bowl"]
    assert "bowl" not in parameters.functions("all")
    assert compare("samaco", "bowl").runs["function"].tolist() == ["bowl"] * 3


def test_the_truncated_step_is_twice_as_wide_at_its_optimum():
    truncated = problems.changed_benchmark("f1", 1, problems.TRUNCATED)
    assert [truncated([z]) for z in (-1.6, -1.4, 0.4, 0.6)] == [1, 0, 0, 1]


@pytest.mark.parametrize("name", problems.ON_DIAGONAL)
def test_a_moved_optimum_keeps_its_value_and_box_but_leaves_the_diagonal(name):
    usual, moved = (problems.changed_benchmark(name, 4, c) for c in ("", problems.OFF_DIAGONAL))
    result = samaco.minimize(moved, rng=0)
    assert np.array_equal(usual.bounds, moved.bounds)
    assert result.fun - usual.optimum == pytest.approx(0, abs=0.02)
    assert np.ptp((result.x - moved.bounds[:, 0]) / np.ptp(moved.bounds, axis=1)) > 0.3


def test_coco_optima_are_the_values_at_cocos_best_points(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k in range(1, 25):
        problem, _, optimum = problems.load(f"bbob-f{k}", 10, "", 2, None)
        problem._best_parameter("print")
        best = np.loadtxt("._bbob_problem_best_parameter.txt")
        assert problem(best) == pytest.approx(optimum, abs=1e-10)


@pytest.mark.parametrize("n", [2, 10, 30, 50])
def test_f13s_bounds_come_with_a_warning_and_a_box_that_holds_the_optimum(n):
    problem = samaco.benchmark("f13", n)
    with pytest.warns(UserWarning, match="outside its bounds.*search_bounds"):
        assert (problem._shift < problem.bounds[:, 0]).any()
    assert problem.search_bounds.tolist() == [[-600, 600]] * n
    assert problem(np.clip(problem._shift, -600, 600)) == problem.optimum
