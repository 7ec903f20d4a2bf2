"""Table IV by the CEC 2005 procedure (Suganthan et al. 2005), in CPU seconds on one thread."""

import dataclasses
import functools
import math
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from samaco.benchmarks import benchmark
from samaco.core.compiler import Floats, kernel
from samaco.core.objective import Evaluator, Objective, evaluate
from samaco.runs.library import Library
from samaco.runs.protocol import Protocol
from samaco.runs.run import Run, execute
from samaco.store.log import Record

PROTOCOL, FUNCTION = Protocol(runs=5, max_evals=200_000), "f7"


@functools.cache
def _tick() -> float:
    """The step of the CPU clock, which is 15.6 ms on Windows."""
    readings = [time.thread_time()]
    while len(readings) < 3:
        if (now := time.thread_time()) != readings[-1]:
            readings.append(now)
    return readings[2] - readings[1]


def seconds(work: Callable[[], object], least: int = 1) -> float:
    """The mean CPU time of so many calls, or of as many as last for 20 steps of the clock."""
    enough, start, calls = 20 * _tick(), time.thread_time(), 0
    while calls < least or time.thread_time() - start < enough:
        work()
        calls += 1
    return (time.thread_time() - start) / calls


@kernel
def reference_loop(starts: Floats) -> float:
    """T0's arithmetic. It reads each start and sums the results, so none can be optimised away."""
    total = 0.0
    for start in starts:
        x = (start + start) / 2
        x = math.exp(math.log(math.sqrt(x * x)))
        total += x + x / x
    return total


@kernel
def _evaluate_only(objective: Objective, x: Floats, count: int) -> None:
    for _ in range(count):
        evaluate(objective, x)


def _mean_seconds(work: Callable[[], object]) -> float:
    work()  # compiles
    return seconds(work, 10)


def _whole_run_seconds(run: Run) -> float:
    """A run that reaches error 0 ends early, and is scaled up to its budget."""
    records = [execute(dataclasses.replace(run, max_evals=300))]  # compiles
    spent = seconds(lambda: records.append(execute(run)))
    return spent * run.max_evals / records[-1]["evaluations"]


def measure(p: Protocol, algorithms: list[str]) -> Record:
    """T0 and T1 as the mean of ten repeats, and T2 for each run of each algorithm."""
    problem, starts = benchmark(FUNCTION, p.dimension), np.full(10**6, 5.55)
    evaluator = Evaluator(problem._compiled(np.random.default_rng(0)), problem._box, 10**15)
    t0 = _mean_seconds(lambda: reference_loop(starts))
    t1 = _mean_seconds(lambda: _evaluate_only(evaluator.objective, starts, p.max_evals))
    evaluator.raise_exception()
    t2: dict[str, list[float]] = {name: [] for name in algorithms}
    for run in p.grid(algorithms, [FUNCTION]):
        t2[run.algorithm].append(_whole_run_seconds(run))
    return {"t0": t0, "t1": t1, "t2": t2}


def timings(library: Library, p: Protocol, algorithms: list[str]) -> tuple[pd.DataFrame, Record]:
    """A row for each timed run of Table IV, and the hardware behind them."""
    key = {"kind": "complexity", "runs": [run.id for run in p.grid(algorithms, [FUNCTION])]}
    record, context = library.timing(key, lambda: measure(p, algorithms))
    times = pd.DataFrame(record["t2"]).melt(var_name="algorithm", value_name="t2")
    return times.assign(t0=record["t0"], t1=record["t1"]), context


def costs(library: Library, p: Protocol, algorithms: list[str]) -> tuple[pd.DataFrame, Record]:
    """Table IV by algorithm, with the range over the runs, and the hardware behind it."""
    times, context = timings(library, p, algorithms)
    times["complexity"] = (times["t2"] - times["t1"]) / times["t0"]
    groups = times.groupby("algorithm", sort=False)
    ranges = groups["complexity"].agg(least="min", most="max")
    return groups[["t0", "t1", "t2", "complexity"]].mean().join(ranges), context
