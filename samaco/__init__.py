"""SamACO and six other optimisers for continuous problems, with the benchmarks of its paper."""

from samaco import moved
from samaco.benchmarks import benchmark
from samaco.optimize import minimize

__all__ = ["benchmark", "minimize"]
__version__ = "1.1.0"

moved.install()
