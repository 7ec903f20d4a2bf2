"""Check that stored runs still come from this code.

On the platform that made a run, it must be identical. Another CPU, BLAS or maths library changes
last bits, and in time whole trajectories; there, the start of the trace must agree.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from samaco.objective import Evaluator, evaluate_point
from samaco.runs import problems, runner
from samaco.runs.context import HORIZON, digest
from samaco.runs.log import Record
from samaco.runs.run import Run
from samaco.runs.store import Store

IDENTICAL, CONSISTENT, MISMATCH = "identical", "consistent", "MISMATCH"
_RESULT = ("error", "evaluations", "x", "fes_to_levels", "trace")


class Check(NamedTuple):
    """The status of one run, and the reason if it is not identical."""

    run: Run
    status: str
    reason: str = ""


def sample(records: Iterable[Record], size: int) -> list[Record]:
    """A fixed sample that takes from each algorithm in turn, and from each at least once."""
    by_algorithm: dict[str, list[Record]] = {}
    for record in sorted(records, key=lambda r: digest(r["id"])):
        by_algorithm.setdefault(record["algorithm"], []).append(record)
    queues = [_alternate(by_algorithm[name]) for name in sorted(by_algorithm)]
    return _in_turn(queues)[: max(size, len(queues))]


def _alternate(records: list[Record]) -> list[Record]:
    """Runs of Tables II and III come first, and then take turns with variants."""
    return _in_turn([[r for r in records if bool(r["variant"]) == kind] for kind in (False, True)])


def _in_turn(queues: list[list[Record]]) -> list[Record]:
    return [record for turn in itertools.zip_longest(*queues) for record in turn if record]


def rerun(store: Store, size: int, workers: int | None = None) -> Iterator[Check]:
    """Carry out a sample of a store's runs again, and compare."""
    stored = {Run.of(record): record for record in sample(store.runs(), size)}
    for run, record, context, failure in runner.outcomes(list(stored), workers, None):
        if failure:
            yield Check(run, MISMATCH, failure)
        else:
            yield compare(stored[run], store.context(stored[run]), record, context)


def compare_stores(old: Store, new: Store) -> Iterator[Check]:
    """Compare each run of the new store with the old store's."""
    stored = {Run.of(record): record for record in old.runs()}
    for record in new.runs():
        if (run := Run.of(record)) in stored:
            yield compare(stored[run], old.context(stored[run]), record, new.context(record))
        else:
            yield Check(run, MISMATCH, "no such run is shipped")


def compare(old: Record, old_context: Record, new: Record, new_context: Record) -> Check:
    """Judge a stored record by a fresh one of the same run."""
    run = Run.of(old)
    if old["id"] != new["id"]:
        return Check(run, MISMATCH, f"made by revision {old['revision']}, not {new['revision']}")
    changed = ", ".join(name for name in _RESULT if old[name] != new[name])
    if not changed:
        return Check(run, IDENTICAL)
    if old_context["platform"] == new_context["platform"]:
        return Check(run, MISMATCH, f"on the same platform, these differ: {changed}")
    for fes, a, b in zip(old_context["checkpoints"], old["trace"], new["trace"], strict=False):
        if fes <= HORIZON and not math.isclose(a, b, rel_tol=1e-3, abs_tol=1e-6):
            return Check(run, MISMATCH, f"the error after {fes} FEs was {a:g}, and is now {b:g}")
    if not _is_coherent(old):
        return Check(run, MISMATCH, "its error does not fit its point and its trace")
    return Check(run, CONSISTENT, f"another platform; the first {HORIZON:,} FEs agree")


def _is_coherent(record: Record) -> bool:
    """Whether the stored error ends the stored trace and, without noise, is the stored point's."""
    run, error = Run.of(record), record["error"]
    if run.brief:  # It has no point, and its trace ends early.
        return all(error <= earlier * (1 + 1e-5) for earlier in record["trace"])
    last = record["trace"][-1]
    ran_out = record["evaluations"] == run.max_evals
    if error > last * (1 + 1e-5) or (ran_out and error < last * (1 - 1e-5)):
        return False
    if problems.is_noisy(run.function):
        return True
    problem = problems.load(run.function, run.dimension, run.change, run.run, run.generator())
    function, box, optimum = problem
    evaluator = Evaluator(function, box, 1)  # It must outlive its objective, which points into it.
    value = evaluate_point(evaluator.objective, np.array(record["x"]))
    return math.isclose(value - optimum, error, rel_tol=1e-6, abs_tol=1e-9)
