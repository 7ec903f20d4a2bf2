"""Which runs the book asks for, and what they say.

Start at `experiments`, which lists the runs, and `plan`, which assigns them to pages. Then:

- against the paper: `published` has its figures, `verdicts` the rule for one cell, and
  `comparison` applies that rule to whole tables;
- runs against runs: `contrasts`, with the tests and intervals of `statistics`;
- `audit` tests the paper against itself, `ledger` seeks causes, and `claims` judges its statements;
- `complexity` and `speed` take timings.
"""

from samaco.runs import StudyError

__all__ = ["StudyError"]
