"""The figures that the paper prints, and the rule for agreeing with them.

These functions are public. Behind them, `published` reads the figures, `agreement` has the rule,
`resemblance` has our looser measures, and `beside` lays our tables out beside the paper's.
"""

import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core.names import LABELS
from samaco.paper import agreement, published
from samaco.runs.provenance import revisions

__all__ = ["judge_errors", "judge_fes", "strict", "table2", "table3", "table4", "totals"]
_KEYS = {label: name for name in PAPER_METHODS for label in (name, LABELS[name])}
_VERDICT = ["verdict", "easy"]
_CELL, _LABELS = ["function", "algorithm"], ["function_label", "algorithm_label"]


def table2() -> pd.DataFrame:
    """The paper's Table II by function and algorithm: the ``mean`` error, its ``sd``, and ``mark``.

    A mark says whether SamACO is "better", "worse" or "indifferent". Four exponents whose minus
    sign is plainly lost in our copy are restored.
    """
    printed = published.table2()
    figures = {name: printed[f"read_{name}"].astype(float) for name in ("mean", "sd")}
    return pd.DataFrame(figures | {"mark": printed["mark"].fillna("")})


def totals() -> pd.DataFrame:
    """The foot of Table II by rival: the count of each mark, and SamACO's total ``score``."""
    return published.totals().copy()


def table3() -> pd.DataFrame:
    """Table III by function, epsilon ("1" or "1e-6") and algorithm: ``mean_fes`` and ``successes``.

    The mean is NaN where none of the 25 runs succeeds.
    """
    return published.table3()[["mean_fes", "successes"]].copy()


def table4() -> pd.DataFrame:
    """Table IV by algorithm: the seconds ``t0``, ``t1`` and ``t2``, and the ``complexity``."""
    return published.table4().astype(float)


def judge_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """Hold the ``runs`` of a `samaco.compare` against Table II, by function and algorithm.

    There is a row for each of the paper's cells that has its protocol: 25 runs of 300,000 FEs at
    n = 30, with no target above 1e-8. Only a built-in method with its usual options, on one of the
    paper's functions, gets a row, whatever their labels are. Runs of edited code get none.

    The columns are the printed ``paper_mean`` and ``paper_sd`` as text, ``paper_mark``, the
    ``verdict``, and ``easy``.
    A verdict is "agrees", "close" for one of the two tests passed, "differs" or "fitted". ``easy``
    gives the reason if the cell agrees without any figures being compared.
    """
    columns = ["paper_mean", "paper_sd", "paper_mark", *_VERDICT]
    return _judged(runs, ["function", "algorithm"], columns)


def judge_fes(runs: pd.DataFrame) -> pd.DataFrame:
    """As `judge_errors`, but against Table III, by function, epsilon and algorithm.

    The printed figures are ``paper_mean_fes`` and ``paper_successes``, and ``paper_function`` is
    the paper's name for the function.
    """
    columns = ["paper_mean_fes", "paper_successes", *_VERDICT, "paper_function"]
    return _judged(runs, ["function", "epsilon", "algorithm"], columns)


def strict(*judged: pd.DataFrame) -> pd.DataFrame:
    """The strict agreement in one or both of those tables: by algorithm, ``agrees`` and ``of``.

    It leaves out the cells that are fitted or easy, and counts f1's two levels as one.
    """
    cells = pd.concat([table.reset_index() for table in judged], ignore_index=True)
    if "paper_function" in cells:  # f1 may stand under any label.
        cells["function"] = cells["paper_function"]
    return agreement.count_verdicts(cells.assign(rule=cells["verdict"]))[["agrees", "of"]]


def _judged(runs: pd.DataFrame, index: list[str], columns: list[str]) -> pd.DataFrame:
    runs = _identified(runs)
    comparable = _comparable(runs)
    judge = agreement.judge_table3 if "epsilon" in index else agreement.judge_table2
    # One cell of the paper may stand under several labels. Each pass judges it under one of them.
    labels = comparable[[*_CELL, *_LABELS]].drop_duplicates()
    labels["pass"] = labels.groupby(_CELL).cumcount()
    parts = [
        judge(comparable.merge(names)).merge(names, on=_CELL) for _, names in labels.groupby("pass")
    ]
    if not parts:
        return pd.DataFrame(columns=index + columns).set_index(index)
    cells = pd.concat(parts)
    cells["paper_function"] = cells["function"]
    cells[_CELL] = cells[_LABELS]
    if runs["algorithm"].iloc[0] != "samaco" or runs["modified"].iloc[0]:
        cells["paper_mark"] = ""  # The paper's marks are SamACO's, and ours the first method's.
    return cells.set_index(index)[columns]


def _identified(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs under the names of what really ran, with their labels set aside."""
    if not isinstance(runs, pd.DataFrame):
        raise TypeError(f"runs must be a comparison's result.runs, not a {type(runs).__name__}")
    if "stored_algorithm" not in runs:
        # These are rows of `samaco export`, where only an unmodified built-in run has no variant.
        runs = runs.assign(
            stored_algorithm=runs["algorithm"].map(_KEYS),
            stored_function=runs["function"],
            modified=runs["variant"].fillna("") != "",
            target=0.0,
        )
    return runs.assign(
        function_label=runs["function"],
        algorithm_label=runs["algorithm"],
        function=runs["stored_function"],
        algorithm=runs["stored_algorithm"],
    )


def _comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the paper's own methods, functions and protocol."""
    is_built_in = runs["algorithm"].isin(list(PAPER_METHODS)) & runs["function"].isin(
        list(PAPER_FUNCTIONS)
    )
    runs = runs[is_built_in & ~runs["modified"]].assign(stop=0.0)
    cells = set(zip(runs["algorithm"], runs["function"], strict=True))
    if not all(revisions.is_accepted(p) for cell in cells for p in revisions.parts_of(*cell, "")):
        return runs.iloc[:0]
    count = runs.groupby(_LABELS)["error"].transform("size")
    has_size = (runs["dimension"] == 30) & (runs["max_evals"] == published.BUDGET)
    return runs[has_size & (count == published.RUNS) & (runs["target"] <= agreement.SOLVED)]
