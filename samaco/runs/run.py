"""One run: what decides its result, and how it is carried out and recorded.

A `Run` is a request. `execute` joins its problem and its solver, and returns a record, which is a
dict that the store keeps as one line of JSON under the run's id.
"""

import dataclasses
import functools
import math
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from samaco.core.names import OWN
from samaco.core.objective import Evaluator, Stop
from samaco.runs import problems, referee, solvers
from samaco.runs.context import blas, digest
from samaco.runs.provenance import revisions
from samaco.runs.user_code import UserCode, global_generators
from samaco.store.contexts import kept_checkpoints
from samaco.store.log import Record

_KEY = ["algorithm", "function", "dimension", "max_evals", "seed", "run"]
_KEY += ["options", "change", "stop"]
#: Is told each value of a run, and returns whether the run should end there.
OnValue = Callable[[Any], bool]
#: Is called once a user's method has had its last evaluation, with a way to get the record.
WhenOver = Callable[[Callable[[], Record]], None]


@dataclass(frozen=True)
class Run:
    """Everything that decides a result. Options that are not named keep their defaults."""

    algorithm: str
    function: str
    dimension: int
    max_evals: int
    seed: int
    run: int
    options: tuple[tuple[str, Any], ...] = ()
    change: str = ""  # a named change to the method, or to the problem, or both in that order
    stop: float = 0.0  # the run ends when its error is below this, or is 0
    brief: bool = False  # stored without its best point and its trace, at a third of the size
    #: A user's own, which ``change`` and ``function`` name in the store; and the user's labels.
    method: UserCode | None = field(default=None, compare=False)
    problem: UserCode | None = field(default=None, compare=False)
    title: str = field(default="", compare=False)

    @classmethod
    def of(cls, record: Record) -> Self:
        """The run that a record describes."""
        fields = {name: record[name] for name in _KEY}
        fields["options"] = tuple(sorted(record["options"].items()))
        return cls(**fields, brief=record.get("brief", False))

    @property
    def key(self) -> Record:
        fields = {name: getattr(self, name) for name in _KEY} | {"options": dict(self.options)}
        revision = revisions.revision(self.algorithm, self.function, self.change)
        return fields | {"revision": revision} | ({"brief": True} if self.brief else {})

    @functools.cached_property
    def id(self) -> str:
        return digest(self.key)

    @property
    def variant(self) -> str:
        """How the run differs from those of Tables II and III; empty if it does not."""
        parts = [self.change, *(f"{name}={value}" for name, value in self.options)]
        parts += [f"stop={self.stop:g}" if self.stop else "", "brief" if self.brief else ""]
        return " ".join(filter(None, parts))

    @property
    def is_users(self) -> bool:
        """Whether any of the user's own code takes part."""
        return bool(self.method or self.problem)

    def __str__(self) -> str:
        variant = f" ({self.variant})" if self.variant else ""
        title = self.title or f"{self.algorithm}{variant} on {self.function}"
        return f"{title}, n = {self.dimension}, run {self.run}"

    def generator(self) -> np.random.Generator:
        """The run's own stream. A variant shares it with the run that it varies."""
        return np.random.default_rng(self.seeds())

    def seeds(self, *branch: int) -> np.random.SeedSequence:
        """The seeds of that stream, or of another that belongs to this run alone."""
        function = OWN if self.problem else self.function  # so that a new label changes no stream
        names = [zlib.crc32(name.encode()) for name in (self.algorithm, function)]
        return np.random.SeedSequence([self.seed, *names, self.dimension, self.run, *branch])


def execute(run: Run, on_value: OnValue | None = None, when_over: WhenOver | None = None) -> Record:
    """Carry out a run, on one BLAS thread, and return its record."""
    if run.is_users:
        with global_generators(run.seeds(1)), blas().limit(limits=1):
            return _solve(run, on_value, when_over)
    with blas().limit(limits=1):
        _warm_up(dataclasses.replace(run, max_evals=300, seed=0, run=0, options=(), stop=0.0))
        return _solve(run)


@functools.cache
def _warm_up(run: Run) -> None:
    """Keep compiling and importing out of the recorded time. It never calls a user's code."""
    _solve(run)


def _solve(run: Run, on_value: OnValue | None = None, when_over: WhenOver | None = None) -> Record:
    rng, options = run.generator(), dict(run.options)
    if run.problem:
        function, box, optimum = run.problem.value
    else:
        function, box, optimum = problems.load(
            run.function, run.dimension, run.change, run.run, rng
        )

    def tell(value: Any) -> Any:
        if on_value and on_value(value):
            evaluator.state["stop"] = Stop.CALLBACK
        return value

    target = -math.inf if optimum is None else math.nextafter(run.stop, 0)
    watched = (lambda x: tell(function(x))) if on_value and not run.method else function
    evaluator = Evaluator(watched, box, run.max_evals, optimum=optimum or 0.0, target=target)
    clock = time.process_time if run.method else time.thread_time  # It may use threads of its own.

    def finish_record(get_notes: Callable[[], Any]) -> Record:
        try:
            notes = get_notes() or {}
        finally:
            evaluator.raise_exception()  # The function's own error explains any of the method's.
        return _record(run, evaluator, {"cpu_seconds": round(clock() - start, 5)} | notes)

    def report(fun: referee.CountedFunction) -> None:
        if when_over:
            when_over(lambda: finish_record(fun.notes))

    if run.method:
        options |= {"when_over": report, "on_value": tell if on_value else None}
        solve: solvers.Solver = functools.partial(referee.solve, run.method.value, **options)
    else:
        name = solvers.name_of(run.algorithm, run.change)
        solve = solvers.choose(name, options, built_in_function=not run.problem)
    start = clock()
    return finish_record(lambda: solve(evaluator.objective, rng))


def _record(run: Run, evaluator: Evaluator, notes: Record) -> Record:
    objective, state = evaluator.objective, evaluator.state
    least = -np.inf if run.problem else 0.0  # Our own errors are below 0 only by rounding.
    kept = np.isin(objective.checkpoints, kept_checkpoints(run.max_evals, run.brief))
    errors = np.maximum(objective.trace - state["optimum"], least)
    errors = errors[kept & (objective.checkpoints <= state["evaluations"])]
    result = {
        "error": max(float(state["best"] - state["optimum"]), least),
        "evaluations": int(state["evaluations"]),
        **notes,
        "x": [] if run.brief else objective.best_x.tolist(),
        "fes_to_levels": objective.hits[: state["level"]].tolist(),
        "trace": [float(f"{error:.6g}") for error in errors],
    }
    if run.is_users:
        own = {"algorithm": run.method, "function": run.problem}
        result["labels"] = {name: code.label for name, code in own.items() if code}
    return {"id": digest(run.key), "variant": run.variant, **run.key} | result
