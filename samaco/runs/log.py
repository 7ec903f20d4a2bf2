"""An append-only file of JSON records that survives a crash at any moment.

Each line is one record with a format version, an ``id`` and a checksum. A record is written
under a lock, in one piece, and flushed to the disk. Only the last line can be cut short, and the
next writer drops it; any other fault is damage, and is reported.
"""

import json
import os
import zlib
from pathlib import Path
from typing import Any

from filelock import FileLock

from samaco.runs import StudyError

FORMAT = 1
Record = dict[str, Any]
_CHECKSUM = b',"crc":"%08x"}'
_CHECKSUM_LENGTH = len(_CHECKSUM % 0)


def encode(record: Record) -> bytes:
    """One line: the record, closed by the CRC-32 of all the text before it."""
    body = json.dumps({"format": FORMAT} | record, separators=(",", ":")).encode()[:-1]
    return body + _CHECKSUM % zlib.crc32(body) + b"\n"


def decode(line: bytes) -> Record:
    """The record of a line, or a ValueError that says what is wrong with it."""
    try:
        record = json.loads(line)
        version = int(record.pop("format"))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError("is damaged: it is not a record of a samaco store") from None
    if version > FORMAT:
        raise ValueError(f"has format {version}, and this samaco reads {FORMAT}: upgrade samaco")
    body = line[:-_CHECKSUM_LENGTH]
    if line[-_CHECKSUM_LENGTH:] != _CHECKSUM % zlib.crc32(body):
        raise ValueError("is damaged or was edited: its checksum does not match")
    del record["crc"]
    return record


class Log:
    """The records of one file, by id."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[str, Record] = {}
        self._offset = self._lines = 0  # how much has been read, in whole lines
        self._last_is_whole = False

    def read(self) -> dict[str, Record]:
        """Every record, reading only what has been added since the last call."""
        self._last_is_whole = False
        if not self.path.exists():
            return self.records
        with self.path.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                self._take(line)
        return self.records

    def _take(self, line: bytes) -> None:
        text, ended = line.removeprefix(b"\xef\xbb\xbf").strip(), line.endswith(b"\n")
        if text:
            try:
                record = decode(text)
            except ValueError as error:
                if not ended and _is_cut_short(text):
                    return
                where = f"{self.path}, line {self._lines + 1},"
                raise StudyError(f"{where} {error}") from None
            self.records.setdefault(record["id"], record)
            self._last_is_whole = not ended
        if ended:
            self._offset += len(line)
            self._lines += 1

    def append(self, record: Record) -> None:
        """Save a record, unless one with its id is there already."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path.parent / ".lock"):
                if record["id"] in self.read():
                    return
                with self.path.open("ab") as file:
                    if not self._last_is_whole:
                        file.truncate(self._offset)
                    file.write(b"\n" * self._last_is_whole + encode(record))
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            raise StudyError(
                f"cannot write {self.path}: {error.strerror}; the runs saved so far are safe"
            ) from None


def _is_cut_short(text: bytes) -> bool:
    """Whether this is the start of a record whose writing was interrupted."""
    start = b'{"format":%d,' % FORMAT
    return start.startswith(text[: len(start)]) and not (text.endswith(b"}") and b',"crc":' in text)
