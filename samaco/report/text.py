"""Numbers and lists as the book writes them."""

import math
import re
from collections.abc import Iterable
from typing import Any

from samaco.benchmarks.catalogue import DEFINITIONS
from samaco.core.names import LABELS


def number(value: float | str, digits: int = 3) -> str:
    """So many significant digits, as 0, 1.34e-2, 20.0, 266 or 1.84e5."""
    value = float(value)
    if math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else "∞" if value > 0 else "-∞"
    scientific = f"{value:.{digits - 1}e}"
    if 1 <= abs(float(scientific)) < 10**digits:
        return f"{value:#.{digits}g}".rstrip(".")
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", scientific)


def score(total: float) -> str:
    """A total score, as +3, -1 or 0."""
    return f"{total:+.0f}" if total else "0"


def count(value: float) -> str:
    """A number of FEs, or the paper's × for none."""
    return f"{value:,.0f}" if math.isfinite(value) else "×"


def thousands(value: float) -> str:
    """A number of FEs in a narrow cell, as 1,959, 49.9k or 227k."""
    return count(value) if value < 9999.5 else f"{number(value / 1000)}k"


def of(counts: Any) -> str:
    """A strict agreement, as "24 of 27"."""
    return f"{counts['agrees']:.0f} of {counts['of']:.0f}"


def name(item: object) -> str:
    """A method under its printed name, or a function with its title, as "f15 Rastrigin"."""
    key = str(item)
    return f"{key} {DEFINITIONS[key].title}" if key in DEFINITIONS else LABELS.get(key, key)


def join(items: Iterable[object], none: str = "none") -> str:
    """ "a, b and c", with algorithms under their printed names."""
    return listing([LABELS.get(str(item), str(item)) for item in items]) or none


def listing(words: list[str]) -> str:
    """Words as they are, joined as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def some(words: list[str]) -> str:
    """A `listing` of at most three words, and then "more"."""
    return listing(words if len(words) <= 3 else [*words[:3], "more"])


def counted(number: int, noun: str) -> str:
    """ "1 run" or "25 runs"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def hardware(context: dict[str, Any]) -> str:
    """The machine that a stored context describes."""
    platform = context["platform"]
    cpu = f"{context['cpu']} ({platform['cpu_target']})"
    return f"{cpu}, {context['cores']} cores, {platform['system']}"
