"""Which code made a run, and checking that.

Start at `revisions`, which ties a run to our code by that code's `fingerprints`. `verify` carries
stored runs out again, and `cross_platform` says what must still hold on another machine.
"""
