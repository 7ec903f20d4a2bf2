"""Tie each run to the code that made it, with no number to raise by hand.

Without this, a reader who edits a method would be shown the shipped runs of the old one, as if they
were new.

A run depends on three parts of the code: the evaluator, its method and its function. accepted.json
has, for each part, the fingerprint of the code that gives the shipped runs, and the label that
those runs carry. Other code is labelled with its own fingerprint. The labels are part of a run's
id, so an edited part finds no stored run. ``make accept`` gives it its old label back if its
results are the same.
"""

import contextlib
import functools
import json
from collections.abc import Mapping
from pathlib import Path

from samaco.benchmarks.catalogue import DEFINITIONS
from samaco.core import StudyError, loaded
from samaco.core.names import OWN
from samaco.runs import peers, problems, solvers, variants
from samaco.runs.provenance.fingerprints import fingerprint

ACCEPTED = Path(__file__).with_name("accepted.json")
EVALUATOR = "evaluator"
_METHODS = [*solvers.BUILT_IN_METHODS, OWN]
_FUNCTIONS = [*DEFINITIONS, *problems.CLASSICS, "ellipsoids", "bbob", "mixint", OWN]
PARTS = [EVALUATOR, *(f"method {m}" for m in _METHODS), *(f"function {f}" for f in _FUNCTIONS)]
_APART = [f"samaco.runs.{name}" for name in ("solvers", "referee", "problems")]


def parts_of(algorithm: str, function: str, change: str) -> list[str]:
    """The names of the three parts of the code behind a run, as accepted.json has them."""
    if change.startswith(problems.ELLIPSOIDS):
        function = "ellipsoids"
    elif function.startswith(("bbob", "mixint", OWN)):
        function = function.partition("-")[0]
    return [EVALUATOR, f"method {solvers.name_of(algorithm, change)}", f"function {function}"]


def fingerprint_of(part: str, sources: Mapping[str, bytes]) -> str:
    """The fingerprint of one part in some text of the package."""
    kind, _, name = part.partition(" ")
    if kind == EVALUATOR:
        return fingerprint(sources, "samaco.runs.run", frozenset(), _APART)
    if kind == "method":
        entries = {name, "samaco"} if name in variants.VARIANTS else {name}
        apart = [] if name in (OWN, *peers.PEERS) else ["samaco.runs.referee"]
        return fingerprint(sources, "samaco.runs.solvers.choose", frozenset(entries), apart)
    return fingerprint(sources, "samaco.runs.problems.load", problems.table_keys(name))


@functools.cache
def current(part: str) -> str:
    """The fingerprint of the code that this Python runs."""
    return fingerprint_of(part, loaded.SOURCES)


@functools.cache
def accepted() -> dict[str, dict[str, str]]:
    """Each part's accepted ``code`` and its ``label``."""
    return json.loads(ACCEPTED.read_text("utf-8"))


def is_accepted(part: str) -> bool:
    """Whether this part is known to give the shipped runs."""
    return accepted().get(part, {}).get("code") == current(part)


def changed() -> list[str]:
    """The parts whose code is not known to give the shipped runs."""
    return [part for part in PARTS if not is_accepted(part)]


@functools.cache
def revision(algorithm: str, function: str, change: str) -> str:
    """The labels of a run's parts, such as "1.2". A function that never changed has none."""
    parts = parts_of(algorithm, function, change)
    labels = [accepted()[part]["label"] if is_accepted(part) else current(part) for part in parts]
    return ".".join(filter(None, labels))


def require_loaded_code() -> None:
    """Refuse to go on if the code that the user sees is not the code that this Python runs.

    That is so after an edit that came too late, and inside a checkout while another copy runs.
    """
    if edited := _edited(loaded.PACKAGE):
        raise StudyError(
            f"{edited} has changed since this Python loaded it: restart the kernel, or the "
            "program, so that the new code runs"
        )
    for package in (folder / "samaco" for folder in (Path.cwd(), Path.cwd().parent)):
        if (package / "runs" / "run.py").exists() and (edited := _edited(package)):
            raise StudyError(
                f"{edited} is not the code that runs, which is in {loaded.PACKAGE}: to run this "
                "checkout, use make or install it with pip install --editable"
            )


def _edited(package: Path) -> Path | None:
    """A file of a package that would give other runs than the loaded one."""
    now = loaded.read(package)
    files = [package / name for name, text in now.items() if text != loaded.SOURCES.get(name)]
    with contextlib.suppress(SyntaxError):
        if not files or all(fingerprint_of(part, now) == current(part) for part in PARTS):
            return None
    return files[0]
