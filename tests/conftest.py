import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np
import pytest
from hypothesis import settings

import samaco
from samaco.core.objective import Box, Evaluator
from samaco.runs.parallel import placement, workers
from samaco.store import Store

ROOT = Path(__file__).resolve().parents[1]
SAMACO = [sys.executable, "-m", "samaco"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_store(tmp_path, monkeypatch):
    """No test writes to the user's own store."""
    monkeypatch.setenv("SAMACO_STORE", str(tmp_path / "default-store"))


@pytest.fixture(scope="module")
def kept_workers():
    """A stand-in for the module `workers`, whose one pool outlives each call."""
    pool = workers.WorkerPool()
    yield mock.Mock(pool=lambda batch: pool, BUILT_IN_BATCH=workers.BUILT_IN_BATCH)
    while pool.processes:
        workers._end(pool.processes.pop())


@pytest.fixture
def shared_workers(kept_workers, monkeypatch):
    """The calls of one file share their workers, to save starting them."""
    monkeypatch.setattr(placement, "workers", kept_workers)


class Spy:
    """A function that remembers every point and value."""

    def __init__(self, function=lambda x: float(x @ x)):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        return self.values[-1]


class Draws:
    """Stands in for a generator in a step that runs as plain Python."""

    def __init__(self, *numbers):
        self.numbers = iter(numbers)

    def random(self):
        return next(self.numbers)

    standard_normal = random


_evaluators = []


def objective_of(function, bounds, budget=10**6, integers=()):
    lower, upper = np.array(bounds, dtype=float).T.copy()
    box = Box(lower, upper, integers=np.array(integers, dtype=np.int64))
    _evaluators.append(Evaluator(function, box, budget))  # It must outlive its objective.
    return _evaluators[-1].objective


def call(*command, cwd=None, env=None, **options):
    return subprocess.run(
        [str(part) for part in command],
        capture_output=True,
        encoding="utf-8",
        check=False,
        cwd=cwd,
        env=os.environ | (env or {}),
        **options,
    )


BOX = [(-1, 2)] * 2


def compare(methods, functions="f5", **arguments):
    """`samaco.compare` at a small size, in this process."""
    small = {"dimension": 2, "runs": 3, "max_evals": 200, "workers": 1, "progress": False}
    return samaco.compare(methods, functions, **small | arguments)


def stored(tmp_path):
    return list(Store(tmp_path / "default-store").runs())


def sample(fun, bounds, rng):
    while True:
        fun(rng.uniform(*np.transpose(bounds)))


def notebook(name, old="", new=""):
    """One of the book's notebooks, perhaps with the one place that says ``old`` edited."""
    read = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
    if old:
        [cell] = [cell for cell in read.cells if old in cell.source]
        cell.source = cell.source.replace(old, new)
    return read


def run_here(name, old="", new="", **parameters):
    """Execute a notebook in this process, and return its names and the faults of its text."""
    from samaco.page import findings, opening

    cells, names = notebook(name, old, new).cells, {}
    with (
        mock.patch.object(findings, "display") as checked,
        mock.patch("samaco.page.captioned.display"),
        mock.patch("samaco.report.progress.display"),
        mock.patch.multiple("samaco.report.show", display=mock.DEFAULT, figure=mock.DEFAULT),
        mock.patch.dict(vars(opening.state)),
    ):
        for cell in (cell for cell in cells if cell.cell_type == "code"):
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", ()):
                names.update(parameters)
    record = checked.call_args.kwargs["metadata"]["samaco"]["check"]
    return names, "\n".join(findings.all_faults(cells, record))
