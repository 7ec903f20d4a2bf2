"""The decorators that compile the package's kernels with numba, and cache them on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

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
_DIGEST = zlib.crc32(b"".join((Path(__file__).parent / f).read_bytes() for f in SHARED_SOURCES))


def cached(compiler: Callable[..., Any], function: Callable[..., Any], **options: Any) -> Any:
    """Compile with a disk cache that notices edits to the shared files.

    Numba watches only a kernel's own file. It names the cache after the function, so a digest
    in that name retires every kernel that may have inlined an edited helper.
    """
    function.__qualname__ += f"_{_DIGEST:08x}"
    try:
        return compiler(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # Numba found no writable folder for a cache.
        return compiler(error_model="numpy", **options)(function)


def kernel(function: F) -> F:
    """Compile a function. No fastmath: NaN keeps its meaning, and sums keep their order."""
    return cached(numba.njit, function, no_cfunc_wrapper=True, _nrt=True)


def inner(function: F) -> F:
    """Mark a step that kernels call once per evaluation or more, and that allocates nothing.

    It is inlined, and counts no references to its arrays, which would cost more than its work.
    Called from Python, it is plain Python.
    """
    return register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function)


def summation(function: F) -> F:
    """As `inner`, for a sum that may be added up in any order, so that it vectorises."""
    return register_jitable(_nrt=False, fastmath={"reassoc"})(function)
