"""Execute the notebooks with papermill, and tidy them into pages."""

import ast
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import nbformat

from samaco.runs import StudyError

_KERNEL = "samaco-build"


def kernel_environment(folder: Path) -> dict[str, str]:
    """An environment with a kernel that is this interpreter, whatever is on PATH."""
    spec = folder / "kernels" / _KERNEL / "kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    argv.append("--HistoryManager.hist_file=:memory:")
    spec.write_text(json.dumps({"argv": argv, "display_name": "samaco", "language": "python"}))
    return os.environ | {"JUPYTER_PATH": str(folder), "PYTHONUTF8": "1"}


def declared(source: Path) -> dict[str, Any]:
    """A notebook's parameters and their defaults."""
    cells = nbformat.read(source, 4).cells
    cell = next(c for c in cells if "parameters" in c.metadata.get("tags", ()))
    assignments = [s for s in ast.parse(cell.source).body if isinstance(s, ast.Assign)]
    return {ast.unparse(s.targets[0]): ast.literal_eval(s.value) for s in assignments}


def execute(
    source: Path, output: Path, values: dict[str, Any], environment: dict[str, str]
) -> float:
    """Run a notebook with those of the values that it declares, and return the seconds taken."""
    chosen = {name: value for name, value in values.items() if name in declared(source)}
    command = [sys.executable, "-m", "papermill", str(source), str(output), "--kernel", _KERNEL]
    command += ["--no-progress-bar", "--no-request-save-on-cell-execute", "-y", json.dumps(chosen)]
    start = time.perf_counter()
    done = subprocess.run(
        command,
        env=environment,
        cwd=output.parent,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode:
        lines = re.sub(r"\x1b\[[\d;]*m", "", done.stderr).strip().splitlines()
        raise StudyError(f"{source.name} failed: {lines[-1] if lines else done.returncode}")
    return time.perf_counter() - start


def tidy(executed: Path, page: Path, for_print: bool) -> None:
    """Drop papermill's paths, and fold the code. Cells without output share the next one's fold."""
    notebook = nbformat.read(executed, 4)
    notebook.metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": notebook.metadata["language_info"],
    }
    cells: list[Any] = []
    for cell in notebook.cells:
        is_folded = cell.cell_type == "code" and "show-input" not in cell.metadata.get("tags", ())
        cell.metadata = (
            {"tags": ["remove-input" if for_print else "hide-input"]} if is_folded else {}
        )
        if is_folded and for_print:  # A link to a file is of no use on paper.
            cell.outputs = [o for o in cell.outputs if list(o.get("data", ())) != ["text/html"]]
        if is_folded and cells and cells[-1].metadata and not cells[-1].outputs:
            cell.source = f"{cells.pop().source.rstrip()}\n\n{cell.source}"
        cells.append(cell)
    notebook.cells = cells
    nbformat.write(notebook, page)
