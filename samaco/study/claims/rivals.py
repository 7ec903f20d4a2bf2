"""The claims about SamACO against other methods: Sections V-B and VI.

A rival that we rebuilt cannot refute the paper, so we compare our runs of SamACO with the figures
that the paper prints for the rival. Our own runs of a rival whose column replicates give a remark,
without the cells that were fitted.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from samaco.analysis import rank_tests, statistics
from samaco.analysis.statistics import bootstrap
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.core.names import FITTED_ON, LABELS, NAMES
from samaco.paper import published
from samaco.runs.problems import ON_DIAGONAL
from samaco.study.claims import (
    CHANCE,
    COUNT,
    ERROR,
    MARGIN,
    POINTS,
    SHARE,
    Claim,
    Effect,
    geometric_mean,
    over_functions,
)
from samaco.study.experiments import MULTIMODAL

FIG8_FUNCTIONS = ("f5", "f10", "f14", "f15")  # Only saved copies of fig8 import it.
_ANTS = ("caco", "coac", "acor")
_RIVALS = (*_ANTS, "clpso", "fep", "cmaes")


class _Measures:
    """The measures of SamACO against each rival in one set of runs, ``without`` some functions."""

    def __init__(
        self, runs: pd.DataFrame, without: Sequence[str] = (), welch: bool = False
    ) -> None:
        self.welch = welch
        self.groups = dict(iter(runs.groupby(["algorithm", "function"])))
        self.budget = runs["max_evals"].iloc[0]
        self.functions = [f for f in PAPER_FUNCTIONS if f not in without]
        self.timed = [f for f in published.table3_functions() if f not in without]

    def take(self, algorithm: str, column: str, functions: Iterable[str]) -> np.ndarray:
        return np.array([self.groups[algorithm, f][column] for f in functions])

    def fes_to_levels(self, algorithm: str, levels: Iterable[str] = published.LEVELS) -> np.ndarray:
        return np.vstack([self.take(algorithm, f"fes_to_{e}", self.timed) for e in levels])

    def tested(self, rival: str, functions: Sequence[str]) -> np.ndarray:
        """Both sides' errors, or their FEs to 0 where all of those are 0, as in Table II."""
        errors, fes = (
            np.array([self.take(a, column, functions) for a in ("samaco", rival)])
            for column in ("error", "fes_to_0")
        )
        return np.where(errors.any(axis=(0, 2), keepdims=True), errors, fes)

    def score(self, *rivals: str, on: Sequence[str] = ()) -> Effect:
        def marks(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return statistics.t_mark(ours, theirs, self.welch).sum(axis=-2)

        functions = on or self.functions
        pairs = np.swapaxes([self.tested(rival, functions) for rival in rivals], 0, 1)
        label = f"{on[0]}-{on[-1]}" if on else _name(rivals[0])
        whole, rest = over_functions(functions, marks, *pairs)
        return Effect(label, whole, rivals != ("cmaes",), 0, COUNT, left_out=rest)

    def successes(self, rival: str) -> Effect:
        """Each run's share of successes, as the two levels of a function are not independent."""
        a, b = (
            np.mean([np.isfinite(self.fes_to_levels(name, [e])) for e in published.LEVELS], axis=0)
            for name in ("samaco", rival)
        )
        kept = {name: np.array(self.timed) != name for name in self.timed}
        rest = {name: statistics.stratified(a[rows], b[rows]) for name, rows in kept.items()}
        return Effect(_name(rival), statistics.stratified(a, b), True, 0, POINTS, left_out=rest)

    def more_functions(self, rival: str, level: str = "1") -> Effect:
        def lead(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            return (a.mean(axis=-1) > 0.5).astype(int) - (b.mean(axis=-1) > 0.5)

        solved = (np.isfinite(self.fes_to_levels(name, [level])) for name in ("samaco", rival))
        whole, rest = over_functions(self.timed, lead, *solved)
        return Effect(_name(rival), whole, True, 0, COUNT, left_out=rest)

    def fes(self, rival: str, by_count: bool = False) -> Effect:
        """SamACO's FEs over the rival's, or the cells in which it is slower less the others."""

        def terms(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            means = [np.nansum(s, axis=-1) / np.isfinite(s).sum(axis=-1) for s in (a, b)]
            return np.sign(means[0] - means[1]) if by_count else means[0] / means[1]

        ours, theirs = self.fes_to_levels("samaco"), self.fes_to_levels(rival)
        both = np.minimum(np.isfinite(ours).sum(axis=1), np.isfinite(theirs).sum(axis=1)) >= 5
        if "f1" in self.timed:
            both[len(self.timed)] = False  # Its second level is the same event as its first.
        if not both.any():
            return Effect(_name(rival), statistics.Estimate(np.nan, np.nan, np.nan), False)
        cells = np.tile(self.timed, 2)[both].tolist(), terms, ours[both], theirs[both]
        if by_count:
            whole, rest = over_functions(*cells)
            return Effect(_name(rival), whole, False, 0, COUNT, left_out=rest)
        whole, rest = over_functions(*cells, summary=geometric_mean)
        return Effect(_name(rival), whole, False, left_out=rest)

    def solves(self, function: str) -> Effect:
        solved = self.take("samaco", "error", [function]) < 1
        return Effect(function, statistics.share(solved.sum(), solved.size), True, 0.5, CHANCE)

    def cmaes_behind(self, function: str) -> Effect:
        theirs, ours = (self.take(a, "error", [function]) for a in ("cmaes", "samaco"))
        return Effect(function, statistics.stratified(theirs, ours), True, 0, ERROR)

    def cmaes_sooner(self) -> Effect:
        def lead(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            a, b = statistics.ert(ours, self.budget), statistics.ert(theirs, self.budget)
            return (b < a).astype(int) - (a < b)

        samples = (self.fes_to_levels(name, ["1e-6"]) for name in ("samaco", "cmaes"))
        whole, rest = over_functions(self.timed, lead, *samples)
        return Effect("Its lead in functions", whole, True, 0, COUNT, left_out=rest)

    def sooner(self, function: str, level: str) -> Effect:
        """SamACO's cost over the geometric mean of those of the rivals that mostly succeed."""

        def ratio(sample: np.ndarray) -> np.ndarray:
            logs = np.log(statistics.ert(sample, self.budget))
            return np.exp(logs[..., 0] - logs[..., 1:].mean(axis=-1))

        ours, *theirs = (self.take(a, f"fes_to_{level}", [function]) for a in ("samaco", *_RIVALS))
        sample = np.vstack([ours, *(fes for fes in theirs if np.isfinite(fes).mean() > 0.5)])
        return Effect(function, bootstrap(ratio, sample), False)


def _name(rival: str) -> str:
    return NAMES[rival]  # The printed figures are not fitted.


class _FairChoices:
    """The paper's own comparison, beside the other fair ways to make it."""

    def __init__(
        self,
        printed: pd.DataFrame,
        as_defined: pd.DataFrame,
        moved: pd.DataFrame,
        ours: pd.DataFrame,
    ) -> None:
        self.paper, self.moved = _Measures(printed), _Measures(moved)
        self.of_runs = {"with f1 as defined": _Measures(as_defined)}
        self.of_scores = self.of_runs | {
            "with errors below 1e-8 tied": _Measures(rank_tests.tied(printed)),
            "by Welch's test": _Measures(printed, welch=True),
        }
        rivals = set(ours["algorithm"]) - {"samaco"}
        self.ours = {name: _Measures(ours, FITTED_ON.get(name, ())) for name in rivals}

    def of(self, measure: Callable[[_Measures], Effect], others: dict[str, _Measures]) -> Effect:
        return measure(self.paper).beside({words: measure(c) for words, c in others.items()})

    def second_view(self, measure: Callable[[_Measures, str], Effect], *rivals: str) -> str:
        """What our own runs of those rivals say, where their columns replicate."""
        views = []
        for rival in (rival for rival in rivals if rival in self.ours):
            scope = ", less its fitted functions" if rival in FITTED_ON else ""
            size = measure(self.ours[rival], rival).size
            views.append(f"With our {LABELS[rival]}{scope}: {size}.")
        return " ".join(views)

    def score(self, *rivals: str, on: Sequence[str] = ()) -> Effect:
        return self.of(lambda measures: measures.score(*rivals, on=on), self.of_scores)

    def scores(self, *rivals: str) -> Claim:
        return Claim([self.score(r) for r in rivals], self.second_view(_Measures.score, *rivals))

    def on_one_kind(self, functions: Sequence[str]) -> Effect:
        """The score against all rivals. The paper speaks of a kind, and names no functions."""
        fair = self.paper.score(*_RIVALS, on=[f for f in functions if f not in ON_DIAGONAL])
        off_diagonal = {f"on {fair.label}, which lie off the diagonal": fair}
        return self.score(*_RIVALS, on=functions).beside(off_diagonal)

    def fes(self, rival: str) -> Effect:
        counted = {"in cells lost less won": self.paper.fes(rival, by_count=True)}
        return self.of(lambda measures: measures.fes(rival), self.of_runs).beside(counted)

    def fewer_fes(self, *rivals: str) -> Claim:
        moved = tuple(self.moved.fes(rival) for rival in rivals)
        ratios = ", ".join(f"{ratio.estimate.value:.2f}" for ratio in moved)
        effects = [self.fes(rival) for rival in rivals]
        before = ", ".join(f"{effect.others[0].estimate.value:.2f}" for effect in effects)
        remark = (
            f"With f1 as defined, moving the optima for SamACO alone takes × {before} to {ratios}. "
            f"{self.second_view(_Measures.fes, *rivals)}"
        )
        return Claim(effects, remark, moved)


def compared(
    printed: pd.DataFrame,
    as_defined: pd.DataFrame,
    moved: pd.DataFrame,
    ours: pd.DataFrame,
    on_f2: pd.DataFrame,
) -> dict[str, Claim]:
    """Sections V-B-1, V-B-2 and VI. SamACO's "always" on f2 needs more runs than Table III has.

    The first three tables have the printed rivals, beside our SamACO: on the truncated f1, on f1 as
    defined, and with the optima moved off the diagonal. ``ours`` has our own runs of rivals.
    """
    choices = _FairChoices(printed, as_defined, moved, ours)
    paper = choices.paper
    failures = statistics.share(on_f2["fes_to_1e-6"].isna().sum(), len(on_f2))
    always = Effect("Failures", failures, False, MARGIN, SHARE)
    on_f2_acor = published.table3()["successes"]["f2", "1e-6", "acor"]
    more = paper.more_functions("clpso").beside({"at 1e-6": paper.more_functions("clpso", "1e-6")})
    literally = {"on f14, the share of runs that get below error 1": paper.solves("f14")}
    kinds = ([f for f in PAPER_FUNCTIONS if f not in MULTIMODAL], MULTIMODAL)
    return {
        "outscores-ants": choices.scores(*_ANTS),
        "succeeds-more": Claim([paper.successes(rival) for rival in _ANTS]),
        "fewer-than-ants": choices.fewer_fes(*_ANTS),
        "alone-solves-f2": Claim([always], f"The paper's ACO_R solves it in {on_f2_acor} of 25."),
        "outscores-clpso": choices.scores("clpso"),
        "fewer-than-clpso": choices.fewer_fes("clpso"),
        "more-functions": Claim([more], choices.second_view(_Measures.more_functions, "clpso")),
        "fewer-than-fep": choices.fewer_fes("fep"),
        "second-to-cmaes": choices.scores("cmaes", "fep"),
        "cmaes-poor": Claim([paper.cmaes_behind(f) for f in ("f10", "f11", "f15", "f16")]),
        "cmaes-fast": Claim([choices.of(_Measures.cmaes_sooner, choices.of_runs)]),
        "fast-accuracy": Claim(
            [
                paper.sooner("f5", "1e-6"),
                paper.sooner("f10", "1"),
                paper.sooner("f15", "1e-6").beside(literally),
            ],
            "The paper's own Table II shows that no method solves f14.",
        ),
        "both-kinds": Claim([choices.on_one_kind(kind) for kind in kinds]),
    }
