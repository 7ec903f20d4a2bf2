"""Keep the modules that have moved importable under the names that they were released with."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ROOMS = {
    ("study", "runs"): "context library locations log peers problems run runner solvers store "
    "variants verify",
    ("report", "publish"): "build execute output readme",
}
MOVED = {
    f"samaco.{old}.{name}": f"samaco.{new}.{name}"
    for (old, new), names in _ROOMS.items()
    for name in names.split()
}


class Finder:
    """Answers the import of an old name with the very module of the new one."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    """Come last among Python's finders, so that no other import is slowed."""
    sys.meta_path.append(Finder())
