"""A run on its way to a worker, with a copy of the user's code, and what the worker does with it.

Each run loads a copy of its own. The generators that only the method holds are then seeded from
the run's stream, or every run would draw the same numbers. Those that the function holds are left
as they are, since one may define the problem, as a shift or a set of data does.
"""

import contextlib
import dataclasses
import pickle
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from samaco.core.objective import as_float
from samaco.runs.parallel import pickling, user_state
from samaco.runs.run import Run, WhenOver, execute
from samaco.runs.user_code import UserCode, global_generators
from samaco.store.log import Record


class Watch(NamedTuple):
    """Asks for the first ``length`` values of a run, for the check in `replay`."""

    length: int
    is_replay: bool = False  # whether the run then ends
    point: list[float] | None = None  # if given, the function is evaluated there, with no method


class Job(NamedTuple):
    """A run, and the copy of the user's code that it uses in place of the user's own objects."""

    run: Run
    pickles: list[pickling.Pickled] | None = None
    watch: Watch | None = None


class UserObjects(NamedTuple):
    """The user's code in one run, which is pickled as one so that shared objects stay shared."""

    method: Any  # None for a built-in one
    problem: Any  # likewise
    method_generators: list[Any]
    function_generators: list[Any]


def objects_of(run: Run) -> UserObjects:
    """The user's own objects in a run, and the generators that they hold."""
    values = run.method and run.method.value, run.problem and run.problem.value
    of_method, of_function = map(user_state.generators, values)
    return UserObjects(*values, [g for g in of_method if g not in of_function], of_function)


def copied(runs: list[Run], arrays: dict[bytes, bytes] | None = None) -> list[Job]:
    """Jobs with the user's code as it is now, or a PicklingError that names the obstacle.

    Calls with the same ``arrays`` keep one copy of an array that their code shares.
    """
    found, arrays = {}, {} if arrays is None else arrays
    for codes, run in {(run.method, run.problem): run for run in runs if run.is_users}.items():
        try:
            found[codes] = pickling.pickles(objects_of(run), arrays)
        except Exception as error:
            own = [code for code in codes if code]
            label = next((code for code in own if not _can_be_pickled(code.value)), own[0]).label
            cause = f"{type(error).__name__}: {error}"
            raise pickle.PicklingError(f"{label!r}, which cannot be pickled ({cause})") from None
    return [Job(run, found.get((run.method, run.problem))) for run in runs]


def _can_be_pickled(value: Any) -> bool:
    try:
        return bool(pickling.pickles(value, {}))
    except Exception:
        return False


def carry_out(job: Job, when_over: WhenOver | None = None) -> Record:
    """`execute` the run of a job. Its record gains the values that are watched."""
    if not job.pickles:
        return _watched(job.run, job.watch, when_over, dict)
    # Loading may import a module that draws numbers.
    with global_generators(job.run.seeds(1)), _loaded(job.pickles) as own:
        _seed(own.method_generators, job.run.seeds(3))
        method, problem = job.run.method, job.run.problem
        run = dataclasses.replace(
            job.run,
            method=method and UserCode(own.method, method.label),
            problem=problem and UserCode(own.problem, problem.label),
        )
        before = pickle.dumps(own.function_generators)

        def notes() -> Record:
            return {} if pickle.dumps(own.function_generators) == before else {"same_draws": True}

        return _watched(run, job.watch, when_over, notes)


def _watched(
    run: Run, watch: Watch | None, when_over: WhenOver | None, notes: Callable[[], Record]
) -> Record:
    values: list[float] = []

    def keep(value: Any) -> bool:
        assert watch
        if len(values) < watch.length:
            values.append(as_float(value))
        return watch.is_replay and len(values) == watch.length

    def noted(record: Record) -> Record:
        return record | notes() | ({"values": values} if watch else {})

    def report(get_record: Callable[[], Record]) -> None:
        if when_over:
            when_over(lambda: noted(get_record()))

    if watch and (point := watch.point):
        at_point = UserCode(lambda fun, bounds, rng: fun(point), "")
        run = dataclasses.replace(run, method=at_point, options=())
    return noted(execute(run, keep if watch else None, report))


@contextlib.contextmanager
def _loaded(pickles: list[pickling.Pickled]) -> Iterator[UserObjects]:
    """The objects of the first pickle that loads, for one run."""
    for pickled in pickles:
        with pickling.modules_kept(pickled.modules):
            try:
                objects = pickled.load()
            except Exception:
                if pickled is pickles[-1]:
                    raise
                continue
            yield objects
            return


def _seed(generators: list[Any], seeds: np.random.SeedSequence) -> None:
    """Give each generator of a copy a new stream, in place."""
    for generator in generators:
        seed: Any = seeds.spawn(1)[0]
        if isinstance(generator, random.Random):
            seed = seed.generate_state(4).tobytes()
        elif not isinstance(generator, np.random.BitGenerator):
            seed = np.random.PCG64(seed)
        generator.__init__(seed)
