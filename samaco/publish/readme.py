"""The README's computed parts. ``python -m samaco.publish.readme`` writes them, and its picture."""

import re
import textwrap

from samaco.report import overview, plots, style, text
from samaco.report.page import as_png
from samaco.runs import locations
from samaco.runs.library import Library, open_library
from samaco.study import comparison, plan, speed
from samaco.study.experiments import Protocol


def blocks(library: Library, findings: overview.Findings) -> dict[str, str]:
    """The text between each pair of markers, such as ``<!-- verdict -->``."""
    tables = {"II": findings.errors, "III": findings.fes}
    rows = ["| Cells | Agree | Close | Differ |", "|---|--:|--:|--:|"]
    for table, cells in tables.items():
        for name, who in (("samaco", "SamACO"), ("all", "all seven methods")):
            c = comparison.tally(cells).loc[name]
            rows.append(f"| Table {table}, {who} | {c.agrees} | {c.close} | {c.differs} |")
    overhead = speed.overheads(speed.stored(library, speed.PROTOCOL)[0])
    seconds = overview.cpu_seconds(library, plan.everything("paper"))
    figures = (
        f"SamACO adds {overhead['samaco']:.2f} µs to each call of a Python function, which is "
        f"{overhead['samaco'] / overhead['pygmo']:.2f} × the overhead of pygmo's `de`. The book's "
        f"{len(plan.everything('paper')):,} runs took {text.duration(seconds)} of CPU time."
    )
    return {
        "verdict": _wrap(findings.verdict()),
        "findings": "\n\n".join(
            ["\n".join(rows), _wrap(findings.highlights(False)), _wrap(figures)]
        ),
    }


def _wrap(lines: str) -> str:
    return "\n".join(
        textwrap.fill(
            line, 100, subsequent_indent="  " * line.startswith("- "), break_on_hyphens=False
        )
        for line in lines.splitlines()
    )


def updated(readme: str, computed: dict[str, str]) -> str:
    """The README with each block replaced."""
    for name, block in computed.items():
        before, _, after = re.split(f"<!-- /?{name} -->", readme)
        readme = f"{before}<!-- {name} -->\n{block}\n<!-- /{name} -->{after}"
    return readme


if __name__ == "__main__":
    shipped = open_library(locations.working_store(), None, None, shipped=True)
    found, path = overview.Findings.of(shipped, Protocol()), locations.SOURCES / "README.md"
    path.write_text(updated(path.read_text("utf-8"), blocks(shipped, found)), "utf-8")
    style.apply()
    picture = as_png(plots.agreement(found.errors, found.fes))
    (locations.SOURCES / "book" / "_static" / "agreement.png").write_bytes(picture)
