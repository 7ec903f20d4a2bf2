"""Tables that end in a verdict: on the paper's claims, and on which method leads today."""

from typing import Any

import pandas as pd

from samaco.report.markup import Cell
from samaco.report.paper_tables import pivot
from samaco.runs.solvers import LABELS
from samaco.study.claims import STATEMENTS, Claim


def claims(judged: dict[str, Claim]) -> pd.DataFrame:
    """Each statement over its test, its verdict, and the size of the effect with any caveat."""
    rows = []
    for name, claim in judged.items():
        words = STATEMENTS[name]
        test = f"Test: {words['test']}" if words["test"] else ""
        statement = Cell(f"{words['statement']} ({words['section']})", test)
        verdict = Cell(claim.verdict, "slight" * claim.is_slight, claim.verdict)
        rows.append((statement, verdict, claim.evidence(most=4)))
    return pd.DataFrame(rows, columns=["Statement", "Verdict", "Size, with its 95% interval"])


def leaders(standings: pd.DataFrame) -> pd.DataFrame:
    """For each kind of function and budget, the first method over SamACO and its control."""
    share = standings.set_index(["group", "budget", "algorithm"])["share"]

    def write(c: Any) -> Cell:
        lead = f"{100 * c.lead:+.0f}" + "?" * (not c.lead_low > 0)
        ours = (f"{LABELS[a]} {share[c.group, c.budget, a]:.0%}" for a in ("samaco", "redraw"))
        name = LABELS[c.algorithm].removesuffix("-CMA-ES")
        return Cell(f"{name} {c.share:.0%} ({lead})", ", ".join(ours))

    first = standings.query("place == 1")
    headings = first["budget"].map("{:,.0f} FEs per variable".format)
    return pivot(first.assign(heading=headings), ["group"], write, "heading")
