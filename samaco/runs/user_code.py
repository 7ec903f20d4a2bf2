"""A user's own method or problem: known by what it is made of, and sent to workers by value.

Its digest covers its code, constants, defaults, closures and attributes, every global and module of
the user's that it names, and the size and date of any file that one of its strings names. An
installed library counts by the date of its files. What cannot be described gets a new name each
time, so the worst that can happen is that runs are computed again.
"""

import contextlib
import dis
import functools
import hashlib
import importlib
import io
import os
import pickle
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from samaco import loaded

OWN = "own"  # the algorithm, or the start of the function's name, of such a run
_Cached: Any = type(functools.cache(len))
_HOMES = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_INSTALLED = tuple(f"{home}{os.sep}" for home in (*_HOMES, loaded.PACKAGE))


class UserCode:
    """Any object, with its ``digest``. Without a ``payload`` it cannot leave this process."""

    def __init__(self, value: Any) -> None:
        self.value, describer = value, _Describer()
        try:
            self.digest = describer.digest(value)
        except Exception:
            self.digest = uuid.uuid4().hex[:16]
        self.payload = _by_value(value, describer.modules) if describer.can_travel else b""

    def __getstate__(self) -> dict[str, Any]:
        return {"digest": self.digest, "payload": self.payload}

    @functools.cached_property
    def value(self) -> Any:
        """In a worker it is unpacked inside the run, so that a failure is that run's."""
        return pickle.loads(self.payload)


def _by_value(value: Any, modules: set[ModuleType]) -> bytes:
    """A worker's own import of the user's modules would miss what has been set since."""
    new = [m for m in modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    try:
        for module in new:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(value))
    except Exception:
        return b""
    finally:
        for module in new:
            with contextlib.suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


class _Describer(cloudpickle.Pickler):
    """Pickles what a thing does, without the file and the line at which it was written."""

    def __init__(self) -> None:
        self.buffer, self.files = io.BytesIO(), set[str]()
        self.modules: set[ModuleType] = set()  # those of the user's that were met
        self.can_travel = True
        super().__init__(self.buffer)

    def digest(self, value: Any) -> str:
        self.dump(value)
        self.buffer.write(ascii(sorted(self.files)).encode())
        return hashlib.sha256(self.buffer.getvalue()).hexdigest()[:16]

    def persistent_id(self, item: Any) -> str | None:
        if isinstance(item, str | os.PathLike):
            self._note(item)
        return ascii(item) if type(item) is str else None  # Else equal strings may pickle apart.

    def _note(self, path: Any) -> None:
        if os.path.isfile(path):  # noqa: PTH113  (which, unlike Path's, never raises)
            status = Path(path).stat()
            self.files.add(f"{path} {status.st_size} {status.st_mtime_ns}")

    def reducer_override(self, item: Any) -> Any:
        is_code = isinstance(item, CodeType | FunctionType | ModuleType | type | _Cached)
        if not is_code or (isinstance(item, type) and item.__module__ == "builtins"):
            return NotImplemented
        # As a list that is filled afterwards, a function can be met again inside itself.
        return list, (), None, self._parts(item)

    def _parts(self, item: Any) -> Iterator[Any]:
        if isinstance(item, CodeType):
            yield from (item.co_code, item.co_exceptiontable, item.co_names, item.co_varnames)
            yield [sorted(map(repr, c)) if type(c) is frozenset else c for c in item.co_consts]
        elif isinstance(item, _Cached):  # It pickles as a bare name, which no worker might know.
            self.can_travel &= item.__module__ != "__main__"
            yield item.__wrapped__
        elif isinstance(item, FunctionType):
            yield from (item.__code__, item.__defaults__, item.__kwdefaults__)
            yield [cell.cell_contents for cell in item.__closure__ or ()]
            if self._is_users(item.__globals__.get("__name__")):
                yield from (vars(item), list(_named_by(item.__code__, item)))
        elif isinstance(item, type):
            yield item.__qualname__
            if self._is_users(item.__module__):
                yield from (item.__bases__, _members(item))
        else:
            yield item.__name__
            if self._is_users(item.__name__):
                yield _members(item)

    def _is_users(self, name: str | None) -> bool:
        """Whether a module is to be read, and not taken as an installed whole."""
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        path = getattr(module, "__file__", None)
        if (name or "").partition(".")[0] == "samaco":
            self.files |= {hashlib.sha256(text).hexdigest() for text in loaded.SOURCES.values()}
        elif path:
            self._note(path)
        is_users = bool(path and path.endswith(".py") and not path.startswith(_INSTALLED))
        self.modules |= {module} if is_users else set()
        return is_users


def _members(owner: Any) -> list[tuple[str, Any]]:
    """What a class or a module defines. Methods count by their functions."""
    found = []
    for name, member in vars(owner).items():
        inner = [getattr(member, key) for key in ("__func__", "fget") if hasattr(type(member), key)]
        if inner or isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
            found.append((name, inner or member))
    return found


def _named_by(code: CodeType, function: FunctionType) -> Iterator[Any]:
    """The globals that some code reads, and the modules that it imports as it runs."""
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield function.__globals__.get(instruction.argval)
        elif instruction.opname == "IMPORT_NAME":
            yield (package := importlib.import_module(instruction.argval))
        elif instruction.opname == "IMPORT_FROM":  # which may name a module that is not yet loaded
            yield __import__(package.__name__, fromlist=[instruction.argval])
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _named_by(constant, function)
