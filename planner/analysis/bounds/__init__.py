"""Lower bounds on the cost of any schedule."""

from planner.analysis.bounds.quick import lower_bound

__all__ = ["lower_bound"]
