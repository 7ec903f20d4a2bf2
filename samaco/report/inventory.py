"""What each page's runs cost, and what they were computed on."""

import pandas as pd

from samaco.report import text
from samaco.runs.library import Library
from samaco.runs.run import Run


def platforms(library: Library, runs: list[Run]) -> str:
    """The hardware and the versions behind some runs, in two sentences."""
    contexts = {context["id"]: context for _, context in library.records(runs)}.values()
    versions = {
        f"{name} {version}": None
        for platform in (context["platform"] for context in contexts)
        for name, version in ({"Python": platform["python"]} | platform["packages"]).items()
    }
    machines = "; ".join(sorted({text.hardware(context) for context in contexts}))
    return f"The runs were made on {machines}. They used {text.join(versions)}."


def costs(library: Library, needs: dict[str, list[Run]]) -> pd.DataFrame:
    """The number of runs of each notebook, and their stored CPU time."""
    rows = []
    for name, runs in needs.items():
        seconds = sum(record["cpu_seconds"] for record, _ in library.records(runs))
        rows.append((name, f"{len(runs):,}", text.duration(seconds)))
    return pd.DataFrame(rows, columns=["Notebook", "Runs", "CPU time"])
