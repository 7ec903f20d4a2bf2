"""Read the parameters of a notebook or of a command, in any ordinary spelling."""

from collections.abc import Callable
from typing import Any

from samaco.algorithms import OFFERED, PAPER_METHODS, settings
from samaco.benchmarks import catalogue
from samaco.benchmarks.catalogue import (
    DEFINITIONS,
    MOVED,
    PAPER_FUNCTIONS,
    check_dimension,
    function_name,
)
from samaco.core import inputs
from samaco.optimize import arguments

MOST_RUNS, MOST_RUNS_IN_ALL = 10_000, 1_000_000


def _chosen(items: list[Any], everything: list[str], read: Callable[[Any], str]) -> set[str]:
    groups = (everything if str(item).strip().lower() == "all" else [read(item)] for item in items)
    return {name for group in groups for name in group}


def algorithms(value: Any) -> list[str]:
    """The methods named, once each, in the paper's order."""
    items = inputs.listed("algorithms", value)
    chosen = _chosen(
        items, list(PAPER_METHODS), lambda item: inputs.choose("algorithm", item, PAPER_METHODS)
    )
    return [name for name in PAPER_METHODS if name in chosen]


def functions(value: Any) -> list[str]:
    """The functions named, once each, in the paper's order. "all" is the paper's 16."""
    chosen = _chosen(catalogue.listed_functions(value), list(PAPER_FUNCTIONS), function_name)
    return [name for name in (*DEFINITIONS, *MOVED) if name in chosen]


def check_count(count: int) -> None:
    """Refuse more runs than one table can hold in memory."""
    if count > MOST_RUNS_IN_ALL:
        raise ValueError(f"one call takes at most {MOST_RUNS_IN_ALL:,} runs in all, not {count:,}")


def check_variables(algorithm: str, dimension: int) -> None:
    """Refuse, before any run, a problem that a built-in method would refuse."""
    most = getattr(OFFERED.get(algorithm), "MOST_VARIABLES", dimension)
    settings.check_size(algorithm, dimension, most)
    arguments.check_work(algorithm, dimension)


def _workers(value: Any) -> int:
    return -1 if str(value).strip() in ("-1", "-1.0") else inputs.whole("workers", value, most=1024)


def _optional(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value in (None, "", "None") else read(value)


READERS: dict[str, Callable[[Any], Any]] = {
    "algorithms": algorithms,
    "functions": functions,
    "function": function_name,
    "runs": lambda value: inputs.whole("runs", value, most=MOST_RUNS),
    "dimension": lambda value: inputs.whole("dimension", value, most=10**6),
    "max_evals": lambda value: inputs.whole("max_evals", value),
    "seed": lambda value: inputs.whole("seed", value, least=0, most=2**32 - 1),
    "store": _optional(str),
    "workers": _optional(_workers),
}


def read(given: dict[str, Any]) -> dict[str, Any]:
    """Check every parameter, and that the functions and the methods exist at that size."""
    values = {name: READERS[name](value) for name, value in given.items()}
    if "dimension" in values:
        for name in values.get("functions") or filter(None, [values.get("function")]):
            check_dimension(name, values["dimension"])
        for name in values.get("algorithms", ()):
            check_variables(name, values["dimension"])
    if {"runs", "algorithms", "functions"} <= values.keys():
        check_count(values["runs"] * len(values["algorithms"]) * len(values["functions"]))
    return values
