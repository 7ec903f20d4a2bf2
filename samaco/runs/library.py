"""Ask for runs and get a table: stored ones are loaded, and missing ones are computed.

A `Library` joins two stores: the shipped runs in results/, and the user's own, which gets every new
run.
"""

import functools
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from samaco.core import StudyError
from samaco.runs import runner
from samaco.runs.context import digest, this_context
from samaco.runs.provenance import revisions
from samaco.runs.run import Run
from samaco.store import TIMINGS, Store, locations
from samaco.store.log import Record

#: A build of the book sets this to "yes" or "no", for whether its pages use the shipped runs.
SHIPPED_VARIABLE = "SAMACO_BOOK_SHIPPED"
NAMED_LEVELS = {"fes_to_1": 1.0, "fes_to_1e-6": 1e-6, "fes_to_1e-8": 1e-8, "fes_to_0": 0.0}


@dataclass
class Library:
    """A store to write to, and perhaps the shipped one, which is only read."""

    store: Store
    shipped: Store | None = None
    workers: int | None = None
    scheduler: str | None = None
    progress: TextIO | bool = True  # whether to report to stderr, or where else

    def lacking(self, runs: Iterable[Run]) -> list[Run]:
        """The runs that neither store holds."""
        return runner.lacking(
            runner.lacking(runs, self.shipped) if self.shipped else runs, self.store
        )

    def ensure(self, runs: Iterable[Run], title: str = "") -> None:
        """Compute the runs that neither store holds, under a progress bar with this title."""
        where = self.store, self.workers, self.scheduler
        runner.compute(self.lacking(runs), *where, self.progress, title)

    def records(self, runs: list[Run]) -> list[tuple[Record, Record]]:
        """Each run's record and context, in order."""
        self.ensure(runs)
        logs = {name: self._logs(name) for name in {run.algorithm for run in runs}}
        return [_look_up(logs[run.algorithm], run.id) for run in runs]

    def frame(self, runs: list[Run]) -> pd.DataFrame:
        """One row for each run, in order, with a column for each option that is named.

        ``hits`` has the FEs to each of the 51 levels, with NaN for never. ``trace`` has the error
        at each of ``checkpoints``; a run that stopped early keeps its last error.
        """
        return pd.DataFrame([_row(record, context) for record, context in self.records(runs)])

    def timing(self, key: Record, measure: Callable[[], Record]) -> tuple[Record, Record]:
        """A stored timing and its context; it is measured here if there is none."""
        revisions.require_loaded_code()
        name = digest(key)
        if not any(name in records for records, _ in self._logs(TIMINGS)):
            self.store.require_writable()
            file = sys.stderr if isinstance(self.progress, bool) else self.progress
            print(f"Timing the {key['kind']} benchmark ...", file=file)
            self.store.add(TIMINGS, {"id": name} | key | measure(), this_context(1))
        return _look_up(self._logs(TIMINGS), name)

    def _logs(self, name: str) -> list[tuple[dict[str, Record], Store]]:
        return [(store.read(name), store) for store in (self.shipped, self.store) if store]


def _look_up(logs: list[tuple[dict[str, Record], Store]], key: str) -> tuple[Record, Record]:
    """The first record with this id, and its context."""
    return next((found[key], store.context(found[key])) for found, store in logs if key in found)


def open_library(
    store: Path, workers: int | None, scheduler: str | None, shipped: bool | None = None
) -> Library:
    """A library on a store. By default it has the shipped runs too, unless a build forbids that."""
    if shipped is None:
        shipped = os.environ.get(SHIPPED_VARIABLE) != "no"
    return Library(Store(store), _shipped() if shipped else None, workers, scheduler)


@functools.cache
def _shipped() -> Store:
    """One for each process, so that its files are read once."""
    return Store(locations.SHIPPED)


def existing_store(folder: str | None) -> Store:
    """The store in a folder, or else the shipped one, for a command that only reads."""
    store = Store(folder) if folder else _shipped()
    if next(store.runs(), None) is None:
        raise StudyError(
            f"there are no runs in {store.folder}: name a store that samaco run filled"
        )
    return store


def recomputation(working: Path, name: str, fresh: bool) -> Path:
    """A store of its own inside the working one. Its runs are deleted only if that is asked."""
    folder = working / f"recomputed-{name}"
    for log in folder.glob("*.jsonl") if fresh else ():
        log.unlink()
    if any(folder.glob("*.jsonl")):
        print(
            f"Keeping the runs in {folder}. To delete them and start again, add --fresh, or "
            "FRESH=1 to make.",
            file=sys.stderr,
        )
    return folder


def fes_to_named_levels(record: Record, context: Record) -> dict[str, int | None]:
    """The evaluation that first passed each named level, or None."""
    passed = dict(zip(context["levels"], record["fes_to_levels"], strict=False))
    return {name: passed.get(level) for name, level in NAMED_LEVELS.items()}


def _row(record: Record, context: Record) -> dict[str, Any]:
    hits = np.full(len(context["levels"]), np.nan)
    hits[: len(record["fes_to_levels"])] = record["fes_to_levels"]
    trace = np.full(len(context["checkpoints"]), record["error"])
    trace[: len(record["trace"])] = record["trace"]
    levels = {name: fes or np.nan for name, fes in fes_to_named_levels(record, context).items()}
    arrays = {"hits": hits[:-1], "trace": trace, "checkpoints": context["checkpoints"]}
    packages = {"packages": context["platform"].get("packages", {})}
    return record | record["options"] | levels | arrays | packages
