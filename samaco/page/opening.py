"""Read a notebook's parameters, and say at once if its text was written for other runs."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS, listed_functions
from samaco.core import inputs
from samaco.core.names import LABELS
from samaco.page import written_for
from samaco.report import show, text
from samaco.report.progress import NotebookBar
from samaco.runs import parameters
from samaco.runs.library import Library, open_library
from samaco.runs.protocol import Protocol
from samaco.runs.provenance import revisions
from samaco.store import locations
from samaco.study import complexity

WARNING = (
    "The tables and figures show your results, but the text describes the shipped runs, and may "
    "be false of yours."
)
_SIZES, _PLACES = ("runs", "dimension", "max_evals"), ("store", "workers")
#: How each list is split into its items, and why it is put in order.
_LISTS: dict[str, tuple[Callable[[Any], list[Any]], str]] = {
    "algorithms": (
        functools.partial(inputs.listed, "algorithms"),
        "so that SamACO is the one that is tested against the others",
    ),
    "functions": (listed_functions, "so that a table can be laid beside the paper's"),
}


@dataclasses.dataclass(frozen=True)
class Given:
    """A notebook's parameters, once they are checked. `begin` describes the public ones."""

    algorithms: dict[str, str]
    functions: list[str]
    function: str
    settings: dict[str, Any]
    protocol: Protocol
    library: Library

    @property
    def labels(self) -> dict[str, str]:
        return {name: LABELS[name] for name in self.algorithms}


@dataclasses.dataclass
class NotebookState:
    """What `begin` has found out about the running notebook, for the functions called later."""

    findings: list[str] | None = None  # the book's own words, or None in a notebook of the user's
    has_book_parameters: bool = True
    has_warned: bool = False  # whether the reader knows that the text may be false
    edited: list[str] = dataclasses.field(default_factory=list)  # the changed parts of the code
    withholds: bool = False  # whether its tables and figures are left out, as they would be false


state = NotebookState()


def begin(name: str, values: Mapping[str, Any], *, needs_protocol: bool = False) -> Given:
    """Check the parameters of the book's notebook ``name``, which it finds in ``globals()``.

    It warns the reader if they are not the book's, or if a method has been edited. Set
    ``needs_protocol`` on a page that only compares runs with the paper. Such a page shows no tables
    or figures if the sizes have changed or a method has been edited.

    The result has ``algorithms`` (a dict), ``functions`` (a list) or ``function``, and
    ``settings``, ready for ``samaco.compare(given.algorithms, given.functions, **given.settings)``.
    Its ``labels`` give the printed name of each of those algorithms, as "CMA-ES" for "cmaes".
    """
    book = written_for.of(name)
    defaults = book["parameters"]
    chosen = show.read_parameters(name, **{key: values.get(key, defaults[key]) for key in defaults})
    revisions.require_loaded_code()
    usual, edited = parameters.read(defaults), revisions.changed()
    other = {key: chosen[key] for key in chosen if key not in _PLACES and chosen[key] != usual[key]}
    is_resized = any(key in _SIZES for key in other)
    state.findings, state.has_book_parameters = book["findings"], not other
    state.edited = edited
    state.withholds = needs_protocol and (is_resized or bool(edited))
    # Another seed or another choice of functions cannot make a text false that reports no result.
    state.has_warned = bool(edited or is_resized or (other and book["findings"]))
    if state.has_warned:
        _warn(other, edited)
    _tell_of_order({key: values[key] for key in _LISTS if key in other}, chosen)
    settings = {key: chosen[key] for key in (*_SIZES, "seed", *_PLACES) if key in chosen}
    library = open_library(
        locations.working_store(chosen.get("store")), chosen.get("workers"), None
    )
    library.progress = NotebookBar()
    return Given(
        algorithms={method: method for method in chosen.get("algorithms", PAPER_METHODS)},
        functions=chosen.get("functions", list(PAPER_FUNCTIONS)),
        function=chosen.get("function", ""),
        settings=settings,
        protocol=Protocol(**{key: settings[key] for key in settings if key not in _PLACES}),
        library=library,
    )


def _warn(other: dict[str, Any], edited: list[str]) -> None:
    """One warning, for the parameters that are not the book's and the code that has changed."""
    causes = []
    if other:
        is_resized = any(key in _SIZES for key in other)
        what = "the paper's protocol" if is_resized else "the book's choice of parameters"
        changes = [f"{key} = {other[key]:,}" if key in _SIZES else key for key in other]
        causes.append(f"**This is not {what}** ({', '.join(changes)}).")
    if edited:
        causes.append(
            f"**The package has changed code** ({text.some(edited)}). Any run that depends on it "
            "is computed afresh, and gets no verdict."
        )
    show.say(f"> {' '.join(causes)} {WARNING}")


def _tell_of_order(typed: dict[str, Any], chosen: dict[str, Any]) -> None:
    """Say so if a list of methods or functions is not shown as it was typed."""
    for key, value in typed.items():
        split, reason = _LISTS[key]
        named = [name for item in split(value) for name in parameters.READERS[key](item)]
        if list(dict.fromkeys(named)) != chosen[key]:
            show.say(
                f"> The {key} are shown in the paper's order, {reason}. `samaco.compare` keeps "
                "any order that you give it."
            )


def timings(given: Given) -> pd.DataFrame:
    """The CPU seconds behind Table IV, which are measured now if they are not stored.

    Each timed run has a row: its ``algorithm``, ``t0``, ``t1`` and ``t2``, and the ``machine``.
    """
    times, context = complexity.timings(given.library, given.protocol, list(given.algorithms))
    return times.assign(machine=text.hardware(context))
