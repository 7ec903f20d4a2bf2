"""Write what is computed outside the book: parts of the README, and tables/.

``make readme`` runs this script. The README's opening, findings and picture are the front page's
own, and its three steps are those of check.ipynb.
"""

import base64
import re
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core import spreadsheet
from samaco.paper import agreement, beside
from samaco.runs.library import Library, open_library
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import revisions
from samaco.study import complexity
from samaco.study.claims import judge

ROOT = Path(__file__).resolve().parents[1]
_RELEASED_COLUMNS = {"mark": "samaco_is", "paper_mark": "paper_samaco_is"}


def _cells(name: str) -> list[Any]:
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells


def passages(name: str) -> list[str]:
    """A notebook's cells that are tagged ``readme``, with links from the top folder."""
    cells = (cell.source for cell in _cells(name) if "readme" in cell.metadata.get("tags", ()))
    linked = (re.sub(r"\]\((?=\w+\.ipynb)", "](notebooks/", cell) for cell in cells)
    return [cell.replace("](../", "](") for cell in linked]


def renewed(readme: str) -> str:
    """The README with the text between each pair of its markers replaced."""
    markers = "opening", "findings", "steps"
    for marker, passage in zip(markers, passages("index") + passages("check"), strict=True):
        before, _, after = re.split(f"<!-- /?{marker} -->", readme)
        readme = f"{before}<!-- {marker} -->\n\n{passage}\n\n<!-- /{marker} -->{after}"
    return readme


def picture() -> bytes:
    """The front page's first figure."""
    shown = (o.get("data", {}) for cell in _cells("index") for o in cell.get("outputs", ()))
    return base64.b64decode(next(data["image/png"] for data in shown if "image/png" in data))


def _worded(cells: pd.DataFrame) -> pd.DataFrame:
    """The released ``verdict`` stays, and a last column gives the word that the page shows."""
    return cells.assign(shown_as=beside.words(cells))


def tables(library: Library) -> dict[str, str]:
    """Each file of tables/, to six digits, so that no platform's last bits show."""
    by_function = (
        run for name in PAPER_FUNCTIONS for run in Protocol().grid(PAPER_METHODS, [name])
    )
    main = library.frame(list(by_function))
    costs, _ = complexity.costs(library, complexity.PROTOCOL, list(PAPER_METHODS))
    frames = {
        "table2": _worded(agreement.judge_table2(main)).rename(columns=_RELEASED_COLUMNS),
        "table3": _worded(agreement.judge_table3(main)),
        "table4": costs.reset_index(),
        "claims": judge.as_table(judge.of_paper(library, Protocol())),
    }
    return {
        f"{name}.csv": frame.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        for name, frame in frames.items()
    }


if __name__ == "__main__":
    if revisions.changed():
        raise SystemExit("the shipped runs are not accepted for this code: run make accept")
    path = ROOT / "README.md"
    path.write_text(renewed(path.read_text("utf-8")), "utf-8")
    (ROOT / "book/_static/errors.png").write_bytes(picture())
    with tempfile.TemporaryDirectory() as store:
        for file, content in tables(open_library(Path(store), None, None, shipped=True)).items():
            (ROOT / "tables" / file).write_bytes(spreadsheet.encoded(content))
