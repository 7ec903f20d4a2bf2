"""A table as LaTeX: for anyone's paper, with booktabs alone, and for our PDF, in colour.

Without further packages LaTeX cannot shrink a table, so `journal_layout` works out beforehand how
a table for a paper will fit.
"""

import re
import textwrap

import pandas as pd

from samaco.core.console import greek_name
from samaco.report import journal_layout, typography
from samaco.report.markup import COLOURS, Cell, grid

_PAGE_OF_PROSE = 3000  # characters
_PAGE_OF_FIGURES = 72  # lines; with more, a table would have to shrink too far to fit our page
_LINE = 100  # A row of more characters wraps, and needs space to set it apart from the next.
_SMALL_LINE = 24  # characters
_RESERVED = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {"\N{NO-BREAK SPACE}": "~"}
_RESERVED |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_RESERVED |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_RESERVED |= {sign: f"{{{sign}}}" for sign in "[*"}  # After \\ they would be its arguments.
_COMMANDS = "dagger ddagger pm times infty surd approx times circ cdot leq geq vartheta"
_SYMBOLS = {
    sign: f"$\\{name}$" for sign, name in zip("†‡±×∞✓≈✗○·≤≥ϑ", _COMMANDS.split(), strict=True)
}
_SYMBOLS |= {"–": "--", "½": r"$\frac12$", "²": "$^2$", "−": "$-$", "“": "``", "”": "''", "’": "'"}
_SYMBOLS |= {sign: f"$\\{greek_name(sign)}$" for sign in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}


def _portable(text: str) -> str:
    """Escaped, with commands for our own symbols, so that pdfLaTeX knows them too."""
    quoted = re.sub(r'"([^"]*)"', r"“\1”", typography.with_minus(text))
    escaped = quoted.translate(str.maketrans(_RESERVED | _SYMBOLS))
    return escaped.replace(r"ACO\_R", r"ACO\textsubscript{R}")


def _for_xelatex(text: str) -> str:
    """Escaped for our PDF, whose font has every symbol."""
    *parts, last = typography.SUBSCRIPTED.split(typography.with_minus(text))
    reserved = str.maketrans(_RESERVED)
    triples = zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    written = [rf"{a.translate(reserved)}{name}\textsubscript{{{low}}}" for a, name, low in triples]
    return "".join(written) + last.translate(reserved)


def _side(column: int, prose: list[bool]) -> str:
    """Only a table of figures is aligned to the right, after its first column."""
    return "r" if column and not any(prose) else "l"


def _stacked(lines: list[str], side: str) -> str:
    if len(lines) < 2:
        return "".join(lines)
    body = rf"\\[-{journal_layout.TIGHTENING}pt]".join(lines)
    return _environment("tabular", ["@{}" + side + "@{}"], body, "[t]")


def _environment(name: str, arguments: list[str], body: str, option: str = "") -> str:
    braced = "".join(f"{{{argument}}}" for argument in arguments)
    return rf"\begin{{{name}}}{option}{braced}{body}\end{{{name}}}"


def _ruled(head: str, body: list[str], head_end: str = "") -> str:
    return "\n".join(["", r"\toprule", head, rf"\midrule{head_end}", *body, r"\bottomrule", ""])


def for_a_paper(table: pd.DataFrame, caption: str, label: str | None = None) -> str:
    """A float that fits the classes article, llncs and IEEEtran, or several if one cannot."""
    if label is not None and not re.fullmatch(r"[^\\{}%#~\n]+", label):
        raise ValueError(f"label must be a name such as 'tab:errors', not {label!r}")
    lines = [r"% Needs \usepackage{booktabs}"]
    for k, part in enumerate(journal_layout.parts(*grid(table), caption)):
        name = "table*" if part.spans_columns else "table"
        lines += [rf"\begin{{{name}}}", r"\centering\emergencystretch=3em"]
        lines.append(rf"\caption{{{'Continued.' if k else _portable(caption)}}}")
        if label and not k:
            lines.append(rf"\label{{{label}}}")
        lines.append(r"\smallskip")
        lines.append(rf"{_font(part.size)}\setlength{{\tabcolsep}}{{{part.padding:.1f}pt}}")
        lines += [_tabular(part), rf"\end{{{name}}}", ""]
    return "\n".join(lines)


def _font(size: int) -> str:
    return rf"\fontsize{{{size}}}{{{size + journal_layout.LEADING}}}\selectfont"


def _tabular(part: journal_layout.Part) -> str:
    prose = [share > 0 for share in part.shares]

    def write(cell: journal_layout.Lines, column: int, is_header: bool) -> str:
        lines = [_portable(line) for line in cell.large]
        if is_header:
            lines = [rf"\textbf{{{line}}}" for line in lines]
        lines += [rf"{{{_font(part.size - 1)} {_portable(line)}}}" for line in cell.small]
        if prose[column]:
            return r"\raggedright " + r"\newline ".join(lines)
        return _stacked(lines, _side(column, prose))

    end = r" \tabularnewline" if any(prose) else r" \\"  # \raggedright gives \\ another meaning.
    head, *body = (
        " & ".join(write(cell, j, i == 0) for j, cell in enumerate(row)) + end
        for i, row in enumerate(part.rows)
    )
    gap = rf" \addlinespace[{journal_layout.ROW_GAP}pt]"
    columns = "".join(
        rf"p{{{share:.3f}\linewidth}}" if share else _side(j, prose)
        for j, share in enumerate(part.shares)
    )
    spaced = [row + gap for row in body[:-1]] + body[-1:]
    return _environment("tabular", ["@{}" + columns + "@{}"], _ruled(head, spaced))


def is_long(table: pd.DataFrame) -> bool:
    """Whether a table must break across pages of our PDF."""
    rows, prose = grid(table)
    if any(prose):
        return sum(len(str(cell)) for row in rows for cell in row) > _PAGE_OF_PROSE
    return sum(1 + max(len(cell.small_lines) for cell in row) for row in rows) > _PAGE_OF_FIGURES


def for_the_book(table: pd.DataFrame) -> str:
    """Prose fills the line and wraps. A table of figures shrinks, if need be, to fit a page."""
    rows, prose = grid(table)
    head, *body = (_book_row(row, prose, is_header=i == 0) for i, row in enumerate(rows))
    wraps = any(prose) and any(sum(len(str(cell)) for cell in row) > _LINE for row in rows)
    cells = [cell for row in rows[1:] for cell in row]
    if wraps or (any(c.small_lines for c in cells) and not any(c.kind for c in cells)):
        body = [row + r" \addlinespace[3pt]" for row in body]
    wrapping = r">{\raggedright\arraybackslash}X"
    columns = "".join(wrapping if p else _side(j, prose) for j, p in enumerate(prose))
    arguments = [r"\linewidth", columns] if any(prose) else [columns]
    if is_long(table):
        name = "xltabular" if any(prose) else "longtable"
        tabular = _environment(name, arguments, _ruled(head, body, r"\endhead"))
    elif any(prose):
        tabular = _environment("tabularx", arguments, _ruled(head, body))
    else:
        return rf"\samacofigures{{{_environment('tabular', arguments, _ruled(head, body))}}}"
    return rf"{{\footnotesize\tabcolsep=4pt{tabular}}}"


def _book_row(row: list[Cell], prose: list[bool], is_header: bool) -> str:
    written = []
    for column, cell in enumerate(row):
        lines = [_for_xelatex(cell.text)]
        small = cell.small_lines
        if not prose[column]:  # LaTeX would widen the column to the longest line.
            small = [part for line in small for part in textwrap.wrap(line, _SMALL_LINE)]
        lines += [rf"{{\scriptsize {_for_xelatex(line)}}}" for line in small]
        text = r"\newline".join(lines) if prose[column] else _stacked(lines, _side(column, prose))
        if cell.kind:
            text = rf"\cellcolor[HTML]{{{COLOURS[cell.kind][1:].upper()}}}{text}"
        written.append(rf"\textbf{{{text}}}" if is_header else text)
    return " & ".join(written) + r" \\"
