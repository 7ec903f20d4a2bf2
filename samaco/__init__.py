"""SamACO and other optimisers for continuous problems, with the experiment of its paper.

To read the method, open algorithms/samaco.py. `minimize` needs only the subpackages `core`,
`algorithms`, `benchmarks` and `optimize`. The others serve `compare` and the book, and
book/contribute.md maps them.
"""

import importlib
from types import ModuleType

from samaco.benchmarks import benchmark
from samaco.comparison import compare
from samaco.compat import moved
from samaco.optimize import minimize

__all__ = ["benchmark", "compare", "minimize"]
__version__ = "1.5.0"

moved.install()


def __getattr__(name: str) -> ModuleType:
    """Load `paper` and `page` when they are first named, since they need the extra ``book``."""
    if name in ("page", "paper"):
        return importlib.import_module(f"samaco.{name}")
    raise AttributeError(f"module 'samaco' has no attribute {name!r}")
