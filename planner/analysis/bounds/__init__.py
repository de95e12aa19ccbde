"""Lower bounds on the cost of any schedule."""

from planner.analysis.bounds.programs.program import TOLERANCE
from planner.analysis.bounds.quick import lower_bound
from planner.analysis.bounds.rising import rising_bounds

__all__ = ["TOLERANCE", "lower_bound", "rising_bounds"]
