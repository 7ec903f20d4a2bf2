"""A store of runs: a folder with one log for each algorithm, one of contexts and one of timings.

A log is a file of records, which `log` reads and writes. A context holds what many runs share, such
as the hardware and the packages' versions, and `contexts` stands in for one that a crash has
cost. `locations` says where the stores are.

Backups and file synchronisers leave files there too. A copy of a log, whatever its name, is read
with the log that its first record belongs to, so that no run is lost in it. Hidden files, and files
that are no logs, are passed over.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from samaco.core import StudyError
from samaco.core.names import LABELS, OWN
from samaco.store import contexts
from samaco.store.log import Log, Record, first_record

CONTEXTS, TIMINGS = "contexts", "timings"
_NAMES = {f"{name}.jsonl": name for name in (*LABELS, OWN, CONTEXTS, TIMINGS)}


class Store:
    """The runs in one folder. Reading a store never writes to it, or creates it."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder).expanduser()
        if self.folder.exists() and not self.folder.is_dir():
            raise StudyError(f"the store {self.folder} must be a folder, but is a file")
        self._logs: dict[Path, Log] = {}
        self._contexts: dict[str, Record] = {}
        self._written: set[str] = set()

    def read(self, name: str) -> dict[str, Record]:
        """The records of an algorithm, of CONTEXTS or of TIMINGS, by id."""
        own = self.folder / f"{name}.jsonl"
        copies = [path for path, owner in self._files().items() if owner == name and path != own]
        if not copies:  # Merging would copy every record, on each of a page's many calls.
            return self._log(own).read()
        return {key: r for path in (*copies, own) for key, r in self._log(path).read().items()}

    def add(self, name: str, record: Record, context: Record) -> None:
        """Save a record for good. Its context goes first, so that it never lacks one."""
        self._log(self.folder / f"{CONTEXTS}.jsonl").append(context)
        self._log(self.folder / f"{name}.jsonl").append(record | {"context": context["id"]})
        self._written |= {CONTEXTS, name}

    def require_writable(self) -> None:
        """Refuse a store that could not keep a result, before any time is spent on one."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.folder, prefix=".").close()
            for name in (*_NAMES, ".lock"):
                if (self.folder / name).exists():
                    (self.folder / name).open("ab").close()
        except OSError as error:
            raise StudyError(
                f"cannot write to the store {self.folder}: {error.strerror}. Name another folder "
                "with --store, store= or the variable SAMACO_STORE"
            ) from None

    def restore(self) -> None:
        """Write again any record that another program has removed from a log that we wrote to."""
        for name in sorted(self._written, key=lambda name: name != CONTEXTS):
            self._log(self.folder / f"{name}.jsonl").append()

    def runs(self) -> Iterator[Record]:
        """Every run, of every revision, once."""
        found: dict[str, Record] = {}
        for name in sorted(set(self._files().values())):
            records = self.read(name)  # Every log is read, so that damage in any is reported.
            if name not in (CONTEXTS, TIMINGS):
                found |= records
        return iter(found.values())

    def context(self, record: Record) -> Record:
        """The versions, hardware, levels and checkpoints of a record."""
        name = record["context"]
        if name not in self._contexts:
            self._contexts = self.read(CONTEXTS)
        return self._contexts.get(name) or contexts.in_place_of_lost(record)

    def _files(self) -> dict[Path, str]:
        """Each log in the folder, and the name that it belongs to."""
        paths = sorted(path for path in self.folder.glob("[!.]*.jsonl*") if path.is_file())
        return {path: name for path in paths if (name := _NAMES.get(path.name) or _log_name(path))}

    def _log(self, path: Path) -> Log:
        if path not in self._logs:
            self._logs[path] = Log(path)
        return self._logs[path]


def _log_name(path: Path) -> str:
    """The name of the log that a file is a copy of, or "" if it is no log."""
    record = first_record(path)
    if record == {}:
        Log(path).read()  # which names the damage, unless the line is only cut short
    if not record:
        return ""
    return record.get("algorithm") or (CONTEXTS if "levels" in record else TIMINGS)
