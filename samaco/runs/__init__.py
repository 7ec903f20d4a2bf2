"""What a run is, how it is carried out, and where it is kept. Nothing here knows the paper.

Start at `run`, which names a problem (`problems`) and a solver (`solvers`, `variants`, `peers`).
A user's own are `user_code`, and `referee` keeps a foreign method to the rules. `revisions` ties a
run to the code that made it, by that code's `fingerprints`.

`runner` carries runs out, and `store` keeps them in the files of `log`, each with its `context`.
`library` is the front door: ask it for runs, and it loads or computes them. `verify` checks them.
"""


class StudyError(Exception):
    """A store, a run or a build has failed, for a reason that the message gives in one line."""
