"""The cells of a table, and their forms as HTML, CSV and plain text. `latex` has the fourth."""

import csv
import html
import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from samaco.core import console, spreadsheet
from samaco.report.typography import SMALL_NUMBER

#: A verdict's sign and colour in a map of cells. A table writes the verdict out instead.
KINDS = {
    "agrees": ("✓", "#a9d5f0"),
    "easy": ("=", "#e6f3fb"),
    "close": ("½", "#fdf0c2"),
    "differs": ("✗", "#f6bf9c"),
    "fitted": ("○", "#e6e6e6"),
}
#: A reader is told what was tested, since a "close" cell can be far off, and an "easy" one too.
WORDS = {kind: kind for kind in KINDS} | {"close": "passes one test", "easy": "not compared"}
COLOURS = {kind: colour for kind, (_, colour) in KINDS.items()}
COLOURS |= {  # the verdicts on the paper's statements
    "supported": COLOURS["agrees"],
    "inconclusive": COLOURS["close"],
    "contradicted": COLOURS["differs"],
    "not testable here": COLOURS["fitted"],
}
_PROSE = 28  # A column with a longer text than this is prose, which wraps.


@dataclass(frozen=True)
class Cell:
    """A line of text, perhaps with a smaller one below it and a verdict."""

    text: str
    below: str = ""
    kind: str = ""

    def __str__(self) -> str:
        """The cell on one line."""
        return "; ".join(filter(None, [self.text, *self.small_lines]))

    @property
    def verdict(self) -> str:
        """The verdict in words, unless the text is that already."""
        words = WORDS.get(self.kind, self.kind)
        return "" if words == self.text else words

    @property
    def small_lines(self) -> list[str]:
        return [line for line in (self.below, self.verdict) if line]


def _cell(value: Any) -> Cell:
    if isinstance(value, Cell):
        return value
    return Cell("" if pd.isna(value) else str(value))


def grid(table: pd.DataFrame) -> tuple[list[list[Cell]], list[bool]]:
    """The rows, header first, and which columns are prose. A named index is the first column."""
    flat = table.reset_index(drop=table.index.names == [None])
    rows = [[_cell(value) for value in row] for row in [flat.columns, *flat.to_numpy(object)]]
    columns = zip(*rows[1:] or rows, strict=True)
    return rows, [max(len(cell.text) for cell in column) > _PROSE for column in columns]


def as_paragraph(words: str) -> str:
    """Escaped text, with each number kept on one line."""
    whole = SMALL_NUMBER.sub(r'<span style="white-space:nowrap">\1</span>', html.escape(words))
    return f"<p>{whole}</p>"


def _role(head: Cell) -> str:
    """A level names its row, as the first column does. An untitled column goes with the last."""
    if head.text == "ε":
        return "level"
    return "paired" if head.below and not head.text else ""


def as_html(table: pd.DataFrame) -> str:
    """All text is escaped. A table that is too wide for a phone scrolls by itself."""
    rows, prose = grid(table)

    def write(cell: Cell, column: int, is_header: bool) -> str:
        role = "prose" if prose[column] else _role(rows[0][column])
        tag = "th" if is_header or column == 0 or role == "level" else "td"
        attributes = f' class="{role}"' if role else ""
        # Outside the book there is no style sheet, and a number would break at its exponent.
        styles = ["white-space:nowrap"] if tag == "td" and not prose[column] else []
        if cell.kind:
            styles += [f"background:{COLOURS[cell.kind]}", "color:#111"]
        if styles:
            attributes += f' style="{";".join(styles)}"'
        content = html.escape(cell.text)
        if cell.below:
            content += f"<br><small>{html.escape(cell.below)}</small>"
        if cell.verdict:
            content += f'<br><small class="verdict"><i>{cell.verdict}</i></small>'
        return f"<{tag}{attributes}>{content}</{tag}>"

    head, *body = (
        "<tr>" + "".join(write(cell, j, i == 0) for j, cell in enumerate(row)) + "</tr>"
        for i, row in enumerate(rows)
    )
    inside = f"<thead>{head}</thead><tbody>{''.join(body)}</tbody>"
    return f'<div class="samaco-table" tabindex="0"><table>{inside}</table></div>'


def as_text(table: pd.DataFrame) -> str:
    """For a console. Stand-ins for the signs that it lacks come first, so that columns line up."""

    def write(cell: Cell) -> str:
        below = f" ({'; '.join(cell.small_lines)})" if cell.small_lines else ""
        return console.printable(cell.text + below)

    head, *body = ([write(cell) for cell in row] for row in grid(table)[0])
    with pd.option_context("display.unicode.east_asian_width", True):
        return pd.DataFrame(body, columns=head).to_string(index=False)


def as_csv(table: pd.DataFrame) -> str:
    """What the table shows, with each cell on one line."""
    return _csv([str(cell) for cell in row] for row in grid(table)[0])


def as_columns(table: pd.DataFrame) -> str:
    """A table as CSV with a column for each line of a cell, for a spreadsheet."""
    columns = []
    for head, *cells in zip(*grid(table)[0], strict=True):
        columns.append([str(head), *(cell.text for cell in cells)])
        for title, part in (("second line", "below"), ("verdict", "verdict")):
            if any(lines := [getattr(cell, part) for cell in cells]):
                columns.append([f"{head}, {title}", *lines])
    return _csv(zip(*columns, strict=True))


def _csv(rows: Iterable[Iterable[str]]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(map(spreadsheet.inert, row) for row in rows)
    return file.getvalue()


def data_as_csv(data: pd.DataFrame) -> str:
    """The figures behind a table or a plot, in full."""
    flat = data.reset_index(drop=data.index.names == [None])
    words = {
        name: flat[name].map(spreadsheet.inert) for name in flat.select_dtypes(exclude="number")
    }
    return (
        flat.assign(**words)
        .rename(columns=spreadsheet.inert)
        .to_csv(index=False, lineterminator="\n")
    )
