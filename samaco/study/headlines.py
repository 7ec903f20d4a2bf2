"""The results that the front page, the abstract and the conclusion all quote."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.analysis import rank_tests, running_times, table_cells, targets
from samaco.benchmarks.catalogue import PAPER_FUNCTIONS
from samaco.comparison import compare
from samaco.core.names import LABELS
from samaco.paper import agreement, resemblance
from samaco.report import text
from samaco.runs.library import Library
from samaco.runs.problems import ON_DIAGONAL
from samaco.runs.protocol import Protocol
from samaco.runs.run import Run
from samaco.study import experiments, fitting
from samaco.study.claims import Claim, judge


class Headlines:
    """Each result is computed when it is first asked for. Its own page shows its working."""

    def __init__(self, library: Library, p: Protocol) -> None:
        self.library, self.p = library, p

    @cached_property
    def main(self) -> pd.DataFrame:
        return self.library.frame(self.p.main())

    @cached_property
    def cells(self) -> pd.DataFrame:
        return agreement.cells(self.main)

    def _replacing(self, runs: list[Run]) -> pd.DataFrame:
        """The main runs, with these in place of those of the same methods."""
        others = self.library.frame(runs)
        kept = self.main[~self.main["algorithm"].isin(others["algorithm"])]
        return pd.concat([kept, others], ignore_index=True)

    @cached_property
    def as_described(self) -> pd.DataFrame:
        """The main runs, with three fitted rivals as their own sources describe them."""
        return self._replacing([r for runs in fitting.as_described(self.p).values() for r in runs])

    @cached_property
    def with_redraw(self) -> pd.DataFrame:
        """The main runs, with the control that has no ants in SamACO's place."""
        return self._replacing(experiments.redraw(self.p, PAPER_FUNCTIONS))

    @cached_property
    def other_seeds(self) -> pd.DataFrame:
        """SamACO's strict agreement under each of two more seeds."""
        seeds = experiments.other_seeds(self.p)
        columns = (self.library.frame(seeds[name]) for name in ("another seed", "a third seed"))
        return pd.DataFrame(map(agreement.of_column, columns))[["agrees", "of"]].astype(int)

    @cached_property
    def untied(self) -> dict[str, pd.DataFrame]:
        """Each Table II whose runs are whole, so that they can be marked by the paper's rule."""
        return {
            "paper": resemblance.of_paper(tied=False),
            "fitted": resemblance.of_runs(self.main, tied=False),
            "redraw": resemblance.of_runs(self.with_redraw, tied=False),
        }

    @cached_property
    def tied(self) -> dict[str, pd.DataFrame]:
        """Each Table II that we hold against the paper's, with errors below 1e-8 tied."""
        return {
            "paper": resemblance.of_paper(),
            "fitted": resemblance.of_runs(self.main),
            "described": resemblance.of_runs(self.as_described),
        }

    @cached_property
    def claims(self) -> dict[str, Claim]:
        return judge.of_paper(self.library, self.p)

    @cached_property
    def moved(self) -> pd.DataFrame:
        """The runs of Table II, with the six optima on the diagonal moved off it."""
        return self.library.frame(experiments.with_optima_moved(self.p, list(PAPER_METHODS)))

    def marks(self, side: str) -> pd.Series:
        """How alike one of the `untied` tables is to the paper's."""
        return resemblance.counts(self.untied[side], self.untied["paper"]).sum()

    @cached_property
    def solved(self) -> tuple[set[str], ...]:
        """The functions that every run of SamACO solves, and the same for the control."""
        return tuple(rank_tests.always_solved(_own(r)) for r in (self.main, self.with_redraw))

    @cached_property
    def beats_redraw_on(self) -> set[str]:
        """The functions on which SamACO's final errors are significantly below the control's."""
        tests = rank_tests.rank_tests(_own(self.main), {"redraw": _own(self.with_redraw)})
        return set(tests["function"][tests["mark"] == "better"])

    def all_fail_on(self, function: str) -> bool:
        """Whether no run of any of the seven methods gets even to error 1."""
        return bool(self.main["error"][self.main["function"] == function].min() > 1)

    def losses_on(self, function: str) -> int:
        """How many rivals end significantly lower than SamACO."""
        return int((self.cells["mark"][self.cells["function"] == function] == "worse").sum())

    @cached_property
    def on_bbob(self) -> dict[int, pd.DataFrame]:
        """The share of targets that today's methods reach, as `_shares` gives it."""
        sizes = experiments.bbob_sizes(self.p)
        return self._shares(experiments.TODAY, "bbob", sizes, [100, 1000, 10_000])

    @cached_property
    def on_mixint(self) -> dict[int, pd.DataFrame]:
        """The same with integer variables, on the two budgets that have a clear leader."""
        sizes = experiments.mixed_sizes(self.p)
        return self._shares(experiments.MIXED, "mixint", sizes, [1000, 2000])

    def _shares(
        self, methods: Sequence[str], suite: str, sizes: list[Protocol], budgets: list[int]
    ) -> dict[int, pd.DataFrame]:
        """For each budget of FEs per variable, a row for each function and a column a method."""
        folder, workers, parts = self.library.store.folder, self.library.workers, []
        for size in sizes:
            runs = compare(methods, suite, store=folder, workers=workers, **vars(size)).frame
            fes = np.array(runs["checkpoints"].iloc[0]) / size.dimension
            nearest = [np.abs(fes - budget).argmin() for budget in budgets]
            shares = targets.share(np.array(runs["trace"].tolist())[:, nearest])
            parts.append(pd.DataFrame(shares, [runs["function"], runs["algorithm"]], budgets))
        means = pd.concat(parts).groupby(["function", "algorithm"]).mean()
        return {budget: means[budget].unstack() for budget in budgets}

    # Each of these conclusions sums over the functions, and must hold without any one of them.

    @cached_property
    def _strict_shares(self) -> pd.DataFrame:
        parts = without_each_function(self.cells)
        return pd.DataFrame(agreement.count_verdicts(cells)["share"] for cells in parts)

    @property
    def samaco_replicates(self) -> bool:
        return bool(self._strict_shares["samaco"].min() > 0.8)

    @property
    def older_ants_miss(self) -> bool:
        return bool(self._strict_shares[["caco", "coac", "acor"]].to_numpy().max() < 0.55)

    @cached_property
    def _same_marks(self) -> pd.DataFrame:
        paper, shares = self.untied["paper"], {}
        for side in ("fitted", "redraw"):
            parts = without_each_function(self.untied[side])
            counts = pd.DataFrame(resemblance.counts(part, paper).sum() for part in parts)
            shares[side] = counts["same"] / counts["marks"]
        return pd.DataFrame(shares)

    @property
    def marks_recur(self) -> bool:
        return bool(self._same_marks["fitted"].min() > 0.8)

    @property
    def redraw_marks_as_well(self) -> bool:
        return bool((self._same_marks["fitted"] - self._same_marks["redraw"]).max() < 0.05)

    @cached_property
    def ranking_is_open(self) -> bool:
        """Whether Friedman's test finds no order, in the paper's table or in ours."""
        means = (self.tied[side]["mean"].unstack() for side in ("paper", "fitted"))
        parts = (part for whole in means for part in without_each_function(whole))
        return min(rank_tests.mean_ranks(part)[1] for part in parts) > 0.05

    @cached_property
    def start_saves_time(self) -> bool:
        """Whether SamACO takes longer to reach error 1 on each function whose optimum is moved."""
        ratios = running_times.slowdowns(_own(self.moved).query("change != ''"), self.main)
        return len(ratios) == len(ON_DIAGONAL) and bool(ratios["ratio"].min() > 1)

    @cached_property
    def rank_survives_the_move(self) -> bool:
        """Whether SamACO has the best mean rank both before and after the optima are `moved`."""
        means = map(rank_tests.tied_means, (self.main, self.moved))
        parts = (part for whole in means for part in without_each_function(whole))
        return {rank_tests.mean_ranks(part)[0].idxmin() for part in parts} == {"samaco"}


def _own(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["algorithm"] == "samaco"]


def without_each_function(table: pd.DataFrame) -> list[pd.DataFrame]:
    """A table without the rows of each function in turn, to see whether one carries a result."""
    return [table.drop(rows) for rows in table.groupby("function").groups.values()]


def leaders(shares: pd.DataFrame) -> set[str]:
    """Each method that reaches the most targets once some one function is left out."""
    return {part.mean().idxmax() for part in without_each_function(shares)}


def figures(main: pd.DataFrame) -> pd.Series:
    """The book's headline figures as text, from any runs of Tables II and III."""
    cells, ours, printed = agreement.cells(main), resemblance.of_runs(main), resemblance.of_paper()
    untied = resemblance.of_runs(main, tied=False), resemblance.of_paper(tied=False)
    marks = resemblance.counts(*untied).sum()
    near = resemblance.counts(ours, printed).sum()
    ranks, p = rank_tests.mean_ranks(rank_tests.tied_means(main))
    found = {
        f"{LABELS[row.Index]}: numbers that agree with the paper's": f"{row.agrees} of {row.of}"
        for row in agreement.count_verdicts(cells).itertuples()
    }
    found["t-tests that come out as in the paper"] = f"{marks['same']} of {marks['marks']}"
    found["Mean errors within a factor of 2 of the paper's"] = (
        f"{near['within 2']} of {near['means']}"
    )
    for name, score in table_cells.total_scores(cells)["score"].items():
        found[f"SamACO's total score against {LABELS[name]}"] = text.score(score)
    found["Best mean rank"] = f"{LABELS[ranks.idxmin()]}, {ranks.min():.2f}"
    found["Friedman's p for the ranks"] = f"{p:.2f}"
    return pd.Series(found)


_KEPT: dict[tuple[object, ...], Headlines] = {}


def of(library: Library, p: Protocol) -> Headlines:
    """The `Headlines` of a protocol and a store, which the pages of one kernel share."""
    key = p, library.store.folder, library.shipped
    return _KEPT.setdefault(key, Headlines(library, p))
