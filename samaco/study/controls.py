"""Test the rule for table cells: score runs that should pass it, and runs that should fail."""

import itertools

import pandas as pd

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.runs.library import Library
from samaco.runs.run import Run
from samaco.study import agreement, experiments
from samaco.study.experiments import Protocol

PASS, FAIL, SWAPPED = "should pass", "should fail", "another method"


def altered(p: Protocol) -> dict[str, list[Run]]:
    """SamACO with one part taken out or changed."""
    functions = list(FUNCTIONS)
    more = {
        "Latin start": experiments.latin(p, functions),
        "redraw": experiments.redraw(p, functions),
    }
    return experiments.ablations(p, functions) | more


def scores(library: Library, p: Protocol) -> pd.DataFrame:
    """One row for each control, against the paper's ``column``. Fitted cells are left out."""
    main = dict(iter(library.frame(p.main()).groupby("algorithm", sort=False)))
    controls = [("the book's runs", PASS, main["samaco"])]
    for kind, group in ((PASS, experiments.other_seeds(p)), (FAIL, altered(p))):
        controls += [(name, kind, library.frame(runs)) for name, runs in group.items()]
    controls += [
        (f"{method} as {column}", SWAPPED, main[method].assign(algorithm=column))
        for method, column in itertools.permutations(METHODS, 2)
    ]
    return pd.DataFrame(
        {"control": name, "kind": kind, "column": runs["algorithm"].iloc[0]}
        | agreement.of_column(runs).to_dict()
        for name, kind, runs in controls
    )
