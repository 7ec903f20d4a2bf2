"""Build the book in a temporary folder, and copy it to the user's only once it is whole."""

import gc
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from samaco.core import StudyError
from samaco.publish import article, execute, output, pages, stage
from samaco.report.show import FILES_URL
from samaco.runs.library import Library

#: Names a folder for a copy of the executed notebooks, so that a test need not execute them again.
EXECUTED_VARIABLE = "SAMACO_BOOK_EXECUTED"
_JUPYTER_BOOK = f"""
import gc; gc.set_threshold{execute.RARE_COLLECTION}
from jupyter_book.cli.main import main; main()
"""


def require_buildable(out: Path, pdf: bool) -> None:
    """Refuse a build that could not end well, before anything is computed or deleted."""
    if pdf and not (shutil.which("latexmk") and shutil.which("xelatex")):
        raise StudyError("a PDF needs latexmk and xelatex: see the book's page on re-running")
    output.require_free(out, ["html/index.html", "samaco.pdf"] if pdf else ["html/index.html"])


def book(out: Path, profile: str, library: Library, pdf: bool = False) -> None:
    """Write out/html, and perhaps out/samaco.pdf."""
    require_buildable(out, pdf)
    gc.set_threshold(*execute.RARE_COLLECTION)
    with tempfile.TemporaryDirectory(prefix="samaco-") as folder:
        work = Path(folder)
        stage.prepare(work / "source", work / "executed", profile, library, pdf)
        if kept := os.environ.get(EXECUTED_VARIABLE):
            shutil.copytree(work / "executed", kept, dirs_exist_ok=True)
        pages.write(work / "executed", work / "source")
        shutil.copytree(render(work, "html"), work / "built" / "html")
        if pdf:
            printed = _make_pdf(work)
            for name in ("samaco.pdf", "html/samaco.pdf"):  # The site's was the released one.
                shutil.copyfile(printed, work / "built" / name)
        output.publish(work / "built", out)


def _make_pdf(work: Path) -> Path:
    article.write(work / "executed", work / "source")
    shutil.rmtree(work / "_build")  # Sphinx would remember the site's pages and citations.
    latex = render(work, "latex")
    article.put_references_first(latex / "samaco.tex")
    for figure in (work / "source" / FILES_URL).glob("*.pdf"):
        shutil.copy(figure, latex)
    latexmk = ["latexmk", "-norc", "-xelatex", "-interaction=nonstopmode", "-halt-on-error"]
    _call("XeLaTeX", [*latexmk, "samaco.tex"], latex)
    return latex / "samaco.pdf"


def render(work: Path, builder: str, is_strict: bool = True) -> Path:
    """Have Jupyter Book write work/source as "html" or "latex", and return the folder of that."""
    print(f"Writing {builder} ...", file=sys.stderr)
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build"]
    command += [str(work / "source"), "--path-output", str(work), "--builder", builder]
    if is_strict:
        command += ["-W", "--keep-going"]
    _call("Jupyter Book", [*command, "--all", "-q"], work)
    return work / "_build" / builder


def _call(name: str, command: list[str], folder: Path) -> None:
    environment = execute.private_environment(folder)
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    if done.returncode:
        text = re.sub(r"\x1b\[[\d;]*m", "", (done.stdout + done.stderr).decode(errors="replace"))
        faults = [line for line in text.splitlines() if re.search(r"WARNING|ERROR|Error|^!", line)]
        raise StudyError(f"{name} failed: " + "\n".join(faults[:20] or text.splitlines()[-20:]))
