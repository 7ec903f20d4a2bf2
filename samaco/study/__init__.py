"""The experiments: runs as data, the runner, the store, statistics and verdicts."""
