"""SamACO and other optimisers for continuous problems, with the experiment of its paper."""

from samaco import moved
from samaco.benchmarks import benchmark
from samaco.comparing import compare
from samaco.optimize import minimize

__all__ = ["benchmark", "compare", "minimize"]
__version__ = "1.2.0"

moved.install()
