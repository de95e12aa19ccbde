"""Say, in the plant's own names, why a network has no schedule."""

from planner.analysis.diagnosis.culprits import explain_infeasible
from planner.analysis.diagnosis.obstacles import structural_obstacle

__all__ = ["explain_infeasible", "structural_obstacle"]
