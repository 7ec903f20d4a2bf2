"""Processes that each carry out one run at a time, so that a crash or a hang costs only that run.

They are plain subprocesses. A pool of joblib's or of Python's fails every run in flight when one
process dies, and cannot be started from inside another pool's worker, or from one of Dask's.

Each worker leads a process group of its own. Ctrl-C then reaches only the caller, which kills the
whole group, with any subprocess that the user's code was waiting for.
"""

import atexit
import contextlib
import os
import pickle
import pkgutil
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from importlib.machinery import PathFinder
from typing import Any, BinaryIO

from samaco.runs.outcome import Outcome, outcome_of
from samaco.runs.parallel.jobs import Job, carry_out
from samaco.runs.parallel.processes import kill_worker
from samaco.store.log import Record

_GRACE_SECONDS = 3  # for a user's method to return once its run is over
_IDLE_SECONDS = 300
_BROKEN_PIPE = (EOFError, OSError, ValueError, pickle.UnpicklingError)
_THREADS = dict.fromkeys(["OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
#: A worker imports what its parent would. Collecting garbage meanwhile would only delay it.
_START = """
import gc, signal, sys
gc.disable()
if sys.platform == "win32":  # There, Ctrl-C reaches every process of the console.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:], sys.argv[1:] = sys.argv[1:], []
from samaco.runs.parallel.workers import serve
gc.freeze()
gc.enable()
serve()
"""


class WorkerPool:
    """The processes of one batch of runs. Each thread that asks is given one."""

    def __init__(self) -> None:
        self.processes: list[Any] = []
        self.idle: list[Any] = []
        self.is_shut_down, self.lock = False, threading.Lock()

    def start(self, count: int) -> str:
        """Have this many processes ready, or return what prevents it."""
        try:
            with self.lock:
                new = [self._spawn() for _ in range(count - len(self.idle))]
            self.idle += map(_when_ready, new)
        except OSError as error:
            return str(error)
        return ""

    def attempt(self, job: Job) -> Outcome:
        """Carry out a run. Our own code does not crash, so after a death it gets one more try."""
        run, is_of_copy = job.run, bool(job.pickles)
        for _ in range(1 if run.is_users else 2):
            try:
                process = self._take()
            except OSError as error:
                return Outcome(run, {}, {}, f"no process could be started for it: {error}")
            with contextlib.suppress(*_BROKEN_PIPE):
                _send(job, process.stdin)
                record, context, failure = pickle.load(process.stdout)
                self._take_back(process)
                return Outcome(run, record, context, failure, is_of_copy)
            _end(process)
        failure = f"its process died, with the status {process.returncode}"
        return Outcome(run, {}, {}, failure, is_of_copy)

    def _take(self) -> Any:
        with self.lock:
            while self.idle and not self.is_shut_down:
                if (process := self.idle.pop()).poll() is None:
                    return process
                _end(process)
            process = self._spawn()
        return _when_ready(process)

    def _spawn(self) -> Any:
        if self.is_shut_down:
            raise RuntimeError("the runs were interrupted")
        command = [sys.executable or "", "-P", "-c", _START, *_import_path()]
        options: dict[str, Any] = {"env": _THREADS | os.environ, "start_new_session": True}
        options |= {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        if sys.__stderr__ is None:  # as under pythonw
            options["stderr"] = subprocess.DEVNULL
        self.processes.append(subprocess.Popen(command, **options))
        return self.processes[-1]

    def _take_back(self, process: Any) -> None:
        """Wait until the method has returned too, or end a process in which it does not."""
        timer = threading.Timer(_GRACE_SECONDS, kill_worker, [process.pid])
        timer.start()
        try:
            pickle.load(process.stdout)
            self.idle.append(process)
        except (EOFError, ValueError):  # It was killed, and its pipe may be closed already.
            _end(process)
        finally:
            timer.cancel()


def _import_path() -> list[str]:
    """Ours, but the current folder comes last if a file in it would hide a module that we use."""
    path, here = list(map(str, sys.path)), os.path.realpath(os.curdir)
    for found in pkgutil.iter_modules([here]):
        spec = getattr(sys.modules.get(found.name), "__spec__", None)
        is_taken = spec or found.name in sys.stdlib_module_names
        local = PathFinder.find_spec(found.name, [here])
        if is_taken and local and local.origin != getattr(spec, "origin", None):
            return sorted(path, key=lambda folder: os.path.realpath(folder) == here)
    return path


def _when_ready(process: Any) -> Any:
    try:
        pickle.load(process.stdout)
    except _BROKEN_PIPE:
        _end(process)
        raise OSError(f"{sys.executable} ended with the status {process.returncode}") from None
    return process


def _end(process: Any) -> None:
    if not process.stdout.closed:  # Afterwards, its id may belong to another process.
        kill_worker(process.pid)
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with contextlib.suppress(OSError):
            pipe.close()


_POOLS: dict[str, WorkerPool] = {}
#: The batch of all runs without a user's code. Its workers are kept, to save the next call's start.
BUILT_IN_BATCH = ""


def pool(batch: str) -> WorkerPool:
    """The workers of a batch of runs, which are kept until `shut_down`."""
    return _POOLS.setdefault(batch, WorkerPool())


def shut_down(batch: str) -> None:
    """End a batch's processes, whatever they are doing. A late run of a user's starts no more."""
    ending = _POOLS.pop(batch, WorkerPool()) if batch == BUILT_IN_BATCH else pool(batch)
    with ending.lock:
        ending.is_shut_down = True
    while ending.processes:
        _end(ending.processes.pop())


atexit.register(shut_down, BUILT_IN_BATCH)
if hasattr(os, "register_at_fork"):  # A fork must not talk to its parent's workers.
    os.register_at_fork(after_in_child=_POOLS.clear)


def serve() -> None:
    """Be a worker. Runs come and go by the standard streams, so a run prints to standard error."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if hasattr(os, "register_at_fork"):  # A fork that held the pipe would hide this worker's death.
        os.register_at_fork(after_in_child=lambda: os.dup2(0, replies.fileno(), inheritable=False))
    inbox: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                inbox.put(pickle.load(requests))
        finally:  # The parent has gone.
            kill_worker(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    with contextlib.suppress(queue.Empty, BrokenPipeError):
        _send("ready", replies)
        while True:
            _answer(inbox.get(timeout=_IDLE_SECONDS), replies)
    kill_worker(os.getpid())


def _answer(job: Job, replies: BinaryIO) -> None:
    """Send the outcome as soon as the run is over, and a second message when the method is."""
    sent: list[Outcome] = []

    def reply(outcome: Outcome) -> None:
        if not sent:
            sent.append(outcome)
            _send((outcome.record, outcome.context, outcome.failure), replies)

    def when_over(get_record: Callable[[], Record]) -> None:
        reply(outcome_of(job.run, get_record))

    reply(outcome_of(job.run, lambda: carry_out(job, when_over)))
    sys.stdout.flush()
    _send("ready", replies)


def _send(message: object, pipe: BinaryIO) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
