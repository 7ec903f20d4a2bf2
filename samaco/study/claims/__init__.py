"""The paper's claims, each split into parts that a stated test can decide."""

from typing import NamedTuple

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"


class Part(NamedTuple):
    """One testable statement. The evidence carries a 95% interval unless it says otherwise."""

    statement: str
    test: str
    evidence: str
    holds: bool


class Claim(NamedTuple):
    """What one section of the paper says."""

    section: str
    subject: str
    parts: list[Part]

    @property
    def verdict(self) -> str:
        held = [part.holds for part in self.parts]
        return HOLDS if all(held) else IN_PART if any(held) else FAILS
