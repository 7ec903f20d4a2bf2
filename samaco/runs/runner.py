"""Carry out runs on all cores or on a Dask cluster, and save each one as it finishes."""

import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from typing import NamedTuple, TextIO

import joblib
import psutil
from tqdm import tqdm

from samaco.runs import StudyError, revisions
from samaco.runs.context import this_context
from samaco.runs.log import Record
from samaco.runs.run import Run, execute
from samaco.runs.store import Store

_FRUITLESS_RESTARTS, _CONNECT_SECONDS = 3, 10


class Outcome(NamedTuple):
    """A finished run, or why it failed."""

    run: Run
    record: Record
    context: Record
    failure: str = ""


def compute(
    runs: Iterable[Run],
    store: Store,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool | TextIO = True,
) -> int:
    """Add to the store those runs that it lacks, and return how many that was.

    ``progress`` says whether to show a bar, or names the file for it.
    """
    revisions.require_loaded_code()
    # The order of the ids mixes cheap runs with costly ones, which makes the time remaining true.
    missing = sorted(lacking(runs, store), key=lambda run: run.id)
    if not missing:
        return 0
    failures = []
    file = None if isinstance(progress, bool) else progress
    with tqdm(total=len(missing), unit="run", file=file, disable=not progress, smoothing=0) as bar:
        for run, record, context, failure in outcomes(missing, workers, scheduler):
            if failure or record["id"] != run.id:
                failures.append(f"{run}: {failure or 'its worker has other code of samaco'}")
            else:
                store.add(run.algorithm, record, context)
            bar.update()
    store.restore()
    if failures:
        shown = "; ".join(failures[:3] + ["..."] * (len(failures) > 3))
        raise StudyError(
            f"{len(failures)} of {len(missing)} runs failed, the rest are saved: {shown}"
        )
    return len(missing)


def lacking(runs: Iterable[Run], store: Store) -> list[Run]:
    """Those runs that the store does not hold, each once."""
    unique = list(dict.fromkeys(runs))
    held = {name: store.read(name) for name in {run.algorithm for run in unique}}
    return [run for run in unique if run.id not in held[run.algorithm]]


def outcomes(runs: list[Run], workers: int | None, scheduler: str | None) -> Iterator[Outcome]:
    """Each run's outcome, in the order in which they finish."""
    codes = {code for run in runs for code in (run.method, run.problem) if code}
    can_travel = all(code.payload for code in codes)
    if scheduler and not can_travel:
        raise StudyError("your method or function cannot be pickled, so no cluster can run it")
    if scheduler:
        return _on_cluster(runs, scheduler)
    workers = min(workers or joblib.cpu_count(), len(runs))
    if workers < 2 or not can_travel:
        return map(attempt, runs)
    return _on_cores(runs, workers, sorted(code.digest for code in codes))


def attempt(run: Run) -> Outcome:
    """Carry out a run. Its failure must not end the others."""
    try:
        return Outcome(run, execute(run), this_context(run.max_evals, run.brief))
    except (Exception, SystemExit) as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        where = f" (in {last.name}, line {last.lineno})" if run.method or run.problem else ""
        return Outcome(run, {}, {}, f"{type(error).__name__}: {error}{where}")


def _on_cores(runs: list[Run], workers: int, codes: list[str]) -> Iterator[Outcome]:
    """Use joblib's processes, and start new ones if one dies.

    joblib keeps its processes while their arguments stay the same. Those include the digests of
    the user's code, so that no process holds on to a module from before an edit.
    """
    left, fruitless = dict.fromkeys(runs), 0
    while left and fruitless < _FRUITLESS_RESTARTS:
        fruitless += 1
        parallel = joblib.Parallel(
            workers,
            return_as="generator_unordered",
            batch_size=1,
            pre_dispatch="2*n_jobs",  # With more than its queue holds, joblib cannot abort cleanly.
            initializer=_serve,
            initargs=(os.getpid(), codes),
        )
        tasks = (joblib.delayed(attempt)(run) for run in list(left))
        with suppress(BrokenExecutor), _abandonable(parallel(tasks)) as finished:
            for outcome in finished:
                del left[outcome.run]
                fruitless = 0
                yield outcome
    for run in left:
        yield Outcome(run, {}, {}, "its workers keep dying")


@contextmanager
def _abandonable(finished: Generator[Outcome, None, None]) -> Iterator[Iterator[Outcome]]:
    """Stop joblib's workers after Ctrl-C or an error, without its warning of unused tasks."""
    try:
        yield finished
    finally:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            finished.close()


def _serve(parent: int, _: object) -> None:
    """Make a worker leave Ctrl-C to its parent, and end when its parent has been killed."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):  # On Windows, os.getppid() would never change.
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(runs: list[Run], scheduler: str) -> Iterator[Outcome]:
    """Use Dask, which gives a dead worker's runs to another. Records return over its sockets."""
    try:
        import distributed
    except ImportError:
        raise StudyError('a scheduler needs Dask: install the extra "samaco[cluster]"') from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        futures = dict(zip(client.map(attempt, runs, pure=False), runs, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:
                yield Outcome(futures[future], {}, {}, f"{type(error).__name__}: {error}")
