"""Look inside SamACO's runs: which step makes each improvement, and what an ant changes.

The loop here repeats the method's own steps, so ordinary runs carry no instrument. A test holds
its runs equal to the stored ones.
"""

import numpy as np
import pandas as pd
from numpy.random import Generator

from samaco.algorithms import samaco
from samaco.benchmarks import benchmark
from samaco.compiler import Floats, inner, kernel
from samaco.objective import Evaluator, Objective, running
from samaco.runs import problems
from samaco.runs.run import Run
from samaco.study.experiments import SOLVED

SOURCES = ("last solutions", "exploration", "exploitation")
JUMP = 0.05  # A move of this share of the box is a jump; on Rastrigin it is half a valley.
#: One iteration: the error before it, after exploitation and after the ants. If an ant improved:
#: how many variables it changed, then from each source, and how many jumped, then from each source.
_COLUMNS = ["fes", "before", "exploited", "after", "changed", *SOURCES, "jumps"]
_COLUMNS += [f"jumps from {source}" for source in SOURCES]


def watch(runs: list[Run]) -> pd.DataFrame:
    """Carry SamACO's runs out again until they are solved, with a row for each iteration."""
    frames, p = [], samaco.Parameters.of(samaco.Settings())
    for run in runs:
        rng = run.generator()
        function, box, optimum = problems.load(run.function, run.dimension, "", run.run, rng)
        evaluator = Evaluator(function, box, run.max_evals, optimum=optimum, target=SOLVED)
        colony = samaco.initialise(evaluator.objective, p, "diagonal", rng)
        log = np.zeros((run.max_evals // p.m + 1, len(_COLUMNS)))
        count = _watch(colony, p, log, evaluator.objective, rng)
        evaluator.raise_exception()
        log[:, 1:4] = np.maximum(log[:, 1:4] - optimum, SOLVED)
        frames.append(
            pd.DataFrame(log[:count], columns=_COLUMNS).assign(function=run.function, run=run.run)
        )
    return pd.concat(frames, ignore_index=True)


@kernel
def _watch(
    colony: samaco.Colony, p: samaco.Parameters, log: Floats, objective: Objective, rng: Generator
) -> int:
    count = 0
    while running(objective):
        row = log[count]
        row[1] = colony.best[0]
        if count:
            samaco.exploit(colony, p, objective, rng)
            samaco.explore(colony, p, objective, rng)
        row[2] = colony.best[0]
        samaco.construct_solutions(colony, p, objective, rng)
        ant = np.argmin(colony.values)
        if count and colony.values[ant] < colony.best[0]:
            count_changes(colony, p, colony.paths[ant], objective.width, row[4:])
        samaco.update_pheromones(colony, p)
        row[0], row[3] = objective.state[0]["evaluations"], colony.best[0]
        count += 1
    return count


@inner
def count_changes(
    colony: samaco.Colony, p: samaco.Parameters, path: Floats, width: Floats, counts: Floats
) -> None:
    """Compare an ant's path with the best-so-far. A value's source is the first row that has it."""
    for i in range(path.size):
        j = 0
        while colony.x[j, i] != path[i]:
            j += 1
        if j:
            source = 1 + (j > p.m - p.theta) + (j > p.m)
            jumped = abs(path[i] - colony.x[0, i]) > JUMP * width[i]
            counts[0] += 1
            counts[source] += 1
            counts[4] += jumped
            counts[4 + source] += jumped


def gains(log: pd.DataFrame) -> pd.DataFrame:
    """For each function and decade of the error, the ants' share of the fall in its logarithm."""
    by_ants, whole = np.log(log["exploited"] / log["after"]), np.log(log["before"] / log["after"])
    decade = np.floor(np.log10(log["before"])).rename("decade")
    table = pd.DataFrame({"ants": by_ants, "whole": whole, "iterations": 1})
    table = table.groupby([log["function"], decade], sort=False).sum().query("whole > 0")
    return table.assign(share=table["ants"] / table["whole"]).reset_index()


def slices(stalled: pd.DataFrame, points: int = 100) -> pd.DataFrame:
    """From each run's last point, the change in value as one variable alone crosses its range."""
    rows = []
    for run in stalled.itertuples():
        problem, x = benchmark(run.function, run.dimension, noise=False), np.array(run.x)
        here = problem(x)
        for i, (lower, upper) in enumerate(problem.search_bounds):
            moved = x.copy()
            for moved[i] in lower + (upper - lower) * (np.arange(points) + 0.5) / points:
                rows.append((run.function, run.run, i + 1, moved[i], x[i], problem(moved) - here))
    return pd.DataFrame(rows, columns=["function", "run", "variable", "at", "stalled_at", "change"])
