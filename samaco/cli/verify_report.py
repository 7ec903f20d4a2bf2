"""Print the outcome of ``samaco verify``, and say in plain words what it shows and what not."""

import textwrap
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from samaco.runs.provenance.verify import CONSISTENT, IDENTICAL, MISMATCH, UNCHECKED, Check

if TYPE_CHECKING:
    from samaco.study.reproduction import Reproduction

_MEANINGS = {
    IDENTICAL: "An identical run came out the same to the last bit, so this code made it.",
    CONSISTENT: "A consistent run differs, as it may where a machine rounds in another way. What "
    "rounding cannot change does hold: it starts as stored, and its stored error is borne out. The "
    "path in between was not checked.",
    UNCHECKED: "An unchecked run took another path here, and was stored too briefly to test its "
    "error in any other way. That counts neither for it nor against it.",
    MISMATCH: "A mismatch is a stored run that this code does not give, by more than rounding "
    "explains. Either the code or the run has been changed.",
}


def of_sample(checks: Iterable[Check], stored: int) -> int:
    """Report on each run of a sample from so many stored runs, and return the exit status."""
    counts = _report_runs(checks, each=True)
    _say(
        f"This checked {counts.total():,} of the {stored:,} stored runs, and not the conclusions "
        "that are drawn from them. To check more runs, raise --sample. To compute the paper's "
        "experiments again and compare the book's conclusions, use --paper."
    )
    return 1 if counts[MISMATCH] else 0


def of_all(checks: Iterable[Check]) -> int:
    """Report on many runs, naming only the mismatches, and return the exit status."""
    return 1 if _report_runs(checks, each=False)[MISMATCH] else 0


def of_paper(reproduction: "Reproduction") -> int:
    """Report on a reproduction of the paper's experiments, and return the exit status."""
    status, tests = of_all(reproduction.checks), reproduction.cells
    for test in tests[tests["differs"]].itertuples():
        cell = " ".join(filter(None, [test.algorithm, test.variant, "on", test.function]))
        print(
            f"DIFFERS    {cell}: the median of the {test.measure} was {test.stored:g}, and is now "
            f"{test.fresh:g} (corrected p = {test.p:.1g})"
        )
    cells = tests.groupby(["algorithm", "function", "variant"])["differs"].any()
    _say(
        f"Taken as samples, the fresh runs differ from the stored ones in {cells.sum()} of "
        f"{len(cells)} cells, where a cell is one method or setting on one function. A genuine "
        "reproduction shows a difference less than once in a hundred. The test can miss a small "
        "one, so compare the figures below. The book's experiments beyond the paper were not run."
    )
    print(f"\n{reproduction.figures.to_string()}")
    return 1 if status or cells.any() else 0


def _report_runs(checks: Iterable[Check], each: bool) -> Counter[str]:
    counts = Counter[str]()
    for run, status, reason in checks:
        counts[status] += 1
        if each or status == MISMATCH:
            print(f"{status:<10} {run}" + (f": {reason}" if reason else ""), flush=True)
    summary = f"{counts[IDENTICAL]} identical, {counts[CONSISTENT]} consistent"
    summary += f", {counts[MISMATCH]} mismatched"
    print(f"{summary}, {counts[UNCHECKED]} unchecked" if counts[UNCHECKED] else summary)
    if counts[MISMATCH]:
        outcome = "The runs FAIL this check."
    elif counts[IDENTICAL] or counts[CONSISTENT]:
        outcome = "The runs pass this check."
    else:
        outcome = "No run could be checked. Runs of a user's own code never can be."
    _say(" ".join([outcome, *(words for status, words in _MEANINGS.items() if counts[status])]))
    return counts


def _say(paragraph: str) -> None:
    print(f"\n{textwrap.fill(paragraph, 80, break_on_hyphens=False)}")
