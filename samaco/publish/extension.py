"""The Sphinx extension that `_config.yml` names, so that one configuration serves every build.

It fills in the version and the buttons, applies `typography`, gives each caption an anchor, and
adds the files that are no pages: the notebooks, the article, the code, the citation, the redirects
and the text for a search's excerpts. Under a plain ``jupyter-book build .`` it also stages the
sources, as ``samaco book`` does beforehand, and points Sphinx at them.
"""

import json
import os
import re
import shutil
import zipfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from docutils import nodes

import samaco
from samaco.publish import output
from samaco.publish.addresses import CARRIED, anchor
from samaco.report import typography
from samaco.store import locations

_REDIRECTS = {"calibration": "baselines.html#the-fits"}
_PROSE = (nodes.paragraph, nodes.strong, nodes.emphasis, nodes.title, nodes.inline, nodes.reference)


def setup(app: Any) -> dict[str, Any]:
    """Act before the table of contents and the static files are looked for."""
    app.connect("config-inited", _stage, priority=100)
    app.connect("config-inited", configure, priority=100)
    app.connect("doctree-read", _anchor_captions)
    app.connect("doctree-resolved", _typeset)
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


def _anchor_captions(app: Any, page: Any) -> None:
    for label in page.findall(nodes.strong):
        if app.builder.format == "html" and (name := anchor(label.astext())):
            label.parent["ids"].append(name)


def _typeset(app: Any, page: Any, _: str) -> None:
    for text in list(page.findall(nodes.Text)):
        if type(text.parent) in _PROSE and not _is_verbatim(text):
            text.parent.replace(text, _typeset_words(text, is_html=app.builder.format == "html"))
    for raw in page.findall(nodes.raw):
        if raw["format"] == "html" and "<table" in (markup := raw.astext()):
            raw[:] = [nodes.Text(typography.in_html(markup))]


def _is_verbatim(node: Any) -> bool:
    """Whether a node lies within code, mathematics or a reference of the bibliography."""
    kinds = nodes.literal | nodes.FixedTextElement | nodes.math | nodes.citation
    return node is not None and (isinstance(node, kinds) or _is_verbatim(node.parent))


def _typeset_words(words: str, is_html: bool) -> list[nodes.Node]:
    written: list[nodes.Node] = []
    for k, part in enumerate(typography.SUBSCRIPTED.split(typography.with_minus(words))):
        if k % 3 == 2:
            written.append(nodes.subscript("", part))
            continue
        for j, piece in enumerate(typography.SMALL_NUMBER.split(part)):
            is_number = is_html and j % 2 == 1
            whole = nodes.inline("", piece, classes=["samaco-number"])
            written.append(whole if is_number else nodes.Text(piece))
    return written


def _paragraphs(page: Any) -> list[tuple[str, str]]:
    """A page's paragraphs, each after the anchor of its section."""
    return [
        (section["ids"][0], " ".join("".join(_words(paragraph)).split()))
        for section in page.findall(nodes.section)
        for child in section.children
        if not isinstance(child, nodes.section)
        for paragraph in child.findall(nodes.paragraph)
    ]


def _words(paragraph: Any) -> list[str]:
    """A paragraph's text, without raw HTML, and without citations, which are still only keys."""
    texts = paragraph.findall(nodes.Text)
    return [t for t in texts if not isinstance(t.parent, nodes.raw) and not _is_citation(t)]


def _is_citation(node: Any) -> bool:
    if node is None or isinstance(node, nodes.paragraph):
        return False
    is_element = isinstance(node, nodes.Element)
    return (is_element and node.get("refdomain") == "cite") or _is_citation(node.parent)


def _finish(app: Any, _: Any) -> None:
    """Add the other files. A notebook is offered as it was run, and not as it became a page."""
    written = Path(app.outdir)
    if (written / "_sources").is_dir():
        for path in (locations.SOURCES / "notebooks").glob("[!.]*.ipynb"):
            shutil.copyfile(path, written / "_sources" / path.name)
        _write_carried(written)
        texts = {
            name: _paragraphs(app.env.get_doctree(name)) for name in sorted(app.env.found_docs)
        }
        script = f"window.samacoParagraphs = {json.dumps(texts)};\n"
        (written / "_static" / "paragraphs.js").write_text(script, "utf-8")
        for old, new in _REDIRECTS.items():
            refresh = f'<meta http-equiv="refresh" content="0; url={new}">'
            page = f'<!DOCTYPE html>{refresh}<title>Moved</title><a href="{new}">It has moved.</a>'
            (written / f"{old}.html").write_text(page, "utf-8")


def _write_carried(written: Path) -> None:
    for name in ("samaco.pdf", "CITATION.cff"):
        shutil.copyfile(locations.SOURCES / name, written / name)
    entries = (locations.SOURCES / "book" / "references.bib").read_text("utf-8").split("\n\n")
    paper_and_ours = "\n\n".join(entries[:2]) + "\n"
    (written / CARRIED["book/references.bib"]).write_text(paper_and_ours, "utf-8")
    with zipfile.ZipFile(written / CARRIED["samaco"], "w", strict_timestamps=False) as archive:
        archive.writestr("LICENSE", distribution("samaco").read_text("licenses/LICENSE") or "")
        for folder in (Path(samaco.__file__).parent, locations.SOURCES / "notebooks"):
            for path in sorted(folder.rglob("*.*")):
                name = path.relative_to(folder.parent).as_posix()
                if not re.search(r"/(\.|__pycache__/|_sources/)", name):
                    archive.write(path, name, zipfile.ZIP_DEFLATED, compresslevel=1)


def _stage(app: Any, _: Any) -> None:
    if not (Path(app.srcdir) / "notebooks").is_dir():
        return
    from samaco.publish import pages, stage  # slow to import, and of no use to a staged build
    from samaco.runs import library

    written = Path(app.outdir)
    work, others = written.parent / ".samaco-staged", output.file_names(written.parent)
    shutil.rmtree(work, ignore_errors=True)
    runs = library.open_library(locations.working_store(), None, None, shipped=True)
    stage.prepare(work / "source", work / "executed", "paper", runs, pdf=False)
    pages.write(work / "executed", work / "source")
    app.srcdir = app.confdir = type(app.srcdir)(work / "source")
    app.connect("build-finished", lambda *_: output.adopt(written, others), priority=999)
