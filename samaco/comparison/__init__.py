"""`compare`, from top to bottom: `contenders` reads its methods and functions, `gathering` gets
their runs, `cautions` finds what could mislead in those, and `result` makes the tables.

They are imported only when it is called, so that ``import samaco`` stays light.
"""

from typing import TYPE_CHECKING, Any

from samaco.core import inputs

if TYPE_CHECKING:
    from samaco.comparison.result import Comparison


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
    outside: str = "clip",
    resume: str | None = None,
) -> "Comparison":
    """Run the paper's experiment on any methods and functions. This needs the extra ``book``.

    Parameters
    ----------
    methods : dict or list
        Up to 30, by label if it is a dict. The first is tested against each of the others. A method
        is a name of `minimize`'s with any options, as in ``"samaco ants=50"``; "annealing" or "de",
        which are SciPy's, restarted until the budget ends; "ipop-integer", which is the ``cma``
        package's IPOP-CMA-ES for integer variables; "random" search; a variant from the book, such
        as "restarts"; or a callable ``method(fun, bounds, rng=...)``. That gets a list of (lower,
        upper) pairs and a NumPy generator, and also ``max_evals`` if it names it.
    functions : dict or list
        "f1" to "f16", or "all"; "f1-moved" and the like, which are f1, f2, f3, f4, f10 and f11
        with the optimum moved off the centre and the diagonal of the box; "bbob-f1" to "bbob-f24",
        or "bbob", where run r meets instance r + 1; likewise "mixint-f1" or "mixint", which is
        COCO's bbob-mixint, whose first four fifths of the variables are rounded to integers; or
        your own, as ``(fun, bounds)`` or ``(fun, bounds, optimum)``.
    dimension : int
        The number of variables of the functions that are named. bbob has 2, 3, 5, 10, 20 and 40,
        and mixint has those from 5 on.
    runs : int
        Of each method on each function: at most 10,000, and a million in all.
    max_evals : int
        The budget of each run.
    seed : int
        From which each run's stream derives.
    target : float, optional
        A run ends below this error. The default is 1e-8 on COCO's suites, and elsewhere 0.
    workers : int, optional
        By default your own methods and functions are called in this process, and the other runs
        use all cores. A number of processes, or -1 for all cores, gives each run a fresh copy of
        your code, which a short replay in this process checks. With 1, nothing is ever copied.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of the cores.
    store : path, optional
        The folder for new runs, in place of the usual one.
    progress : bool
        Whether to show a bar.
    outside : str
        What a point outside the box is worth: "clip" scores it at the nearest point inside,
        "reflect" mirrors it back in at the bounds, as often as that takes, and "infinity" returns
        infinity. It always costs an evaluation.
    resume : str, optional
        A name under which the runs of your own methods and functions are stored and reused, by
        their labels. Without it they are computed afresh, and an error gives the name to go on by.

    Returns
    -------
    Comparison
        It prints itself, and shows itself in a notebook. If a run fails, or on Ctrl-C, the
        exception's ``partial_result`` is the comparison of the runs that have finished.

        - ``errors`` and ``evaluations`` are Table II and Table III. Every table has a ``caption``,
          ``to_latex(path, label)``, ``to_csv(path)`` and the DataFrame ``data``, which for errors
          includes ``p``, ``median``, ``best`` and ``worst``.
        - ``tested(test="t", correction=None, floor=None, digits=3)`` is ``errors`` under another
          test: "t" is Student's, "welch" is Welch's, and "wilcoxon" is the rank-sum test. "holm"
          corrects ``p`` over the whole table, errors below ``floor`` are tied where the optimum is
          known, and ``digits`` is the least number shown of each mean.
        - ``running_times`` is the table of expected running times: the FEs that all runs spent
          before they reached a level or ended, over the successes. Its ``data`` has ``algorithm``,
          ``function``, ``epsilon``, ``runs``, ``successes`` and ``ert``.
        - ``ranks`` is the table of mean ranks. Its ``data`` has ``mean_rank``, Friedman's ``p``,
          the first method's ``wins``, ``ties`` and ``losses`` against each other one, and
          ``p_sign``, their exact sign test with Holm's correction. ``ranked(floor=None)`` is that
          table with all mean errors within ``floor`` of the optimum tied. The book's ranks are
          ``ranked(floor=1e-8)``.
        - ``runs`` is a DataFrame with the columns of ``samaco export``. Its ``stored_algorithm``,
          ``stored_function``, ``modified`` and ``target`` say what ran under each label.
          ``traces`` has each run's best ``error`` after so many ``fes``.
        - ``convergence`` is Fig. 8, with bands between the quartiles. ``ecdf`` is the share of
          COCO's 51 targets, ``10 ** (k / 5)`` from 1e-8 to 100, that the errors in ``traces`` are
          below, against FEs and for each dimension. Both are matplotlib figures.
        - ``save(folder, test="t", correction=None, floor=None, digits=3)`` writes the runs, the
          four tables and the two figures, with their data and captions. The options are those of
          ``tested``, and ``floor`` applies to the ranks too.
    """
    try:
        from samaco.comparison import contenders, gathering
        from samaco.report import show
        from samaco.report.progress import NotebookBar
        from samaco.runs import library, parameters, protocol, referee
        from samaco.store import locations
    except ModuleNotFoundError as error:
        advice = f'compare needs {error.name}: install samaco with its extra, as "samaco[book]"'
        raise ModuleNotFoundError(advice, name=error.name) from None
    sizes = {"runs": runs, "dimension": dimension, "max_evals": max_evals, "seed": seed}
    p = protocol.Protocol(**parameters.read(sizes))
    where = parameters.read({"workers": workers, "store": store})
    if target is not None:
        target = inputs.error_level("target", target)
    outside = inputs.choose("rule for outside", outside, referee.OUTSIDE)
    if resume is not None and not (isinstance(resume, str) and (resume := resume.strip())):
        raise ValueError(f'resume must be a name such as "first try", not {resume!r}')
    entries = contenders.methods(methods), contenders.functions(functions, p.dimension)
    folder = locations.working_store(where["store"])
    stored = library.open_library(folder, where["workers"], scheduler)
    stored.progress = NotebookBar() if progress and show.in_notebook() else bool(progress)
    return gathering.gather(stored, p, *entries, target, outside, resume)
