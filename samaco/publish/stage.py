"""Lay the book's sources out in one flat folder, and execute and check every notebook."""

import re
import shutil
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tqdm import tqdm

from samaco.core import StudyError
from samaco.page import findings
from samaco.publish import execute, reference
from samaco.report.show import FILES_URL, FILES_VARIABLE, PRINT_VARIABLE
from samaco.runs.library import SHIPPED_VARIABLE, Library
from samaco.runs.parallel import placement
from samaco.runs.provenance import revisions
from samaco.store.locations import SOURCES
from samaco.study import plan

_MOST_KERNELS = 4
_ALONE = ("speed", "table4")  # They may take timings, so they run while nothing else does.
#: These share their headline results, so one kernel executes them all.
_TOGETHER = ("index", "agreement", "introduction", "claims", "controls", "conclusion")
_SLOW = ("method", "ants", "check", "compare", "plain")  # They must not start last.


def prepare(source: Path, executed: Path, profile: str, library: Library, pdf: bool) -> None:
    """Copy the pages to ``source``, compute what is missing, and execute the notebooks."""
    lay_out(source, executed)
    _execute_all(source / FILES_URL, executed, profile, library, pdf)


def lay_out(source: Path, executed: Path) -> None:
    """Copy all sources but the notebooks, and make the folders that executing those will fill."""
    _copy((SOURCES / "book").rglob("*"), SOURCES / "book", source)
    _copy([SOURCES / "_toc.yml", SOURCES / "_config.yml"], SOURCES, source)
    (source / "commands.txt").write_text(reference.commands(), encoding="utf-8")
    (source / "options.txt").write_text(reference.options(), encoding="utf-8")
    for folder in (source / FILES_URL, executed):
        folder.mkdir()


def _copy(files: Iterable[Path], root: Path, destination: Path) -> None:
    """Copy contents only: an installed package's files may be read-only."""
    for path in files:
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(root).parts):
            target = destination / path.relative_to(root)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)


def _execute_all(files: Path, executed: Path, profile: str, library: Library, pdf: bool) -> None:
    """Share the notebooks among a few kernels, which start while the missing runs are computed."""
    variables = {FILES_VARIABLE: str(files), "SAMACO_STORE": str(library.store.folder)}
    variables[SHIPPED_VARIABLE] = "yes" if library.shipped else "no"
    if pdf:
        variables[PRINT_VARIABLE] = "yes"
    is_strict = library.shipped is not None and not revisions.changed()
    chapters = re.findall(r"(?:root|file): (\S+)", (SOURCES / "_toc.yml").read_text("utf-8"))
    names = [name for name in chapters if (SOURCES / "notebooks" / f"{name}.ipynb").exists()]
    others = [name for name in names if name not in _ALONE + _TOGETHER]
    queue = iter(sorted(others, key=lambda name: name not in _SLOW))  # for all threads
    kernels = []
    computed = threading.Event()  # The missing runs are stored.
    timed = threading.Event()  # The notebooks that must run alone are done.
    stopped = threading.Event()  # The build has failed.

    def run(kernel: execute.Kernel, names: Iterable[str]) -> None:
        for path in (SOURCES / "notebooks" / f"{name}.ipynb" for name in names):
            if stopped.is_set():
                return
            notebook = kernel.execute(path, executed / path.name, plan.PROFILES[profile])
            if is_strict:
                require_findings(path.name, notebook.cells)
            bar.update()

    def serve(number: int) -> None:
        with execute.kernel(variables) as kernel:
            kernels.append(kernel)
            computed.wait()
            if number == 0:
                run(kernel, _ALONE)
                timed.set()
                run(kernel, _TOGETHER)
            timed.wait()
            run(kernel, queue)

    count = min(placement.cores(library.workers), _MOST_KERNELS)
    with ThreadPoolExecutor(count) as pool:
        try:
            threads = [pool.submit(serve, k) for k in range(count)]  # Kernels are slow to start.
            library.ensure(plan.everything(profile))
            with tqdm(total=len(names), unit="notebook") as bar:
                computed.set()
                for thread in as_completed(threads):
                    thread.result()
        except BaseException:
            for event in (stopped, computed, timed):
                event.set()
            for kernel in kernels:
                kernel.kill()
            raise


def require_findings(name: str, cells: list[Any]) -> None:
    """Refuse an executed notebook whose runs do not bear out its text."""
    if faults := findings.all_faults(cells, findings.record_of(cells)):
        raise StudyError(f"the text of {name} does not fit the runs:\n- " + "\n- ".join(faults))
