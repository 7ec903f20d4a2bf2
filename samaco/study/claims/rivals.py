"""The claims about SamACO against other methods: Sections V-B and VI."""

import numpy as np
import pandas as pd

from samaco.runs.library import pick
from samaco.runs.solvers import LABELS
from samaco.study import comparison, published, statistics
from samaco.study.claims import Claim, Part
from samaco.study.experiments import SOLVED
from samaco.study.statistics import Estimate

_ANT_RIVALS, _OTHER_RIVALS = ("caco", "coac", "acor"), ("clpso", "fep")
FIG8_FUNCTIONS = ("f5", "f10", "f14", "f15")


def _each(estimates: dict[str, Estimate], spec: str, prefix: str = "") -> str:
    return "; ".join(f"{LABELS.get(k, k)}: {prefix}{e:{spec}}" for k, e in estimates.items())


def _score(runs: pd.DataFrame, rival: str) -> Estimate:
    pairs = [comparison.tested_samples(runs, f, rival) for f in runs["function"].unique()]
    ours, theirs = np.swapaxes(pairs, 0, 1)
    return statistics.bootstrap(lambda a, b: statistics.t_mark(a, b).sum(axis=-1), ours, theirs)


def _table3_fes(runs: pd.DataFrame, algorithm: str) -> np.ndarray:
    cells = [(f, epsilon) for f in published.table3_functions() for epsilon in published.LEVELS]
    return np.array([pick(runs, f"fes_to_{e}", algorithm=algorithm, function=f) for f, e in cells])


def _outscores(runs: pd.DataFrame, rivals: tuple[str, ...]) -> Part:
    scores = {rival: _score(runs, rival) for rival in rivals}
    holds = all(score.value > 0 for score in scores.values())
    test = "Its total score in Table II is above 0 against each"
    return Part("SamACO outscores them", test, _each(scores, ".0f"), holds)


def _needs_fewer(runs: pd.DataFrame, rivals: tuple[str, ...]) -> Part:
    def geometric_mean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        means = [np.nansum(s, axis=-1) / np.isfinite(s).sum(axis=-1) for s in (a, b)]
        return np.exp(np.log(means[0] / means[1]).mean(axis=-1))

    ratios, ours = {}, _table3_fes(runs, "samaco")
    for rival in rivals:
        theirs = _table3_fes(runs, rival)
        both = np.minimum(np.isfinite(ours).sum(axis=1), np.isfinite(theirs).sum(axis=1)) >= 5
        ratios[rival] = statistics.bootstrap(geometric_mean, ours[both], theirs[both])
    return Part(
        "It needs fewer FEs",
        "Its FEs over theirs are below 1: the geometric mean over the cells of Table III in "
        "which both have 5 successes",
        _each(ratios, ".2f", "× "),
        all(ratio.high < 1 for ratio in ratios.values()),
    )


def against_ants(runs: pd.DataFrame) -> Claim:
    """Section V-B-1, from the runs of Tables II and III."""
    four = ("samaco", *_ANT_RIVALS)
    success = {
        a: statistics.bootstrap(lambda s: np.isfinite(s).mean(axis=(-2, -1)), _table3_fes(runs, a))
        for a in four
    }
    solved = {a: np.isfinite(pick(runs, "fes_to_1e-6", algorithm=a, function="f2")) for a in four}
    parts = [
        _outscores(runs, _ANT_RIVALS),
        Part(
            "It succeeds more often",
            "Its share of successes over all of Table III is the highest",
            _each(success, ".0%"),
            all(success["samaco"].low > success[rival].high for rival in _ANT_RIVALS),
        ),
        _needs_fewer(runs, _ANT_RIVALS),
        Part(
            "Of the four, it alone always solves f2",
            "It alone reaches 1e-6 in every run",
            _each({a: statistics.share(s.sum(), s.size) for a, s in solved.items()}, ".0%"),
            [a for a in four if solved[a].all()] == ["samaco"],
        ),
    ]
    return Claim("V-B-1", "Against CACO*, COAC* and ACO_R", parts)


def against_others(runs: pd.DataFrame) -> Claim:
    """Section V-B-2, from the runs of Tables II and III."""
    functions = runs["function"].unique()
    solves = {
        a: statistics.bootstrap(
            lambda s: np.isfinite(s).mean(axis=-1).sum(axis=-1),
            np.array([pick(runs, "fes_to_1", algorithm=a, function=f) for f in functions]),
        )
        for a in ("samaco", "clpso")
    }
    scores = {rival: _score(runs, rival) for rival in (*_ANT_RIVALS, *_OTHER_RIVALS, "cmaes")}
    ahead = [rival for rival, score in scores.items() if score.value < 0]
    samples = {f: comparison.tested_samples(runs, f, "cmaes") for f in ("f10", "f11", "f15", "f16")}
    early = {f: _early_error(runs, f) for f in FIG8_FUNCTIONS}
    hopeless = [f for f in FIG8_FUNCTIONS if pick(runs, "error", function=f).min() >= 1]
    parts = [
        _outscores(runs, _OTHER_RIVALS),
        _needs_fewer(runs, _OTHER_RIVALS),
        Part(
            "It solves more functions than CLPSO",
            "Its success rates at error 1, summed over the 16 functions, are higher",
            _each(solves, ".1f"),
            solves["samaco"].low > solves["clpso"].high,
        ),
        Part(
            "It is second to CMA-ES",
            "CMA-ES alone has a total score below 0",
            f"CMA-ES {scores['cmaes']:.0f}; below 0: "
            + (", ".join(LABELS[a] for a in ahead) or "none"),
            ahead == ["cmaes"],
        ),
        Part(
            "CMA-ES is poor on f10, f11, f15 and f16",
            "Its mean error is significantly above SamACO's on each",
            _each({f: statistics.mean(theirs) for f, (_, theirs) in samples.items()}, ".4g"),
            all(statistics.t_mark(*pair) == 1 for pair in samples.values()),
        ),
        Part(
            "In Fig. 8 SamACO reaches high accuracy early",
            "After a third of the budget its mean error is below 1 on all four functions",
            _each(early, ".2g") + "".join(f"; no method ever gets there on {f}" for f in hopeless),
            all(error.high < 1 for error in early.values()),
        ),
    ]
    return Claim("V-B-2", "Against CLPSO, FEP and CMA-ES", parts)


def _early_error(runs: pd.DataFrame, function: str) -> Estimate:
    third = np.searchsorted(runs["checkpoints"].iloc[0], runs["max_evals"].iloc[0] // 3)
    return statistics.mean(pick(runs, "trace", algorithm="samaco", function=function)[:, third])


def cost(table4: pd.DataFrame) -> Claim:
    """Section V-B-3. The intervals are the range of the five timed runs."""
    c = {a: Estimate(*row) for a, row in table4[["complexity", "least", "most"]].iterrows()}
    dearest = max((a for a in c if a != "acor"), key=lambda a: c[a].value)
    cheap = max(("samaco", "caco", "coac", "clpso"), key=lambda a: c[a].value)
    parts = [
        Part(
            "ACO_R costs by far the most",
            "Its complexity is at least twice any other's",
            _each({a: c[a] for a in ("acor", dearest)}, ".0f"),
            c["acor"].value >= 2 * c[dearest].value,
        ),
        Part(
            "FEP and CMA-ES are costly",
            "Both cost more than SamACO, CACO*, COAC* and CLPSO",
            _each({a: c[a] for a in ("fep", "cmaes", cheap)}, ".1f"),
            min(c["fep"].value, c["cmaes"].value) > c[cheap].value,
        ),
        Part(
            "SamACO's complexity is below 3",
            "As stated",
            f"{c['samaco']:.1f}",
            c["samaco"].high < 3,
        ),
    ]
    return Claim("V-B-3", "Computing cost", parts)


def integers(discrete: pd.DataFrame, mixed: pd.DataFrame) -> Claim:
    """Section VI, against random search."""

    def beats_random(statement: str, runs: pd.DataFrame, where: str) -> Part:
        shares = {a: targets_reached(runs, a) for a in ("samaco", "random")}
        test = f"{where}, it reaches more of the targets from 100 to 1e-8 than random search"
        return Part(
            statement, test, _each(shares, ".0%"), shares["samaco"].low > shares["random"].high
        )

    whole = beats_random(
        "It applies to discrete problems", discrete, "On f1-f3 and f11 in integers"
    )
    best = discrete[discrete["algorithm"] == "samaco"].groupby("function")["error"].min()
    stalls = "".join(f"; SamACO never solves {f}" for f in best.index[best > SOLVED])
    parts = [
        whole._replace(evidence=whole.evidence + stalls),
        beats_random("It applies to mixed problems", mixed, "On bbob-mixint"),
    ]
    return Claim("VI", "Discrete and mixed problems", parts)


def targets_reached(runs: pd.DataFrame, algorithm: str) -> Estimate:
    """The share of all (function, run, level) that an algorithm reaches within the budget."""
    hits = [pick(runs, "hits", algorithm=algorithm, function=f) for f in runs["function"].unique()]
    return statistics.bootstrap(lambda s: s.mean(axis=(-2, -1)), np.isfinite(hits).mean(axis=-1))
