"""Read the methods and the functions that `compare` is given, and list the runs that they need."""

import dataclasses
import functools
import itertools
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from samaco.benchmarks import Benchmark, catalogue
from samaco.benchmarks.catalogue import (
    DEFINITIONS,
    MOVED,
    PAPER_FUNCTIONS,
    check_dimension,
    function_name,
)
from samaco.core import inputs
from samaco.core.names import LABELS, OWN
from samaco.optimize import arguments
from samaco.report import text
from samaco.runs import parameters, peers, problems, referee, solvers
from samaco.runs.context import digest
from samaco.runs.protocol import SOLVED, Protocol
from samaco.runs.run import Run
from samaco.runs.user_code import UserCode

MOST_METHODS = 30
_SPELLINGS = {label: name for name, label in LABELS.items()}
_SPELLINGS |= {name: name for name in solvers.BUILT_IN_METHODS}
#: COCO's suites, each with its functions and the dimensions in which we know their optima.
_COCO = {
    "mixint": (problems.MIXINT, (5, 10, 20, 40)),
    "bbob": (problems.BBOB, problems.BBOB_DIMENSIONS),
}
_FUNCTION = "a name such as 'f5' or 'bbob-f15', or (fun, bounds), or (fun, bounds, optimum)"


class Entry(NamedTuple):
    """A method or a function: its key in a table of runs, its label, and its fields of a `Run`."""

    key: str
    label: str
    fields: dict[str, Any]
    own: Any = None  # the user's method, or the user's (fun, box, optimum)


def methods(given: Any) -> list[Entry]:
    """Read a dict of labels and methods, a list of methods, or one method."""
    if isinstance(given, str) and "=" not in given and given not in _SPELLINGS:
        given = inputs.listed("methods", given)
    pairs, entries = _labelled("methods", given), list[Entry]()
    if len(pairs) > MOST_METHODS:
        raise ValueError(f"compare takes at most {MOST_METHODS} methods, not {len(pairs)}")
    for label, spec in pairs:
        try:
            entries.append(_callable(spec) if callable(spec) else _built_in(spec))
        except (TypeError, ValueError) as error:
            name = label or (_name_of(spec) if callable(spec) else spec)
            raise type(error)(f"method {name!r}: {error}") from None
    return _named("methods", entries, pairs)


def _callable(method: Any) -> Entry:
    referee.arguments_of(method)
    return Entry("", _name_of(method), {"algorithm": OWN}, method)


def _name_of(code: Any) -> str:
    """What a person would call it. A partial has its function's name, and its plain options."""
    if not isinstance(code, functools.partial):
        return getattr(code, "__name__", type(code).__name__)
    plain = {k: v for k, v in code.keywords.items() if isinstance(v, str | numbers.Number)}
    return " ".join([_name_of(code.func), *(f"{key}={value}" for key, value in plain.items())])


def _built_in(spec: Any) -> Entry:
    """Read "samaco ants=50". Options that change nothing are dropped, so that stored runs serve."""
    if not isinstance(spec, str):
        raise TypeError(f"it must be a name such as 'samaco ants=50', or a callable, not {spec!r}")
    head, *items = re.split(r"[\s,;]+(?=[\w-]+\s*=)", spec.strip(" ,;"))
    name = _SPELLINGS[inputs.choose("method", head, _SPELLINGS)]
    typed = {key.strip(): value.strip() for key, _, value in (i.partition("=") for i in items)}
    if len(typed) < len(items):
        raise ValueError(f"an option is given twice in {spec!r}")
    options = {}
    if typed and name in peers.PEERS:
        raise ValueError(f"{name} takes no options: pass a callable with those that you want")
    if typed:
        kind = solvers.module_of(name).Settings
        usual = vars(kind(**solvers.FITTED_OPTIONS.get(name, {})))
        usual |= dict.fromkeys(solvers.TOLERANCES.get(name, ()))
        chosen, named = vars(kind.from_options(typed)), {inputs.choose("", k, usual) for k in typed}
        if any(chosen[key] != usual[key] for key in named):
            options = {key: chosen[key] for key in sorted(named)}
    label = " ".join([LABELS.get(name, name), *(f"{k}={v}" for k, v in typed.items())])
    fields = dict(zip(("algorithm", "change"), solvers.algorithm_and_change(name), strict=True))
    return Entry("" if options else name, label, fields | {"options": tuple(options.items())})


def functions(given: Any, dimension: int) -> list[Entry]:
    """Read a dict of labels and functions, a list of functions, or one function."""
    if isinstance(given, tuple) and len(given) > 1 and _is_problem(given):
        given = [given]
    elif isinstance(given, str | int):
        given = catalogue.listed_functions(given)
    suites = {"all": list(PAPER_FUNCTIONS), "bbob": problems.BBOB, "mixint": problems.MIXINT}
    pairs = [
        (label, each)
        for label, spec in _labelled("functions", given)
        for each in (suites.get(spec.strip().lower(), [spec]) if isinstance(spec, str) else [spec])
    ]
    return _named("functions", [_function(spec, dimension) for _, spec in pairs], pairs)


def _is_problem(spec: Any) -> bool:
    return callable(spec[0]) and not isinstance(spec[1], str | int | Benchmark)


def _function(spec: Any, dimension: int) -> Entry:
    if isinstance(spec, tuple | list) and len(spec) in (2, 3) and _is_problem(spec):
        return _own_problem(*spec)
    if isinstance(spec, Benchmark) and _has_usual_noise(spec):
        spec, dimension = spec.name, spec.dimension
    if callable(spec) or isinstance(spec, Iterable) != isinstance(spec, str):
        raise TypeError(f"a function must be {_FUNCTION}, not {spec!r:.80}")
    suite = next((name for name in _COCO if name in str(spec).lower()), None)
    if suite is None:
        name = function_name(spec)
        return Entry(name, "", {"function": name, "dimension": check_dimension(name, dimension)})
    names, dimensions = _COCO[suite]
    if dimension not in dimensions:
        offered = text.listing([str(n) for n in dimensions])
        raise ValueError(f"{suite} has dimensions {offered} only, not {dimension}")
    name = inputs.choose("function", spec, names)
    return Entry(name, "", {"function": name, "dimension": dimension, "stop": SOLVED})


def _has_usual_noise(problem: Benchmark) -> bool:
    return problem._noise == DEFINITIONS[MOVED.get(problem.name, problem.name)].noise


def _own_problem(fun: Any, bounds: Any, optimum: Any = None) -> Entry:
    box = arguments.read_bounds(bounds)
    if not (box.lower < box.upper).any():
        raise ValueError(
            "the bounds of a function must leave at least one variable free: give a (lower, upper) "
            "pair for each variable, or scipy.optimize.Bounds(lower, upper)"
        )
    if optimum is not None and not math.isfinite(optimum := inputs.real("optimum", optimum)):
        raise ValueError(f"optimum must be finite, or None if it is unknown, not {optimum}")
    return Entry("", _name_of(fun), {"dimension": box.lower.size}, (fun, box, optimum))


def _labelled(kind: str, given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        pairs = [(" ".join(str(label).split()), spec) for label, spec in given.items()]
    else:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        pairs = [("", spec) for spec in ([given] if is_one else given)]
    if not pairs:
        raise ValueError(f"{kind} must name at least one")
    return pairs


def _named(kind: str, entries: list[Entry], pairs: list[tuple[str, Any]]) -> list[Entry]:
    """Give each entry the user's label and a key of its own."""
    named: dict[str, Entry] = {}
    for k, (entry, (label, _)) in enumerate(zip(entries, pairs, strict=True)):
        key = entry.key if entry.key and entry.key not in named else f"{kind} {k}"
        named[key] = entry._replace(key=key, label=label or entry.label or entry.key)
    labels = [entry.label for entry in named.values()]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise ValueError(f"two {kind} are called {twice[0]!r}: give a dict of labels and {kind}")
    return list(named.values())


def _method_fields(method: Entry, name: str, outside: str) -> dict[str, Any]:
    """Of the methods that we run, only the user's and SciPy's can leave the box."""
    fields = dict(method.fields)
    if outside != "clip" and fields["algorithm"] in (OWN, *peers.PEERS):
        fields["options"] = (("box_rule", outside),)
    if method.own is not None:
        fields["change"] = f"code-{digest([name, method.label])}"
        fields["method"] = UserCode(method.own, method.label)
    return fields


def _function_fields(function: Entry, name: str) -> dict[str, Any]:
    """A user's function is another one if its label, its box or its optimum is."""
    if function.own is None:
        return function.fields
    _, box, optimum = function.own
    key = digest([name, function.label, box.lower.tolist(), box.upper.tolist(), optimum])
    code = UserCode(function.own, function.label)
    return function.fields | {"function": f"{OWN}-{key}", "problem": code}


def runs(
    p: Protocol,
    method_entries: list[Entry],
    function_entries: list[Entry],
    target: float | None = None,
    outside: str = "clip",
    name: str = "",
) -> dict[tuple[str, str], list[Run]]:
    """The runs of each function and method, by their keys.

    Nothing is guessed about a user's code: the store knows it by ``name`` and by its label.
    """
    parameters.check_count(p.runs * len(method_entries) * len(function_entries))
    of_function = {function.key: _function_fields(function, name) for function in function_entries}
    of_method = {method.key: _method_fields(method, name, outside) for method in method_entries}
    found = {}
    for function, method in itertools.product(function_entries, method_entries):
        fields = of_function[function.key] | of_method[method.key]
        stored = problems.function_and_change(fields["function"], fields.get("change", ""))
        fields["function"], fields["change"] = stored
        if target is not None:
            fields["stop"] = target
        first = Run(max_evals=p.max_evals, seed=p.seed, run=0, **fields)
        parameters.check_variables(first.algorithm, first.dimension)
        title = f"{method.label} on {function.label}"
        numbered = (dataclasses.replace(first, run=r, title=title) for r in range(p.runs))
        found[function.key, method.key] = list(numbered)
    return found
