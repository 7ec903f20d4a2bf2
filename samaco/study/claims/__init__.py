"""The paper's claims. Each is a few effects, whose 95% intervals decide its verdict.

statements.toml has their words. `tuning` measures those about SamACO's parameters, and `rivals`
those about other methods; `judge` gathers their runs.
"""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from samaco.analysis.statistics import Estimate, bootstraps

SUPPORTED, CONTRADICTED = "supported", "contradicted"
INCONCLUSIVE, UNTESTABLE = "inconclusive", "not testable here"
MARGIN = 0.05  # "Equal", "always" and "never" need an interval within it; a slight effect has one.
RATIO, SHARE, CHANCE, POINTS, COUNT, ERROR = "#.3g", ".1%", ".0%", "+.1%", "+.0f", "+,.0f"
_NO_EFFECT = {RATIO: 1.0, CHANCE: 0.5, POINTS: 0.0}
STATEMENTS = tomllib.loads((Path(__file__).parent / "statements.toml").read_text("utf-8"))


def over_functions(
    functions: Sequence[str],
    terms: Callable[..., np.ndarray],
    *samples: np.ndarray,
    summary: Callable[..., np.ndarray] = np.sum,
) -> tuple[Estimate, dict[str, Estimate]]:
    """The summary of one term for each of ``functions``, and the same without each function."""
    names = list(dict.fromkeys(functions)) if len(set(functions)) > 1 else []

    def summaries(*resampled: np.ndarray) -> list[Any]:
        each = terms(*resampled)
        rest = (each[..., np.array(functions) != name] for name in names)
        return [summary(kept, axis=-1) for kept in (each, *rest)]

    whole, *without = bootstraps(summaries, *samples)
    return whole, dict(zip(names, without, strict=True))


def geometric_mean(ratios: np.ndarray, axis: int) -> np.ndarray:
    return np.exp(np.log(ratios).mean(axis=axis))


class Effect(NamedTuple):
    """What the claim needs is that the estimate lies above the bar, or else below it.

    Where the paper leaves something open, ``others`` has the effect under each other fair choice.
    If the estimate sums up several functions, ``left_out`` has it without each of them.
    """

    label: str
    estimate: Estimate
    above: bool
    bar: float = 1.0
    unit: str = RATIO
    others: tuple["Effect", ...] = ()
    left_out: Mapping[str, Estimate] = {}

    def without(self, function: str) -> "Effect":
        others = tuple(other.without(function) for other in self.others)
        return self._replace(estimate=self.left_out.get(function, self.estimate), others=others)

    def beside(self, others: Mapping[str, "Effect"]) -> "Effect":
        """This effect with more fair choices, each under the words that name it."""
        named = (effect._replace(label=words) for words, effect in others.items())
        return self._replace(others=(*self.others, *named))

    @property
    def own_verdict(self) -> str:
        if not (self.estimate.low > self.bar or self.estimate.high < self.bar):
            return INCONCLUSIVE
        return SUPPORTED if (self.estimate.low > self.bar) == self.above else CONTRADICTED

    @property
    def is_disputed(self) -> bool:
        """Whether two fair choices give opposite verdicts, so that ours would decide."""
        return {SUPPORTED, CONTRADICTED} <= {e.own_verdict for e in (self, *self.others)}

    @property
    def verdict(self) -> str:
        return INCONCLUSIVE if self.is_disputed else self.own_verdict

    @property
    def is_slight(self) -> bool:
        """Whether the whole interval lies within the margin of no effect."""
        none = _NO_EFFECT.get(self.unit, float("nan"))
        return none - MARGIN < self.estimate.low and self.estimate.high < none + MARGIN

    @property
    def slack(self) -> float:
        """How far the estimate lies on the claim's side of the bar."""
        return (self.estimate.value - self.bar) * (1 if self.above else -1)

    @property
    def size(self) -> str:
        figures = re.sub(r"[+-]0\b(?![.,])", "0", f"{self.estimate:{self.unit}}")
        return f"×\N{NO-BREAK SPACE}{figures}" if self.unit == RATIO else figures

    def words(self, whole: bool = True) -> str:
        """The effect, and then its other choices: all of them, or those with another verdict."""
        shown = [e for e in self.others if whole or e.own_verdict != self.own_verdict]
        others = (f"{other.label}, {other.size}" for other in shown)
        return "; ".join([f"{self.label}: {self.size}", *others])


class Claim(NamedTuple):
    """The effects that decide a statement, and a remark that decides nothing.

    A statement of several parts needs them all, and falls with any one.
    """

    effects: list[Effect]
    remark: str = ""
    aside: tuple[Effect, ...] = ()  # the effects that the remark speaks of

    @property
    def verdict(self) -> str:
        found = {effect.verdict for effect in self.effects}
        return next((v for v in (CONTRADICTED, INCONCLUSIVE, SUPPORTED) if v in found), UNTESTABLE)

    @property
    def deciding(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.verdict == self.verdict]

    @property
    def is_slight(self) -> bool:
        return bool(self.deciding) and all(effect.is_slight for effect in self.deciding)

    @property
    def is_disputed(self) -> bool:
        return any(effect.is_disputed for effect in self.deciding)

    @property
    def left_out(self) -> dict[str, "Claim"]:
        """The claim without each of the functions that it sums up."""
        functions = dict.fromkeys(name for effect in self.effects for name in effect.left_out)
        return {name: Claim([e.without(name) for e in self.effects]) for name in functions}

    @property
    def carried_by(self) -> list[str]:
        """The functions of which each changes the verdict, if it is left out."""
        return [name for name, rest in self.left_out.items() if rest.verdict != self.verdict]

    @property
    def dependence(self) -> list[str]:
        """The most that leaving out one function does to the size, and to the verdict."""
        rest, found = self.left_out, []
        sizes = {name: claim.ratio for name, claim in rest.items() if claim.ratio}
        if self.ratio and len(sizes) > 1:
            name = min(sizes, key=lambda name: abs(sizes[name] - 1))
            found.append(f"Without {name} the effect is {_amount(sizes[name], like=self.ratio)}.")
        for verdict in dict.fromkeys(rest[name].verdict for name in self.carried_by):
            names = [name for name in rest if rest[name].verdict == verdict]
            which = names[0] if len(names) == 1 else f"any one of {', '.join(names)}"
            found.append(f"Without {which} it is {verdict}.")
        return found

    @property
    def ratio(self) -> float:
        """Of the ratios that give the verdict, the nearest to 1, or 0 if there is none."""
        effects = self.deciding if self.verdict != INCONCLUSIVE else []
        ratios = [e.estimate.value for e in effects if (e.unit, e.bar) == (RATIO, 1)]
        return min(ratios, key=lambda ratio: abs(ratio - 1), default=0)

    @property
    def qualifier(self) -> str:
        """What a reader must see beside the verdict: why it is open, or how small the effect is."""
        if self.is_disputed:
            return "turns on a choice"
        if self.is_slight:
            return "slight"
        if self.ratio in (0, float("inf")):
            return ""
        hedge = "about" if len(self.deciding) == 1 else "at least"
        amount = _amount(self.ratio, like=self.ratio)
        return f"by {hedge} {amount}" if "%" in amount else f"{hedge} {amount}"

    def evidence(self, whole: bool = True) -> str:
        """The effects, and then the remark. A short form has only the least favourable of many."""
        sizes = [f"{effect.words(whole)}." for effect in self.effects]
        if not whole and len(sizes) > 4:
            worst = min(self.deciding, key=lambda effect: effect.slack)
            sizes = [f"Of {len(sizes)} parts, the least favourable is {worst.words(whole)}."]
        return " ".join([*self.dependence, *sizes, self.remark]).strip()


def _amount(ratio: float, like: float) -> str:
    """A ratio in the words that suit another. "By 96%" would hide that 0.04 is a factor of 25."""
    if max(like, 1 / like) >= 2:
        return f"{round(max(ratio, 1 / ratio), 1):g}-fold"
    return f"{abs(ratio - 1):.0%}"
