"""Which runs the book asks for, and what they say.

Start at `experiments`, which lists the runs, and `plan`, which assigns them to pages. `contenders`
does the same for a user's own comparison. Then:

- runs against runs: `table_cells` has the paper's statistics, and `running_times`, `rank_tests` and
  `targets` have today's, with the tests and intervals of `statistics`;
- runs against the paper: `published` has its figures, and `agreement` the rule for a cell, which
  `controls` tests. `differences` seeks causes, `claims` judges its statements, and `audit` holds it
  against itself;
- the rivals: `fitting` chooses what is unknown, and `own_papers` holds three against their sources;
- `mechanism` and `bias` look inside the method, and `complexity` and `speed` take timings;
- `reproduction` runs the paper's part again, and `acceptance` ties the shipped runs to the code.
"""

from samaco.runs import StudyError

__all__ = ["StudyError"]
