"""Say, in the plant's own names, why a network has no schedule."""

from planner.diagnosis.culprits import explain_infeasible
from planner.diagnosis.obstacles import structural_obstacle

__all__ = ["explain_infeasible", "structural_obstacle"]
