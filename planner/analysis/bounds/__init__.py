"""Lower bounds on the cost of any schedule."""

from planner.analysis.bounds.quick import lower_bound
from planner.analysis.bounds.rising import rising_bounds

__all__ = ["lower_bound", "rising_bounds"]
