"""The cells that a reader copies from plain.ipynb are as sound as the package, and search alike."""

import numpy as np
import pytest
from conftest import Spy, notebook
from scipy import stats

import samaco
from samaco.analysis import statistics


def copied(**settings):
    """``plain_samaco`` from the unfolded cells up to its own, which may import only NumPy."""
    cells = [c for c in notebook("plain").cells if c.cell_type == "code" and not c.metadata]
    last = next(k for k, cell in enumerate(cells) if "def plain_samaco" in cell.source)
    names, code = {}, "\n".join(cell.source for cell in cells[: last + 1])
    assert [line for line in code.splitlines() if "import" in line] == ["import numpy as np"]
    exec(code, names)
    names.update(settings)
    return names["plain_samaco"]


def on_a_bound(x):
    return x[0] + np.sum((x[1:] - 0.3) ** 2)


def in_a_corner(x):
    """Least at (0, 1, 0, 1, ...), which is off the diagonal where the search starts."""
    return np.sum(x[::2]) + np.sum(1 - x[1::2])


def bowl(x):
    return np.sum((x - 0.3) ** 2)


def flat(_):
    return 0.0


def unit(n):
    return np.array([(0.0, 1.0)] * n)


ONE_FIXED = np.array([(0, 1), (0.3, 0.3), (0, 1)])
#: Each has the least value 0. In one variable a bound is a corner.
HARD = {
    "bound-1": (on_a_bound, unit(1)),
    "bound-2": (on_a_bound, unit(2)),
    "bound-10": (on_a_bound, unit(10)),
    "corner-2": (in_a_corner, unit(2)),
    "corner-10": (in_a_corner, unit(10)),
    "inside-1": (bowl, unit(1)),
    "fixed": (bowl, ONE_FIXED),
}
FLAT = {f"flat-{n}": (flat, unit(n)) for n in (1, 2, 10)} | {"flat-fixed": (flat, ONE_FIXED)}


def ratio_of_means(plain, compiled):
    samples = np.array(plain, float), np.array(compiled, float)
    return statistics.bootstrap(lambda a, b: a.mean(-1) / b.mean(-1), *samples)


def fes_to(target, function, bounds, runs, **settings):
    """The FEs of some plain runs, and of four times as many of the package's."""
    search, rng = copied(**settings), np.random.default_rng(1)

    def plain():
        spy = Spy(function)
        assert search(spy, *bounds.T, 10_000, rng, target)[1] <= target
        return 1 + np.argmax(np.array(spy.values) <= target)

    def compiled():
        return samaco.minimize(function, bounds, target=target, max_evals=4e5, rng=rng).nfev

    return [plain() for _ in range(runs)], [compiled() for _ in range(4 * runs)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", ["bound-2", "corner-2", "flat-2", "flat-fixed"])
def test_the_plain_samaco_keeps_to_the_box_however_long_it_runs(case):
    function, bounds = (HARD | FLAT)[case]
    spy = Spy(function)  # Left alone, the radius overflows or vanishes within 2,100 iterations.
    _, least = copied()(spy, *bounds.T, 2200, np.random.default_rng(0))
    points = np.array(spy.points)
    assert ((bounds[:, 0] <= points) & (points <= bounds[:, 1])).all()  # NaN fails too.
    assert least == min(spy.values) < 1e-25


@pytest.mark.slow
@pytest.mark.parametrize("case", HARD)
def test_the_plain_samaco_needs_the_packages_fes_at_the_edges(case):
    function, bounds = HARD[case]
    plain, compiled = fes_to(1e-12, function, bounds, 60 if len(bounds) > 3 else 300)
    ratio = ratio_of_means(plain, compiled)
    assert 0.87 < ratio.low < ratio.high < 1.15
    assert stats.ks_2samp(plain, compiled, method="asymp").pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("case", [*FLAT, "corner-2", "bound-1"])
def test_the_plain_samaco_tries_the_packages_points_where_nothing_improves(case):
    """Every result is 0 here, so compare where the points lie, and how many are repeats."""
    (function, bounds), search = (HARD | FLAT)[case], copied()
    rng, budget = np.random.default_rng(2), 1000

    def described(run):
        spy = Spy(function)
        run(spy)
        points = np.array(spy.points[:budget])
        return np.abs(points[:, 0] - 0.5).mean(), len(np.unique(points, axis=0))

    plain = [described(lambda f: search(f, *bounds.T, budget // 20, rng)) for _ in range(100)]
    compiled = [
        described(lambda f: samaco.minimize(f, bounds, max_evals=budget, rng=rng))
        for _ in range(400)
    ]
    for ours, theirs in zip(np.transpose(plain), np.transpose(compiled), strict=True):
        ratio = ratio_of_means(ours, theirs)
        assert 0.93 < ratio.low <= ratio.high < 1.07


@pytest.mark.slow
def test_the_plain_samaco_needs_the_fes_of_the_compiled_one():
    sphere = samaco.benchmark("f5", 10)
    problem = sphere.optimum + 1e-6, sphere, sphere.bounds
    ratio = ratio_of_means(*fes_to(*problem, 120))
    assert 0.95 < ratio.low < ratio.high < 1.05
    assert ratio_of_means(*fes_to(*problem, 20, ALPHA=0.0)).low > 1.05


@pytest.mark.slow
def test_the_plain_samaco_needs_them_among_many_minima_too():
    rastrigin = samaco.benchmark("f15", 5)
    ratio = ratio_of_means(*fes_to(rastrigin.optimum + 1, rastrigin, rastrigin.bounds, 300))
    assert 0.8 < ratio.low < ratio.high < 1.25
