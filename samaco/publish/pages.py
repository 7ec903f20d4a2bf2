"""Turn executed notebooks into the pages of the site.

Their Markdown is plain, so that it reads well in JupyterLab too. It links to the other folder of
sources by a relative path, and cites a work by a link to its key in references.bib.
"""

import re
from pathlib import Path
from typing import Any

import nbformat

from samaco.page import findings
from samaco.publish.addresses import CARRIED, anchor

WITHHELD = (
    "A passage is left out here. It describes the shipped runs, and these do not bear it out."
)
CITATION = re.compile(r"\[([^][]+)\]\((?:\.\./book/)?references\.bib#([\w,]+)\)")
#: A link to a file that the site carries, such as the article.
FILE_LINK = re.compile(rf"\[([^][]+)\]\(\.\./({'|'.join(map(re.escape, CARRIED))})\)")
_HEADING_LINK = re.compile(r"(?<=\]\()(?:[\w./-]*\.(?:ipynb|md))?#[^)]+")
_LIST = "% list of the paper's figures and tables"
_NOT_ON_THE_SITE = re.compile(r"^(.+\n)*.*<!-- not on the site -->\n", re.M)  # a whole paragraph
_CAPTION = re.compile(
    r"\*\*(Fig\. \d|Table [IV]+)\.\*\* (.*?(?<!Fig)(?<!Eq)(?<!Eqs)\.(?=\s|$)|.*)", re.S
)
_FOLDED = {"hide-input", "parameters", "injected-parameters"}
_OUTPUT_ONLY = "remove-input"


def for_sphinx(markdown: str) -> str:
    """A page's Markdown with its links and citations rewritten for the book's one flat folder."""
    cited = CITATION.sub(lambda link: f"{link[1]}\N{NO-BREAK SPACE}{{cite:p}}`{link[2]}`", markdown)
    # JupyterLab keeps a heading's capitals in its anchor, and MyST does not.
    linked = _HEADING_LINK.sub(lambda link: link[0].lower(), cited)
    return re.sub(r"\]\(\.\./(?:book|notebooks)/", "](", linked)


def _for_the_site(markdown: str) -> str:
    """Sphinx would move a linked file to a folder of its own, so those links are plain HTML."""
    linked = FILE_LINK.sub(lambda link: f'<a href="{CARRIED[link[2]]}">{link[1]}</a>', markdown)
    return for_sphinx(linked)


def _list_of_figures(executed: Path) -> str:
    """A heading for each of the paper's figures and tables, with its caption's first sentence."""
    entries = {}
    for path in executed.glob("*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            for output in cell.get("outputs", ()):
                about = output.get("metadata", {}).get("samaco", {})
                if found := _CAPTION.match(about.get("caption", "")):
                    label, first_sentence = found.groups()
                    link = f'<a href="{path.stem}.html#{anchor(label + ".")}">Go to {label}</a>.'
                    entries[label] = f"## {label}\n\n{first_sentence} {link}\n"
    return "\n".join(entries[label] for label in sorted(entries))


def true_cells(path: Path) -> list[Any]:
    """An executed notebook's cells, with a note in place of each finding that does not hold."""
    cells = nbformat.read(path, 4).cells
    for place in findings.faults(cells, findings.record_of(cells)).keys() - {-1}:
        cells[place].source = f"> {WITHHELD}"
    return cells


def write(executed: Path, source: Path) -> None:
    """Write every page, without papermill's paths and times."""
    for path in source.glob("*.md"):
        text = _NOT_ON_THE_SITE.sub("", path.read_text("utf-8"))
        if _LIST in text:
            text = text.replace(_LIST, _list_of_figures(executed))
        path.write_text(_for_the_site(text), "utf-8")
    for path in executed.glob("*.ipynb"):
        notebook = nbformat.v4.new_notebook(cells=_folded(_result_first(true_cells(path))))
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook.metadata = {
            "kernelspec": kernel,
            "language_info": {"name": "python", "file_extension": ".py"},
        }
        nbformat.write(notebook, source / path.name)


def _result_first(cells: list[Any]) -> list[Any]:
    """Show the output of each cell tagged ``result`` before the page's first code."""
    results = []
    for cell in cells:
        if "result" in cell.metadata.get("tags", ()):
            lifted = nbformat.v4.new_code_cell("# MyST-NB would skip a cell with no code.")
            lifted.update(outputs=cell.outputs, metadata={"tags": [_OUTPUT_ONLY]})
            results.append(lifted)
            cell.outputs = []
    first_code = next(k for k, cell in enumerate(cells) if cell.cell_type == "code")
    return cells[:first_code] + results + cells[first_code:]


def _folded(cells: list[Any]) -> list[Any]:
    """Folded cells that follow each other share one fold."""
    kept: list[Any] = []
    for cell in cells:
        tags = set(cell.metadata.get("tags", ()))
        is_folded = not _FOLDED.isdisjoint(tags)
        cell.metadata = {"tags": ["hide-input"] if is_folded else list(tags & {_OUTPUT_ONLY})}
        if cell.cell_type == "markdown":
            cell.source = _for_the_site(cell.source)
        elif is_folded and kept and "hide-input" in kept[-1].metadata["tags"]:
            before = kept.pop()
            cell.outputs = before.outputs + cell.outputs
            cell.source = f"{before.source.rstrip()}\n\n{cell.source}"
        kept.append(cell)
    return kept
