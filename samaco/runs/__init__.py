"""What a run is, and how it is carried out. The defaults are the paper's budget and error levels.

Start at `run`, which names a problem (`problems`) and a solver (`solvers`, `variants`, `peers`),
either of which may be `user_code`. `referee` counts the calls of a method that is not ours.
`protocol` lists runs, and `parameters` reads the sizes and names that a user gives.

Ask `library` for runs, and it loads them or has `runner` compute them. Each gives an `outcome`,
`context` describes the machine, and `export` writes runs out.

Two subpackages have the other jobs, and neither is needed to understand a run. `provenance` says
which code made a run, and checks that. `parallel` takes runs to other processes.
"""

from samaco.core import StudyError

__all__ = ["StudyError"]  # It was released under this name too.
