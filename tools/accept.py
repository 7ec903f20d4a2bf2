"""Accept the shipped runs for edited code, or replace them. ``make accept`` runs this script.

`revisions` splits the code into parts, and says which have been edited. A few runs of each such
part are repeated. If they are identical, accepted.json gets the part's new fingerprint under its
old label, and its stored runs count again, ours and our users'. With ``--new`` a part whose runs
differ gets a new label, and its shipped runs are computed afresh.

The sample is of shipped runs. A part that has none, such as a user's own method, gets a few small
runs instead, which the last accepted code carries out too.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from samaco.core import StudyError, loaded
from samaco.core.names import OWN
from samaco.report import text
from samaco.runs import referee, runner, solvers
from samaco.runs.context import digest
from samaco.runs.parallel import placement
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import revisions, verify
from samaco.runs.run import Run
from samaco.store import CONTEXTS, TIMINGS, Store, locations, log
from samaco.store.log import Record
from samaco.study import plan

_SAMPLE = 6  # runs for each edited part, as far as there are so many kinds
#: This runs under the accepted code too. A user's own method and function have stand-ins.
_REPLAY = """
import dataclasses, json, sys
import numpy as np
from samaco.core.objective import Box
from samaco.runs.run import Run, execute
from samaco.runs.user_code import UserCode

def method(fun, bounds, rng, max_evals):
    for _ in range(max_evals + 1):
        fun(1.2 * rng.uniform(*np.transpose(bounds)) + np.random.random())

def function(x):
    return float(np.abs(x - 0.3).sum()) + np.random.random() / 100

def record(key):
    run, box = Run.of(key), Box(np.full(key["dimension"], -1.0), np.full(key["dimension"], 2.0))
    if run.algorithm == "own":
        run = dataclasses.replace(run, method=UserCode(method, ""))
    if run.function == "own":
        run = dataclasses.replace(run, problem=UserCode((function, box, 0.0), ""))
    return execute(run)

json.dump(list(map(record, json.load(sys.stdin))), sys.stdout)
"""


def samples(store: Store, parts: list[str]) -> dict[str, list[Record]]:
    """For each part, some stored runs that depend on it, each of another kind.

    A run of any method tests a function or the evaluator, so for those the quick runs come first.
    """
    kinds: dict[str, dict[tuple[str, ...], Record]] = {part: {} for part in parts}
    for record in sorted(store.runs(), key=lambda record: digest(record["id"])):
        names = record["algorithm"], record["function"], record["change"]
        for part in kinds.keys() & revisions.parts_of(*names):
            kinds[part].setdefault(names, record)
    chosen = {}
    for part, found in kinds.items():
        records = list(found.values())
        if not part.startswith("method"):
            records.sort(key=lambda record: record["cpu_seconds"] > 0.5)
        chosen[part] = records[:_SAMPLE]
    return chosen


def small_runs(part: str) -> list[Run]:
    """Runs that depend on a part, for one that has no shipped runs."""
    kind, _, name = part.partition(" ")
    methods, functions, rules = ["samaco", "fep", OWN], ["f5", "f13", OWN], [dict[str, str]()]
    if kind == "method":
        methods = [name]
        if name == OWN:
            rules = [{"box_rule": rule} for rule in referee.OUTSIDE]
    elif kind == "function":
        functions = [name]
    return [
        run
        for algorithm, change in map(solvers.algorithm_and_change, methods)
        for options in rules
        for run in Protocol(1, 10, 2000).grid([algorithm], functions, options, change)
    ]


def differing(store: Store, records: list[Record], unshipped: list[Run]) -> set[Run]:
    """Those runs that this code does not repeat to the last bit.

    Another platform changes last bits too. There, and for the runs that are not shipped, the
    accepted code is run beside this one.
    """
    old, fresh, found = {Run.of(record): record for record in records}, {}, set()
    for run, new, context, failure, _ in placement.outcomes(list(old), None, None):
        if failure or not _is_same(old[run], new):
            if failure or store.context(old[run])["platform"] == context["platform"]:
                found.add(run)
            else:
                fresh[run] = new
    if unshipped:
        fresh |= zip(unshipped, _carried_out(unshipped, loaded.PACKAGE.parent), strict=True)
    if fresh:
        accepted = by_accepted_code(list(fresh))
        found |= {
            run for run, r in zip(fresh, accepted, strict=True) if not _is_same(fresh[run], r)
        }
    return found


def _is_same(a: Record, b: Record) -> bool:
    return all(digest(a[name]) == digest(b[name]) for name in verify.RESULT)


def _carried_out(runs: list[Run], folder: Path | str) -> list[Record]:
    """The records that the package in a folder gives."""
    given = json.dumps([run.key for run in runs]).encode()
    replay = [sys.executable, "-c", _REPLAY]
    return json.loads(subprocess.check_output(replay, input=given, cwd=folder))


def by_accepted_code(runs: list[Run]) -> list[Record]:
    """Carry runs out with the code of the last commit that changed accepted.json."""
    git = ["git", "-C", str(locations.SOURCES)]
    try:
        with tempfile.TemporaryDirectory() as folder:
            find = [*git, "log", "-1", "--format=%H", "--", f"*/{revisions.ACCEPTED.name}"]
            commit = subprocess.check_output(find, text=True).strip()
            archive = Path(folder, "a.zip")
            subprocess.check_call([*git, "archive", "--output", str(archive), commit, "samaco"])
            shutil.unpack_archive(archive, folder)
            again = _carried_out(runs, folder)
    except (OSError, subprocess.CalledProcessError):
        raise StudyError("to compare these runs, this needs the accepted code from Git") from None
    if any(record["revision"] != _accepted_revision(Run.of(record)) for record in again):
        raise StudyError(f"the code of commit {commit[:7]} is not what accepted.json describes")
    return again


def _parts(run: Run) -> list[str]:
    return revisions.parts_of(run.algorithm, run.function, run.change)


def _accepted_revision(run: Run) -> str:
    return ".".join(filter(None, (revisions.accepted()[part]["label"] for part in _parts(run))))


def accept(store: Store, new_results: bool, say: Callable[[str], None] = print) -> None:
    """Keep the label of each edited part whose sample is identical, and refuse any other edit.

    With ``new_results`` the others get new labels. If no sample shows the change, all parts do.
    """
    table, edited = dict(revisions.accepted()), revisions.changed()
    shipped = samples(store, [part for part in edited if part in table])
    unshipped = {part: small_runs(part) for part, records in shipped.items() if not records}
    records = [record for part in shipped.values() for record in part]
    changed = differing(store, records, [run for part in unshipped.values() for run in part])
    if changed and not new_results:
        raise StudyError(
            f"the edit changes {len(changed)} sampled runs, such as {min(map(str, changed))}: undo "
            "it, or replace the shipped runs with make accept NEW=1"
        )
    for part in edited:
        sample = unshipped.get(part) or list(map(Run.of, shipped.get(part, ())))
        is_kept = bool(sample) and changed.isdisjoint(sample) and (bool(changed) or not new_results)
        label = table[part]["label"] if is_kept else revisions.current(part)
        table[part] = {"code": revisions.current(part), "label": label}
        outcome = f"identical in {text.counted(len(sample), 'run')}"
        say(f"{part}: {outcome if is_kept else 'gets a new label'}")
    ordered = {part: table[part] for part in revisions.PARTS}
    revisions.ACCEPTED.write_text(json.dumps(ordered, indent=1) + "\n", "utf-8")
    revisions.accepted.cache_clear()
    revisions.revision.cache_clear()


def prune(store: Store, wanted: list[Run]) -> None:
    """Leave in a store only the runs that are wanted, its timings, and their contexts."""
    ids = {digest(run.key) for run in wanted}
    logs = {
        path.stem: list(store.read(path.stem).values()) for path in store.folder.glob("*.jsonl")
    }
    contexts = logs.pop(CONTEXTS)
    kept = {name: [r for r in rs if name == TIMINGS or r["id"] in ids] for name, rs in logs.items()}
    used = {record["context"] for records in kept.values() for record in records}
    for name, records in (kept | {CONTEXTS: [c for c in contexts if c["id"] in used]}).items():
        (store.folder / f"{name}.jsonl").write_bytes(b"".join(map(log.encode, records)))


if __name__ == "__main__":
    try:
        accept(Store(locations.SHIPPED), new_results="--new" in sys.argv)
        if "--new" in sys.argv:
            runner.compute(plan.everything("paper"), Store(locations.SHIPPED))
            prune(Store(locations.SHIPPED), plan.everything("paper"))
    except StudyError as error:
        sys.exit(f"samaco: {error}")
