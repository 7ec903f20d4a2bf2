"""Decide where each run happens: in this process, on the cores, or on a Dask cluster.

By default a user's code is simply called here, because no copy behaves quite as the original does.
It is copied if the user asks for workers, or if a method would carry state from run to run.
"""

import contextlib
import pickle
import uuid
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed

import joblib

from samaco.core import StudyError, inputs
from samaco.runs.outcome import Outcome, attempt
from samaco.runs.parallel import cluster, processes, replay, user_state, workers
from samaco.runs.parallel.jobs import Job, copied
from samaco.runs.run import Run
from samaco.runs.user_code import UserCode

_SHARED = (
    "In one process, every run calls your own object, so a run may depend on those before it, and "
    "seed= may not repeat it. With workers=2 or more, each run gets a fresh copy."
)
_REPLAYED = (
    "Each run had a fresh copy, but compare checks the copies by a short replay on your own "
    "objects, so the same call may now give other results."
)


def cores(count: int | None) -> int:
    """The number of processes that a value of the argument ``workers`` stands for."""
    return joblib.cpu_count() if count is None or count == -1 else count


def outcomes(
    runs: list[Run], count: int | None, scheduler: str | None
) -> Generator[Outcome, None, None]:
    """Each run's outcome, in the order in which they finish. ``count`` is the user's workers."""
    batch = _Batch(runs, cores(count))
    if scheduler:
        yield from batch.on_a_cluster(runs, scheduler)
    elif count == 1:
        yield from batch.here(runs)
    elif count:
        yield from batch.on_cores(runs)
    else:
        yield from batch.by_default([run for run in runs if run.is_users])
        yield from batch.on_cores([run for run in runs if not run.is_users])
    batch.warn_of_changes()


class _Batch:
    """The runs of one call, and what has become of the user's objects in them."""

    def __init__(self, runs: list[Run], count: int) -> None:
        codes = {code for run in runs for code in (run.method, run.problem) if code}
        self.before = {code: user_state.state_digest(code.value) for code in codes}
        self.count = count
        self.called_here: set[UserCode | None] = set()
        self.stateful: set[UserCode] = set()  # the methods that get copies by default

    def here(self, runs: Iterable[Run]) -> Iterator[Outcome]:
        with processes.killed_on_interrupt() if self.before else contextlib.nullcontext():
            for run in runs:
                self.called_here |= {run.method, run.problem}
                yield attempt(run)

    def by_default(self, runs: list[Run]) -> Iterator[Outcome]:
        """Call the user's own objects, until a method turns out to keep state between runs."""
        spares, later = _spare_copies(runs), []
        methods = {run.method for run in spares if run.method}
        holders = {method for method in methods if user_state.generators(method.value)}

        def stateless() -> Iterator[Run]:
            for run in runs:
                if run.method and run in spares and self._keeps_state(run.method, holders):
                    later.append(spares[run])
                else:
                    yield run

        yield from self.here(stateless())
        if later:
            inputs.warn(
                f"{_named(self.stateful)} would carry state from one run to the next, such as a "
                f"generator or a warm start. So {len(later):,} of the runs get a fresh copy of "
                "your code, in another process. Pass workers=1 to have your own objects called."
            )
            yield from self._in_workers(later)

    def _keeps_state(self, method: UserCode, holders: set[UserCode]) -> bool:
        if method not in self.stateful and (method in holders or self._has_changed(method)):
            self.stateful.add(method)
        return method in self.stateful

    def _has_changed(self, code: UserCode) -> bool:
        return user_state.state_digest(code.value) != self.before[code]

    def on_cores(self, runs: list[Run]) -> Iterator[Outcome]:
        if min(self.count, len(runs)) < 2 and not any(run.is_users for run in runs):
            return self.here(runs)
        try:
            return self._in_workers(copied(runs))
        except pickle.PicklingError as obstacle:
            inputs.warn(f"compare uses one core, as no other process can run {obstacle}")
            return self.here(runs)

    def on_a_cluster(self, runs: list[Run], scheduler: str) -> Iterator[Outcome]:
        try:
            jobs = copied(runs)
        except pickle.PicklingError as obstacle:
            raise StudyError(f"no cluster can run {obstacle}") from None
        return cluster.outcomes(jobs, scheduler, _name_of_batch(jobs))

    def _in_workers(self, jobs: list[Job]) -> Iterator[Outcome]:
        """One thread waits for each process, while this one saves the runs and replays some."""
        name, count = _name_of_batch(jobs), min(self.count, len(jobs))
        pool, threads, is_kept = workers.pool(name), ThreadPoolExecutor(count), False
        try:
            if obstacle := pool.start(count):
                inputs.warn(f"the runs use one core, as no other process can start: {obstacle}")
                self.stateful.clear()
                yield from self.here(job.run for job in jobs)
                return
            checker = replay.Checker(jobs, pool.attempt)
            for future in as_completed(threads.submit(pool.attempt, job) for job in checker.jobs):
                yield from checker.checked(future.result())
            is_kept = name == workers.BUILT_IN_BATCH
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            if not is_kept:
                workers.shut_down(name)

    def warn_of_changes(self) -> None:
        changed = {code for code in self.before.keys() - self.stateful if self._has_changed(code)}
        if changed:
            why = _SHARED if changed & self.called_here else _REPLAYED
            inputs.warn(f"the state of {_named(changed)} changed during the runs. {why}")


def _spare_copies(runs: list[Run]) -> dict[Run, Job]:
    """Copies for the runs of the user's methods, taken before any run can change one."""
    groups: dict[object, list[Run]] = {}
    for run in runs:
        if run.method:
            groups.setdefault((run.method, run.problem), []).append(run)
    spares, arrays = dict[Run, Job](), dict[bytes, bytes]()
    for group in groups.values():
        with contextlib.suppress(pickle.PicklingError):  # These can only run here.
            spares.update(zip(group, copied(group, arrays), strict=True))
    return spares


def _name_of_batch(jobs: list[Job]) -> str:
    """A user's code gets new processes, as kept ones would have an old environment and folder."""
    return uuid.uuid4().hex if any(job.pickles for job in jobs) else workers.BUILT_IN_BATCH


def _named(codes: Iterable[UserCode]) -> str:
    return " and ".join(sorted(repr(code.label) for code in codes))
