"""The README's computed parts. ``python -m samaco.publish.readme`` writes them, and its picture."""

import re
import textwrap

from samaco.report import overview, plots, show, style
from samaco.runs import StudyError, locations
from samaco.runs.library import open_library
from samaco.study.experiments import Protocol


def blocks(findings: overview.Findings) -> dict[str, str]:
    """The text between each pair of markers, such as ``<!-- verdict -->``."""
    passages = {
        "verdict": [findings.replication()],
        "findings": [findings.reason(), findings.advice()],
    }
    if not all(all(facts) for group in passages.values() for _, facts in group):
        raise StudyError("the runs no longer bear out the headline: rewrite report/overview.py")
    return {
        name: "\n\n".join(_wrap(words) for words, _ in group) for name, group in passages.items()
    }


def _wrap(words: str) -> str:
    return textwrap.fill(" ".join(words.split()), 100, break_on_hyphens=False)


def updated(readme: str, computed: dict[str, str]) -> str:
    """The README with each block replaced."""
    for name, block in computed.items():
        before, _, after = re.split(f"<!-- /?{name} -->", readme)
        readme = f"{before}<!-- {name} -->\n{block}\n<!-- /{name} -->{after}"
    return readme


if __name__ == "__main__":
    shipped = open_library(locations.working_store(), None, None, shipped=True)
    found, path = overview.Findings.of(shipped, Protocol()), locations.SOURCES / "README.md"
    path.write_text(updated(path.read_text("utf-8"), blocks(found)), "utf-8")
    style.apply()
    picture = show.as_png(plots.agreement(found.cells))
    (locations.SOURCES / "book" / "_static" / "agreement.png").write_bytes(picture)
