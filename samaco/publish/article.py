"""Assemble the article from the executed notebooks, so that nothing is written twice.

book/print/article.md has its headings. A line ``% include table2`` there stands for that notebook's
prose, tables and figures, without its title, its code and the cells tagged ``web``. Cells tagged
``part-tables`` stay out of that, and come where ``% include table2 tables`` asks for them. So the
side studies reach the supplement, whose sections are LaTeX's appendices.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from samaco.publish import pages
from samaco.report import show

_INCLUDE = re.compile(r"% include (\w+) ?(\w*)")
_LINK = re.compile(r"\[([^][]+)\]\((\w+)\.(?:ipynb|md)(#[\w-]+)?\)")
_REFERENCES = re.compile(r"(\\begin\{sphinxthebibliography}.*\\end\{sphinxthebibliography})", re.S)
_NUMBERED = re.compile(r"\b(Figs?\.|Eqs?\.|Tables?)\s(?=[R(]?\d|I[IV]*\b)")
_TYPED_TABLE = re.compile(r"^\*\*Table \w+\.\*\* (.+\n)+\n(\|.*\n?)+", re.M)  # with its caption
_NO_BREAK = "\N{NO-BREAK SPACE}"


def write(executed: Path, source: Path) -> None:
    """Make the article the only page of a staged book."""
    outline = (source / "print" / "article.md").read_text("utf-8").splitlines()
    sections, lines, level, here = _sections(outline), [], 1, ""
    for line in outline:
        if line.startswith("#"):
            level, here = line.index(" "), sections.get(f"#{show.slug(line)}", "")
        if included := _INCLUDE.fullmatch(line):
            name, part = included.groups()
            cells = pages.true_cells(executed / f"{name}.ipynb")
            passages = pages.for_sphinx("\n\n".join(_passages(cells, part, level)))
            passages = _TYPED_TABLE.sub(_in_float, pages.FILE_LINK.sub(r"\1", passages))
            lines.append(_with_references(passages, sections, here))
        else:
            lines.append(line)
    joined = _with_references("\n".join(lines), sections, "")  # The outline has a few links too.
    first, defined, rest = joined.partition("(FEs)")  # Each page defines them anew.
    rest = re.sub(r"function\s+evaluations\s+\(FEs\)", "FEs", rest)
    whole = _NUMBERED.sub(rf"\1{_NO_BREAK}", first + defined + rest)
    (source / "article.md").write_text(whole, "utf-8")
    (source / "_toc.yml").write_text("root: article\n", "utf-8")


def put_references_first(tex: Path) -> None:
    """Move the references before the supplement. Sphinx always writes them last."""
    body, appendix, rest = tex.read_text("utf-8").partition("\\appendix\n")
    appendices, references, end = _REFERENCES.split(rest)
    references = f"{{\\small\n{references}\n}}\n"
    tex.write_text(body + references + appendix + appendices + end, "utf-8")


def _sections(outline: list[str]) -> dict[str, str]:
    """The number of each section, by the notebook that it includes and by its heading's anchor."""
    found: dict[str, str] = {}
    section, subsection, appendix, name = 0, 0, 0, ""
    for line in outline:
        if line == r"\appendix":
            appendix = section
        elif line.startswith("## "):
            section, subsection = section + 1, 0
            letter = chr(ord("A") + section - appendix - 1)
            name = f"Supplement {letter}" if appendix else f"Section {section}"
        elif line.startswith("### "):
            subsection += 1
            name = f"Section {section}.{subsection}"
        if line.startswith("##"):
            found[f"#{show.slug(line)}"] = name
        elif (included := _INCLUDE.fullmatch(line)) and not included[2]:
            found[included[1]] = name
    return found


def _with_references(markdown: str, sections: dict[str, str], here: str) -> str:
    """A link to a page gains the number of its section, or becomes plain words if it has none."""

    def refer(link: re.Match[str]) -> str:
        words, notebook, anchor = link.groups()
        section = sections.get(anchor) or sections.get(notebook, here)
        if section == here:
            return words
        section = section.replace(" ", _NO_BREAK)
        is_in_brackets = markdown.startswith(")", link.end())
        return f"{words}, {section}" if is_in_brackets else f"{words} ({section})"

    return _LINK.sub(refer, markdown)


def _passages(cells: list[Any], part: str, level: int) -> Iterator[str]:
    for cell in cells:
        tags = cell.metadata.get("tags", ())
        own = next((tag.removeprefix("part-") for tag in tags if tag.startswith("part-")), "")
        if own != part or "web" in tags:
            continue
        if cell.cell_type == "markdown":
            untitled = re.sub(r"\A# .*", "", cell.source)
            yield re.sub(r"^#(?=#+ )", "#" * level, untitled, flags=re.M)
        for output in cell.get("outputs", ()):
            about = output.get("metadata", {}).get("samaco", {})
            if "caption" in about:
                yield _float(**about)


def _in_float(table: re.Match[str]) -> str:
    """A table of a page's Markdown floats too, so that no page ends between it and its caption."""
    return _float(table[0]) + "\n"


def _float(caption: str, figure: str = "", table: str = "", long: bool = False) -> str:
    """A figure above its caption, or a table below it. A long table stays in the text."""
    if figure:
        picture = rf"\noindent\includegraphics[width=\linewidth]{{{figure}}}\par"
        before, after = rf"\begin{{figure}}[!htbp]{picture}\small", r"\end{figure}"
    elif long:
        before, after = r"\FloatBarrier\Needspace*{12\baselineskip}{\small", rf"\par}}{table}"
    else:
        before, after = r"\begin{table}[!htbp]\small", rf"\par\vspace{{5pt}}{table}\end{{table}}"
    return f"```{{raw}} latex\n{before}\n```\n\n{caption}\n\n```{{raw}} latex\n{after}\n```"
