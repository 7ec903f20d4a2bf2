"""Build one page as the site shows it, into _build/page. ``make page-table2`` runs this script.

Only that page's notebook is executed. Every other page is cut down to its title, which keeps the
menu whole, and is not written.
"""

import gc
import re
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat

from samaco.core import StudyError, inputs
from samaco.page import written_for
from samaco.publish import build, execute, pages, stage
from samaco.report.show import FILES_URL, FILES_VARIABLE

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path.stem: path for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.md")]}


def title_of(path: Path) -> str:
    """The first heading of a page."""
    is_notebook = path.suffix == ".ipynb"
    text = nbformat.read(path, 4).cells[0].source if is_notebook else path.read_text("utf-8")
    return re.findall(r"^# .*", text, re.M)[0]


def write(name: str, out: Path) -> None:
    """Replace the folder ``out`` by a site that has this one page."""
    with tempfile.TemporaryDirectory(prefix="samaco-") as folder:
        source, executed, path = Path(folder, "source"), Path(folder, "executed"), PAGES[name]
        stage.lay_out(source, executed)
        if path.suffix == ".ipynb":
            with execute.kernel({FILES_VARIABLE: str(source / FILES_URL)}) as kernel:
                notebook = kernel.execute(path, executed / path.name, {})
            stage.require_findings(path.name, notebook.cells)
        for other in PAGES.keys() - {name, "cite"}:  # Citations lead to that page.
            (source / f"{other}.md").write_text(title_of(PAGES[other]), "utf-8")
        pages.write(executed, source)
        written = build.render(Path(folder), "html", only=source / path.name)
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(written, out)


if __name__ == "__main__":
    gc.set_threshold(*execute.RARE_COLLECTION)
    written_for.FILE.write_text(written_for.from_notebooks(), "utf-8")
    try:
        chosen = inputs.choose("page", sys.argv[1], PAGES)
        write(chosen, ROOT / "_build" / "page")
    except (StudyError, ValueError) as error:
        raise SystemExit(error) from None
    print(f"The page is at {ROOT / '_build' / 'page' / chosen}.html")
