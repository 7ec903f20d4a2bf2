"""Compute the runs that a store lacks, and save each one as it finishes."""

import contextlib
import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from tqdm import tqdm

from samaco.core import StudyError
from samaco.runs.outcome import Outcome
from samaco.runs.parallel import placement
from samaco.runs.provenance import revisions
from samaco.runs.run import Run
from samaco.store import Store

_LONG_SECONDS = 60


def compute(
    runs: Iterable[Run],
    store: Store,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | TextIO = True,
    title: str = "",
) -> int:
    """Add to the store those runs that it lacks, and return how many that was.

    ``progress`` says whether to show a bar, or names the file for it. ``title`` stands before it.
    """
    revisions.require_loaded_code()
    # The order of the ids mixes cheap runs with costly ones, which makes the time remaining true.
    missing = sorted(lacking(runs, store), key=lambda run: run.id)
    if not missing:
        return 0
    store.require_writable()
    failures, is_any_of_copy = {}, False
    file = sys.stderr if isinstance(progress, bool) else progress
    look: dict[str, Any] = {"desc": title, "unit": "run", "file": file, "smoothing": 0}
    with (
        contextlib.closing(placement.outcomes(missing, workers, scheduler)) as finished,
        tqdm(total=len(missing), disable=not (progress and _is_open(file)), **look) as bar,
    ):
        is_default = not (workers or scheduler)
        for outcome in _with_advice(finished, missing) if is_default else finished:
            run, record, context, failure, is_of_copy = outcome
            if failure or record["id"] != run.id:
                failures[run] = failure or "its worker has other code of samaco"
                is_any_of_copy |= is_of_copy
            else:
                store.add(run.algorithm, record, context)
            bar.update()
    store.restore()
    if failures:
        count = f"{len(failures)} of {len(missing)} runs failed, the rest are saved"
        error = StudyError(f"{count}: {_describe(failures)}")
        if is_any_of_copy:
            error.add_note(
                "Those runs had a copy of your code, in another process. If it works by itself, "
                "but perhaps starts processes of its own, pass workers=1."
            )
        raise error
    return len(missing)


def _with_advice(finished: Iterator[Outcome], runs: list[Run]) -> Iterator[Outcome]:
    """Say once how to use more cores, if the user's runs look like taking long on this one."""
    left, times = sum(run.is_users for run in runs), [time.monotonic()]
    for outcome in finished:
        yield outcome
        left -= 1
        if left < 2 or outcome.is_of_copy or placement.cores(-1) < 2:
            break
        times.append(time.monotonic())
        each = (times[-1] - times[1]) / max(len(times) - 2, 1)  # The first run may have compiled.
        if times[-1] - times[0] + left * each > _LONG_SECONDS:
            say("Your code runs on one core. With workers=-1, copies of it would run on all cores.")
            break
    yield from finished


def say(words: str) -> None:
    """Print a line for the user. A notebook would show standard error as if it were a fault."""
    is_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    if _is_open(stream := sys.stdout if is_notebook else sys.stderr):
        tqdm.write(words, stream)


def _is_open(stream: TextIO | None) -> bool:
    """A program without a console, as under pythonw, has no standard streams."""
    return stream is not None and not getattr(stream, "closed", False)


def _describe(failures: dict[Run, str]) -> str:
    """The first run of up to three different causes, and then their tracebacks."""
    by_cause: dict[str, tuple[Run, str]] = {}
    for run, failure in failures.items():
        cause, _, trace = failure.partition("\n")
        by_cause.setdefault(cause, (run, trace))
    shown = list(by_cause.items())[:3]
    summary = "; ".join(f"{run}: {cause}" for cause, (run, _) in shown)
    traces = [f"In {run}:\n{trace}" for _, (run, trace) in shown if trace]
    return "\n\n".join([summary, *traces])


def lacking(runs: Iterable[Run], store: Store) -> list[Run]:
    """Those runs that the store does not hold, each once."""
    unique = list(dict.fromkeys(runs))
    held = {name: store.read(name) for name in {run.algorithm for run in unique}}
    return [run for run in unique if run.id not in held[run.algorithm]]
