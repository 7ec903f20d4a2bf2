"""COCO's bbob-mixint, and the methods that run on it."""

import cocoex
import numpy as np
import pytest

import samaco
from samaco.runs import problems, solvers
from samaco.runs.run import Run, execute
from samaco.study import experiments


@pytest.mark.parametrize("n", [5, 10, 20, 40])
@pytest.mark.parametrize("number", range(1, 25))
def test_the_optimum_is_the_value_of_cocos_own_best_point(number, n, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # COCO hands that point over in a file.
    fun, box, optimum = problems.load(f"mixint-f{number}", n, "", 3, np.random.default_rng(0))
    twin = cocoex.Suite("bbob-mixint", "instances: 4", f"dimensions: {n}").get_problem(number - 1)
    twin._best_parameter("print")
    best = np.loadtxt("._bbob_problem_best_parameter.txt")
    assert fun(best) == pytest.approx(optimum, abs=1e-10, rel=0)
    assert fun.final_target_hit
    assert box.integers.tolist() == list(range(4 * n // 5))


def test_compare_takes_the_suite_by_name_in_its_own_dimensions(tmp_path):
    sizes = {"runs": 1, "max_evals": 20, "workers": 1, "progress": False, "store": tmp_path}
    runs = samaco.compare("random", "mixint", dimension=5, **sizes).runs
    assert runs["function"].tolist() == [f"mixint-f{k}" for k in range(1, 25)]
    assert set(runs["target"]) == {1e-8}
    with pytest.raises(ValueError, match="mixint has dimensions 5, 10, 20 and 40 only, not 2"):
        samaco.compare("random", "mixint-f3", dimension=2, **sizes)


@pytest.mark.parametrize("name", experiments.MIXED)
def test_each_method_keeps_to_integers_and_repeats_itself(name):
    algorithm, change = solvers.algorithm_and_change(name)
    run = Run(algorithm, "mixint-f1", 10, 400, 0, 0, change=change)
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first, second = execute(run), execute(run)
    assert first["x"] == second["x"]
    assert first["x"][:8] == np.rint(first["x"][:8]).tolist()
    assert "outside" not in first
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002
