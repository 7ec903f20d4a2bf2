"""Fit a table to a journal's page: choose its type size, wrap its cells, and split it if need be.

The page is the narrowest and the lowest of the classes article, llncs and IEEEtran. Widths are
estimated for Computer Modern, which is wider than Times. All lengths are in points.
"""

import math
import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from samaco.report.markup import Cell
from samaco.report.typography import with_minus

LEADING, ROW_GAP = 1.5, 2
TIGHTENING = 1  # The lines within a cell of figures lie this much closer than those of prose.
_WIDTH, _HEIGHT, _ONE_OF_TWO_COLUMNS = 345, 520, 250
_LEAST_PADDING, _MOST_PADDING, _LEAST_PROSE = 2, 6, 80
_LONGEST_WORD = 28  # characters; a longer one is cut, but every number is shorter
#: What to try, in order: a type size, and the characters at which a cell's lines wrap.
_STYLES = [(8, _LONGEST_WORD), (8, 13), (7, 13), (7, 10)]
_EM = {8: 8.5, 7: 7.97, 6: 7.34}  # Small sizes of this font are wide for their height.
_CHARACTERS = {".,:;'!|[]ijl": 0.28, " \xa0-fI": 0.37, "()rst": 0.4, "†‡cez": 0.45}
_CHARACTERS |= {"0123456789*/ago": 0.5, "bdhknpquvxyJS_": 0.56, "CEFLPTZB": 0.73}
_CHARACTERS |= {"ADGHKNOQRUVXYw±−+=×": 0.79}
_EMS = {character: ems for group, ems in _CHARACTERS.items() for character in group}
_WIDEST, _BOLD = 1.03, 1.17


class Lines(NamedTuple):
    """A cell's lines in the table's type size, and those below them, which are a point smaller."""

    large: list[str]
    small: list[str]


class Part(NamedTuple):
    """What one float holds. Its first row is the header."""

    rows: list[list[Lines]]
    size: int
    padding: float  # on each side of a column
    shares: list[float]  # of the line for each column of prose, and 0 for any other
    spans_columns: bool  # whether one column of a two-column page is too narrow


def parts(cells: list[list[Cell]], prose: list[bool], caption: str) -> Iterator[Part]:
    """The floats of a table. Each repeats the header, and the columns that name the rows."""
    for size, characters in _STYLES:
        rows = [
            [_lines(c, 0 if p else characters) for c, p in zip(row, prose, strict=True)]
            for row in cells
        ]
        widths = [_column_width([row[j] for row in rows], size, p) for j, p in enumerate(prose)]
        if _total(widths) <= _WIDTH:
            break
    for columns in _blocks(widths, _naming_columns(cells), _columns_per_title(cells[0])):
        block = [[row[j] for j in columns] for row in rows]
        whole = _fitted(block, size, [widths[j] for j in columns], [prose[j] for j in columns])
        yield from _pages(whole, caption)


def _lines(cell: Cell, characters: int) -> Lines:
    """With 0 characters the cell is prose, which LaTeX wraps."""

    def wrap(line: str) -> list[str]:
        line = re.sub(rf"\S{{{_LONGEST_WORD}}}(?=\S)", r"\g<0> ", line)
        line = re.sub(r"(?<=±) | (?=[†‡]$)", "\N{NO-BREAK SPACE}", line)
        return textwrap.wrap(line, characters, break_long_words=False) if characters else [line]

    return Lines(wrap(cell.text), [part for line in cell.small_lines for part in wrap(line)])


def _width(text: str, size: int) -> float:
    return _EM[size] * sum(_EMS.get(character, _WIDEST) for character in with_minus(text))


def _column_width(cells: list[Lines], size: int, is_prose: bool) -> float:
    """The least width of a column. Prose needs that of its longest word."""
    widths = [_LEAST_PROSE if is_prose else 0.0]
    for k, cell in enumerate(cells):
        for lines, points, scale in (
            (cell.large, size, 1 if k else _BOLD),
            (cell.small, size - 1, 1),
        ):
            unbroken = " ".join(lines).split(" ") if is_prose else lines
            widths += [scale * _width(text, points) for text in unbroken]
    return max(widths)


def _total(widths: list[float], padding: float = _LEAST_PADDING) -> float:
    return sum(widths) + 2 * padding * (len(widths) - 1)


def _naming_columns(cells: list[list[Cell]]) -> list[int]:
    """The first column, and the second too if the first repeats, as a function does for each ε."""
    names = [row[0] for row in cells]
    return [0, 1] if len(set(names)) < len(names) and len(cells[0]) > 1 else [0]


def _columns_per_title(head: list[Cell]) -> int:
    """Table III has two columns under each method's name, which must not be parted."""
    return 2 if head[-1].below and not head[-1].text else 1


def _blocks(widths: list[float], naming: list[int], step: int) -> list[list[int]]:
    """The fewest groups of columns that fit the line, of about equal size."""
    others = list(range(len(naming), len(widths)))
    for count in range(1, len(others) + 1):
        size = step * math.ceil(len(others) / count / step)
        blocks = [naming + others[start : start + size] for start in range(0, len(others), size)]
        if size == step or all(_total([widths[j] for j in block]) <= _WIDTH for block in blocks):
            return blocks
    return [naming]


def _fitted(rows: list[list[Lines]], size: int, widths: list[float], prose: list[bool]) -> Part:
    """Give what is left of the line to the prose, or else to the gaps between the columns."""
    if any(prose):
        spare = (_WIDTH - 1 - _total(widths)) / sum(prose)
        shares = [(w + spare) / _WIDTH if p else 0 for w, p in zip(widths, prose, strict=True)]
        return Part(rows, size, _LEAST_PADDING, shares, spans_columns=True)
    spans = _total(widths) > _ONE_OF_TWO_COLUMNS
    spare = (_WIDTH if spans else _ONE_OF_TWO_COLUMNS) - sum(widths)
    padding = min(math.floor(5 * spare / max(len(widths) - 1, 1)) / 10, _MOST_PADDING)
    return Part(rows, size, padding, [0] * len(widths), spans)


def _pages(whole: Part, caption: str) -> Iterator[Part]:
    head, *body = whole.rows
    free = _HEIGHT - 11 * (len(caption) / 60 + 2)
    rows, used = [head], _height(head, whole)
    for row in body:
        height = _height(row, whole)
        if used + height > free and len(rows) > 1:
            yield whole._replace(rows=rows)
            rows, used = [head], _height(head, whole)
        rows.append(row)
        used += height
    yield whole._replace(rows=rows)


def _height(row: list[Lines], part: Part) -> float:
    def count(line: str, share: float) -> int:
        """Ragged lines fill about four fifths of their column."""
        return math.ceil(_width(line, part.size) / (0.8 * share * _WIDTH)) if share else 1

    cells = zip(row, part.shares, strict=True)
    lines = max(sum(count(line, share) for line in c.large + c.small) for c, share in cells)
    line_height = part.size + LEADING - (0 if any(part.shares) else TIGHTENING)
    return max(lines, 1) * line_height + TIGHTENING + ROW_GAP
