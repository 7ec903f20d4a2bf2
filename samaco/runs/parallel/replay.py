"""Check that the workers ran the user's code, and not a copy that behaves differently.

No pickle carries every state: a setting inside an installed library stays behind, for one. The
table would then be wrong in silence. So for each method on each function, the beginning of one run
is replayed in the caller's process, and its best point is evaluated there.

A replay calls the user's own objects, and nothing is undone afterwards. So a difference may be due
to an earlier replay, or to noise. It counts only if it shows again, against a new copy of the
objects as they are by then, and if that copy repeats itself.
"""

import math
import pickle
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from samaco.core import inputs
from samaco.runs.outcome import Outcome, outcome_of
from samaco.runs.parallel import processes, user_state
from samaco.runs.parallel.jobs import Job, Watch, carry_out, copied, objects_of
from samaco.runs.referee import RunOver
from samaco.runs.run import Run
from samaco.store.log import Record

SHARE = 0.01  # of the evaluations of a method on a function; twice that if a replay is repeated
FEWEST, MOST = 2, 5000  # evaluations in one replay
_ROUNDING = 1e-9  # Another processor, or another number of threads, may change the last bits.


class Checker:
    """Chooses the runs of one batch that are replayed, and checks each when it is back."""

    def __init__(self, jobs: list[Job], in_a_worker: Callable[[Job], Outcome]) -> None:
        self.counts = Counter(_series(job.run) for job in jobs if job.pickles)
        self.in_a_worker, self.has_warned = in_a_worker, False
        watched, others = {}, []
        for job in jobs:
            if job.pickles and _series(job.run) not in watched:
                watch = Watch(self._length(job.run, job.run.max_evals))
                watched[_series(job.run)] = job._replace(watch=watch)
            else:
                others.append(job)
        self.jobs = [*watched.values(), *others]  # so that a warning comes early

    def _length(self, run: Run, evaluations: int) -> int:
        share = int(SHARE * self.counts[_series(run)] * evaluations)
        return min(max(share, FEWEST), MOST, evaluations)

    def checked(self, outcome: Outcome) -> Iterator[Outcome]:
        """Yield the outcome, even on Ctrl-C. A mark in its record outlasts a later ``resume``."""
        run, record = outcome.run, outcome.record
        if "values" not in record:
            yield outcome
            return
        values = record.pop("values")[: self._length(run, record["evaluations"])]
        try:
            if self._start_differs(run, values) or self._best_differs(run, record):
                record["replay_differs"] = True
        except KeyboardInterrupt:
            yield outcome
            raise
        yield outcome
        if "replay_differs" in record and not self.has_warned:
            self.has_warned = True
            inputs.warn(
                f"the workers ran something other than your code: {run} gives other values in "
                "this process. Their copy lacks some state, such as a setting inside a library. "
                "Pass workers=1, or make that setting inside your method or function."
            )

    def _start_differs(self, run: Run, values: list[float]) -> bool:
        if objects_of(run).method_generators:  # Only a copy's may be seeded as the worker's were.
            return False
        return self._differs(run, Watch(len(values), is_replay=True), values)

    def _best_differs(self, run: Run, record: Record) -> bool:
        if not run.problem:
            return False
        best = record["error"] + (run.problem.value[2] or 0.0)
        return self._differs(run, Watch(1, is_replay=True, point=record["x"]), [best])

    def _differs(self, run: Run, watch: Watch, expected: list[float]) -> bool:
        first = _values_here(run, watch)
        if not _are_apart(first, expected):
            return False
        try:
            [job] = copied([run])
        except pickle.PicklingError:  # A replay has left something in it, such as an open file.
            return False
        before = _state(run)
        second = _values_here(run, watch)
        if not _are_same(first, second) and _state(run) == before:  # It is unseeded noise.
            return False
        there, again = (_values(self.in_a_worker(job._replace(watch=watch))) for _ in range(2))
        return bool(there) and _are_same(there, again) and _are_apart(second, there)


def _series(run: Run) -> tuple[object, ...]:
    """What the runs of one method on one function have in common."""
    return run.algorithm, run.change, run.options, run.function, run.dimension


def _state(run: Run) -> str:
    return user_state.state_digest([code.value for code in (run.method, run.problem) if code])


def _values_here(run: Run, watch: Watch) -> list[float]:
    def end(_: Any) -> NoReturn:  # In this process, a method that lingers could not be killed.
        raise RunOver

    with processes.killed_on_interrupt():
        return _values(outcome_of(run, lambda: carry_out(Job(run, watch=watch), end)))


def _values(outcome: Outcome) -> list[float]:
    """The values that a replay has seen, or none if it failed."""
    return outcome.record.get("values", [])


def _are_same(ours: list[float], theirs: list[float]) -> bool:
    return list(map(repr, ours)) == list(map(repr, theirs))  # so that NaN is the same as NaN


def _are_apart(ours: list[float], theirs: list[float]) -> bool:
    """Whether the first difference is more than rounding, after which any two runs may part."""
    for a, b in zip(ours, theirs, strict=False):
        if not _are_same([a], [b]):
            return not math.isclose(a, b, rel_tol=_ROUNDING)
    return len(ours) != len(theirs)
