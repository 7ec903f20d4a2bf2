"""Keep the modules that have moved importable under the names that they were released with.

Readers' saved notebooks import the old names, and would otherwise stop at their first cell.
`install` adds an import hook, which answers those names from the tables below.

A small file for each old name was the alternative. There would be dozens, and one that says ``from
new import *`` holds copies, so that setting a variable under the old name would not reach the code
that reads it.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: The modules that kept their names, by the subpackage that they left and the one they are in.
_RELOCATED = {
    ("", "core."): "bridge compiler inputs loaded objective",
    ("", "optimize."): "arguments",
    ("", "cli."): "commands",
    ("", "compat."): "moved",
    ("runs.", "store."): "locations log",
    ("study.", "store."): "locations log",
    ("study.", "runs."): "context library parameters peers problems run runner solvers variants",
    ("study.", "runs.provenance."): "verify",
    ("runs.", "runs.provenance."): "cross_platform fingerprints revisions verify",
    ("runs.", "runs.parallel."): "cluster pickling processes replay user_state workers",
    ("study.", "analysis."): "rank_tests running_times statistics targets",
    ("study.", "comparison."): "contenders",
    ("study.", "paper."): "published",
    ("report.", "publish."): "build execute output",
    ("report.", "compat."): "page saved_notebooks",
}
_TABLE_MODULES = "report.layouts paper.beside compat.saved_notebooks"
#: The other old names, and the modules that their contents went to.
_RENAMED = {
    "comparing": "comparison",
    "page.layouts": "page.paper_formats",
    "page.showing": "page.captioned",
    "runs.store": "store",
    "study.store": "store",
    "study.agreement": "paper.agreement compat.saved_notebooks",
    "study.bias": "analysis.statistics",
    "study.calibration": "study.fitting",
    "study.comparison": "analysis.table_cells paper.agreement compat.saved_notebooks",
    "study.contrasts": "analysis.running_times analysis.rank_tests analysis.targets "
    "analysis.table_cells",
    "study.controls": "paper.agreement",
    "study.ledger": "study.audit",
    "study.sources": "study.own_papers",
    "study.speed": "study.complexity",
    "study.table_cells": "analysis.table_cells compat.saved_notebooks",
    "study.verdicts": "paper.agreement",
    "report.colony": "study.mechanism",
    "report.comparison_result": "comparison.result",
    "report.diagrams": "report.style",
    "report.evidence": "report.interval_plots",
    "report.inventory": "report.text",
    "report.overview": "compat.saved_notebooks",
    "report.own_tables": _TABLE_MODULES,
    "report.paper_tables": _TABLE_MODULES,
    "report.plots": "report.setting_plots report.convergence_plots compat.saved_notebooks",
    "report.readme": "report.text",
    "report.tables": _TABLE_MODULES,
    "publish.readme": "report.text",
} | {old + name: new + name for (old, new), names in _RELOCATED.items() for name in names.split()}
#: Each old name, and the modules that hold what the package still has of it.
NEW_NAMES = {f"samaco.{old}": [f"samaco.{n}" for n in new.split()] for old, new in _RENAMED.items()}


class OldNameFinder:
    """Imports an old name as the module that it became, or as all its parts together."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        parts = [importlib.import_module(name) for name in NEW_NAMES[module.__name__]]
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
        sys.modules[module.__name__] = parts[0] if len(parts) == 1 else module


def install() -> None:
    """Add the hook, as the last of Python's finders, so that no other import is slowed."""
    sys.meta_path.append(OldNameFinder())
