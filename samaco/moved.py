"""Keep the modules that have moved importable under the names that they were released with."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ROOMS = {
    ("study", "runs"): "context library locations log peers problems run runner solvers store "
    "variants verify",
    ("report", "publish"): "build execute output",
}
_RENAMED = {
    "study.bias": "study.statistics",
    "study.calibration": "study.fitting",
    "study.comparison": "study.table_cells study.agreement",
    "study.contrasts": "study.running_times study.rank_tests study.targets study.table_cells",
    "study.controls": "study.agreement",
    "study.ledger": "study.audit",
    "study.sources": "study.own_papers",
    "study.speed": "study.complexity",
    "study.verdicts": "study.agreement",
    "report.colony": "study.mechanism",
    "report.diagrams": "report.style",
    "report.evidence": "report.interval_plots",
    "report.inventory": "report.text",
    "report.overview": "report.saved_notebooks",
    "report.own_tables": "report.paper_tables",
    "report.plots": "report.setting_plots report.convergence_plots",
    "report.readme": "report.text",
    "report.tables": "report.paper_tables report.saved_notebooks",
    "publish.readme": "report.text",
} | {f"{a}.{name}": f"{b}.{name}" for (a, b), names in _ROOMS.items() for name in names.split()}
#: Each old name, and the modules that hold what the package still has of it.
MOVED = {f"samaco.{old}": [f"samaco.{n}" for n in new.split()] for old, new in _RENAMED.items()}


class Finder:
    """Answers the import of an old name with the very module of the new one, or with its parts."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        parts = [importlib.import_module(name) for name in MOVED[module.__name__]]
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
        sys.modules[module.__name__] = parts[0] if len(parts) == 1 else module


def install() -> None:
    """Come last among Python's finders, so that no other import is slowed."""
    sys.meta_path.append(Finder())
