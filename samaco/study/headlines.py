"""The results that the front page, the abstract and the conclusion all quote."""

from functools import cached_property

import pandas as pd

from samaco.algorithms import PAPER_METHODS
from samaco.analysis import rank_tests, running_times, table_cells, targets
from samaco.core.names import LABELS
from samaco.paper import agreement, resemblance
from samaco.report import text
from samaco.runs import solvers
from samaco.runs.library import Library
from samaco.runs.protocol import Protocol
from samaco.study import experiments, fitting, plan
from samaco.study.claims import Claim, judge


class Headlines:
    """Each result is computed when it is first asked for. Its own page shows its working."""

    def __init__(self, library: Library, p: Protocol) -> None:
        self.library, self.p = library, p

    @cached_property
    def main(self) -> pd.DataFrame:
        return self.library.frame(self.p.main())

    @cached_property
    def as_described(self) -> pd.DataFrame:
        """The main runs, with three fitted rivals as their own sources describe them."""
        columns = dict(iter(self.main.groupby("algorithm", sort=False)))
        columns |= {a: self.library.frame(runs) for a, runs in fitting.as_described(self.p).items()}
        return pd.concat(columns.values(), ignore_index=True)

    @cached_property
    def cells(self) -> pd.DataFrame:
        return agreement.cells(self.main)

    @cached_property
    def printed_marks(self) -> pd.DataFrame:
        """How alike our marks and the paper's are with no errors tied, and the floor for that."""
        ours, printed = resemblance.of_runs(self.main, False), resemblance.of_paper(False)
        fitted, floor = resemblance.counts(ours, printed).sum(), resemblance.floor(ours, printed)
        always = ours.assign(mark=ours["mark"].where(ours["mark"] == "", "better"))
        constant = resemblance.counts(always, printed).sum()
        return pd.DataFrame({"fitted": fitted, "floor": floor, "always better": constant})

    @cached_property
    def other_seeds(self) -> list[pd.Series]:
        """SamACO's strict agreement under each of two more seeds."""
        seeds = experiments.other_seeds(self.p)
        columns = (self.library.frame(seeds[name]) for name in ("another seed", "a third seed"))
        return [agreement.of_column(runs) for runs in columns]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each Table II that we hold against another, with errors below 1e-8 tied."""
        seeds = experiments.other_seeds(self.p)
        again = [run for name in seeds if name.endswith("another seed") for run in seeds[name]]
        return {
            "paper": resemblance.of_paper(),
            "fitted": resemblance.of_runs(self.main),
            "described": resemblance.of_runs(self.as_described),
            "reseeded": resemblance.of_runs(self.library.frame(again)),
        }

    @cached_property
    def measures(self) -> pd.DataFrame:
        """How alike the `tables` are, with a floor from chance and a ceiling from another seed."""
        t = self.tables
        columns = {
            name: resemblance.counts(t[name], t["paper"]).sum() for name in ("fitted", "described")
        }
        columns["floor"] = resemblance.floor(t["fitted"], t["paper"])
        columns["ceiling"] = resemblance.counts(t["fitted"], t["reseeded"]).sum()
        return pd.DataFrame(columns)

    @cached_property
    def claims(self) -> dict[str, Claim]:
        return judge.of_paper(self.library, self.p)

    @cached_property
    def redraw(self) -> pd.DataFrame:
        return self.library.frame(experiments.redraw(self.p, self.main["function"].unique()))

    @cached_property
    def against_redraw(self) -> pd.Series:
        """SamACO's mark against the control on each function."""
        own = self.main[self.main["algorithm"] == "samaco"]
        tests = rank_tests.rank_tests(own, {"redraw": self.redraw})
        return tests.set_index("function")["mark"]

    @cached_property
    def moved(self) -> pd.DataFrame:
        """The runs of Table II, with the six optima on the diagonal moved off it."""
        return self.library.frame(experiments.with_optima_moved(self.p, list(PAPER_METHODS)))

    @cached_property
    def moving(self) -> pd.DataFrame:
        """How much slower SamACO is when an optimum leaves the diagonal."""
        own = self.moved[(self.moved["algorithm"] == "samaco") & (self.moved["change"] != "")]
        return running_times.slowdowns(own, self.main)

    @cached_property
    def solved_when_moved(self) -> set[str]:
        """The functions that every run of SamACO solves with the optima `moved`."""
        return rank_tests.always_solved(self.moved[self.moved["algorithm"] == "samaco"])

    @cached_property
    def standing_survives(self) -> bool:
        """Whether SamACO keeps its place with the optima moved, by `experiments.off_diagonal`."""
        for tied in (False, True):
            before, after = (resemblance.of_runs(runs, tied) for runs in (self.main, self.moved))
            if ((resemblance.scores(before) > 0) & (resemblance.scores(after) < 0)).any():
                return False
        return resemblance.mean_ranks(after)[0].idxmin() == "samaco"

    def solved_by(self, algorithm: str) -> set[str]:
        """The functions that every run of a method of the paper, or of "redraw", solves."""
        if algorithm == "redraw":
            return rank_tests.always_solved(self.redraw)
        return rank_tests.always_solved(self.main[self.main["algorithm"] == algorithm])

    @cached_property
    def standings(self) -> pd.DataFrame:
        """Today's methods by algorithm, group of functions and FEs per variable."""
        groups = targets.by_group(_by_method(self.library.frame(plan.today(self.p))))
        table = targets.standings(groups, [100, 1000, 10_000])
        return table.set_index(["algorithm", "group", "budget"]).sort_index()

    @cached_property
    def mixed(self) -> pd.DataFrame:
        """The runs on bbob-mixint."""
        return _by_method(self.library.frame(experiments.mixed(self.p)))


def _by_method(runs: pd.DataFrame) -> pd.DataFrame:
    """Name each variant of SamACO in the column ``algorithm``, where it is stored as "samaco"."""
    names = map(solvers.name_of, runs["algorithm"], runs["change"])
    return runs.assign(algorithm=list(names))


def figures(main: pd.DataFrame) -> pd.Series:
    """The book's headline figures as text, from any runs of Tables II and III."""
    cells, ours, printed = agreement.cells(main), resemblance.of_runs(main), resemblance.of_paper()
    untied = resemblance.of_runs(main, tied=False), resemblance.of_paper(tied=False)
    marks = resemblance.counts(*untied).sum()
    near = resemblance.counts(ours, printed).sum()
    ranks, p = resemblance.mean_ranks(ours)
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
