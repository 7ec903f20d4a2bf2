"""Copy a user's code into another process, as it is in memory and not as it is on the disk.

Python's own pickle sends a function as its name. A worker would import its module anew, and miss
whatever the caller has set or edited since. cloudpickle can send a function by value, but gives it
private globals: setting ``module.STEP`` in the copy then has no effect on it, and an ``import`` in
its body finds the file on the disk. So `Pickler` makes each of the user's modules a real module in
the worker, which is in ``sys.modules`` and holds the globals of its functions.

No pickle carries everything, and `replay` checks for what this one misses.
"""

import contextlib
import dis
import functools
import importlib
import importlib.util
import io
import pickle
import random
import site
import sys
import sysconfig
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from samaco.runs.user_code import GLOBAL_GENERATORS

CachedFunction: Any = type(functools.cache(len))
_HOMES = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_COMPILED = (".so", ".pyd")
_SET_BY_PYTHON = ("__builtins__", "__loader__", "__spec__", "__path__", "__warningregistry__")


def is_users(module: Any) -> bool:
    """Whether this is Python source, or a folder of it, that no installer has put there."""
    names = vars(module) if isinstance(module, ModuleType) else {}
    name, file = names.get("__name__", "samaco"), names.get("__file__")
    if _package(name) in ("samaco", "__main__") or sys.modules.get(name) is not module:
        return False
    if file:
        return file.endswith(".py") and not _is_installed(file, _package(name))
    return any(not _is_installed(folder, _package(name)) for folder in names.get("__path__", ()))


def _package(name: str) -> str:
    return name.partition(".")[0]


@functools.cache
def _is_installed(place: str, package: str) -> bool:
    """Whether it lies among Python's packages, or where ``pip --target`` has recorded it."""
    path = Path(place)
    if any(map(path.is_relative_to, _HOMES)) or "site-packages" in path.parts:
        return True
    tops = (top for top in (path, *path.parents) if top.stem == package)
    return any(top.name in _recorded_in(top.parent) for top in tops)


def _recorded_in(folder: Path) -> set[str]:
    records = (path.read_text("utf-8", "replace") for path in folder.glob("*.dist-info/RECORD"))
    return {line.split(",")[0].split("/")[0] for text in records for line in text.splitlines()}


class _Call:
    """Is unpickled as the result of calling a function."""

    def __init__(self, function: Any, *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class Pickler(cloudpickle.Pickler):
    """Pickles the user's modules by value, unless their package ``is_imported`` by name.

    A module that is held or imported goes whole. If only its functions are reached, it goes with
    the variables that they name, since the others may be large or impossible to pickle.
    """

    def __init__(self, file: Any, is_imported: Callable[[str], bool], **options: Any) -> None:
        super().__init__(file, protocol=5, **options)
        self.is_imported = is_imported
        self.modules: dict[str, ModuleType] = {}  # those that have been reached
        self._pending: list[Any] = []
        self._cells: dict[int, CellType] = {}

    def write(self, value: Any) -> None:
        """Pickle a value, and then whatever it will look up by name in the other process."""
        self.dump(value)
        while self._pending:
            self.dump(self._pending.pop())

    def _goes_by_value(self, module: Any) -> bool:
        if module is sys.modules["__main__"]:
            return True
        return is_users(module) and not self.is_imported(_package(module.__name__))

    def reducer_override(self, item: Any) -> Any:
        for place, generator in enumerate(GLOBAL_GENERATORS):
            if item is generator:
                return _global_generator, (place,)
        if isinstance(item, random.SystemRandom):  # It has no state.
            return type(item), ()
        if isinstance(item, functools.cached_property):  # Python 3.11 gives it a lock.
            return type(item), (item.func,), {"attrname": item.attrname}
        if isinstance(item, ModuleType) and self._goes_by_value(item):
            return self._reduce_module(item)
        if isinstance(item, type | FunctionType | CachedFunction):
            return self._reduce_definition(item)
        return super().reducer_override(item)

    def _reduce_module(self, module: ModuleType) -> tuple[Any, ...]:
        """Send an empty module and then its variables, so that modules may import each other."""
        outline = self._outline(module)
        if module is sys.modules["__main__"]:  # A notebook's variables include all its outputs.
            return _module, outline
        variables = {k: v for k, v in vars(module).items() if k not in _SET_BY_PYTHON}
        return _module, outline, variables, None, None, _set_all_variables

    def _outline(self, module: ModuleType) -> tuple[Any, ...]:
        """The arguments of `_module`."""
        names = vars(module)
        name = "__main__" if module is sys.modules["__main__"] else module.__name__
        self.modules[name] = module
        parent = sys.modules.get(name.rpartition(".")[0])
        above = _Call(_module, *self._outline(parent)) if parent and is_users(parent) else None
        folders = list(names["__path__"]) if "__path__" in names else None
        return name, names.get("__file__"), folders, names.get("__package__"), list(names), above

    def _reduce_definition(self, item: Any) -> Any:
        home = sys.modules.get(item.__module__)
        is_at_home = home is not None and self._goes_by_value(home)
        if isinstance(item, FunctionType):
            self._share_globals(item)
        reduced: Any
        if isinstance(item, CachedFunction):  # It goes with an empty cache.
            options = item.__wrapped__, item.cache_parameters()
            reduced = (_cached_again, options) if is_at_home else NotImplemented
        else:
            with _by_value(home if is_at_home else None):
                reduced = super().reducer_override(item)
        if reduced is NotImplemented:
            return reduced
        if isinstance(item, FunctionType):
            self._pending += filter(self._goes_by_value, _looked_up(item.__code__, item))
        name = getattr(item, "__qualname__", "")
        if home and is_at_home and vars(home).get(name) is item:
            module = _Call(_module, *self._outline(home))  # Pool.map finds it there by its name.
            self._pending.append(_Call(setattr, module, name, item))
        if isinstance(item, FunctionType) and item.__closure__:
            # cloudpickle would give each closure its own copy of a variable that they share.
            cells = tuple(self._cells.setdefault(id(c), CellType()) for c in item.__closure__)
            return reduced[0], (*reduced[1][:-1], cells), *reduced[2:]
        if reduced[0].__name__ == "_make_skeleton_class" and not issubclass(item, tuple):
            # By this id, cloudpickle would reuse the class of the run before, with all that the
            # run has added to it. A named tuple keeps its id, or numba would compile again.
            *arguments, _, extra = reduced[1]
            return reduced[0], (*arguments, None, extra), *reduced[2:]
        return reduced

    def _share_globals(self, function: FunctionType) -> None:
        """Have cloudpickle use the copied module's own variables as the function's globals."""
        names = function.__globals__
        module = sys.modules.get(names.get("__name__", ""))
        is_new = id(names) not in self.globals_ref
        if module and is_new and vars(module) is names and self._goes_by_value(module):
            self.globals_ref[id(names)] = _Call(vars, _Call(_module, *self._outline(module)))


@contextlib.contextmanager
def _by_value(module: ModuleType | None) -> Iterator[None]:
    """Register a module with cloudpickle only briefly, as that covers its compiled parts too."""
    if module is None or module.__name__ in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def _looked_up(code: CodeType, function: FunctionType) -> Iterator[ModuleType]:
    """The loaded modules that a function imports in its body, and its own if it calls globals()."""
    names = [function.__globals__.get("__name__", "")] if "globals" in code.co_names else []
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, _, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError):
                relative = "." * level.argval + step.argval
                name = importlib.util.resolve_name(
                    relative, function.__globals__.get("__package__")
                )
                names += [name, _package(name)]
    yield from (sys.modules[name] for name in names if name in sys.modules)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _looked_up(inner, function)


def _global_generator(place: int) -> Any:
    return GLOBAL_GENERATORS[place]


def _cached_again(function: FunctionType, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def _module(
    name: str,
    file: str | None,
    folders: list[str] | None,
    package: str | None,
    variables: list[str],
    parent: ModuleType | None,
) -> ModuleType:
    """In a worker, the module of this name. It starts with no variables."""
    module = sys.modules.setdefault(name, ModuleType(name))
    names = vars(module)
    if module.__spec__ is None:
        names.update({"__package__": package} | ({"__file__": file} if file else {}))
        if name != "__main__":
            spec = importlib.util.spec_from_file_location(name, file or f"{name}.py")
            names.update(__spec__=spec, __getattr__=functools.partial(_missing, module, variables))
        if folders is not None:
            names["__path__"] = names["__spec__"].submodule_search_locations = folders
        if parent:
            setattr(parent, name.rpartition(".")[2], module)
    return module


def _set_all_variables(module: ModuleType, variables: dict[str, Any]) -> None:
    vars(module).pop("__getattr__", None)
    vars(module).update(variables)


def _missing(module: Any, variables: list[str], name: str) -> Any:
    """Take the variables that were left behind from the module's file, once one is asked for."""
    names = vars(module)
    is_wanted = name in variables or name == "__all__"  # ``import *`` asks for that first.
    if is_wanted and "__file__" in names:
        del names["__getattr__"]
        sent = dict(names)
        module.__spec__.loader.exec_module(module)
        names.update(sent)
    if name not in names:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    return names[name]


class Pickled(NamedTuple):
    """A value's pickle, the contents of its arrays, and the modules that it has by value."""

    data: bytes
    arrays: list[bytes]
    modules: set[str]

    def load(self) -> Any:
        """A new copy. It changes ``sys.modules``, so it belongs inside `modules_kept`."""
        if taken := self.modules & sys.modules.keys() - {"__main__"}:
            raise ImportError(f"this process has its own {min(taken)}")
        file = io.BytesIO(self.data)
        unpickler = pickle.Unpickler(file, buffers=map(bytearray, self.arrays))
        value = unpickler.load()
        with contextlib.suppress(EOFError):
            while True:
                unpickler.load()
        return value


def pickles(value: Any, known: dict[bytes, bytes]) -> list[Pickled]:
    """The pickles that a worker should try in turn, or the error that prevents any.

    The first has every package by value that can be pickled. The second imports them all by name,
    for a library whose copy cannot be loaded. Pickles with the same ``known`` share their arrays.
    """
    reached: set[str] = set()

    def pickled(item: Any, is_imported: Callable[[str], bool]) -> Pickled:
        file, buffers = io.BytesIO(), list[pickle.PickleBuffer]()
        pickler = Pickler(file, is_imported, buffer_callback=buffers.append)
        try:
            pickler.write(item)
        finally:
            reached.update(pickler.modules.keys() - {"__main__"})
        arrays = [known.setdefault(data, data) for data in (bytes(b.raw()) for b in buffers)]
        return Pickled(file.getvalue(), arrays, set(pickler.modules))

    def can_go_whole(package: str) -> bool:
        modules = [sys.modules[name] for name in reached if _package(name) == package]
        try:
            pickled(modules, lambda other: other != package)
        except Exception:
            return False
        return True

    found, by_name = list[Pickled](), set[str]()
    while not found:
        try:
            found.append(pickled(value, by_name.__contains__))
        except Exception:
            packages = set(map(_package, reached)) - by_name
            if not packages:
                raise
            by_name |= {package for package in packages if not can_go_whole(package)} or packages
    if found[0].modules - {"__main__"}:
        with contextlib.suppress(Exception):
            found.append(pickled(value, lambda package: True))
    return found


@contextlib.contextmanager
def modules_kept(copied: Collection[str]) -> Iterator[None]:
    """Afterwards, forget the user's modules that were imported or ``copied`` meanwhile.

    Their variables would otherwise carry one run's state into the next. An imported package with
    compiled parts stays, since those cannot be loaded twice.
    """
    before = dict(sys.modules)
    if "__main__" in copied:
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = before["__main__"]
        new = {name: module for name, module in list(sys.modules.items()) if name not in before}
        files = {name: getattr(m, "__dict__", {}).get("__file__") or "" for name, m in new.items()}
        compiled = {_package(name) for name, file in files.items() if file.endswith(_COMPILED)}
        imported = [n for n in new if _package(n) not in compiled and is_users(new[n])]
        for name in {*imported, *(new.keys() & set(copied))}:
            del sys.modules[name]
