"""Write a table of cells as HTML, and as LaTeX for the PDF."""

import html
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from samaco.runs.solvers import LABELS

#: Each kind of cell has a symbol as well as a colour.
KINDS = {
    "agrees": ("✓", "#a9d5f0"),
    "easy": ("·", "#e6f3fb"),
    "close": ("≈", "#fdf0c2"),
    "differs": ("✗", "#f6bf9c"),
    "calibration": ("○", "#e6e6e6"),
}
_PROSE = 28  # A column with a longer text than this is prose, which wraps.
_LONG = 12  # In print, a table of prose with more rows than this may break across pages.
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}


@dataclass(frozen=True)
class Cell:
    """A line of text, perhaps with a smaller one below it and a verdict."""

    text: str
    below: str = ""
    kind: str = ""

    def __str__(self) -> str:
        """The cell in a CSV file."""
        return "; ".join(filter(None, [self.text, self.below]))

    @property
    def first_line(self) -> str:
        text = self.text.replace("× ", "×\N{NO-BREAK SPACE}")
        return f"{KINDS[self.kind][0]}\N{NO-BREAK SPACE}{text}" if self.kind else text


def _cell(value: Any) -> Cell:
    if isinstance(value, Cell):
        return value
    return Cell("" if pd.isna(value) else LABELS.get(str(value), str(value)))


def _grid(table: pd.DataFrame) -> tuple[list[list[Cell]], list[bool]]:
    """The rows, header first, and which columns are prose. A named index is the first column."""
    flat = table.reset_index(drop=table.index.names == [None])
    rows = [[_cell(value) for value in row] for row in [flat.columns, *flat.to_numpy(object)]]
    columns = zip(*rows[1:] or rows, strict=True)
    return rows, [max(len(cell.text) for cell in column) > _PROSE for column in columns]


def as_html(table: pd.DataFrame) -> str:
    """All text is escaped. A table that is too wide for a phone scrolls by itself."""
    rows, prose = _grid(table)

    def write(cell: Cell, column: int, is_header: bool) -> str:
        tag = "th" if is_header or column == 0 else "td"
        attributes = ' class="prose"' if prose[column] else ""
        if cell.kind:
            attributes += (
                f' title="{cell.kind}" style="background:{KINDS[cell.kind][1]};color:#111"'
            )
        below = f"<br><small>{html.escape(cell.below)}</small>" if cell.below else ""
        return f"<{tag}{attributes}>{html.escape(cell.first_line)}{below}</{tag}>"

    head, *body = (
        "<tr>" + "".join(write(cell, j, i == 0) for j, cell in enumerate(row)) + "</tr>"
        for i, row in enumerate(rows)
    )
    inside = f"<thead>{head}</thead><tbody>{''.join(body)}</tbody>"
    return f'<div class="samaco-table" tabindex="0"><table>{inside}</table></div>'


def as_latex(table: pd.DataFrame) -> str:
    """A long table of prose breaks across pages; any other stays whole, below its caption."""
    rows, prose = _grid(table)

    def write(cell: Cell, is_header: bool) -> str:
        text = _escape(cell.first_line)
        if cell.below:
            text = rf"\makecell[tr]{{{text}\\[-1pt]\scriptsize {_escape(cell.below)}}}"
        colour = rf"\cellcolor[HTML]{{{KINDS[cell.kind][1][1:].upper()}}}" if cell.kind else ""
        return colour + (rf"\textbf{{{text}}}" if is_header else text)

    head, *body = (
        " & ".join(write(cell, i == 0) for cell in row) + r" \\" for i, row in enumerate(rows)
    )
    breaks = any(prose) and len(body) > _LONG
    lines = "\n".join([rf"\toprule {head} \midrule" + r"\endhead" * breaks, *body, r"\bottomrule"])
    if any(prose):
        columns = "".join(r">{\raggedright\arraybackslash}X" if p else "l" for p in prose)
        kind = "xltabular" if breaks else "tabularx"
        tabular = rf"\footnotesize\begin{{{kind}}}{{\linewidth}}{{{columns}}}{lines}\end{{{kind}}}"
    else:
        tabular = rf"\small\begin{{tabular}}{{l{'r' * (len(prose) - 1)}}}{lines}\end{{tabular}}"
    if breaks:
        return f"{{{tabular}}}"
    limits = r"max width=\linewidth,max totalheight=0.8\textheight"
    return rf"\nopagebreak\adjustbox{{{limits},center,margin=0 2ex 0 1ex}}{{{tabular}}}"


def _escape(text: str) -> str:
    return re.sub(r"[\\~^&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), text)
