"""Lay the study's results out as the tables that the book shows."""

import dataclasses
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report import text
from samaco.report.markup import KINDS, Cell
from samaco.report.text import count, number, thousands
from samaco.runs.library import pick
from samaco.study import comparison, published, statistics
from samaco.study.claims import CONTRADICTED, INCONCLUSIVE, SUPPORTED
from samaco.study.statistics import Estimate

_MARKS = {"better": " †", "worse": " ‡"}
_ORIGINALS = {"caco": "CACO", "coac": "COAC", "acor": "ACO_R"}  # The paper's have no star.
_HEADINGS = {"function": "Function", "epsilon": "ε", "algorithm": "Method"}
_HEADINGS |= {"samaco_is": "Printed mark", "p": "p", "group": "Group"}
_HEADINGS |= {"dimension": "n", "budget": "FEs / n"}
VERDICT_KEY = ", ".join(
    f"{symbol}\N{NO-BREAK SPACE}{kind}" for kind, (symbol, _) in KINDS.items() if kind != "easy"
)
VERDICT_KEY += " (not counted)"
MARK_KEY = "† SamACO is significantly better, ‡ significantly worse"
RANK_KEY = "“Solved” is below 1e-8. A is the chance that a run of the first column ends lower."
STAR = "A star marks a method whose unknown settings we fitted to the paper."


def pivot(
    cells: pd.DataFrame, rows: list[str], write: Callable[[Any], object], columns: str = "algorithm"
) -> pd.DataFrame:
    """Spread one cell per row into a table, keeping the order of both."""
    table: dict[tuple[Any, ...], dict[str, object]] = {}
    for cell in cells.itertuples():
        key = tuple(getattr(cell, name) for name in rows)
        table.setdefault(key, {})[getattr(cell, columns)] = write(cell)
    headings = [_HEADINGS.get(name, name) for name in rows]
    heads = (dict(zip(headings, map(_titled, key), strict=True)) for key in table)
    return pd.DataFrame([head | row for head, row in zip(heads, table.values(), strict=True)])


def _titled(item: object) -> object:
    return (
        Cell(item, FUNCTIONS[item].title) if isinstance(item, str) and item in FUNCTIONS else item
    )


def _with_totals(table: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    totals = comparison.totals(cells)
    if totals.empty:
        return table
    counts = {a: f"{t.better} / {t.indifferent} / {t.worse}" for a, t in totals.iterrows()}
    scores = {a: str(score) for a, score in totals["score"].items()}
    rows = [{"Function": "† / neither / ‡"} | counts, {"Function": "Total score"} | scores]
    return pd.concat([table, pd.DataFrame(rows)], ignore_index=True)


def errors(cells: pd.DataFrame) -> pd.DataFrame:
    """Table II: the mean with its mark, over the deviation; then the totals."""

    def write(c: Any) -> Cell:
        return Cell(number(c.mean) + _MARKS.get(c.samaco_is, ""), f"± {number(c.sd)}")

    return _with_totals(pivot(cells, ["function"], write), cells)


def errors_beside_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Our mean and its verdict, over the paper's mean."""
    return pivot(
        cells, ["function"], lambda c: Cell(number(c.mean), number(c.paper_mean), c.verdict)
    )


def fes(cells: pd.DataFrame) -> pd.DataFrame:
    """Table III: the mean FEs, over the share of successes."""

    def write(c: Any) -> Cell:
        return Cell(count(c.mean_fes), f"{c.successes / c.runs:.0%} ok")

    return pivot(cells, ["function", "epsilon"], write)


def fes_beside_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """Our FEs and their verdict, over the paper's."""

    def write(c: Any) -> Cell:
        ours = _fes(c.mean_fes, c.successes, thousands)
        return Cell(ours, _fes(c.paper_mean_fes, c.paper_successes, thousands), c.verdict)

    return pivot(cells, ["function", "epsilon"], write)


def _fes(mean: float, successes: float, write: Callable[[float], str] = count) -> str:
    if not successes:
        return "never"  # The paper's × would be mistaken for the ✗ of a verdict.
    return f"{write(mean)} ({successes:.0f})" if successes < published.RUNS else write(mean)


def differences(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that differ, each with its cause."""
    rows = []
    for c in cells.itertuples():
        if c.epsilon:
            where = f"III: {c.function}, ε = {c.epsilon}"
            ours, paper = _fes(c.mean_fes, c.successes), _fes(c.paper_mean_fes, c.paper_successes)
        else:
            where, ours, paper = f"II: {c.function}", number(c.mean), number(c.paper_mean)
        if c.verdict == "calibration":
            where += " ○"
        rows.append((c.algorithm, where, ours, paper, c.cause))
    rows.sort(key=lambda row: list(METHODS).index(row[0]))
    return pd.DataFrame(rows, columns=["Method", "Cell", "Ours", "Paper", "Cause"])


def tally(cells: pd.DataFrame) -> pd.DataFrame:
    """The count of each verdict, with a column for each method."""
    return comparison.tally(cells).drop(columns=["judged", "easy"]).T.rename_axis("Cells")


def rank_tests(tests: pd.DataFrame, base: str = "samaco") -> pd.DataFrame:
    """Each rival's median error with its mark, over the effect size; then the totals."""

    def write(c: Any) -> Cell:
        return Cell(_floored(c.rival) + _MARKS.get(c.samaco_is, ""), f"A = {c.a:.2f}")

    table = pivot(tests, ["function"], write)
    table.insert(
        1, base, tests.groupby("function", sort=False)["base"].first().map(_floored).tolist()
    )
    return _with_totals(table, tests)


def _floored(error: float) -> str:
    return number(error) if error > 1e-8 else "solved"


def estimate(value: Estimate, write: Callable[[float], str]) -> Cell:
    """A value over its interval."""
    interval = f"{write(value.low)} to {write(value.high)}"
    return Cell(write(value.value), interval if value.value < float("inf") else "")


def through_default(times: pd.DataFrame) -> pd.DataFrame:
    """Fig. 6 along m and along G."""
    columns = {}
    for heading, varied, fixed in (("m", "ants", "exploitations"), ("G", "exploitations", "ants")):
        columns[f"Mean FEs at this {heading}"] = {
            getattr(c, varied): f"{Estimate(c.mean, c.mean_low, c.mean_high):,.0f}"
            if c.successes
            else "×"
            for c in times[times[fixed] == 20].itertuples()
        }
    return pd.DataFrame(columns).sort_index().rename_axis("Value")


def shares(reached: pd.DataFrame, rows: list[str]) -> pd.DataFrame:
    """Each method's share of the targets and its rank, over its interval."""
    ranks = reached.groupby(rows)["share"].rank(method="min", ascending=False)
    return pivot(
        reached.assign(place=ranks, budget=reached["budget"].map(count)),
        rows,
        lambda c: Cell(
            f"{c.share:.1%} ({c.place:.0f})", f"{100 * c.low:.1f} to {100 * c.high:.1f}"
        ),
    )


def by_method(rows: dict[str, pd.Series]) -> pd.DataFrame:
    """Some rows of whole numbers, with a column for each method."""
    return pd.DataFrame({name: row.astype(str) for name, row in rows.items()}).T.rename_axis(
        "Score"
    )


def titled(table: pd.DataFrame) -> pd.DataFrame:
    """A plain table of the paper's own figures, with readable headings."""
    flat = table.reset_index(drop=table.index.names == [None]).replace(_ORIGINALS)
    return flat.rename(
        columns=lambda name: _HEADINGS.get(name, name.replace("_", " ").capitalize())
    )


def other_marks(cells: pd.DataFrame) -> pd.DataFrame:
    """For each rival, where our mark is not the paper's."""
    rows = [
        (
            name,
            "; ".join(
                f"{c.function} {c.samaco_is} ({c.paper_samaco_is})" for c in group.itertuples()
            ),
        )
        for name in METHODS
        if len(group := cells[cells["algorithm"] == name])
    ]
    return pd.DataFrame(rows, columns=["Against", "We find SamACO (the paper's mark)"])


def other_reading(
    main: pd.DataFrame, other: pd.DataFrame, heading: str, epsilon: str, beside_paper: bool
) -> pd.DataFrame:
    """The book's runs beside those made with another reading, and the paper's cell."""
    rows = []
    for (algorithm, function), _ in other.groupby(["algorithm", "function"], sort=False):
        ours, changed = (_outcome(runs, algorithm, function, epsilon) for runs in (main, other))
        row = {
            "Method": algorithm,
            "Function": _titled(function),
            "As in the book": ours,
            heading: changed,
        }
        if beside_paper:
            row["Paper"] = (
                f"error {number(published.table2().loc[(function, algorithm), 'read_mean'])}"
            )
            if function in published.table3_functions():
                cell = published.table3().loc[function, epsilon, algorithm]
                row["Paper"] = _fes(cell.mean_fes, cell.successes)
        rows.append(row)
    return pd.DataFrame(rows)


def _outcome(runs: pd.DataFrame, algorithm: str, function: str, epsilon: str) -> Cell:
    """The mean FEs with their interval, over the successes."""
    fes = pick(runs, f"fes_to_{epsilon}", algorithm=algorithm, function=function)
    good = fes[pd.notna(fes)]
    below = f"{good.size} of {fes.size} runs"
    if good.size < fes.size:
        mean = pick(runs, "error", algorithm=algorithm, function=function).mean()
        below += f"; mean error {number(mean)}"
    mean_fes = statistics.mean(good)
    shown = (
        f"{mean_fes:,.0f}" if good.size > 9 else count(mean_fes.value)
    )  # too few for an interval
    return Cell(shown if good.size else "never", below)


def losses(grid: pd.DataFrame, options: list[str]) -> pd.DataFrame:
    """A calibration grid, with its last one or two options across the top."""
    half, cells = len(options) // 2, grid.sort_values(options)
    heads = [
        ", ".join(map(str, values)) for values in cells[options[half:]].itertuples(index=False)
    ]
    cells = cells.assign(
        head=heads, **{name: cells[name].map("{:g}".format) for name in options[:half]}
    )
    return pivot(cells, options[:half], lambda c: f"{c.loss:.3f}{' ◀' if c.in_use else ''}", "head")


def complexity(table: pd.DataFrame, beside_paper: bool) -> pd.DataFrame:
    """Table IV."""
    shown = table[["t0", "t1", "t2"]].map("{:.3f}".format).rename(columns=str.upper)
    ranges = table[["complexity", "least", "most"]].itertuples(index=False)
    shown["Complexity"] = [estimate(Estimate(*row), "{:.1f}".format) for row in ranges]
    if beside_paper:
        shown["The paper's"] = published.table4()["complexity"]
    return shown.rename_axis("Method")


def audited_totals(totals: pd.DataFrame) -> pd.DataFrame:
    """The paper's totals as counted and as printed."""
    shown = {
        kind.capitalize(): [
            "{} / {} / {} = {}".format(*row) for row in totals.filter(like=kind).to_numpy()
        ]
        for kind in ("counted", "printed")
    }
    columns = {"Against": totals.index} | shown | {"Status": totals["status"].to_numpy()}
    return pd.DataFrame(columns).replace(_ORIGINALS)


def overheads(microseconds: pd.Series) -> pd.DataFrame:
    """Each optimiser's overhead, and ours as a share of it."""
    names = {"samaco": "SamACO", "pygmo": "pygmo de", "scipy": "SciPy DE", "cma": "cma with bounds"}
    shown = {
        "µs per FE": microseconds,
        "SamACO's, as a multiple": microseconds["samaco"] / microseconds,
    }
    table = pd.DataFrame(shown).map(
        lambda value: f"{value:#.3g}".rstrip(".") if pd.notna(value) else "–"
    )
    return table.rename(index=names).rename_axis("Optimiser")


def aims(ratios: pd.DataFrame, judged: bool) -> pd.DataFrame:
    """Each figure of the speed benchmark against its aim."""
    rows = []
    for r in ratios.itertuples():
        is_known = pd.notna(r.measured)
        kind = ("agrees" if r.met else "differs") if judged and is_known else ""
        aim = f"at least {r.least:g}" if r.least else f"at most {r.most:g}"
        rows.append(
            (
                r.Index,
                aim,
                Cell(
                    number(r.measured)
                    if r.measured > 1
                    else f"{r.measured:.3f}"
                    if is_known
                    else "–",
                    kind=kind,
                ),
            )
        )
    return pd.DataFrame(rows, columns=["Figure", "Aim", "Measured"])


def settings(algorithm: str) -> pd.DataFrame:
    """A method's options and defaults, from its code."""
    rows = []
    for field in dataclasses.fields(METHODS[algorithm].Settings):
        allowed, default = field.metadata["allowed"], field.default
        is_word = isinstance(default, str)
        domain = " or ".join(allowed) if is_word else " to ".join(map(_short, allowed))
        meaning, _, rule = field.metadata["meaning"].partition("; ")
        shown = rule or (default if is_word else f"{default:g}")
        rows.append((field.name, field.metadata["symbol"], shown, domain, meaning))
    return pd.DataFrame(rows, columns=["Option", "Symbol", "Default", "Accepted", "Meaning"])


def _short(limit: float) -> str:
    return f"{limit:,}" if isinstance(limit, int) else re.sub(r"e\+?(-?)0*", r"e\1", f"{limit:g}")


def table1() -> pd.DataFrame:
    """SamACO's settings, with the paper's own domains and the gist of its advice."""
    paper = published.table1().reindex(settings("samaco")["Option"]).fillna("–")
    columns = {"Domain": paper["domain"].tolist(), "The paper's advice": paper["advice"].tolist()}
    return settings("samaco").drop(columns="Accepted").assign(**columns)


def claims(judged: pd.DataFrame) -> pd.DataFrame:
    """Each statement with its section and its verdict."""
    kinds = {SUPPORTED: "agrees", INCONCLUSIVE: "close", CONTRADICTED: "differs"}
    rows = [
        (c.section, c.statement, Cell(c.verdict, kind=kinds.get(c.verdict, "calibration")))
        for c in judged.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Section", "Statement", "Verdict"])


def sources(checked: pd.DataFrame) -> pd.DataFrame:
    """Our figures beside those of a rival's own paper."""
    rows = [
        (c.algorithm, text.name(c.function), c.measure.replace("fes_to_", "FEs to "))
        + (
            f"{number(c.mean)} ± {number(c.sd)}",
            f"{number(c.published_mean)} ± {number(c.published_sd)}",
        )
        + (Cell(c.verdict, kind=c.verdict),)
        for c in checked.itertuples()
    ]
    return pd.DataFrame(
        rows, columns=["Method", "Function", "Mean", "Ours", "Its paper's", "Verdict"]
    )


def trials(tried: pd.DataFrame) -> pd.DataFrame:
    """What each neighbouring setting mends, and what it spoils."""

    def listed(cells: dict[tuple[str, str, str], str]) -> str:
        return ", ".join(f"{f} to {e}" if e else f for f, e, _ in cells) or "none"

    rows = [
        (t.algorithm, t.trial, t.functions, *map(listed, (t.mends, t.unconfirmed, t.spoils)))
        for t in tried.itertuples()
    ]
    return pd.DataFrame(
        rows, columns=["Method", "Trial", "Functions", "Mends", "Might mend", "Spoils"]
    )
