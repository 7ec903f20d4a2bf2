"""CMA-ES, CLPSO and FEP against their own papers, on those papers' protocols.

baselines.csv holds figures from Auger and Hansen (2005), Liang et al. (2006) and Yao et al.
(1999), all at n = 30. Yao's mean of -12554.5 on Schwefel 2.26 is there as its error, 15.0.
"""

import numpy as np
import pandas as pd

from samaco.algorithms import clpso
from samaco.objective import LEVELS
from samaco.runs.library import Library
from samaco.runs.problems import CLASSICS
from samaco.runs.run import Run
from samaco.study import agreement, fitting, published, statistics
from samaco.study.experiments import SOLVED, Protocol


def runs_of(p: Protocol, algorithm: str, function: str) -> list[Run]:
    """The runs of one published figure. A protocol other than the default scales them with it."""
    if algorithm == "cmaes":  # Its paper's protocol is that of Table II.
        return p.grid([algorithm], [function])
    row, name, full = (
        published.baselines().loc[algorithm, function],
        f"{algorithm}-{function}",
        Protocol(),
    )
    count, budget = int(row["runs"]) * p.runs, int(row["max_evals"]) * p.max_evals
    size = Protocol(
        max(count // full.runs, 1), p.dimension, max(budget // full.max_evals, 1), p.seed
    )
    _, edge, start = CLASSICS[name]
    # The speed limit is a share of the start box here, and of the search box in CLPSO's paper.
    limit = {"max_speed": round(clpso.Settings().max_speed * 2 * edge / (edge + start), 6)}
    options = limit if algorithm == "clpso" else fitting.AS_DESCRIBED[algorithm]
    return size.grid([algorithm], [name], options, brief=True)


def runs(p: Protocol) -> list[Run]:
    """The runs of every published figure."""
    return [run for key in published.baselines().index for run in runs_of(p, *key)]


def check(library: Library, p: Protocol) -> pd.DataFrame:
    """Our figure beside each published one, judged by the rule of Table II or of Table III."""
    rows = []
    for (algorithm, function), row in published.baselines().iterrows():
        ours = library.frame(runs_of(p, algorithm, function))
        sample, count = ours["error"].to_numpy(), int(row["runs"])
        if row["measure"] == "error":
            own = sample.mean(), float(statistics.deviation(sample)), len(ours)
            verdict = agreement.judge_errors(*own, row["mean"], row["sd"], count)
        else:
            level = list(LEVELS).index(float(row["measure"].removeprefix("fes_to_")))
            sample = np.array([hits[level] for hits in ours["hits"] if hits[level] > 0])
            own = statistics.mean(sample).value, sample.size, len(ours)
            verdict = agreement.judge_fes(*own, float(row["mean"]), count)
        rows.append(
            {"algorithm": algorithm, "function": function, "measure": row["measure"]}
            | dict(zip(("mean", "low", "high"), statistics.mean(sample), strict=True))
            | {"runs": len(ours), "counted": sample.size, "published_mean": row["mean"]}
            | {
                "sd": sample.std(ddof=1) if sample.size > 1 else np.nan,
                "published_sd": row["sd"],
                "verdict": verdict,
                "easy": max(sample.mean(), float(row["mean"])) <= SOLVED,
            }
        )
    return pd.DataFrame(rows)
