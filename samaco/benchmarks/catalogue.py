"""The paper's 16 functions as data (its Appendix II).

Ten are F1-F10 of the CEC 2005 suite (Suganthan et al. 2005). The other six come from Yao, Liu and
Lin (1999), moved with their boxes by (0, 1, ..., n - 1). That leaves each optimum on the diagonal
of its box, and five at its centre, so each of the six also has a form with the optimum moved.
"""

import re
from typing import Any, NamedTuple

from samaco.benchmarks.formulas import Formula
from samaco.core import inputs

ROTATED_DIMENSIONS = (2, 10, 30, 50)


class Definition(NamedTuple):
    """One function, in any dimension."""

    title: str
    formula: Formula
    box: tuple[float, float]
    cec: int | None = None  # its number in CEC 2005
    rotated: bool = False
    noise: str | None = None  # the method of numpy.random.Generator that draws it
    bounded: bool = True


_WIDE = (-100.0, 100.0)
PAPER_FUNCTIONS = {
    "f1": Definition("Step", Formula.STEP, _WIDE),
    "f2": Definition("Schwefel 2.21", Formula.LARGEST, _WIDE),
    "f3": Definition("Schwefel 2.22", Formula.SUM_AND_PRODUCT, (-10, 10)),
    "f4": Definition("Noisy quartic", Formula.QUARTIC, (-1.28, 1.28), noise="random"),
    "f5": Definition("Sphere", Formula.SPHERE, _WIDE, cec=1),
    "f6": Definition("Schwefel 1.2", Formula.DOUBLE_SUM, _WIDE, cec=2),
    "f7": Definition("Rotated elliptic", Formula.ELLIPTIC, _WIDE, cec=3, rotated=True),
    "f8": Definition("Noisy Schwefel 1.2", Formula.DOUBLE_SUM, _WIDE, 4, noise="standard_normal"),
    "f9": Definition("Schwefel 2.6", Formula.LARGEST, _WIDE, cec=5),
    "f10": Definition("Schwefel 2.26", Formula.SCHWEFEL, (-500, 500)),
    "f11": Definition("Ackley", Formula.ACKLEY, (-32, 32)),
    "f12": Definition("Rosenbrock", Formula.ROSENBROCK, _WIDE, cec=6),
    "f13": Definition("Rotated Griewank", Formula.GRIEWANK, (0, 600), 7, True, bounded=False),
    "f14": Definition("Rotated Ackley", Formula.ACKLEY, (-32, 32), cec=8, rotated=True),
    "f15": Definition("Rastrigin", Formula.RASTRIGIN, (-5, 5), cec=9),
    "f16": Definition("Rotated Rastrigin", Formula.RASTRIGIN, (-5, 5), cec=10, rotated=True),
}
#: All that `benchmark` offers. Add a further function here, under a name in lower case.
DEFINITIONS: dict[str, Definition] = {**PAPER_FUNCTIONS}
#: The name of each function whose optimum is moved off the diagonal, and that of its original.
MOVED = {f"{name}-moved": name for name in ("f1", "f2", "f3", "f4", "f10", "f11")}


def function_name(name: Any) -> str:
    """Read "f5", "F5", "5" or 5 as "f5", and "F1 moved" as "f1-moved"."""
    found = str(name).strip().lower()
    if match := re.fullmatch(r"f?[\s_]*(\d+)[\s_]*(\W*moved\W*)?", found):
        found = f"f{int(match[1])}" + ("-moved" if match[2] else "")
    if found in DEFINITIONS or found in MOVED:
        return found
    others = [other for other in (*DEFINITIONS, *MOVED) if other not in PAPER_FUNCTIONS]
    known = f"f1 to f{len(PAPER_FUNCTIONS)}, or {', '.join(others)}"
    raise ValueError(f"unknown function {name!r}: choose from {known}")


def listed_functions(value: Any) -> list[Any]:
    """Read a list as `inputs.listed` does, but keep "f1 moved" in one piece."""
    if isinstance(value, str):
        value = re.sub(r"(?i)(?<=\d)[\W_]*moved", "-moved", value)
    return inputs.listed("functions", value)


def check_dimension(name: str, dimension: Any) -> int:
    """Return the dimension as an int, if the function's data exist for it."""
    n = inputs.whole("dimension", dimension, most=10**6)
    definition = DEFINITIONS[MOVED.get(name, name)]
    if definition.rotated and n not in ROTATED_DIMENSIONS:
        raise ValueError(
            f"{name} has a CEC 2005 rotation in dimensions 2, 10, 30 and 50 only, not {n}"
        )
    if definition.cec and not 2 <= n <= 100:
        raise ValueError(f"{name} has CEC 2005 data in dimensions 2 to 100 only, not {n}")
    if name == "f10-moved" and n > 1000:  # It is mirrored by an n × n matrix.
        raise ValueError(f"{name} takes at most 1,000 variables, not {n:,}")
    return n
