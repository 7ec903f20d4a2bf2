"""The experiments: runs as data, the runner, the store, statistics and verdicts."""


class StudyError(Exception):
    """A store, a run or a build has failed, for a reason that the message gives in one line."""
