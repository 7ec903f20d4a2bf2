"""The speed benchmark: our cost beside that of peers, measured in turn in one process.

``python -m samaco.study.speed`` measures afresh and prints the ratios. Use a quiet machine.
"""

import functools
import importlib.util
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution, dual_annealing

import samaco
from samaco import benchmark, minimize
from samaco.algorithms import METHODS, cmaes
from samaco.compiler import Floats
from samaco.runs.context import blas
from samaco.runs.library import Library
from samaco.runs.log import Record
from samaco.runs.solvers import LABELS
from samaco.runs.user_code import OWN
from samaco.study.complexity import seconds
from samaco.study.experiments import Protocol

PROTOCOL, _N = Protocol(runs=5, max_evals=100_000), 30
_BOUNDS = [(-100.0, 100.0)] * _N
_PEAK_MEMORY = """
import pathlib, sys, tempfile, samaco, scipy.optimize
with tempfile.TemporaryDirectory() as store:
    sizes = {"runs": 1, "max_evals": sys.argv[1], "store": store, "progress": False}
    samaco.compare(scipy.optimize.dual_annealing, "f16", **sizes)
status = pathlib.Path("/proc/self/status")
print(status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else "nan")
"""
HARNESS = "Time of compare / a bare loop of the same runs"
CORES, MEMORY = (
    "Speed of compare on two cores / one",
    "Peak memory of compare, long run / short run",
)
_ANNEALINGS = 8  # runs in one timing of `compare`
#: Each contender spends about so many evaluations, and returns how many it really did.
Contender = Callable[[int], int]


def sphere(x: Floats) -> float:
    return float(x @ x)


def _objective_alone(budget: int) -> int:
    x = np.ones(_N)
    for _ in range(budget):
        sphere(x)
    return budget


class _PygmoSphere:
    def fitness(self, x: Floats) -> tuple[float]:
        return (float(x @ x),)

    def get_bounds(self) -> tuple[Any, ...]:
        return tuple(zip(*_BOUNDS, strict=True))


def _pygmo(budget: int) -> int:
    import pygmo

    algorithm = pygmo.algorithm(pygmo.de(gen=budget // 40, ftol=0, xtol=0, seed=1))
    return int(algorithm.evolve(pygmo.population(_PygmoSphere(), 40, seed=1)).problem.get_fevals())


def _scipy(budget: int) -> int:
    iterations = budget // (15 * _N)
    return int(differential_evolution(sphere, _BOUNDS, maxiter=iterations, polish=False).nfev)


def _cma(budget: int, **options: Any) -> int:
    """A plain ask/tell loop, with a check for a stop in each generation."""
    cmaes.strategy(np.zeros(2), 1, {}, np.random.default_rng())  # imports cma without noise
    quiet = {"verbose": -9, "seed": np.nan, "verb_log": 0, "signals_filename": ""}
    es = sys.modules["cma"].CMAEvolutionStrategy(np.full(_N, 50.0), 20, quiet | options)
    while es.countevals < budget and not es.stop():
        points = es.ask()
        es.tell(points, [sphere(x) for x in points])
    return int(es.countevals)


def _ours(budget: int, method: str = "samaco", function: str = "") -> int:
    problem = (benchmark(function, _N),) if function else (sphere, _BOUNDS)
    return int(minimize(*problem, method=method, max_evals=budget, rng=1).nfev)


def _contenders() -> dict[str, tuple[Contender, int]]:
    """Each contender, and by how much its budget is divided because it is slow."""
    found: dict[str, tuple[Contender, int]] = {
        "objective": (_objective_alone, 1),
        "samaco": (_ours, 1),
        "scipy": (_scipy, 20),
        "cma": (functools.partial(_cma, bounds=[-100, 100]), 20),
        "bare cma": (functools.partial(_cma, CMA_active=False), 20),
    }
    if importlib.util.find_spec("pygmo"):
        found["pygmo"] = _pygmo, 1
    for name in METHODS:
        slowness = 20 if name in ("acor", "cmaes") else 1
        found[f"{name} on f5"] = functools.partial(_ours, method=name, function="f5"), slowness
    return found


def _microseconds(contender: Contender, budget: int) -> float:
    counts: list[int] = []
    return 1e6 * seconds(lambda: counts.append(contender(budget))) / counts[0]


def _annealing_microseconds(budget: int, workers: int) -> float:
    """The time by the clock for each FE: through `compare`, or with no workers in a bare loop."""
    problem = benchmark("f16", _N)
    with tempfile.TemporaryDirectory() as store:
        start = time.perf_counter()
        if workers:
            sizes: dict[str, Any] = {"runs": _ANNEALINGS, "max_evals": budget, "workers": workers}
            result = samaco.compare(dual_annealing, "f16", **sizes, store=store, progress=False)
            spent = result.runs["evaluations"].sum()
        else:
            runs = Protocol(_ANNEALINGS, _N, budget).grid([OWN], ["f16"])
            streams = (run.generator().spawn(1)[0] for run in runs)  # those of `compare`
            bare = (dual_annealing(problem, problem.bounds, maxfun=budget, rng=s) for s in streams)
            spent = sum(result.nfev for result in bare)
        return 1e6 * (time.perf_counter() - start) / spent


def measure(p: Protocol) -> Record:
    """The best of ``p.runs`` rounds, since other work on the same hardware can only add time."""
    contenders, rounds = _contenders(), []
    with blas().limit(limits=1):
        for _ in range(p.runs + 1):  # The first round compiles and starts workers, and is dropped.
            costs = {
                name: _microseconds(contender, max(p.max_evals // slowness, 100))
                for name, (contender, slowness) in contenders.items()
            }
            for workers in (0, 1, 2):
                costs[f"annealing {workers}"] = _annealing_microseconds(
                    p.max_evals // 5 + 1, workers
                )
            rounds.append(costs)
    scripts = ([sys.executable, "-c", _PEAK_MEMORY, str(b)] for b in (1000, 3 * p.max_evals))
    return {
        "microseconds": pd.DataFrame(rounds[1:]).min().to_dict(),
        "kilobytes": [float(subprocess.check_output(script)) for script in scripts],
    }


def stored(library: Library, p: Protocol) -> tuple[Record, Record]:
    """The stored benchmark and its hardware; it is measured if there is none."""
    key = {"kind": "speed", "runs": [run.id for run in p.grid([*METHODS, OWN], ["f5"])]}
    return library.timing(key, lambda: measure(p))


def overheads(record: Record) -> pd.Series:
    """Microseconds per FE on the Python sphere, less the objective's own."""
    cost = pd.Series(record["microseconds"])
    return cost.reindex(["samaco", "pygmo", "scipy", "cma"]) - cost["objective"]


def ratios(record: Record) -> pd.Series:
    """Each of our figures over a peer's from the same run."""
    cost, overhead, (short, long) = record["microseconds"], overheads(record), record["kilobytes"]
    peers = {"pygmo": "pygmo's DE", "scipy": "SciPy's DE", "cma": "cma with bounds"}
    rows = {f"SamACO's overhead / {v}": overhead["samaco"] / overhead[k] for k, v in peers.items()}
    for name in list(METHODS)[1:]:
        rows[f"{LABELS[name]} on f5 / a bare cma loop"] = cost[f"{name} on f5"] / cost["bare cma"]
    rows[HARNESS] = cost["annealing 1"] / cost["annealing 0"]
    rows[CORES] = cost["annealing 1"] / cost["annealing 2"]
    return pd.Series(rows | {MEMORY: long / short}, name="Ratio").rename_axis("Figure")


if __name__ == "__main__":
    print(ratios(measure(PROTOCOL)).round(3).to_string())
