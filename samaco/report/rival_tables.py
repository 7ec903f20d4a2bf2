"""Tables on how far to trust our rivals: their fits, their own papers, and what still differs."""

import pandas as pd

from samaco.algorithms import METHODS
from samaco.report import text
from samaco.report.markup import Cell
from samaco.report.paper_tables import fes_text
from samaco.report.text import number
from samaco.study import agreement
from samaco.study.fitting import FITS


def fits(
    cells: pd.DataFrame, described: dict[str, pd.DataFrame], losses: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """Each fit's loss, and its strict agreement beside that of the method as it was published."""
    counted, fitted, rows = agreement.strict(cells), agreement.strict(cells, fitted=True), []
    for name, fit in FITS.items():
        grid, where = losses[name], " ".join(function[1:] for function in fit.functions)
        loss = Cell(f"{grid['loss'][grid['in_use']].item():.3f}", f"next {grid['loss'][1]:.3f}")
        source = text.of(agreement.of_column(described[name])) if name in described else "–"
        on_fitted, on_others = text.of(fitted.loc[name]), text.of(counted.loc[name])
        rows.append((name, where, len(grid), loss, on_fitted, on_others, source))
    columns = [
        "Method",
        "Fitted on f",
        "Tried",
        "Loss",
        "Fitted cells",
        "Other cells",
        "Its source",
    ]
    return pd.DataFrame(rows, columns=columns)


def own_papers(checked: pd.DataFrame) -> pd.DataFrame:
    """Our figures beside those of a rival's own paper."""
    rows = [
        (c.algorithm, title(c.function), c.measure.replace("fes_to_", "FEs to "))
        + (
            f"{number(c.mean)} ± {number(c.sd)}",
            f"{number(c.published_mean)} ± {number(c.published_sd)}",
        )
        + (Cell(kind := "easy" if c.easy else c.verdict, kind=kind),)
        for c in checked.itertuples()
    ]
    return pd.DataFrame(
        rows, columns=["Method", "Function", "Mean", "Ours", "Its paper's", "Verdict"]
    )


def title(function: str) -> str:
    """A function of SamACO's paper, or of a rival's."""
    return text.name(function) if function[1].isdigit() else function.replace("-", " ").title()


def differences(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that differ, each with its cause."""
    rows = []
    for c in cells.itertuples():
        if c.epsilon:
            where = f"III: {c.function}, ε = {c.epsilon}"
            ours = fes_text(c.mean_fes, c.successes)
            paper = fes_text(c.paper_mean_fes, c.paper_successes)
        else:
            where, ours, paper = f"II: {c.function}", number(c.mean), number(c.paper_mean)
        rows.append(
            (c.algorithm, where + " ○" * (c.verdict == agreement.FITTED), ours, paper, c.cause)
        )
    rows.sort(key=lambda row: list(METHODS).index(row[0]))
    return pd.DataFrame(rows, columns=["Method", "Cell", "Ours", "Paper", "Cause"])
