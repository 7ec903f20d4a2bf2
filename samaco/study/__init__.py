"""Which runs the book asks for, and what they say.

Start at `experiments`, which lists the runs, and `plan`, which assigns them to pages. Then:

- against the paper: `published` has its figures, `verdicts` the rule for one cell, and
  `comparison` applies that rule to whole tables;
- runs against runs: `contrasts`, with the tests and intervals of `statistics`;
- `controls` tests that rule, `ledger` seeks causes among the `neighbours`, `audit` holds the paper
  against itself, `sources` holds three rivals against theirs, and `claims` judges its statements;
- `mechanism` and `bias` look inside the method;
- `complexity` and `speed` take timings, and `reproduction` runs the paper's part again.
"""

from samaco.runs import StudyError

__all__ = ["StudyError"]
