"""What the front page, the data page and the README say of the whole study."""

import json
import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from samaco.algorithms import METHODS
from samaco.benchmarks.catalogue import FUNCTIONS
from samaco.report import text
from samaco.report.page import FILES_URL, FILES_VARIABLE, TIMES_FILE, slug
from samaco.runs.library import Library
from samaco.runs.run import Run
from samaco.study import comparison, complexity, contrasts, experiments, plan
from samaco.study.claims import Claim, judge, rivals
from samaco.study.experiments import Protocol

_REPLICATES = 0.8  # the share of cells that must agree or be close
#: Each item of the paper: its notebook, what it shows, and whether it has data.
_ITEMS = {
    "Figs. 1-3": ("method", "The framework", False),
    "Fig. 4": ("method", "Candidates", True),
    "Fig. 5": ("method", "Ants' paths", True),
    "Table I": ("method", "Settings", True),
    "Fig. 6": ("fig6", "Ants and exploitation", True),
    "Fig. 7": ("fig7", "Radius and pheromone", True),
    "Table II": ("table2", "Final errors", True),
    "Table III": ("table3", "FEs to a level", True),
    "Fig. 8": ("fig8", "Convergence", True),
    "Table IV": ("table4", "Computing cost", True),
}


def agreement(cells: pd.DataFrame) -> str:
    """One table's verdicts in two sentences."""
    counts = comparison.tally(cells)
    own, whole = counts.loc["samaco"], counts.loc["all"]
    return (
        f"**{own.agrees} of SamACO's {own.judged} cells agree with the paper.** Over all seven "
        f"methods, {whole.agrees} of the {whole.judged} cells that count agree, {whole.close} are "
        f"close and {whole.differs} differ."
    )


def unconfirmed(*claims: Claim) -> str:
    """A sentence that names the statements which fail their tests."""
    failed = [f"“{p.statement}”" for claim in claims for p in claim.parts if not p.holds]
    found = f"do not confirm {text.join(failed)}" if failed else "confirm every statement"
    return f"[Our tests](claims.ipynb) {found}."


@dataclass(frozen=True)
class Findings:
    """The headline results, at the paper's protocol."""

    errors: pd.DataFrame
    fes: pd.DataFrame
    claims: list[Claim]
    slowdowns: pd.DataFrame  # SamACO's, off the diagonal
    bbob: dict[str, float]

    @classmethod
    def of(cls, library: Library, p: Protocol) -> "Findings":
        main = library.frame(p.grid(METHODS, FUNCTIONS))
        moved = library.frame(experiments.off_diagonal(p, ["samaco"], list(FUNCTIONS)))
        bbob = library.frame(experiments.coco(p, "bbob"))
        return cls(
            comparison.judge_table2(main),
            comparison.judge_table3(main),
            judge.every_claim(library, p),
            contrasts.slowdowns(moved, main),
            {a: rivals.targets_reached(bbob, a).value for a in ("samaco", "ipop", "de")},
        )

    def cells(self) -> pd.DataFrame:
        """The verdict on every cell of both tables."""
        both = pd.concat([self.errors.assign(table="II"), self.fes.assign(table="III")])
        return both[["table", "function", "epsilon", "algorithm", "verdict"]].reset_index(drop=True)

    def verdict(self) -> str:
        """Whether the paper replicates."""
        counts = comparison.tally(self.cells())
        own, whole = counts.loc["samaco"], counts.loc["all"]
        near = (counts["agrees"] + counts["close"]) / counts["judged"]
        replicates = min(near["samaco"], near["all"]) >= _REPLICATES
        obtained, marks = comparison.marks_obtained(self.errors)
        return (
            f"**The paper's tables {'replicate' if replicates else 'replicate only in part'}.** "
            f"Ours agree in {own.agrees} of SamACO's {own.judged} table cells, and agree or are "
            f"close in {near['all']:.0%} of all methods' {whole.judged}. We obtain {obtained} of "
            f"the {marks} t-test marks."
        )

    def highlights(self, links: bool = True) -> str:
        """The three findings that matter most, as a list."""

        def link(words: str, page: str) -> str:
            return f"[{words}]({page}.ipynb)" if links else words

        held = [part.holds for claim in self.claims for part in claim.parts]
        claims = f"{'All' if all(held) else 'Not all'} of the paper's claims hold"
        pheromone = next(claim for claim in self.claims if claim.section == "IV-B-3")
        slower, shares = self.slowdowns.query("low > 1"), self.bbob
        leader = text.join([max(shares, key=shares.__getitem__)])
        return (
            f"- {link(claims, 'claims')}: "
            f"{sum(held)} of {len(held)} statements pass our tests, and "
            f"{sum(part.holds for part in pheromone.parts)} of the {len(pheromone.parts)} about "
            f"the pheromone.\n"
            f"- {link('Six functions have their optimum on the diagonal', 'diagonal')} where "
            f"SamACO starts. Moving it slows SamACO on {len(slower)} of them, by a factor of "
            f"{text.span(slower['ratio'], ',.1f')}.\n"
            f"- {link('On the independent bbob suite', 'today')} {leader} leads. SamACO reaches "
            f"{shares['samaco']:.0%} of the targets, IPOP-CMA-ES {shares['ipop']:.0%} and SciPy's "
            f"differential evolution {shares['de']:.0%}."
        )


def cpu_seconds(library: Library, runs: list[Run]) -> float:
    return sum(record["cpu_seconds"] for record, _ in library.records(runs))


def map_of_paper(library: Library, needs: dict[str, list[Run]], p: Protocol) -> str:
    """A table in Markdown that leads from each item of the paper to its page and its files."""
    seconds = {name: cpu_seconds(library, needs.get(name, [])) for name, _, _ in _ITEMS.values()}
    timed = plan.timed(p)
    seconds["table4"] = timed.runs * complexity.table4(library, timed, list(METHODS))[0]["t2"].sum()
    lines = ["| Paper | Page | Notebook | Data | Command | Time |", "|---|---|---|---|---|--:|"]
    for item, (name, title, has_data) in _ITEMS.items():
        notebook = f'<a download href="_static/notebooks/{name}.ipynb">{name}</a>'
        data = f'<a download href="{FILES_URL}/{slug(item)}.csv">CSV</a>' if has_data else "–"
        command = f"`make notebook-{name}`"
        time = text.duration(seconds[name]) if seconds[name] else "–"
        lines.append(
            f"| {item} | [{title}]({name}.ipynb) | {notebook} | {data} | {command} | {time} |"
        )
    return "\n".join(lines)


def environment(library: Library, run: Run) -> str:
    """The hardware and the versions behind a run."""
    [(_, context)] = library.records([run])
    platform = context["platform"]
    packages = text.join(f"{name} {version}" for name, version in platform["packages"].items())
    return (
        f"The runs were made on {text.hardware(context)}, by samaco {context['samaco']} with "
        f"Python {platform['python']}, {packages}. `requirements.lock` pins every package."
    )


def notebook_times(library: Library, needs: dict[str, list[Run]]) -> pd.DataFrame:
    """What each notebook costs. The times to redraw are known only within a build of the book."""
    folder = os.environ.get(FILES_VARIABLE)
    redraw = json.loads((Path(folder) / TIMES_FILE).read_text()) if folder else {}
    runs = {name: needs.get(name, []) for name in sorted({*needs, *redraw})}
    runs["Total"] = list(dict.fromkeys(run for wanted in needs.values() for run in wanted))
    redraw |= {"Total": sum(redraw.values())} if redraw else {}
    rows = [
        (name, f"{len(wanted):,}", text.duration(cpu_seconds(library, wanted)), redraw.get(name))
        for name, wanted in runs.items()
    ]
    table = pd.DataFrame(rows, columns=["Notebook", "Runs", "CPU time", "Redraw"])
    return table.assign(Redraw=table["Redraw"].map(text.duration, na_action="ignore"))
