"""Load or compute the runs of a comparison, and say which of the user's were reused."""

import functools
import uuid

import numpy as np
import pandas as pd

from samaco.comparison import cautions, contenders
from samaco.comparison.contenders import Entry
from samaco.comparison.result import Comparison
from samaco.core import StudyError, inputs
from samaco.core.compiler import Floats
from samaco.runs import problems, runner
from samaco.runs.library import NAMED_LEVELS, Library
from samaco.runs.protocol import SOLVED, Protocol
from samaco.runs.run import Run


def gather(
    library: Library,
    p: Protocol,
    methods: list[Entry],
    functions: list[Entry],
    target: float | None = None,
    outside: str = "clip",
    resume: str | None = None,
) -> Comparison:
    """Load or compute every run of the comparison, and return its result.

    An error carries the runs that have finished, and the name under which to resume.
    """
    name = resume or f"run-{uuid.uuid4().hex[:8]}"
    wanted = contenders.runs(p, methods, functions, target, outside, name)
    keys = [(key, run) for key, runs in wanted.items() for run in runs]
    users = [run for _, run in keys if run.is_users]
    reuse = _count_reuse(library, users, name) if resume and users else ""
    labels = {entry.key: entry.label for entry in methods + functions}

    def result(done: list[tuple[tuple[str, str], Run]]) -> Comparison:
        frame = _frame(library, done)
        request = cautions.Request(labels, methods[0].key, p.runs, len(keys), outside)
        return Comparison(frame, request, reuse)

    try:
        library.ensure((run for _, run in keys), f'resume="{name}"' if users else "")
    except (StudyError, KeyboardInterrupt) as error:
        lacking = set(library.lacking(run for _, run in keys))
        done = [(key, run) for key, run in keys if run not in lacking]
        vars(error)["partial_result"] = result(done) if done else None
        error.add_note("Finished runs are stored, and error.partial_result has their tables.")
        if users:
            error.add_note(f'To keep them and compute the rest, call again with resume="{name}".')
        else:
            error.add_note("To compute the rest, make the same call again.")
        raise
    whole = result(keys)
    for warning in cautions.below_optimum(whole.frame, labels):
        inputs.warn(warning)
    return whole


def _count_reuse(library: Library, runs: list[Run], name: str) -> str:
    reused = len(runs) - len(library.lacking(runs))
    words = f'Reused {reused:,} of the {len(runs):,} runs of your own code, from resume="{name}".'
    if reused:
        words += " If your code or its data has changed since, choose a new name."
    runner.say(words)
    return words


@functools.cache
def _of_the_paper() -> frozenset[Run]:
    return frozenset(Protocol().main())


def _is_solved_at_centre(run: Run, x: list[float], trace: Floats) -> bool:
    """Whether the run's first point was the centre of the box, and the optimum too."""
    if not trace[0] <= (1 if run.function == "f4" else SOLVED):  # f4 adds up to 1 of noise.
        return False
    if run.problem:
        _, box, optimum = run.problem.value
    else:
        _, box, optimum = problems.load(
            run.function, run.dimension, run.change, run.run, run.generator()
        )
    distances = abs(x - (box.lower + box.upper) / 2)
    return optimum is not None and bool(np.all(distances <= 1e-9 * (box.upper - box.lower)))


def _frame(library: Library, keyed: list[tuple[tuple[str, str], Run]]) -> pd.DataFrame:
    """The runs under the keys of their entries, with what the tables must say of each."""
    runs = [run for _, run in keyed]
    frame = library.frame(runs)
    functions, methods = zip(*(key for key, _ in keyed), strict=True)
    frame = frame.assign(
        stored_function=frame["function"],
        stored_algorithm=frame["algorithm"],
        function=functions,
        algorithm=methods,
        experiment=["paper" if r in _of_the_paper() else r.variant or "default" for r in runs],
        is_users=[run.is_users for run in runs],
        optimum=np.array([run.problem.value[2] if run.problem else 0 for run in runs], float),
        centre=[
            _is_solved_at_centre(*row) for row in zip(runs, frame["x"], frame["trace"], strict=True)
        ],
        NaN=frame["error"].isna(),
        error=frame["error"].fillna(np.inf),  # NaN ranks worst
    )
    is_unknown = frame["optimum"].isna()
    frame["stop"] = frame["stop"].mask(is_unknown, -np.inf)
    frame = cautions.flagged(frame)
    frame.loc[is_unknown | frame["optimum too high"], list(NAMED_LEVELS)] = np.nan
    return frame
