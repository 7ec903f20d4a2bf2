"""A store's runs as the rows of a CSV file, each list of which begins with its header.

The columns ``algorithm`` and ``function`` say what ran, so a user's code is "own" there whatever
its label. If any run has such a label, two more columns at the end keep it.
"""

import codecs
import csv
import io
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from samaco.benchmarks.catalogue import MOVED, function_name
from samaco.core import StudyError, inputs, spreadsheet
from samaco.core.names import LABELS
from samaco.runs import problems
from samaco.runs.library import NAMED_LEVELS, fes_to_named_levels
from samaco.runs.provenance.verify import is_current
from samaco.store import Store
from samaco.store.contexts import HORIZON, kept_checkpoints
from samaco.store.log import Record

_NAMES = ["algorithm", "variant", "function", "dimension", "max_evals", "seed", "run"]
_LABELLED = ["algorithm", "function"]
COLUMNS = [*_NAMES, "error", "evaluations", *NAMED_LEVELS, "cpu_seconds", "revision", "experiment"]


def select(
    store: Store, algorithms: str | None, functions: str | None, ids: set[str] | None = None
) -> list[Record]:
    """The runs of the algorithms and the functions named, in order. None and "all" are all."""
    records = [record for record in store.runs() if ids is None or record["id"] in ids]
    if not records:
        raise StudyError(f"{store.folder} has no run of the paper's protocol, made by this code")
    stored = records
    for column, text in (("algorithm", algorithms), ("function", functions)):
        items = ["all"] if text is None else inputs.listed(f"{column}s", text)
        chosen = {name for item in items for name in _named_by(item, column, stored)}
        records = [record for record in records if chosen & _names(record, column)]
    if not records:
        raise StudyError(f"{store.folder} has no run of those algorithms on those functions")
    return sorted(
        records,
        key=lambda r: [r["algorithm"], r["variant"], len(r["function"]), *map(r.get, _NAMES)],
    )


def _names(record: Record, column: str) -> set[str]:
    """All that a run's method or function answers to. A run on f1-moved is stored as one on f1."""
    names = {record[column], _label(record, column)}
    if column == "function" and problems.is_moved(record["change"]):
        names |= {moved for moved, original in MOVED.items() if original == record["function"]}
    return names


def _named_by(item: str, column: str, records: list[Record]) -> list[str]:
    """What one item of a list stands for: a user's label, or stored names."""
    present = sorted({record[column] for record in records})
    if item.lower() == "all":
        return present
    if any(item == _label(record, column) for record in records):
        return [item]
    return (_algorithm if column == "algorithm" else _function)(item, present)


def _algorithm(item: str, present: list[str]) -> list[str]:
    spellings = {LABELS.get(n, n).replace(" ", "-"): n for n in present} | {n: n for n in present}
    return [spellings[inputs.choose("algorithm", item, spellings)]]


def _function(item: str, present: list[str]) -> list[str]:
    """One function, or all those of a suite such as "bbob"."""
    if item.lower().lstrip("f_ ").isdecimal() or "moved" in item.lower():
        return [function_name(item)]
    suites = {name: name.rpartition("-f")[0] or name for name in present}
    known = [name for name in present if name.startswith(item.lower().rstrip("0123456789"))]
    name = inputs.choose("function", item, dict.fromkeys([*suites.values(), *known]))
    return [function for function, suite in suites.items() if name in (function, suite)]


def results(store: Store, records: list[Record], paper: set[str]) -> Iterator[list[Any]]:
    """One row for each run. ``paper`` has the ids of the runs of Tables II and III."""
    labelled = _labelled_columns(records)
    yield [*COLUMNS, *(f"{name}_label" for name in labelled)]
    for record in records:
        row = record | fes_to_named_levels(record, store.context(record))
        row["experiment"] = experiment(record, paper)
        yield [*(row[name] for name in COLUMNS), *(_label(record, name) for name in labelled)]


def _labelled_columns(records: list[Record]) -> list[str]:
    return _LABELLED if any("labels" in record for record in records) else []


def _label(record: Record, column: str) -> str:
    """The user's label for their own method or function, or else the name that we store."""
    return record.get("labels", {}).get(column, record[column])


def write(rows: Iterable[list[Any]], stream: TextIO) -> None:
    """Write the rows. A file or a pipe gets UTF-8, since the system's encoding may lack a label."""
    rows = iter(rows)
    header = next(rows)
    if "algorithm_label" in header:
        rows = ([spreadsheet.inert(value) for value in row] for row in rows)
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8")
            stream.write(codecs.BOM_UTF8.decode())  # Without it Excel would not expect UTF-8.
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)


def experiment(record: Record, paper: set[str]) -> str:
    """As ``variant``, but never empty, and never the same for runs of other code."""
    if record["id"] in paper:
        return "paper"
    outdated = [] if is_current(record) else [f"revision={record['revision']}"]
    return " ".join([record["variant"] or "default", *outdated])


def traces(store: Store, records: list[Record], paper: set[str]) -> Iterator[list[Any]]:
    """One row for each run and checkpoint, up to the first checkpoint at or after the run's end.

    ``neval`` is the checkpoint, and ``evaluations`` the number spent by then. IOHanalyzer looks for
    the first by that name, and misreads a run that lacks a row which others have before its end.
    """
    labelled = _labelled_columns(records)
    header = [*_NAMES, "revision", "label", "run_id", "neval", "evaluations", "error", "experiment"]
    yield [*header, *(f"{name}_label" for name in labelled)]
    labels, starts = _series_names(records), defaultdict[tuple[Any, ...], int](lambda: HORIZON)
    series = [
        (label, r["function"], r["dimension"]) for label, r in zip(labels, records, strict=True)
    ]
    for key, record in zip(series, records, strict=True):
        starts[key] = min(starts[key], record["evaluations"])
    for run_id, (key, record) in enumerate(zip(series, records, strict=True), start=1):
        names = [*map(record.get, _NAMES), record["revision"], key[0], run_id]
        context, end = store.context(record), record["evaluations"]
        rest = [experiment(record, paper), *(_label(record, name) for name in labelled)]
        grid, errors = context["checkpoints"], record["trace"]
        if record.get("brief"):
            grid = [
                fes for fes in kept_checkpoints(record["max_evals"], False) if fes >= starts[key]
            ]
            errors = _known_errors(record, context, grid)
        for fes, error in zip(grid, errors, strict=False):
            if fes < end:
                yield [*names, fes, fes, error, *rest]
        last = next(fes for fes in grid if fes >= end)
        yield [*names, last, end, float(f"{record['error']:.6g}"), *rest]  # rounded as the trace is


def _known_errors(record: Record, context: Record, grid: list[int]) -> list[float]:
    """What a brief run had surely reached: a level that it had passed, or its one stored error."""
    known = [
        *zip(record["fes_to_levels"], context["levels"], strict=False),
        *zip(context["checkpoints"], record["trace"], strict=False),
    ]
    return [min((error for at, error in known if at <= fes), default=math.inf) for fes in grid]


def _series_names(records: list[Record]) -> list[str]:
    """Name each run's method so that, on one function, no two runs share a name and a number.

    A target or a budget makes no other method, so it is named only where it must keep runs apart.
    """
    names, endings = [], []
    for record in records:
        method, ending = re.split(r"(?=\bstop=|\bbrief$|$)", record["variant"], maxsplit=1)
        names.append(f"{_label(record, 'algorithm')} {method}".strip())
        endings.append(ending)
    others = ([f"{key}={r[key]}" for r in records] for key in ("max_evals", "seed", "revision"))
    for words in (endings, *others):
        series = [(n, r["function"], r["dimension"]) for n, r in zip(names, records, strict=True)]
        kinds = Counter(key for key, _ in set(zip(series, words, strict=True)))
        names = [
            f"{key[0]} {word}".strip() if kinds[key] > 1 else key[0]
            for key, word in zip(series, words, strict=True)
        ]
    return names
