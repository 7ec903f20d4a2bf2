"""The methods. Each module has a class ``Settings`` and ``run(objective, settings, rng)``.

Start at `samaco`, the paper's own. `fep` is the pattern for a new one.
`common`, `settings` and `simd` are no methods, but serve them.
"""

from types import ModuleType

from samaco.algorithms import acor, caco, clpso, cmaes, coac, fep, ipop, redraw, samaco

#: The paper's seven, in the order of its tables.
PAPER_METHODS: dict[str, ModuleType] = {
    "samaco": samaco,
    "caco": caco,
    "coac": coac,
    "acor": acor,
    "clpso": clpso,
    "fep": fep,
    "cmaes": cmaes,
}
#: All that `minimize` offers.
OFFERED: dict[str, ModuleType] = PAPER_METHODS | {"ipop": ipop, "redraw": redraw}
