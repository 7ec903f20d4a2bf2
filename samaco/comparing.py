"""`compare`. It imports the study only when it is called, so that ``import samaco`` stays light."""

import math
from typing import TYPE_CHECKING, Any

from samaco import inputs

if TYPE_CHECKING:
    from samaco.report.comparison_result import Comparison


def compare(
    methods: Any,
    functions: Any = "all",
    *,
    dimension: int = 30,
    runs: int = 25,
    max_evals: float = 300_000,
    seed: int = 0,
    target: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: Any = None,
    progress: bool = True,
) -> "Comparison":
    """Run the paper's experiment on any methods and functions. This needs the extra ``book``.

    Parameters
    ----------
    methods : dict or list
        Up to 30, by label if it is a dict. The first is tested against each of the others. A method
        is a name of `minimize`'s with any options, as in ``"samaco ants=50"``; "annealing" or "de",
        which are SciPy's, restarted until the budget ends; a variant from the book, such
        as "restarts"; or a callable ``method(fun, bounds, rng=...)``. That gets a list of (lower,
        upper) pairs and a NumPy generator, and also ``max_evals`` if it names it.
    functions : dict or list
        "f1" to "f16", or "all"; "bbob-f1" to "bbob-f24", or "bbob", where run r meets instance
        r + 1; or your own, as ``(fun, bounds)`` or ``(fun, bounds, optimum)``.
    dimension : int
        The number of variables of the functions that are named. bbob has 2, 3, 5, 10, 20 and 40.
    runs : int
        Of each method on each function: at most 10,000, and a million in all.
    max_evals : int
        The budget of each run.
    seed : int
        From which each run's stream derives.
    target : float, optional
        A run ends below this error. The default is 1e-8 on bbob; elsewhere it ends at error 0.
    workers : int, optional
        The number of processes. The default is all cores. Code that cannot be pickled uses one.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of the cores.
    store : path, optional
        The folder for new runs, in place of the usual one.
    progress : bool
        Whether to show a bar.

    Returns
    -------
    Comparison
        It prints itself, and shows itself in a notebook. ``runs`` is a DataFrame with the columns
        of ``samaco export``. ``errors`` and ``evaluations`` are Tables II and III, each with
        ``to_latex(path)``, ``to_csv(path)`` and the DataFrame ``data``. ``convergence`` is Fig. 8,
        as a matplotlib figure, and ``save(folder)`` writes all four. If a run fails, or on Ctrl-C,
        the exception's ``partial_result`` is the comparison of the runs that have finished.
    """
    try:
        from samaco.report import comparison_result, show
        from samaco.runs import library, locations
        from samaco.study import contenders, experiments, parameters
    except ModuleNotFoundError as error:
        advice = f'compare needs {error.name}: install samaco with its extra, as "samaco[book]"'
        raise ModuleNotFoundError(advice, name=error.name) from None
    sizes = parameters.read(
        {"runs": runs, "dimension": dimension, "max_evals": max_evals, "seed": seed}
    )
    where = parameters.read({"workers": None if workers == -1 else workers, "store": store})
    if target is not None and not 0 <= (target := inputs.real("target", target)) < math.inf:
        raise ValueError(f"target is an error, and must be finite and at least 0, not {target}")
    protocol = experiments.Protocol(**sizes)
    entries = contenders.methods(methods), contenders.functions(functions, protocol.dimension)
    folder = locations.working_store(where["store"])
    stored = library.open_library(folder, where["workers"], scheduler, shipped=True)
    stored.progress = show.Progress() if progress and show.in_notebook() else bool(progress)
    return comparison_result.gather(stored, protocol, *entries, target)
