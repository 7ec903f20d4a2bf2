"""Everything that could make a table mislead: find it in the runs, and put it into words."""

from typing import NamedTuple

import pandas as pd

from samaco.benchmarks.catalogue import DEFINITIONS
from samaco.core.names import FITTED_ON, OWN
from samaco.report import text
from samaco.runs.context import digest, this_platform
from samaco.runs.peers import PEERS

_ROUNDING = 1e-13  # how far below its optimum a function may go, relative to the optimum or to 1
_LIBRARIES = {"cmaes": "cma", "ipop": "cma", "annealing": "scipy", "de": "scipy"}
_COUNTED = ("early", "outside", "astray", "repeated", "NaN")
#: The words for each flag that `flagged` gives a run. A cell shows the flags of its runs.
_FLAGS = {
    "workers differ": "“Workers differ” marks runs for which the workers ran something else than "
    "the code in the calling process, as a replay there showed. Do not rely on them: workers=1 "
    "avoids it, with a new name if you use resume=.",
    "same draws": "“Same draws” marks a function that draws from a generator which it holds. Every "
    "run had a copy of that generator, and drew the same numbers. That is right for a shift or for "
    "data. For independent noise, call a function of numpy.random, which each run seeds.",
    "centre": "“Centre” marks a method whose first point, the centre of the box, is the optimum. "
    "That says nothing of how it searches, so compare it where the optimum lies elsewhere, as on "
    "f1-moved, f2-moved, f3-moved, f4-moved and f11-moved. Identical runs get no test.",
    "box ±600": "f13's optimum lies outside its start box, so a method that knows only bounds "
    "got the box ±600.",
    "early": "“Early” counts the runs in which the method returned before its budget was spent.",
    "outside": "“Outside” counts the points outside the box. {rule}",
    "astray": "“Astray” counts the runs that spent most of their FEs outside the box, where "
    "nothing leads a method back. It may do far better if it is told to keep to the bounds.",
    "value": "“Value” marks a function whose optimum is unknown: its values stand for errors.",
    "NaN": "“NaN” counts the runs in which the function returned nothing but NaN. Such a run ranks "
    "below any number, so the data give its error as infinite.",
    "identical runs": "“Identical runs” are one result and no sample, so they get no test. Such a "
    "method is deterministic, or fixes its own seed.",
    "repeated": "“Repeated” counts the runs that are exact copies of another. They may share a "
    "seed, and a test then overstates its evidence.",
    "optimum too high": "“Optimum too high” marks a function that went below its stated optimum. "
    "That ended runs too soon, so it gets no test, no rank and no count of FEs.",
}
#: These bear on every figure, so every table says them.
_ALWAYS = ("workers differ", "same draws", "centre", "outside")
_RULES = {
    "clip": 'Each was scored at the nearest point inside (outside="clip").',
    "infinity": 'Each cost an FE and read as infinity (outside="infinity").',
    "reflect": 'Each was mirrored back in at the bounds, and scored there (outside="reflect").',
}


class Request(NamedTuple):
    """What `compare` was asked for, as far as a caption must know it."""

    labels: dict[str, str]
    first: str  # the key of the method that is tested against the others
    runs: int  # in each cell
    total: int
    outside: str


def flagged(runs: pd.DataFrame) -> pd.DataFrame:
    """Add a column for each flag, and ``untested`` for the runs that no test may use."""
    cell = [runs["function"], runs["algorithm"]]
    results = runs.loc[runs["is_users"], ["error", "evaluations", "x", "trace"]]
    courses = [digest([e, int(n), x, trace.tolist()]) for e, n, x, trace in results.to_numpy()]
    course = pd.Series(courses, results.index, dtype=object).reindex(runs.index).fillna(runs["id"])
    is_copy = pd.concat([*cell, course], axis=1).duplicated()
    copies = is_copy.groupby(cell).transform("sum")
    identical = (copies > 0) & (copies == is_copy.groupby(cell).transform("size") - 1)
    is_below = runs["error"] < -_ROUNDING * runs["optimum"].abs().clip(lower=1)
    too_high = is_below.groupby(runs["function"]).transform("any")
    unbounded = runs["stored_function"].isin([f for f in DEFINITIONS if not DEFINITIONS[f].bounded])
    # A record has these only where they apply.
    noted = runs.reindex(columns=["outside", "box_rule", "replay_differs", "same_draws"])
    outside = noted["outside"].fillna(0).astype(int)
    is_lost = (outside > runs["evaluations"] / 2) & (noted["box_rule"] != "reflect")
    flags = {
        "workers differ": noted["replay_differs"].notna(),
        "same draws": noted["same_draws"].notna(),
        "box ±600": unbounded & runs["stored_algorithm"].isin([OWN, *PEERS]),
        "early": (runs["evaluations"] < runs["max_evals"]) & (runs["error"] > runs["stop"]),
        "outside": outside,
        "astray": is_lost & (runs["error"] > runs["stop"]),
        "value": runs["optimum"].isna(),
        "identical runs": identical & ~runs["centre"],
        "repeated": is_copy & ~identical & ~runs["centre"],
        "optimum too high": too_high,
    }
    return runs.assign(**flags, untested=identical | too_high)


def cell_notes(runs: pd.DataFrame, request: Request) -> list[str]:
    """What stands below each cell's mean. In an unfinished table that starts with its count."""
    notes = []
    for _, cell in runs[list(_FLAGS)].groupby([runs["function"], runs["algorithm"]], sort=False):
        parts = [text.counted(len(cell), "run")] if len(runs) < request.total else []
        for flag, count in cell.sum().items():
            if count:
                parts.append(f"{count:,} {flag}" if flag in _COUNTED else flag)
        notes.append(", ".join(parts))
    return notes


def sentences(runs: pd.DataFrame, request: Request, flags: list[str] | None = None) -> list[str]:
    """What a caption must say, of these flags or of all."""
    found = []
    if len(runs) < request.total:
        found.append(
            f"This table is unfinished: it has {len(runs):,} of {request.total:,} runs, and the "
            "missing ones may differ from the rest."
        )
    for target, stopped in runs[runs["stop"] > 0].groupby("stop"):
        where = "A run"
        if len(stopped) < len(runs):
            where = f"On {_named(stopped['function'], request)}, a run"
        found.append(f"{where} ends below the target error {target:g}, and lower errors tie.")
    for flag in _FLAGS:
        if (flags is None or flag in (*flags, *_ALWAYS)) and runs[flag].any():
            found.append(_FLAGS[flag].format(rule=_RULES[request.outside]))
    fitted = runs["stored_algorithm"].isin(list(FITTED_ON))
    if fitted.any():
        labels = _named(runs["algorithm"][fitted], request)
        part = "the defaults of " if runs["options"][fitted].map(bool).any() else ""
        found.append(f"We fitted {part}{labels} to the results of SamACO's paper.")
    return found + _other_versions(runs, request)


def floored(runs: pd.DataFrame, floor: float | None) -> pd.Series:
    """The runs to which a floor applies: they have errors, and no target that ties more of them."""
    return ~runs["value"] & (floor is not None and runs["stop"] <= floor)


def without_floor(runs: pd.DataFrame, floor: float | None, request: Request) -> list[str]:
    """What a caption must say of a floor that some functions cannot have."""
    names = [request.labels[key] for key in runs["function"][runs["value"]].unique()]
    if floor is None or not names:
        return []
    return [f"No floor applies to {text.some(names)}, whose optimum is unknown."]


def _other_versions(runs: pd.DataFrame, request: Request) -> list[str]:
    installed, found = this_platform()["packages"], []
    for run in runs[runs["stored_algorithm"].isin(list(_LIBRARIES))].itertuples():
        library = _LIBRARIES[run.stored_algorithm]
        if (version := run.packages.get(library)) not in (None, installed.get(library)):
            found.append(
                f"Runs of {request.labels[run.algorithm]} were made with {library} {version}, and "
                f"not with the installed {installed.get(library)}."
            )
    return list(dict.fromkeys(found))


def below_optimum(runs: pd.DataFrame, labels: dict[str, str]) -> list[str]:
    """A warning for each function that went below its stated optimum."""
    warnings = []
    for function, wrong in runs[runs["optimum too high"]].groupby("function", sort=False):
        optimum = wrong["optimum"].iloc[0]
        warnings.append(
            f"{labels[function]!r} returned {optimum + wrong['error'].min():.15g}, which is below "
            f"its stated optimum of {optimum:.15g}. A run ends as soon as it gets there, so these "
            "runs compare nothing: correct the optimum, or leave it out."
        )
    return warnings


def _named(keys: pd.Series, request: Request) -> str:
    return text.listing([request.labels[key] for key in keys.unique()])
