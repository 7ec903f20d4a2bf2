"""End the processes that a user's code has started, so that none outlives an interrupted call."""

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Iterable, Iterator

import psutil


def kill_worker(pid: int) -> None:
    """Kill a worker, which leads a process group, and whatever it has started.

    The group includes processes whose parent has gone, and the descendants include those that have
    left the group. Windows has only the descendants.
    """
    with contextlib.suppress(psutil.Error):
        _kill(psutil.Process(pid).children(recursive=True))
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            os.kill(pid, signal.SIGTERM)


@contextlib.contextmanager
def killed_on_interrupt() -> Iterator[None]:
    """On Ctrl-C, kill the processes that this one has started meanwhile.

    Those of ``multiprocessing`` are left to it, since a pool whose worker has been killed may wait
    for ever for that worker's lock.
    """
    before = set(psutil.Process().children(recursive=True))
    try:
        yield
    except KeyboardInterrupt:
        pooled = {child.pid for child in multiprocessing.active_children()}
        new = set(psutil.Process().children(recursive=True)) - before
        _kill(child for child in new if child.pid not in pooled and not _serves_pools(child))
        raise


def _serves_pools(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.Error):
        command = " ".join(process.cmdline())
        return "resource_tracker" in command or "multiprocessing.forkserver" in command
    return False


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()
