"""What becomes of a run: its record, or the cause of its failure."""

import bdb
import traceback
from collections.abc import Callable
from typing import NamedTuple

from samaco.runs.context import this_context
from samaco.runs.run import Run, execute
from samaco.store.log import Record


class Outcome(NamedTuple):
    """A run with its record, or with its ``failure``: a line, and a traceback of a user's code."""

    run: Run
    record: Record
    context: Record
    failure: str = ""
    is_of_copy: bool = False  # whether it had a copy of the user's code


def attempt(run: Run) -> Outcome:
    """Carry out a run. Its failure must not end the others, but leaving a debugger is a Ctrl-C."""

    def work() -> Record:
        try:
            return execute(run)
        except bdb.BdbQuit:
            raise KeyboardInterrupt from None

    return outcome_of(run, work)


def outcome_of(run: Run, work: Callable[[], Record]) -> Outcome:
    """Call what gives a run's record, and describe what it raises."""
    try:
        return Outcome(run, work(), this_context(run.max_evals, run.brief))
    except (Exception, SystemExit) as error:
        failure = _one_line(error)
        if error.__cause__:
            failure += f", caused by {_one_line(error.__cause__)}"
        if run.is_users:
            failure += "\n" + "".join(traceback.format_exception(error))
        return Outcome(run, {}, {}, failure)


def _one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
