"""A store of runs: a folder with one log for each algorithm, one of contexts and one of timings."""

from collections.abc import Iterator
from pathlib import Path

from samaco.runs import StudyError
from samaco.runs.log import Log, Record

CONTEXTS, TIMINGS = "contexts", "timings"


class Store:
    """Reading a store never writes to it, or creates it."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder).expanduser()
        if self.folder.exists() and not self.folder.is_dir():
            raise StudyError(f"the store {self.folder} must be a folder, but is a file")
        self._logs: dict[str, Log] = {}

    def read(self, name: str) -> dict[str, Record]:
        """The records of an algorithm, of CONTEXTS or of TIMINGS, by id."""
        return self._log(name).read()

    def add(self, name: str, record: Record, context: Record) -> None:
        """Save a record for good. Its context goes first, so that it never lacks one."""
        if context["id"] not in self.read(CONTEXTS):
            self._log(CONTEXTS).append(context)
        self._log(name).append(record | {"context": context["id"]})

    def runs(self) -> Iterator[Record]:
        """Every run, of every revision."""
        for path in sorted(self.folder.glob("*.jsonl")):
            records = self.read(path.stem)
            if path.stem not in (CONTEXTS, TIMINGS):
                yield from list(records.values())

    def context(self, record: Record) -> Record:
        """The versions, hardware, levels and checkpoints of a record."""
        log, name = self._log(CONTEXTS), record["context"]
        if name not in log.records and name not in log.read():
            raise StudyError(f"{log.path} is damaged: it lacks context {name}")
        return log.records[name]

    def _log(self, name: str) -> Log:
        if name not in self._logs:
            self._logs[name] = Log(self.folder / f"{name}.jsonl")
        return self._logs[name]
