"""CMA-ES through the ``cma`` package, set up as the local-restart version that the paper cites.

A. Auger and N. Hansen, "Performance evaluation of an advanced local search evolutionary
algorithm", CEC 2005. Independent short-step searches are restarted until the budget is spent.
The learning rates and the cap on the step are those of ``cmaes.m`` 2.35, which the paper ran.

Bounds: the clipped point is evaluated, and the unclipped one is ranked with a penalty.
``cma`` works on the free variables only, with the start box scaled to [-1/2, 1/2].
"""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from samaco.algorithms.settings import MOST, BaseSettings, check_size, setting
from samaco.core.compiler import Floats, Ints, kernel
from samaco.core.objective import Objective, end_iteration, evaluate, evaluate_point, running

MOST_VARIABLES = 30_000  # at which one of its several n × n matrices takes 7 GB


@dataclass(frozen=True)
class Settings(BaseSettings):
    step: float = setting(0.005, "σ0", "first step size, as a share of the box", (1e-12, 1.0))
    population: int | None = setting(None, "λ", "points per generation; 4 + 3 ln n", (4, MOST))
    lag: float = setting(
        10.0, "", "wait between eigendecompositions, over that of 2005", (0.0, 100.0)
    )
    tolerance: float = setting(0.0, "", "spread of values that starts a new search", (0.0, 1e100))


class Frame(NamedTuple):
    """The map from cma's coordinates y to the problem's: x[free] = centre[free] + width * y."""

    free: Ints
    centre: Floats
    lower: Floats  # the search bounds of y
    upper: Floats


class Penalty(NamedTuple):
    """The state of the 2005 bound penalty."""

    gamma: Floats
    spreads: Floats  # the latest records, as a ring; NaN until they are written


def run(objective: Objective, settings: Settings, rng: Generator) -> None:
    """Restart from uniform points, the first of which the user's x0 replaces."""
    check_problem("cmaes", objective)
    frame, x0 = make_frame(objective), objective.x0
    if x0.size:
        evaluate_point(objective, x0)
    while running(objective):
        mean = rng.random(frame.lower.size) - 0.5
        if x0.size:
            mean[: frame.free.size] = (x0 - frame.centre)[frame.free] / objective.width[frame.free]
            x0 = np.empty(0)  # Only the first search starts there.
        es = local_strategy(mean, settings, rng)
        skip_bookkeeping(es)
        search(objective, frame, es)


def check_problem(method: str, objective: Objective) -> None:
    """Refuse what no method that is built on cma can do."""
    if objective.integers.size:
        raise ValueError(f"{method} cannot honour integrality: its steps get too short; use samaco")
    check_size(method, int(np.count_nonzero(objective.width)), MOST_VARIABLES)


def local_strategy(mean: Floats, settings: Settings, rng: Generator) -> Any:
    """A strategy with the weights and the rates of ``cmaes.m`` 2.35."""
    n, chosen = mean.size, options(settings)
    size = settings.population or 4 + int(3 * math.log(n))
    weights = np.maximum(np.log((size // 2 + 1) / np.arange(1, size + 1)), 0)
    es = strategy(mean, settings.step, chosen | {"CMA_recombination_weights": list(weights)}, rng)
    mu_eff = weights.sum() ** 2 / (weights @ weights)
    c_sigma = (mu_eff + 2) / (n + mu_eff + 3)
    damping = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma
    many = min(1, (2 * mu_eff - 1) / ((n + 2) ** 2 + mu_eff))
    c_cov = 2 / (mu_eff * (n + 1.41) ** 2) + (1 - 1 / mu_eff) * many
    # tell() takes its rates from these three attributes whenever they are set.
    overwrite(es, cc_dynamic=4 / (n + 4), c1_dynamic=c_cov / mu_eff)
    overwrite(es, cmu_dynamic=c_cov - c_cov / mu_eff)
    overwrite(es.adapt_sigma.initialize(es), cs=c_sigma, damps=damping)
    overwrite(es.sm, lazy_update_gap=settings.lag / (10 * n * c_cov))
    return es


def search(objective: Objective, frame: Frame, es: Any) -> None:
    """One search, until cma asks for a restart. No deviation may pass half the box."""
    records = int(20 + 3 * es.N / es.popsize)
    penalty = Penalty(np.zeros(es.N), np.full(records, np.nan))
    while running(objective) and not es.stop():
        points = np.array(es.ask_geno())
        values = evaluate_generation(objective, frame, points)
        variances = es.sigma**2 * es.sm.variances
        adapt_penalty(penalty, frame, values, es.mean, variances, es.sp.weights.mueff, es.countiter)
        add_penalty(penalty, frame, points, values, variances)
        es.tell(points, values.tolist())
        es.sigma = min(es.sigma, (frame.upper / np.sqrt(es.sm.variances)).min())
        end_iteration(objective)


def options(settings: Settings) -> dict[str, Any]:
    """cma's options for the 2005 algorithm and its reasons to restart."""
    chosen = {
        "AdaptSigma": _cma().sigma_adaptation.CMAAdaptSigmaCSA,  # cma has another from n = 300
        "CMA_active": False,
        "CMA_mirrors": 0,
        "conditioncov_alleviate": False,
        "tolx": 1e-12 * settings.step,
        "tolconditioncov": 1e14,
        "tolfacupx": 1e8,
        "maxiter": math.inf,
        "tolstagnation": 0,
        "tolxstagnation": False,
        "tolupsigma": 0,
    }
    chosen |= tolerances(settings.tolerance)
    return chosen | ({"popsize": settings.population} if settings.population else {})


def tolerances(tolerance: float) -> dict[str, Any]:
    """cma's two tests on the spread of the values. Both are absolute, so only 0 suits any scale.

    A search then ends when over three quarters of its values tie for the best, in two generations
    running, or when its steps no longer move it.
    """
    return {"tolfun": tolerance, "tolfunhist": min(tolerance, 1e-12)}


def _cma() -> Any:
    with warnings.catch_warnings():  # Importing cma is slow, and warns without matplotlib.
        warnings.simplefilter("ignore")
        import cma
    return cma


def strategy(mean: Floats, step: float, chosen: dict[str, Any], rng: Generator) -> Any:
    """A silent cma strategy that draws from ``rng`` alone, and reads and writes no file."""
    cma = _cma()

    def randn(*shape: int) -> Floats:
        # cma samples B D z. Turning z by B^T leaves it standard normal and makes the sample
        # C^(1/2) z, which does not depend on the eigenvectors that this machine's LAPACK picks.
        z = rng.standard_normal(shape)
        return z @ es.sm.B if len(shape) == 2 else z

    quiet = {"verbose": -10, "verb_log": 0, "verb_disp": 0, "signals_filename": ""}
    verbosity = cma.utilities.utils.global_verbosity
    es = cma.CMAEvolutionStrategy(mean, step, chosen | quiet | {"seed": np.nan, "randn": randn})
    cma.utilities.utils.global_verbosity = verbosity  # The constructor overwrites it.
    return es


def overwrite(owner: Any, **attributes: Any) -> None:
    """Overwrite attributes of one of cma's objects. Setting one that has gone would do nothing."""
    for name, value in attributes.items():
        if not hasattr(owner, name):
            raise RuntimeError(
                f"cma {_cma().__version__} has no {type(owner).__name__}.{name}, which samaco "
                'sets: install "cma==4.6.*"'
            )
        setattr(owner, name, value)


def skip_bookkeeping(es: Any) -> None:
    """Switch off the records that cma keeps for features that are not used here.

    Without a transformation or injected points they decide nothing, and they take
    a third of the time. A test holds the points equal to those of plain ask() and tell().
    """
    cma = _cma()
    es.timer = cma.utilities.utils.ElapsedWCTime()  # ask() would have made it
    overwrite(es, sent_solutions=cma.evolution_strategy.get_CMASolutionDict(functional=False)())
    overwrite(es.gp, geno=lambda y, **_: y)
    if np.isinf(es.opts["maxstd"]).all():
        overwrite(es, _stds_into_limits=lambda *_: None)
    if not es.opts["tolstagnation"]:  # the one reader of cma's best point
        overwrite(es.best, update=lambda *_: None)
    if not (es.mean_shift_samples or es.sp.lam_mirr):  # These two inject points.
        overwrite(es, _clean_injected_solutions_archive=lambda _: [])


def make_frame(objective: Objective) -> Frame:
    """cma needs two variables, so a lone free one gets an idle partner."""
    free = np.flatnonzero(objective.width)
    edge = np.full(max(free.size, 2), np.inf)
    edge[: free.size] = np.where(np.isfinite(objective.lower[free]), 0.5, np.inf)
    return Frame(free, objective.origin + objective.width / 2, -edge, edge)


@kernel
def evaluate_generation(objective: Objective, frame: Frame, points: Floats) -> Floats:
    """Evaluate the clipped points. cma needs finite values, so infinity becomes the worst."""
    x, values = frame.centre.copy(), np.empty(len(points))
    worst = -1e100
    for k in range(len(points)):
        for j, i in enumerate(frame.free):
            x[i] = frame.centre[i] + objective.width[i] * points[k, j]
        values[k] = max(evaluate(objective, x), -1e300)
        if values[k] < np.inf:
            worst = max(worst, values[k])
    for k in range(len(points)):
        if values[k] == np.inf:
            values[k] = min(worst + abs(worst) + 1e-300, 1.7e308)
    return values


@kernel
def adapt_penalty(
    penalty: Penalty,
    frame: Frame,
    values: Floats,
    mean: Floats,
    variances: Floats,
    mu_eff: float,
    generation: int,
) -> None:
    """Set the weights γ when the mean first leaves the box, and raise them while it is far out."""
    n = mean.size
    low, high = np.percentile(values, np.array([25.0, 75.0]))
    penalty.spreads[generation % penalty.spreads.size] = (high - low) / variances.sum()
    outside = np.maximum(frame.lower - mean, mean - frame.upper)
    if outside.max() > 0 and penalty.gamma.max() == 0:
        penalty.gamma[:] = 2 * np.nanmedian(penalty.spreads)
    for i in range(n):
        if outside[i] > 3 * max(1, math.sqrt(n) / mu_eff) * math.sqrt(variances[i]):
            penalty.gamma[i] *= 1.1 ** max(1, mu_eff / (10 * n))


@kernel
def add_penalty(
    penalty: Penalty, frame: Frame, points: Floats, values: Floats, variances: Floats
) -> None:
    """Add Σ γ_i (y_i - clip_i)² / s_i to each value."""
    logs = np.log(variances)
    weights = penalty.gamma / np.exp(0.9 * (logs - logs.mean()))
    for k in range(len(points)):
        for i in range(weights.size):
            excess = max(frame.lower[i] - points[k, i], points[k, i] - frame.upper[i])
            if excess > 0:
                values[k] = min(values[k] + weights[i] * excess**2, 1.7e308)
