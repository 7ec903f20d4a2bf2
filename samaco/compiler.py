"""The decorators that compile the package's kernels with numba, and cache them on disk."""

import contextlib
import gc
import pickle
import zlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable
from numpy.typing import NDArray

from samaco import loaded

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
F = TypeVar("F", bound=Callable[..., Any])

#: The files whose kernels are called by kernels in other files.
SHARED_SOURCES = (
    "compiler.py",
    "bridge.py",
    "objective.py",
    "algorithms/common.py",
    "algorithms/samaco.py",
    "algorithms/simd.py",
)
_DIGEST = zlib.crc32(b"".join(loaded.SOURCES[name] for name in SHARED_SOURCES))


_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _HealingCache(FunctionCache):
    """Numba's cache, except that a file which a full disk has cut short is compiled again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (EOFError, pickle.UnpicklingError):
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """Compiling makes so many objects that Python's collector would take a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def cached(dispatcher: Any, function: Callable[..., Any]) -> Any:
    """Give a function that numba has yet to compile a disk cache that notices the shared files.

    Numba watches only a kernel's own file. It names the cache after the function, so a digest
    in that name retires every kernel that may have inlined an edited helper.
    """
    if numba.config.DISABLE_JIT:  # It is then a plain function, and `require_compiler` says so.
        return dispatcher
    function.__qualname__ += f"_{_DIGEST:08x}"
    with contextlib.suppress(RuntimeError):  # Numba found no writable folder for a cache.
        dispatcher._cache = _HealingCache(function)
    dispatcher.compile = _without_collection()(dispatcher.compile)
    return dispatcher


def require_compiler() -> None:
    """Refuse to start a run that could not work, as the kernels call Python through its C API."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("samaco needs numba's compiler, which NUMBA_DISABLE_JIT=1 switches off")


def kernel(function: F) -> F:
    """Compile a function. No fastmath: NaN keeps its meaning, and sums keep their order."""
    return cached(numba.njit(**_OPTIONS, _nrt=True)(function), function)


def inner(function: F) -> F:
    """Mark a step that kernels call once per evaluation or more, and that allocates nothing.

    It is inlined, and counts no references to its arrays, which would cost more than its work.
    Called from Python, it is plain Python.
    """
    return register_jitable(**_OPTIONS, _nrt=False, forceinline=True)(function)


def step(function: F) -> F:
    """A `kernel` whose text is pasted into the kernels that call it, and that allocates nothing.

    Compiled by itself, it would be optimised again in each caller, which the first run waits for.
    """
    return cached(numba.njit(**_OPTIONS, _nrt=False, inline="always")(function), function)


def summation(function: F) -> F:
    """As `inner`, for a sum that may be added up in any order, so that it vectorises."""
    return register_jitable(_nrt=False, fastmath={"reassoc"})(function)
