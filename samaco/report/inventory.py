"""Where each result is, what it cost, and what it was computed on."""

import json
import os
from pathlib import Path

import pandas as pd

from samaco.report import text
from samaco.report.show import FILES_URL, FILES_VARIABLE, TIMES_FILE, slug
from samaco.runs.library import Library
from samaco.runs.run import Run

#: Each item of the paper: its notebook, and what it shows.
_ITEMS = {
    "Figs. 1-5": ("method", "How SamACO works"),
    "Table I": ("method", "Its settings"),
    "Fig. 6": ("fig6", "The numbers of ants and of local trials"),
    "Fig. 7": ("fig7", "The rates of the radius and the pheromone"),
    "Table II": ("table2", "Final errors"),
    "Table III": ("table3", "Evaluations needed"),
    "Fig. 8": ("fig8", "Convergence"),
    "Table IV": ("table4", "Computing time"),
}


def map_of_paper() -> str:
    """A table in Markdown that leads from each item of the paper to its page and its files."""
    lines = ["| In the paper | In this book | Notebook | Data |", "|---|---|---|---|"]
    for item, (name, title) in _ITEMS.items():
        notebook = f'<a download href="_static/notebooks/{name}.ipynb">{name}</a>'
        data = f'<a download href="{FILES_URL}/{slug(item.replace("s. 1-5", ". 4"))}.csv">CSV</a>'
        lines.append(f"| {item} | [{title}]({name}.ipynb) | {notebook} | {data} |")
    return "\n".join(lines)


def cpu_seconds(library: Library, runs: list[Run]) -> float:
    return sum(record["cpu_seconds"] for record, _ in library.records(runs))


def platforms(library: Library, runs: list[Run]) -> pd.DataFrame:
    """The hardware and the versions behind some runs."""
    contexts = [context for _, context in library.records(runs)]
    counts, rows = pd.Series([c["id"] for c in contexts]).value_counts(), []
    for context in {c["id"]: c for c in contexts}.values():
        versions = {"Python": context["platform"]["python"]} | context["platform"]["packages"]
        listed = ", ".join(f"{name} {version}" for name, version in versions.items())
        rows.append((text.hardware(context), listed, counts[context["id"]]))
    table = pd.DataFrame(rows, columns=["Machine", "Versions", "Runs"])
    return table.groupby(["Machine", "Versions"], as_index=False).sum()


def notebook_times(library: Library, needs: dict[str, list[Run]]) -> pd.DataFrame:
    """What each notebook costs. The times to redraw are known only within a build of the book."""
    folder = os.environ.get(FILES_VARIABLE)
    redraw = json.loads((Path(folder) / TIMES_FILE).read_text()) if folder else {}
    runs = needs | {
        "Total": list(dict.fromkeys(run for wanted in needs.values() for run in wanted))
    }
    redraw |= {"Total": sum(redraw.values())} if redraw else {}
    rows = [
        (name, f"{len(wanted):,}", text.duration(cpu_seconds(library, wanted)), redraw.get(name))
        for name, wanted in runs.items()
    ]
    table = pd.DataFrame(rows, columns=["Notebook", "Runs", "CPU time", "Redraw"])
    return table.assign(Redraw=table["Redraw"].map(text.duration, na_action="ignore"))
