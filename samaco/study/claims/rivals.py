"""The claims about SamACO against other methods: Sections V-B and VI.

A rival that we rebuilt cannot refute the paper. So each comparison has two views: our runs of the
rival, and the rival's printed figures, both against our SamACO.
"""

import functools
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.runs.problems import ON_DIAGONAL
from samaco.runs.solvers import LABELS
from samaco.study import contrasts, published, statistics
from samaco.study.claims import (
    COUNT,
    ERROR,
    MARGIN,
    POINTS,
    SHARE,
    Claim,
    Effect,
    Elsewhere,
    single,
)
from samaco.study.statistics import bootstrap

OURS, PRINTED = "With our rivals", "With the printed figures"
_OFF = "These are the ratios without the functions whose optimum is on the diagonal."
FIG8_FUNCTIONS = ("f5", "f10", "f14", "f15")
_ANTS, _OTHERS = ("caco", "coac", "acor"), ("clpso", "fep")
_RIVALS, _FUNCTIONS = (*_ANTS, *_OTHERS, "cmaes"), tuple(FUNCTIONS)


class _View:
    """The runs of Tables II and III, and what they say of SamACO against each rival."""

    def __init__(self, runs: pd.DataFrame, is_ours: bool) -> None:
        self.names = {
            name: LABELS[name] if is_ours else LABELS[name].rstrip("*") for name in _RIVALS
        }
        self.groups = dict(iter(runs.groupby(["algorithm", "function"])))
        self.budget = runs["max_evals"].iloc[0]
        self.score = functools.cache(self._score)

    def take(self, algorithm: str, column: str, functions: Iterable[str]) -> np.ndarray:
        return np.array([self.groups[algorithm, f][column] for f in functions])

    def table3(self, algorithm: str, levels: Iterable[str] = published.LEVELS) -> np.ndarray:
        functions = published.table3_functions()
        return np.vstack([self.take(algorithm, f"fes_to_{e}", functions) for e in levels])

    def tested(self, rival: str, functions: tuple[str, ...]) -> np.ndarray:
        """Both sides' errors, or their FEs to 0 where all of those are 0, as in Table II."""
        errors, fes = (
            np.array([self.take(a, column, functions) for a in ("samaco", rival)])
            for column in ("error", "fes_to_0")
        )
        return np.where(errors.any(axis=(0, 2), keepdims=True), errors, fes)

    def _score(self, rival: str) -> Effect:
        total = bootstrap(
            lambda a, b: statistics.t_mark(a, b).sum(axis=-1), *self.tested(rival, _FUNCTIONS)
        )
        return Effect(self.names[rival], total, rival != "cmaes", 0, COUNT)

    def score_on(self, label: str, functions: tuple[str, ...]) -> Effect:
        def total(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return statistics.t_mark(ours, theirs).sum(axis=(-2, -1))

        pairs = np.swapaxes([self.tested(rival, functions) for rival in _RIVALS], 0, 1)
        return Effect(label, bootstrap(total, *pairs), True, 0, COUNT)

    def successes(self, rival: str) -> Effect:
        """Each run's share of successes, as the two levels of a function are not independent."""
        a, b = (
            np.mean([np.isfinite(self.table3(name, [e])) for e in published.LEVELS], axis=0)
            for name in ("samaco", rival)
        )
        return Effect(self.names[rival], statistics.stratified(a, b), True, 0, POINTS)

    def more_functions(self, rival: str) -> Effect:
        def lead(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            return np.subtract(*((s.mean(axis=-1) > 0.5).sum(axis=-1) for s in (a, b)))

        solved = (np.isfinite(self.table3(name, ["1"])) for name in ("samaco", rival))
        return Effect("its lead", bootstrap(lead, *solved), True, 0, COUNT)

    def fes(self, rival: str, without: tuple[str, ...] = ()) -> Effect:
        def geometric_mean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            means = [np.nansum(s, axis=-1) / np.isfinite(s).sum(axis=-1) for s in (a, b)]
            return np.exp(np.log(means[0] / means[1]).mean(axis=-1))

        ours, theirs = self.table3("samaco"), self.table3(rival)
        both = np.minimum(np.isfinite(ours).sum(axis=1), np.isfinite(theirs).sum(axis=1)) >= 5
        both &= np.tile([f not in without for f in published.table3_functions()], 2)
        return Effect(self.names[rival], bootstrap(geometric_mean, ours[both], theirs[both]), False)

    def fails_f2(self, rival: str) -> Effect:
        [fes] = self.take(rival, "fes_to_1e-6", ["f2"])
        failures = statistics.share(np.isnan(fes).sum(), fes.size)
        return Effect(f"{self.names[rival]} fails", failures, True, 0, SHARE)

    def cmaes_behind(self, function: str) -> Effect:
        theirs, ours = (self.take(a, "error", [function]) for a in ("cmaes", "samaco"))
        return Effect(function, statistics.stratified(theirs, ours), True, 0, ERROR)

    def cmaes_fast(self) -> Effect:
        """The functions on which CMA-ES reaches 1e-6 sooner than most of the other methods."""

        def count(sample: np.ndarray) -> np.ndarray:
            costs = statistics.ert(sample, self.budget)
            slower = (costs[..., :-1, :] > costs[..., -1:, :]).sum(axis=-2)
            return (slower > len(_RIVALS) / 2).sum(axis=-1)

        sample = np.array([self.table3(a, ["1e-6"]) for a in ("samaco", *_RIVALS)])
        return Effect(
            "such functions", bootstrap(count, sample), True, sample.shape[1] / 2, "{:.0f}"
        )

    def ahead(self, function: str) -> Effect:
        """How many rivals are behind SamACO: at the last level that any reaches, or at the end."""

        def count(sample: np.ndarray) -> np.ndarray:
            costs = (
                sample.mean(axis=-1) if function == "f14" else statistics.ert(sample, self.budget)
            )
            return (costs[..., 1:] > costs[..., :1]).sum(axis=-1)

        column = {"f10": "fes_to_1", "f14": "error"}.get(function, "fes_to_1e-6")
        sample = np.vstack([self.take(a, column, [function]) for a in ("samaco", *_RIVALS)])
        return Effect(function, bootstrap(count, sample), True, len(_RIVALS) / 2, "{:.0f}")


def compared(sources: dict[str, pd.DataFrame], samaco_on_f2: pd.DataFrame) -> dict[str, Claim]:
    """Sections V-B-1, V-B-2 and VI. SamACO's "always" on f2 needs more runs than Table III has."""
    views = {name: _View(runs, name == OURS) for name, runs in sources.items()}

    def both(effects: Callable[[_View], list[Effect]]) -> Claim:
        return Claim({name: effects(view) for name, view in views.items()})

    def each(effect: str, items: Iterable[str]) -> Claim:
        return both(lambda view: [getattr(view, effect)(item) for item in items])

    failures = statistics.share(samaco_on_f2["fes_to_1e-6"].isna().sum(), len(samaco_on_f2))
    always = Effect("SamACO fails", failures, False, MARGIN, SHARE)
    off = tuple(view.fes("acor", ON_DIAGONAL) for view in views.values())
    kinds = {"unimodal": _FUNCTIONS[:9], "multimodal": _FUNCTIONS[9:]}
    return {
        "outscores-ants": each("score", _ANTS),
        "succeeds-more": each("successes", _ANTS),
        "fewer-than-ants": each("fes", _ANTS)._replace(remark=_OFF, aside=off),
        "alone-solves-f2": both(lambda view: [always, *map(view.fails_f2, _ANTS)]),
        "outscores-clpso": each("score", ["clpso"]),
        "fewer-than-clpso": each("fes", ["clpso"]),
        "more-functions": each("more_functions", ["clpso"]),
        "fewer-than-fep": each("fes", ["fep"]),
        "second-to-cmaes": each("score", _RIVALS),
        "cmaes-poor": each("cmaes_behind", ("f10", "f11", "f15", "f16")),
        "cmaes-fast": both(lambda view: [view.cmaes_fast()]),
        "fast-accuracy": each("ahead", FIG8_FUNCTIONS),
        "both-kinds": both(lambda view: [view.score_on(*kind) for kind in kinds.items()]),
    }


def of_cost(table4: pd.DataFrame) -> dict[str, Claim]:
    """Section V-B-3. Times of other code on other hardware are shown, and not scored."""
    ours, paper = table4["complexity"], published.table4()["complexity"]

    def beside(*methods: str) -> Claim:
        figures = "; ".join(f"{LABELS[a]} {ours[a]:.1f} (the paper: {paper[a]})" for a in methods)
        return Claim({}, f"The paper timed other code on other hardware. Our figures: {figures}.")

    methods = {"acor-cost": ["acor"], "fep-cmaes-cost": ["fep", "cmaes"], "complexity": ["samaco"]}
    return {name: beside(*listed) for name, listed in methods.items()}


def of_integers(runs: pd.DataFrame) -> Claim:
    """Section VI, for which the paper has no experiment."""
    ours, floor = (contrasts.targets(runs[runs["algorithm"] == a]) for a in ("samaco", "random"))
    lead = Effect("its lead", statistics.stratified(ours, floor), True, 0, POINTS)
    return single(
        lead, remark="That shows only that it beats random search, with our integer rule."
    )


def cost(_: pd.DataFrame) -> Elsewhere:
    return Elsewhere("cannot be tested here")
