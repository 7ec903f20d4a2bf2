"""One run: what decides its result, and how it is carried out and recorded."""

import dataclasses
import functools
import math
import time
import zlib
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from samaco.objective import Evaluator
from samaco.runs import problems, referee, revisions, solvers
from samaco.runs.context import blas, digest, kept_checkpoints
from samaco.runs.log import Record
from samaco.runs.user_code import OWN, UserCode

_KEY = ["algorithm", "function", "dimension", "max_evals", "seed", "run"]
_KEY += ["options", "change", "stop"]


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
    change: str = ""  # a named change to the problem or to the method
    stop: float = 0.0  # the run ends when its error is below this, or is 0
    brief: bool = False  # stored without its best point and its trace, at a third of the size
    #: A user's own, whose digests are in ``change`` and in ``function``; and the user's names.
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

    def __str__(self) -> str:
        variant = f" ({self.variant})" if self.variant else ""
        title = self.title or f"{self.algorithm}{variant} on {self.function}"
        return f"{title}, n = {self.dimension}, run {self.run}"

    def generator(self) -> np.random.Generator:
        """The run's own stream. A variant shares it with the run that it varies."""
        function = OWN if self.problem else self.function  # so that an edit changes no stream
        names = [zlib.crc32(name.encode()) for name in (self.algorithm, function)]
        entropy = [self.seed, *names, self.dimension, self.run]
        return np.random.default_rng(np.random.SeedSequence(entropy))


def execute(run: Run) -> Record:
    """Carry out a run, on one BLAS thread, and return its record."""
    if not (run.method or run.problem):  # A user's code is called for its runs alone.
        _warm_up(dataclasses.replace(run, max_evals=300, seed=0, run=0, options=(), stop=0.0))
    with blas().limit(limits=1):
        evaluator, notes = _solve(run)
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
    return {"id": digest(run.key), "variant": run.variant, **run.key} | result


@functools.cache
def _warm_up(run: Run) -> None:
    """Keep compiling and importing out of the recorded time."""
    _solve(run)


def _solve(run: Run) -> tuple[Evaluator, Record]:
    rng = run.generator()
    if run.problem:
        function, box, optimum = run.problem.value
    else:
        function, box, optimum = problems.load(
            run.function, run.dimension, run.change, run.run, rng
        )
    target = -math.inf if optimum is None else math.nextafter(run.stop, 0)
    evaluator = Evaluator(function, box, run.max_evals, optimum=optimum or 0.0, target=target)
    if run.method:
        solve: solvers.Solver = functools.partial(referee.solve, run.method.value)
    else:
        name = solvers.name_of(run.algorithm, run.change)
        solve = solvers.choose(name, dict(run.options), built_in_function=not run.problem)
    start = time.thread_time()
    try:
        conduct = solve(evaluator.objective, rng) or {}
    finally:
        evaluator.raise_exception()  # The function's own error explains any of the method's.
    return evaluator, {"cpu_seconds": round(time.thread_time() - start, 5)} | conduct
