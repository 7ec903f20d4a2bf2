"""The part of a context that the store's format fixes: the axes of a record's two lists."""

import functools

from samaco.core.objective import LEVELS, checkpoints
from samaco.store.log import Record

HORIZON = 1000  # evaluations for which last bits have not yet grown into another trajectory


@functools.cache
def kept_checkpoints(max_evals: int, brief: bool) -> list[int]:
    """Where a run's trace is stored. A brief run keeps one point, by which it can be verified."""
    return [min(HORIZON, max_evals)] if brief else checkpoints(max_evals).tolist()


def axes(max_evals: int, brief: bool) -> Record:
    """The error levels of ``fes_to_levels``, and the FEs of ``trace``."""
    return {"levels": LEVELS.tolist(), "checkpoints": kept_checkpoints(max_evals, brief)}


def in_place_of_lost(record: Record) -> Record:
    """A context for a record whose own was lost. The results are whole, but the machine unknown."""
    platform = dict.fromkeys(["system", "cpu_target"], "unknown")
    machine = dict.fromkeys(["samaco", "cpu", "cores"], "unknown") | {"platform": platform}
    sizes = record.get("max_evals", 1), record.get("brief", False)
    return {"id": record["context"]} | machine | axes(*sizes)
