"""Build the book in a temporary folder, and copy it to the user's only once it is whole."""

import contextlib
import gc
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from samaco.core import StudyError
from samaco.publish import article, execute, output, pages, stage
from samaco.report.show import FILES_URL
from samaco.runs.library import Library

#: Names a folder for a copy of the executed notebooks, so that a test need not execute them again.
EXECUTED_VARIABLE = "SAMACO_BOOK_EXECUTED"


def require_buildable(out: Path, pdf: bool) -> None:
    """Refuse a build that could not end well, before anything is computed or deleted."""
    if not (found := version("jupyter-book")).startswith("1."):
        mend = f'"{sys.executable}" -m pip install "jupyter-book<2"'
        raise StudyError(f"the book needs Jupyter Book 1, and this is {found}: run {mend}")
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
        (work / "built").mkdir()
        render(work, "html").rename(work / "built" / "html")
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
    done = subprocess.run([*latexmk, "samaco.tex"], cwd=latex, capture_output=True, check=False)
    if done.returncode:
        raise _failure("XeLaTeX", (done.stdout + done.stderr).decode(errors="replace"))
    return latex / "samaco.pdf"


def render(work: Path, builder: str, only: Path | None = None) -> Path:
    """Have Jupyter Book write work/source as "html" or "latex", and return the folder of that.

    It works in this process, which has already imported the package that it documents. A warning
    is an error, unless ``only`` one page is written, whose links may lead nowhere.
    """
    from jupyter_book.sphinx import build_sphinx  # Jupyter Book 2 has none, and was refused.

    print(f"Writing {builder} ...", file=sys.stderr)
    source, written, log = work / "source", work / "_build" / builder, io.StringIO()
    with contextlib.redirect_stdout(log), contextlib.redirect_stderr(log):
        outcome = build_sphinx(
            source,
            written,
            noconfig=True,
            path_config=source / "_config.yml",
            confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
            builder=builder,
            filenames=[str(only)] if only else [],
            warningiserror=not only,
            keep_going=True,
            quiet=True,
        )
    if isinstance(outcome, KeyboardInterrupt):
        raise outcome
    if outcome:
        raise _failure("Jupyter Book", log.getvalue())
    return written


def _failure(program: str, log: str) -> StudyError:
    lines = re.sub(r"\x1b\[[\d;]*m", "", log).splitlines()
    faults = [line for line in lines if re.search(r"WARNING|ERROR|Error|^!", line)]
    return StudyError(f"{program} failed: " + "\n".join(faults[:20] or lines[-20:]))
