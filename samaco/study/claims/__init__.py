"""The paper's claims. Each is a few effects, whose 95% intervals decide its verdict.

statements.toml has their words. `tuning` measures those about SamACO's parameters, and `rivals`
those about other methods; `judge` gathers their runs.
"""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from samaco.analysis.statistics import Estimate

SUPPORTED, CONTRADICTED = "supported", "contradicted"
INCONCLUSIVE, UNTESTABLE = "inconclusive", "not testable here"
MARGIN = 0.05  # "Equal", "always" and "never" need an interval within it; a slight effect has one.
RATIO, SHARE, CHANCE, POINTS, COUNT, ERROR = "#.3g", ".1%", ".0%", "+.1%", "+.0f", "+,.0f"
_NO_EFFECT = {RATIO: 1.0, CHANCE: 0.5, POINTS: 0.0}
STATEMENTS = tomllib.loads((Path(__file__).parent / "statements.toml").read_text("utf-8"))


class Effect(NamedTuple):
    """What the claim needs is that the estimate lies above the bar, or else below it.

    Where the paper leaves something open, ``others`` has the effect under each other fair choice.
    """

    label: str
    estimate: Estimate
    above: bool
    bar: float = 1.0
    unit: str = RATIO
    others: tuple["Effect", ...] = ()
    cells: int = 0  # of Table III, if the estimate is a mean over some of them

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
    def qualifier(self) -> str:
        """What a reader must see beside the verdict: why it is open, or how small the effect is."""
        if self.is_disputed:
            return "turns on a choice"
        if self.is_slight:
            return "slight"
        effects = self.deciding if self.verdict != INCONCLUSIVE else []
        ratios = [e.estimate.value for e in effects if (e.unit, e.bar) == (RATIO, 1)]
        least = min(ratios, key=lambda ratio: abs(ratio - 1), default=0)
        if least in (0, float("inf")):
            return ""
        hedge, factor = "about" if len(ratios) == 1 else "at least", max(least, 1 / least)
        if factor >= 2:  # "By 96%" would hide that a ratio of 0.04 is a factor of 25.
            return f"{hedge} {round(factor, 1):g}-fold"
        return f"by {hedge} {abs(least - 1):.0%}"

    def evidence(self, whole: bool = True) -> str:
        """The effects, and then the remark. A short form has only the least favourable of many."""
        sizes = [f"{effect.words(whole)}." for effect in self.effects]
        if not whole and len(sizes) > 4:
            worst = min(self.deciding, key=lambda effect: effect.slack)
            sizes = [f"Of {len(sizes)} parts, the least favourable is {worst.words(whole)}."]
        return " ".join([*sizes, self.remark]).strip()
