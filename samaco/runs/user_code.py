"""A user's own method or function, and the global generators that are seeded for its runs."""

import contextlib
import os
import random
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import SeedSequence

from samaco.core.compiler import private

#: The generators behind the functions of ``numpy.random`` and of ``random``.
GLOBAL_GENERATORS = [np.random.uniform.__self__, random.seed.__self__]  # type: ignore[attr-defined]
#: Numba keeps two generators of its own, for ``numpy.random`` and ``random`` in compiled code.
_NUMBA = private("base", "_helperlib")
_turn = threading.RLock()


def _new_turn() -> None:
    global _turn  # noqa: PLW0603
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):  # The thread whose turn it was may not exist in the fork.
    os.register_at_fork(after_in_child=_new_turn)


class UserCode:
    """A method, or a (function, box, optimum), under its label. Only the label is pickled."""

    def __init__(self, value: Any, label: str) -> None:
        self.value, self.label = value, label

    def __getstate__(self) -> dict[str, Any]:
        return {"label": self.label}


@contextlib.contextmanager
def global_generators(seeds: SeedSequence) -> Iterator[None]:
    """Seed ``numpy.random`` and ``random``, also in numba, and afterwards put their states back.

    All threads share those generators, so the runs of several threads take turns.
    """
    for_numpy, for_python, *for_numba = seeds.spawn(4)
    with _turn, contextlib.ExitStack() as afterwards:
        numpys = GLOBAL_GENERATORS[0]
        afterwards.callback(numpys.set_state, numpys.get_state(legacy=False))
        afterwards.callback(random.setstate, random.getstate())
        numpys.seed(for_numpy.generate_state(4))
        random.seed(for_python.generate_state(4).tobytes())
        with contextlib.suppress(AttributeError):  # A later numba may keep them elsewhere.
            addresses = _NUMBA.rnd_get_np_state_ptr(), _NUMBA.rnd_get_py_state_ptr()
            for address, seed in zip(addresses, for_numba, strict=True):
                afterwards.callback(_NUMBA.rnd_set_state, address, _NUMBA.rnd_get_state(address))
                _NUMBA.rnd_seed(address, seed.generate_state(4).tobytes())
        yield
