"""Find the state that a user's code holds, to tell whether it has changed. Nothing is written.

State that outlives a run, such as a generator or a warm start, makes one run depend on another, and
every test in the table then overstates its evidence.

That state can hide in closures, globals and classes. Pickling visits exactly the objects that a
copy would have, so a pickler does the searching here, and its bytes are thrown away or hashed.
"""

import contextlib
import functools
import hashlib
import random
from collections.abc import Callable
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from samaco.runs.parallel import pickling
from samaco.runs.user_code import GLOBAL_GENERATORS

_GENERATORS = (np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random)


class _TolerantPickler(pickling.Pickler):
    """Passes over what cannot be pickled, such as a lock, and goes on with the rest."""

    def __init__(self, write: Callable[[Any], Any]) -> None:
        super().__init__(SimpleNamespace(write=write), lambda package: False)

    def reducer_override(self, item: Any) -> Any:
        reduced = super().reducer_override(item)
        if reduced is not NotImplemented or isinstance(item, type | FunctionType):
            return reduced
        try:
            reduce = self.dispatch_table.get(type(item))
            return reduce(item) if reduce else item.__reduce_ex__(5)
        except Exception:
            return str, ()


class _DigestPickler(_TolerantPickler):
    """Leaves out the values of cached properties, since filling one changes no later run."""

    def _outline(self, module: ModuleType) -> tuple[Any, ...]:
        return super()._outline(module)[:1]  # Variables that a function never names do not count.

    def reducer_override(self, item: Any) -> Any:
        reduced = super().reducer_override(item)
        if not isinstance(reduced, tuple) or len(reduced) < 3 or not isinstance(reduced[2], dict):
            return reduced
        state = {
            name: value
            for name, value in reduced[2].items()
            if not isinstance(getattr(type(item), str(name), None), functools.cached_property)
        }
        return *reduced[:2], state or None, *reduced[3:]


class _SearchPickler(_TolerantPickler):
    """Does not look inside a generator, whose parts would pass for further generators."""

    def reducer_override(self, item: Any) -> Any:
        return (str, ()) if isinstance(item, _GENERATORS) else super().reducer_override(item)


def state_digest(value: Any) -> str:
    """A digest that changes when the value does, as far as pickling can see."""
    try:
        for _ in range(2):  # Pickling a class for the first time adds to it.
            hashed = hashlib.sha256()
            _DigestPickler(hashed.update).dump(value)  # A first import in a body is no change.
    except Exception:
        return ""
    return hashed.hexdigest()


def generators(value: Any) -> list[Any]:
    """The random generators that a value holds, in a fixed order, other than the global ones."""
    pickler = _SearchPickler(lambda data: None)
    with contextlib.suppress(Exception):
        pickler.write(value)
    visited = (item for _, item in sorted(pickler.memo.copy().values(), key=lambda pair: pair[0]))
    return list(filter(_is_own_generator, visited))


def _is_own_generator(item: Any) -> bool:
    is_stateful = isinstance(item, _GENERATORS) and not isinstance(item, random.SystemRandom)
    return is_stateful and item not in GLOBAL_GENERATORS
