"""The speed benchmark: our cost beside that of peers, measured in turn in one process.

``python -m samaco.study.speed`` measures afresh and prints the ratios. Use a quiet machine.
"""

import functools
import importlib.util
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution

from samaco import benchmark, minimize
from samaco.algorithms import METHODS, cmaes
from samaco.compiler import Floats
from samaco.runs import locations, runner
from samaco.runs.context import blas
from samaco.runs.library import Library
from samaco.runs.log import Record
from samaco.runs.solvers import LABELS
from samaco.runs.store import Store
from samaco.study.complexity import seconds
from samaco.study.experiments import Protocol

PROTOCOL, _N = Protocol(runs=5, max_evals=100_000), 30
_RELEASED = "9a9a6fb"  # the commit of version 1.0.0
_BOUNDS = [(-100.0, 100.0)] * _N
_FRESH_PROCESS = """
import pathlib, time
start = time.perf_counter()
import samaco
samaco.minimize(lambda x: 0.0, [(0, 1)] * 30, max_evals={})
print(time.perf_counter() - start)
status = pathlib.Path("/proc/self/status")
print(int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else "nan")
"""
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


def _ours(budget: int, method: str = "samaco", n: int = _N, function: str = "") -> int:
    problem = (benchmark(function, n),) if function else (sphere, _BOUNDS)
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
    for n in (30, 300, 3000):
        found[f"n = {n}"] = functools.partial(_ours, n=n, function="f2"), n // 30
    return found


def _microseconds(contender: Contender, budget: int) -> float:
    counts: list[int] = []
    return 1e6 * seconds(lambda: counts.append(contender(budget))) / counts[0]


def _fresh_process(budget: int, **where: Any) -> list[float]:
    """The wall seconds, and on Linux the peak megabytes, of a new Python that runs SamACO."""
    output = subprocess.check_output([sys.executable, "-c", _FRESH_PROCESS.format(budget)], **where)
    return [float(line) for line in output.split()]


def _first_seconds(rounds: int) -> list[float]:
    """A first run with an empty cache, here and, if Git has it, in version 1.0.0."""

    def first(code: Path) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return _fresh_process(1000, cwd=code, env=os.environ | {"NUMBA_CACHE_DIR": cache})[0]

    with tempfile.TemporaryDirectory() as folder:
        old, command = Path(folder), ["git", "-C", str(locations.SOURCES), "archive", _RELEASED]
        command += ["--output", str(old / "old.zip"), "samaco"]
        found = shutil.which("git") and not subprocess.call(command, stderr=subprocess.DEVNULL)
        if found:
            shutil.unpack_archive(old / "old.zip", old)
        here = Path(__file__).parents[2]
        times = [[first(here), first(old) if found else math.nan] for _ in range(rounds)]
    return list(np.min(times, axis=0))


def _campaign_seconds(p: Protocol, workers: int) -> float:
    """The wall time of a small campaign, saving included."""
    runs = Protocol(12, _N, 3 * p.max_evals).grid(["samaco"], ["f16"])
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        runner.compute(runs, Store(folder), workers, progress=False)
        return time.perf_counter() - start


def measure(p: Protocol) -> Record:
    """The best of ``p.runs`` rounds, since other work on the same hardware can only add time."""
    contenders = _contenders()
    with blas().limit(limits=1):
        rounds = [
            {
                name: _microseconds(contender, max(p.max_evals // slowness, 100))
                for name, (contender, slowness) in contenders.items()
            }
            for _ in range(p.runs + 1)  # The first round compiles, and is dropped.
        ][1:]
    campaigns = [[_campaign_seconds(p, workers) for workers in (1, 2)] for _ in range(p.runs + 1)]
    small = np.min([_fresh_process(1000) for _ in range(p.runs)], axis=0)
    return {
        "microseconds": pd.DataFrame(rounds).min().to_dict(),
        "start_seconds": small[0],
        "megabytes": [small[1], _fresh_process(100 * p.max_evals)[1]],
        "campaign_seconds": np.min(campaigns[1:], axis=0).tolist(),  # once workers have started
        "first_seconds": _first_seconds(p.runs) if p.runs >= PROTOCOL.runs else [math.nan] * 2,
    }


def stored(library: Library, p: Protocol) -> tuple[Record, Record]:
    """The stored benchmark and its hardware; it is measured if there is none."""
    key = {"kind": "speed", "revision": 2, "runs": [run.id for run in p.grid(METHODS, ["f5"])]}
    return library.timing(key, lambda: measure(p))


def overheads(record: Record) -> dict[str, float]:
    """Microseconds per FE on the Python sphere, less the objective's own."""
    cost = record["microseconds"]
    names = ("samaco", "pygmo", "scipy", "cma")
    return {name: cost.get(name, math.nan) - cost["objective"] for name in names}


def ratios(record: Record) -> pd.DataFrame:
    """Each figure with the least and the most that the project aims for."""
    cost, overhead = record["microseconds"], overheads(record)
    limits = {"cmaes": 1.2, "acor": 0.5}
    rows = {"SamACO's overhead / pygmo de's": (overhead["samaco"] / overhead["pygmo"], 0.0, 0.5)}
    for name in list(METHODS)[1:]:
        ratio = cost[f"{name} on f5"] / cost["bare cma"]
        rows[f"{LABELS[name]} on f5 / a bare cma loop"] = ratio, 0, limits.get(name, 0.05)
    (one, two), (now, released) = record["campaign_seconds"], record["first_seconds"]
    rows |= {
        "Time per variable, n = 3,000 / n = 30": (cost["n = 3000"] / cost["n = 30"] / 100, 0, 1.5),
        "Peak memory, long run / short run": (
            record["megabytes"][1] / record["megabytes"][0],
            0,
            1.1,
        ),
        "Seconds for import and a short run": (record["start_seconds"], 0, 2.0),
        "First run with compiling / version 1.0.0's": (now / released, 0, 0.5),
        "Speed of two workers / one": (one / two, 1.8, math.inf),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["measured", "least", "most"])
    return table.assign(met=table["measured"].between(table["least"], table["most"]))


if __name__ == "__main__":
    result = measure(PROTOCOL)
    print(pd.Series(overheads(result), name="overhead, µs per FE"), ratios(result), sep="\n\n")
