"""Which runs the book asks for, and what they say.

Start at `experiments`, which lists the runs, and `plan`, which assigns them to pages. `contenders`
does the same for a user's own comparison. Then:

- runs against runs: `table_cells` has the paper's statistics, and `running_times`, `rank_tests` and
  `targets` have today's, with the tests and intervals of `statistics`;
- runs against the paper: `published` has its figures, and `agreement` the rule for a cell. `claims`
  judges its statements, and `audit` holds it against itself;
- the rivals: `fitting` chooses what is unknown, and `own_papers` has their sources' protocols;
- `mechanism` looks inside the method, `complexity` takes timings, and `reproduction` runs the
  paper's part again.
"""

from samaco.runs import StudyError

__all__ = ["StudyError"]
