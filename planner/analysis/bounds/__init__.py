"""Lower bounds on the cost of any schedule."""

from planner.analysis.bounds.quick import lower_bound
from planner.analysis.bounds.rising import rising_bounds
from planner.runtime.highs import TOLERANCE

__all__ = ["TOLERANCE", "lower_bound", "rising_bounds"]
