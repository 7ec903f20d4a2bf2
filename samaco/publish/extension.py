"""The Sphinx extension that `_config.yml` names, so that one configuration serves every build.

It fills in the version and the buttons, keeps numbers whole, and adds the notebooks and the
redirects. Under a plain ``jupyter-book build .`` it also stages the sources, as ``samaco book``
does beforehand, and points Sphinx at them.
"""

import os
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes

import samaco
from samaco.publish import output
from samaco.report.markup import SMALL_NUMBER
from samaco.store import locations

_REDIRECTS = {"calibration": "baselines.html#the-fits"}


def setup(app: Any) -> dict[str, Any]:
    """Act before the table of contents and the static files are looked for."""
    app.connect("config-inited", _stage, priority=100)
    app.connect("config-inited", configure, priority=100)
    app.connect("doctree-resolved", _keep_numbers_whole)
    app.connect("build-finished", _finish)
    return {"parallel_read_safe": True}


def configure(_: Any, config: Any) -> None:
    """Add the version, and buttons if the environment names a repository."""
    config.release, theme = samaco.__version__, config.html_theme_options
    theme["extra_footer"] = f"samaco {samaco.__version__}. {theme['extra_footer']}"
    if address := os.environ.get("SAMACO_REPOSITORY_URL"):
        theme.update(repository_url=address, repository_branch="main", path_to_docs="notebooks")
        theme["use_repository_button"] = True
        theme["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def _keep_numbers_whole(app: Any, page: Any, _: str) -> None:
    """A browser would break a line inside 1e-8, and leave the 8 to be read as a number."""
    if app.builder.format != "html":
        return
    for text in list(page.findall(nodes.Text)):
        is_prose = isinstance(text.parent, nodes.paragraph | nodes.strong | nodes.emphasis)
        if is_prose and SMALL_NUMBER.search(text):
            parts = [
                nodes.inline("", part, classes=["samaco-number"]) if k % 2 else nodes.Text(part)
                for k, part in enumerate(SMALL_NUMBER.split(text))
            ]
            text.parent.replace(text, parts)


def _finish(app: Any, _: Any) -> None:
    """Offer each notebook as it was run, and not as it was turned into a page."""
    written = Path(app.outdir)
    if (written / "_sources").is_dir():
        for path in (locations.SOURCES / "notebooks").glob("[!.]*.ipynb"):
            shutil.copyfile(path, written / "_sources" / path.name)
        for old, new in _REDIRECTS.items():
            refresh = f'<meta http-equiv="refresh" content="0; url={new}">'
            page = f'<!DOCTYPE html>{refresh}<title>Moved</title><a href="{new}">It has moved.</a>'
            (written / f"{old}.html").write_text(page, "utf-8")


def _stage(app: Any, _: Any) -> None:
    if not (Path(app.srcdir) / "notebooks").is_dir():
        return
    from samaco.publish import pages, stage  # slow to import, and of no use to a staged build
    from samaco.runs import library

    written = Path(app.outdir)
    work, others = written.parent / ".samaco-staged", output.listing(written.parent)
    shutil.rmtree(work, ignore_errors=True)
    runs = library.open_library(locations.working_store(), None, None, shipped=True)
    stage.prepare(work / "source", work / "executed", "paper", runs, pdf=False)
    pages.write(work / "executed", work / "source")
    app.srcdir = app.confdir = type(app.srcdir)(work / "source")
    app.connect("build-finished", lambda *_: output.adopt(written, others), priority=999)
