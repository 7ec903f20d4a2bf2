"""Accept the shipped runs for edited code, or replace them. ``make accept`` runs this script.

`samaco.runs.revisions` splits the code into parts, and says which have been edited. A few shipped
runs of each such part are repeated. If they are identical, accepted.json gets the part's new
fingerprint under its old label, and the shipped runs count again. With ``--new`` the part gets a
new label instead, and its runs are computed afresh.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from samaco.core import StudyError
from samaco.report import text
from samaco.runs import revisions, runner, verify
from samaco.runs.context import digest
from samaco.runs.run import Run
from samaco.store import CONTEXTS, TIMINGS, Store, locations, log
from samaco.store.log import Record
from samaco.study import plan

_SAMPLE = 6  # runs for each edited part, as far as there are so many kinds
_REPLAY = """
import json, sys
from samaco.runs.run import Run, execute
json.dump([execute(Run.of(record)) for record in json.load(sys.stdin)], sys.stdout)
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


def differing(store: Store, records: list[Record]) -> list[Run]:
    """Those runs that this code does not repeat to the last bit.

    Another platform changes last bits too. There, the accepted code is run beside this one.
    """
    old, foreign, found = {Run.of(record): record for record in records}, {}, []
    for run, new, context, failure in runner.outcomes(list(old), None, None):
        if failure or not _is_same(old[run], new):
            if failure or store.context(old[run])["platform"] == context["platform"]:
                found.append(run)
            else:
                foreign[run] = new
    if foreign and not found:
        again = by_accepted_code([old[run] for run in foreign])
        found = [
            run for run, r in zip(foreign, again, strict=True) if not _is_same(foreign[run], r)
        ]
    return found


def _is_same(a: Record, b: Record) -> bool:
    return all(digest(a[name]) == digest(b[name]) for name in verify.RESULT)


def by_accepted_code(records: list[Record]) -> list[Record]:
    """Carry runs out with the code of the last commit that changed accepted.json."""
    git = ["git", "-C", str(locations.SOURCES)]
    try:
        with tempfile.TemporaryDirectory() as folder:
            find = [*git, "log", "-1", "--format=%H", "--", str(revisions.ACCEPTED)]
            commit = subprocess.check_output(find, text=True).strip()
            archive = Path(folder, "a.zip")
            subprocess.check_call([*git, "archive", "--output", str(archive), commit, "samaco"])
            shutil.unpack_archive(archive, folder)
            replay, given = [sys.executable, "-c", _REPLAY], json.dumps(records).encode()
            again = json.loads(subprocess.check_output(replay, input=given, cwd=folder))
    except (OSError, subprocess.CalledProcessError):
        again = []
    if [record["id"] for record in again] != [record["id"] for record in records]:
        raise StudyError(
            "on another platform than the runs', this needs the accepted code from Git"
        )
    return again


def accept(store: Store, new_results: bool, say: Callable[[str], None] = print) -> None:
    """Keep the label of each edited part if all samples are identical, unless ``new_results``."""
    chosen = samples(store, revisions.changed())
    changed = set(differing(store, [record for part in chosen.values() for record in part]))
    if changed and not new_results:
        raise StudyError(
            f"the edit changes {len(changed)} sampled runs, such as {min(map(str, changed))}: undo "
            "it, or replace the shipped runs with make accept NEW=1"
        )
    table = dict(revisions.accepted())
    for part, records in chosen.items():
        is_kept = bool(records) and not new_results and part in table
        label = table[part]["label"] if is_kept else revisions.current(part)
        table[part] = {"code": revisions.current(part), "label": label}
        outcome = f"identical in {text.counted(len(records), 'run')}"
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
