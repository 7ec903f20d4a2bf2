"""Gather the runs behind every claim, and judge them all."""

import dataclasses

import pandas as pd

from samaco.paper import agreement, published
from samaco.runs.library import Library
from samaco.runs.protocol import Protocol
from samaco.study import experiments
from samaco.study.claims import STATEMENTS, Claim, rivals, tuning

#: The strict agreement from which our own runs of a rival are shown as a second view.
REPLICATES = 0.8


def of_parameters(library: Library, p: Protocol) -> dict[str, Claim]:
    """The claims of Section IV and Table I, by id."""
    many, curves = experiments.deciding(p), experiments.sweeps(p, "f6", experiments.FIG7)
    claims = tuning.of_fig6(library.frame(experiments.fig6(p, "f6")))
    claims |= tuning.of_speed(library.frame(many), library.frame(curves))
    return claims | tuning.of_stagnation(library.frame(experiments.stagnation(p)))


def of_rivals(library: Library, p: Protocol) -> dict[str, Claim]:
    """The claims of Sections V-B and VI, by id."""
    main = library.frame(p.main())
    # The paper seems to truncate f1, so its figures are met by our runs on the truncated f1.
    truncated = library.frame(experiments.deviations(p)["truncation"])
    own = pd.concat([truncated, main[main["function"] != "f1"]]).query("algorithm == 'samaco'")
    printed = published.as_runs(near=own).query("algorithm != 'samaco'")
    shares = agreement.count_verdicts(agreement.cells(main))["share"]
    replicating = main[main["algorithm"].map(shares) >= REPLICATES]
    ours = pd.concat([main.query("algorithm == 'samaco'"), replicating]).drop_duplicates("id")
    again = [run for runs in experiments.other_seeds(p).values() for run in runs]
    on_f2 = [r for r in p.main() + again if (r.algorithm, r.function) == ("samaco", "f2")]
    as_defined = pd.concat([main.query("algorithm == 'samaco'"), printed])
    moved = pd.concat([library.frame(experiments.with_optima_moved(p, ["samaco"])), printed])
    truncated = pd.concat([own, printed])
    return rivals.compared(truncated, as_defined, moved, ours, library.frame(on_f2))


def of_paper(library: Library, p: Protocol) -> dict[str, Claim]:
    """Every claim, in the order of statements.toml. One that has no test says why.

    The paper claims nothing of another protocol, so there the result is empty.
    """
    if dataclasses.replace(p, seed=0) != Protocol():
        return {}
    tested = of_parameters(library, p) | of_rivals(library, p)
    return {
        name: tested[name] if words["test"] else Claim([], words["why"])
        for name, words in STATEMENTS.items()
    }


def as_table(claims: dict[str, Claim]) -> pd.DataFrame:
    """One row for each claim."""
    return pd.DataFrame(
        {"id": name}
        | {column: STATEMENTS[name][column] for column in ("section", "statement", "test")}
        | {"verdict": claim.verdict, "evidence": _evidence(claim)}
        for name, claim in claims.items()
    )


def _evidence(claim: Claim) -> str:
    return f"{claim.qualifier.capitalize()}. {claim.evidence()}".removeprefix(". ")
