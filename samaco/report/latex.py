"""A table as LaTeX: for anyone's paper, with booktabs alone, and for our PDF, in colour."""

import re
import unicodedata

import pandas as pd

from samaco.report.markup import LOOKS, Cell, grid

_PAGE_OF_PROSE = 3000  # characters
_LINE = 100  # A row of more characters wraps, and needs space to set it apart from the next.
_SUBSCRIPTED = r"\b(?:([vT])\\_|(q)(?=0\b))(\w+)"  # SamACO's symbols, such as v_r and q0
_RESERVED = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {"\N{NO-BREAK SPACE}": "~"}
_RESERVED |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_RESERVED |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_RESERVED |= {sign: f"{{{sign}}}" for sign in "[*"}  # After \\ they would be its arguments.
_COMMANDS = "dagger ddagger pm times infty surd approx times circ cdot leq geq"
_SYMBOLS = {
    sign: f"$\\{name}$" for sign, name in zip("†‡±×∞✓≈✗○·≤≥", _COMMANDS.split(), strict=True)
}
_SYMBOLS |= {"–": "--", "½": r"$\frac12$", "²": "$^2$", "−": "$-$", "“": "``", "”": "''", "’": "'"}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].lower().replace("lamda", "lambda")
    _SYMBOLS[_letter] = f"$\\{_name.title() if _letter.isupper() else _name}$"


def _escape(text: str, portable: bool) -> str:
    """If it is to be portable, our own symbols become commands, which pdfLaTeX knows too."""
    if portable:
        return text.translate(str.maketrans(_RESERVED | _SYMBOLS))
    escaped = text.translate(str.maketrans(_RESERVED))
    return re.sub(_SUBSCRIPTED, r"\1\2\\textsubscript{\3}", escaped)


def _body(rows: list[list[Cell]], prose: list[bool], portable: bool, head_end: str = "") -> str:
    def write(cell: Cell, column: int, is_header: bool) -> str:
        text, below = (_escape(line, portable) for line in (cell.first_line, cell.below))
        if below and prose[column]:
            text = rf"{text}\newline{{\scriptsize {below}}}"
        elif below:
            lines = rf"{text}\\[-1pt]{{\scriptsize {below}}}"
            side = _side(column, prose)
            text = rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"
        if cell.kind and not portable:
            text = rf"\cellcolor[HTML]{{{LOOKS[cell.kind][1][1:].upper()}}}{text}"
        return rf"\textbf{{{text}}}" if is_header else text

    head, *body = (
        " & ".join(write(cell, j, i == 0) for j, cell in enumerate(row)) + r" \\"
        for i, row in enumerate(rows)
    )
    if any(prose) and any(sum(len(str(cell)) for cell in row) > _LINE for row in rows):
        body = [row + r" \addlinespace[3pt]" for row in body]
    return "\n".join([r"\toprule", head, rf"\midrule{head_end}", *body, r"\bottomrule"])


def _columns(prose: list[bool], wrapping: str) -> str:
    return "".join(wrapping if p else _side(j, prose) for j, p in enumerate(prose))


def _side(column: int, prose: list[bool]) -> str:
    """Only a table of figures is aligned to the right, after its first column."""
    return "r" if column and not any(prose) else "l"


def for_a_paper(table: pd.DataFrame, caption: str, label: str | None = None) -> str:
    """A float for any document, or several if one would not fit a page."""
    if label is not None and not re.fullmatch(r"[^\\{}%#~\n]+", label):
        raise ValueError(f"label must be a name such as 'tab:errors', not {label!r}")
    (head, *rows), prose = grid(table)
    columns = _columns(prose, rf"p{{{0.65 / max(sum(prose), 1):.2f}\linewidth}}")
    lines, size = [r"% Needs \usepackage{booktabs}"], 9 if any(prose) else 24
    for start in range(0, max(len(rows), 1), size):
        lines += [r"\begin{table}", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        lines += [rf"\caption{{{'Continued.' if start else _escape(caption, True)}}}"]
        if label and not start:
            lines.append(rf"\label{{{label}}}")
        body = _body([head, *rows[start : start + size]], prose, True)
        lines += [rf"\begin{{tabular}}{{{columns}}}", body, r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)


def is_long(table: pd.DataFrame) -> bool:
    """Whether a table must break across pages of our PDF."""
    rows, prose = grid(table)
    return any(prose) and sum(len(str(cell)) for row in rows for cell in row) > _PAGE_OF_PROSE


def for_the_book(table: pd.DataFrame) -> str:
    """Prose fills the line and wraps. A table of figures shrinks, if need be, to fit a page."""
    rows, prose = grid(table)
    if not any(prose):
        tabular = _environment("tabular", [_columns(prose, "")], _body(rows, prose, False))
        return rf"\samacofigures{{{tabular}}}"
    arguments = [r"\linewidth", _columns(prose, r">{\raggedright\arraybackslash}X")]
    if is_long(table):
        tabular = _environment("xltabular", arguments, _body(rows, prose, False, r"\endhead"))
    else:
        tabular = _environment("tabularx", arguments, _body(rows, prose, False))
    return rf"{{\footnotesize\tabcolsep=4pt{tabular}}}"


def _environment(name: str, arguments: list[str], body: str) -> str:
    braced = "".join(f"{{{argument}}}" for argument in arguments)
    return rf"\begin{{{name}}}{braced}{body}\end{{{name}}}"
