"""Carry out runs on a Dask cluster, which gives a dead worker's runs to another.

Records return over Dask's connections, so the machines need no shared file system.
"""

import contextlib
import copy
import queue
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from samaco.core import StudyError
from samaco.runs.outcome import Outcome, attempt
from samaco.runs.parallel import replay, workers
from samaco.runs.parallel.jobs import Job
from samaco.runs.run import Run

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1
_RETURN_SECONDS = 30  # for a worker to come back, once a cluster has lost its last one
_SAVED = "The finished runs are saved, and the same call computes the rest"


def outcomes(jobs: list[Job], scheduler: str, batch: str) -> Generator[Outcome, None, None]:
    """Each run's outcome, in the order in which they finish."""
    try:
        import distributed
    except ImportError:
        raise StudyError('a scheduler needs Dask: install the extra "samaco[cluster]"') from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    there = _Batch(client, scheduler, batch)
    checker = replay.Checker(jobs, there.attempt_next)
    try:
        there.send_code(jobs)
        for outcome in there.carry_out(checker.jobs):
            yield from checker.checked(outcome)
    finally:
        there.close()


class _Batch:
    """One batch of runs on a cluster."""

    def __init__(self, client: Any, address: str, batch: str) -> None:
        self.client, self.address, self.batch = client, address, batch
        self.waiting: dict[Any, Run] = {}
        self.places: dict[int, int] = {}  # of each list of pickles in ``code``, by its id
        self.code: Any = None
        self.last_worker: float | None = None  # when the cluster was last known to have one

    def send_code(self, jobs: list[Job]) -> None:
        """Send the user's code once. Each run then names only its place in that."""
        pickles = {id(job.pickles): job.pickles for job in jobs}
        self.places = {key: place for place, key in enumerate(pickles)}
        code = SimpleNamespace(pickles=list(pickles.values()))  # Dask would take a list apart.
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self.code = self.client.submit(copy.copy, code, pure=False)

    def attempt_next(self, job: Job) -> Outcome:
        """Carry out one run ahead of all that are waiting. Its failure is no error here."""
        try:
            self.send_code([job])
            return next(self.carry_out([job], priority=1))
        except StudyError as error:
            return Outcome(job.run, {}, {}, str(error))

    def carry_out(self, jobs: list[Job], priority: int = 0) -> Iterator[Outcome]:
        groups, finished = defaultdict(list), queue.SimpleQueue[Any]()
        for job in jobs:
            rank = priority + 1 if job.watch else priority  # so that a replay's warning comes early
            groups[self.places[id(job.pickles)], rank].append(job)
        with self._connected():
            for (place, rank), group in groups.items():
                bare = [SimpleNamespace(run=job.run, watch=job.watch) for job in group]
                shared = {"batch": self.batch, "code": self.code, "place": place}
                futures = self.client.map(_on_node, bare, pure=False, priority=rank, **shared)
                self.waiting.update(zip(futures, (job.run for job in group), strict=True))
                for future in futures:
                    future.add_done_callback(finished.put)
        for _ in jobs:
            future = self._wait_for(lambda: finished.get(timeout=_POLL_SECONDS))
            run = self.waiting.pop(future)
            try:  # A result that is lost with its worker has to be computed again.
                outcome = Outcome(run, *self._wait_for(partial(future.result, _CONNECT_SECONDS)))
            except StudyError:
                raise
            except Exception as error:
                self._require_workers()
                outcome = Outcome(run, {}, {}, f"{type(error).__name__}: {error}")
            self.last_worker = time.monotonic()
            yield outcome

    def _wait_for(self, wait: Callable[[], Any]) -> Any:
        """Wait again after each timeout, for as long as the cluster can go on."""
        while True:
            try:
                return wait()
            except (queue.Empty, TimeoutError):
                self._require_workers()

    def _require_workers(self) -> None:
        """Dask would wait for ever. That is right only while the first worker is on its way."""
        with self._connected():
            if self.client.status != "running":  # Asking would wait for a new connection.
                raise ConnectionError
            has_workers = bool(self.client.nthreads())
        if has_workers:
            self.last_worker = time.monotonic()
        elif self.last_worker and time.monotonic() - self.last_worker > _RETURN_SECONDS:
            raise StudyError(f"the Dask cluster at {self.address} has no worker left. {_SAVED}")

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """Which error Dask raises without its scheduler depends on how far it has closed."""
        try:
            yield
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError):
                raise
            raise StudyError(f"the Dask scheduler at {self.address} has gone. {_SAVED}") from None

    def close(self) -> None:
        """Cancel the runs that are left, and end the processes that hold the user's code."""
        if self.client.status == "running":
            with contextlib.suppress(Exception):
                self.client.cancel(list(self.waiting))
                self.client.run(workers.shut_down, self.batch, on_error="ignore")
        with contextlib.suppress(Exception):
            self.client.close()


def _on_node(bare: Any, batch: str, code: Any, place: int) -> tuple[Any, ...]:
    """A user's code runs in a process of its own here too, where it cannot harm Dask's."""
    job = Job(bare.run, code.pickles[place], bare.watch)
    return (workers.pool(batch).attempt(job) if job.pickles else attempt(job.run))[1:]
