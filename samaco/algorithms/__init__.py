"""The seven methods. Each module has ``Settings``, ``run`` and ``REVISION``.

Raise a method's REVISION whenever its results change, so that its stored runs are not reused.
"""

from types import ModuleType

from samaco.algorithms import acor, caco, clpso, cmaes, coac, fep, samaco

#: In the order of the paper's tables.
METHODS: dict[str, ModuleType] = {
    "samaco": samaco,
    "caco": caco,
    "coac": coac,
    "acor": acor,
    "clpso": clpso,
    "fep": fep,
    "cmaes": cmaes,
}
