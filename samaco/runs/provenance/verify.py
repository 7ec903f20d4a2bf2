"""Check that stored runs come from this code, by carrying them out again.

On the platform that made a run, it must be identical. Another processor, BLAS or maths library
may round differently, and a genuine run can then take another path. There it is held only to what
rounding cannot change, which `cross_platform` works out.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from samaco.core.names import OWN
from samaco.runs import solvers
from samaco.runs.context import digest
from samaco.runs.parallel import placement
from samaco.runs.provenance import cross_platform
from samaco.runs.run import Run
from samaco.store import Store
from samaco.store.log import Record

IDENTICAL, CONSISTENT, UNCHECKED, MISMATCH = "identical", "consistent", "unchecked", "MISMATCH"
RESULT = ("error", "evaluations", "x", "fes_to_levels", "trace")


class Check(NamedTuple):
    """The status of one run, and the reason if it is not identical."""

    run: Run
    status: str
    reason: str = ""


def sample(records: Iterable[Record], size: int) -> list[Record]:
    """A fixed sample that takes from each method in turn, and from each at least once."""
    by_method: dict[str, list[Record]] = {}
    for record in sorted(records, key=lambda r: digest(r["id"])):
        name = solvers.name_of(record["algorithm"], record["change"])
        by_method.setdefault(name, []).append(record)
    queues = [_alternate(by_method[name]) for name in sorted(by_method)]
    return _in_turn(queues)[: max(size, len(queues))]


def _alternate(records: list[Record]) -> list[Record]:
    """Runs of Tables II and III come first, and then take turns with variants."""
    return _in_turn([[r for r in records if bool(r["variant"]) == kind] for kind in (False, True)])


def _in_turn(queues: list[list[Record]]) -> list[Record]:
    return [record for turn in itertools.zip_longest(*queues) for record in turn if record]


def rerun(store: Store, size: int, workers: int | None = None) -> Iterator[Check]:
    """Carry out a sample of a store's runs again, and compare. A user's own code is not at hand."""
    ours = (r for r in store.runs() if OWN not in (r["algorithm"], r["function"].partition("-")[0]))
    stored = {}
    for record in sample(ours, size):
        if is_current(record):
            stored[Run.of(record)] = record
        else:
            yield _outdated(record)
    for run, record, context, failure, _ in placement.outcomes(list(stored), workers, None):
        if failure:
            yield Check(run, MISMATCH, failure)
        else:
            yield compare_records(stored[run], store.context(stored[run]), record, context)


def is_current(record: Record) -> bool:
    """Whether a stored run belongs to the code that is running."""
    return Run.of(record).key["revision"] == record["revision"]


def _outdated(record: Record) -> Check:
    run = Run.of(record)
    revisions = f"revision {record['revision']}, not {run.key['revision']}"
    return Check(run, MISMATCH, f"its code has been edited since: it was made by {revisions}")


def compare_stores(old: Store, new: Store, runs: Iterable[Run]) -> Iterator[Check]:
    """Compare some runs of the new store with the old store's."""
    stored = {Run.of(record): record for record in sorted(old.runs(), key=is_current)}
    fresh = {record["id"]: record for record in new.runs()}
    for run in runs:
        if run not in stored:
            yield Check(run, MISMATCH, "no such run is shipped")
        elif not is_current(stored[run]):
            yield _outdated(stored[run])
        else:
            record = fresh[run.id]
            yield compare_records(
                stored[run], old.context(stored[run]), record, new.context(record)
            )


def compare_records(old: Record, old_context: Record, new: Record, new_context: Record) -> Check:
    """Judge a stored record by a fresh one of the same run."""
    run = Run.of(old)
    changed = ", ".join(name for name in RESULT if old[name] != new[name])
    if not changed:
        return Check(run, IDENTICAL)
    if old_context["platform"] == new_context["platform"]:
        return Check(run, MISMATCH, f"on the same platform, these differ: {changed}")
    if fault := cross_platform.self_contradiction(old, old_context):
        return Check(run, MISMATCH, fault)
    safe, starts = (
        cross_platform.safe_evaluations(run),
        zip(old["trace"], new["trace"], strict=False),
    )
    for fes, (a, b) in zip(old_context["checkpoints"], starts, strict=False):
        if fes <= safe and not math.isclose(a, b, rel_tol=1e-4, abs_tol=1e-8):
            return Check(run, MISMATCH, f"the error after {fes} FEs was {a:g}, and is now {b:g}")
    if not run.brief:
        return Check(
            run, CONSISTENT, f"its point fits its error, and its first {safe:,} FEs repeat"
        )
    if old["evaluations"] == new["evaluations"] and cross_platform.is_near(
        old["error"], new["error"]
    ):
        return Check(run, CONSISTENT, "it ends at the same error, but for rounding")
    return Check(run, UNCHECKED, "it takes another path here, and its best point was not stored")
