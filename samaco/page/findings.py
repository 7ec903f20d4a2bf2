"""Check a notebook's prose against its runs, so that no sentence outlives the result it reports.

A Markdown cell that reports results is a finding, and has that tag. The notebook calls `check` with
phrases of its findings, each paired with a fact that is computed from the runs. A kernel cannot see
the prose that is on the screen, so `check` only leaves the pairs in its output. The build reads
them there, and `faults` names each phrase that fails.

A reader is only told that the text may be false, which `check` decides from the copy of the
findings in `written_for`.
"""

import difflib
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from IPython.display import display

from samaco.page.opening import WARNING, state
from samaco.page.written_for import as_read
from samaco.report import show

Facts = Mapping[str, Any]
#: What `check` leaves behind: each phrase with whether it holds, or else why none was checked.
CheckRecord = dict[str, Any]
_LABEL = r"(?:Figs?\.|Eqs?\.|Tables?|Sections?) \(?[A-Z]?\d+\)?(?:(?: and |-)[A-Z]?\d+)?"
_NUMBER = r"(?<![\w.])[+-]?\d+(?:[,.]\d+)*(?:e[+-]?\d+)?"


def check(facts: Facts | Callable[[], Facts]) -> None:
    """Pair each phrase of the notebook's findings with a fact that is True or False.

    A phrase that is written from the runs, as ``f"{same} of the marks"``, needs only True. The
    build fails on the shipped runs if a phrase is not in a cell tagged ``finding``, if its fact is
    false, or if such a cell has a number outside every phrase. In a notebook, the reader gets one
    warning if the text may no longer be true, and otherwise nothing.

    Use it as a decorator on a function that returns the dict, which is then called only with the
    book's own parameters.
    """
    with warnings.catch_warnings():
        if not show.in_build():
            warnings.simplefilter("ignore")  # On a reader's runs, a fact may well divide by zero.
        record = _record(facts)
    words = ""
    if not (show.in_build() or state.has_warned or _still_holds(record)):
        words = f"> **These are not the book's results.** {WARNING}"
    display({"text/markdown": words}, metadata={"samaco": {"check": record}}, raw=True)


def _still_holds(record: CheckRecord) -> bool:
    """Whether every fact is true, and every phrase that the runs have written is in the book."""
    if "unchecked" in record or _false_phrases(record["phrases"]):
        return False
    if state.findings is None:
        return True
    return all(any(_spans(p, words) for words in state.findings) for p in record["phrases"])


def _record(facts: Facts | Callable[[], Facts]) -> CheckRecord:
    if not state.has_book_parameters:
        return {"unchecked": "the parameters are not those of samaco/page/written_for.json"}
    if state.edited and not show.in_build():
        # The reader has been warned, and a fact may need runs that the page does not show.
        return {"unchecked": "the package has changed code"}
    try:
        pairs = facts() if callable(facts) else facts
        for phrase, fact in pairs.items():
            if not isinstance(fact, bool | np.bool_):  # A NaN, or a list of False, would pass.
                raise TypeError(f"the fact of “{phrase}” is a {type(fact).__name__}, and no bool")
    except Exception as error:
        return {"unchecked": f"{type(error).__name__}: {error}"}
    return {"phrases": {as_read(phrase): bool(fact) for phrase, fact in pairs.items()}}


def record_of(cells: list[Any]) -> CheckRecord:
    """What `check` has left in the cells of an executed notebook."""
    left = (o.get("metadata", {}).get("samaco", {}) for c in cells for o in c.get("outputs", ()))
    records = [about["check"] for about in left if "check" in about]
    if unchecked := [record for record in records if "unchecked" in record]:
        return unchecked[0]
    return {"phrases": {k: v for record in records for k, v in record["phrases"].items()}}


def faults(cells: list[Any], record: CheckRecord) -> dict[int, list[str]]:
    """What is wrong with each finding that does not hold, by its place among the cells."""
    tagged = [k for k, cell in enumerate(cells) if "finding" in cell.metadata.get("tags", ())]
    prose = {k: as_read(cells[k].source) for k in tagged}
    if "unchecked" in record:
        return {k: [f"the facts were not checked: {record['unchecked']}"] for k in prose}
    found = {k: _faults_within(words, record["phrases"]) for k, words in prose.items()}
    for phrase in record["phrases"]:
        if not any(_spans(phrase, words) for words in prose.values()):
            nearest = max(prose, key=lambda k: _overlap(phrase, prose[k]), default=-1)
            found.setdefault(nearest, []).insert(0, f"the runs say “{phrase}”, and no finding does")
    return {k: listed for k, listed in found.items() if listed}


def all_faults(cells: list[Any], record: CheckRecord) -> list[str]:
    """What is wrong with a notebook's findings, as one list in which nothing is repeated."""
    return list(dict.fromkeys(f for listed in faults(cells, record).values() for f in listed))


def _faults_within(words: str, phrases: dict[str, bool]) -> list[str]:
    present = {phrase: fact for phrase, fact in phrases.items() if _spans(phrase, words)}
    found = _false_phrases(present)
    if not present:
        found.append(f"no phrase checks the finding “{words[:60]}…”")
    covered = [span for phrase in present for span in _spans(phrase, words)]
    covered += [label.span() for label in re.finditer(_LABEL, words)]
    for number in re.finditer(_NUMBER, words):
        if not any(start <= number.start() and number.end() <= end for start, end in covered):
            around = words[max(number.start() - 25, 0) : number.end() + 25]
            found.append(f"nothing checks the {number[0]} in “…{around}…”")
    return found


def _false_phrases(phrases: dict[str, bool]) -> list[str]:
    return [f"the runs do not bear out “{phrase}”" for phrase, fact in phrases.items() if not fact]


def _spans(phrase: str, words: str) -> list[tuple[int, int]]:
    """Where a phrase stands as whole words, so that "f1" is not found in "f15"."""
    return [found.span() for found in re.finditer(rf"(?<!\w){re.escape(phrase)}(?!\w)", words)]


def _overlap(phrase: str, words: str) -> int:
    """The length of the two longest stretches of text that a phrase and a finding share."""
    blocks = difflib.SequenceMatcher(None, words, phrase, autojunk=False).get_matching_blocks()
    return sum(sorted(block.size for block in blocks)[-2:])
