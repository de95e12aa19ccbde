"""Check a schedule against the plant's rules.

This shares no logic with the automata or the search, since it is what catches their mistakes.
It runs before every published schedule, so its work is linear in the schedule, not the plant.
"""

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.checker.cost import check_totals, cost_of
from planner.checker.stock import check_stock
from planner.checker.structure import check_listing
from planner.checker.units import check_units
from planner.model.plant import Plant
from planner.model.schedule import Schedule
from planner.model.state import PlantState, initial_state

__all__ = ["Violation", "check", "cost_and_makespan"]


def check(plant: Plant, schedule: Schedule, state: PlantState | None = None) -> Violation | None:
    """The first rule that the schedule breaks, starting from `state` or else from time 0."""
    case = Case(plant, state or initial_state(plant), schedule)
    # Units and stock are followed apart, and the earlier of their findings is the first.
    for stage in ([check_listing], [check_units, check_stock], [check_totals]):
        found = []
        for part in stage:
            try:
                part(case)
            except BrokenRuleError as broken:
                found.append(broken)
        if found:
            return min(found, key=lambda broken: broken.place).violation
    return None


def cost_and_makespan(
    plant: Plant, schedule: Schedule, state: PlantState | None = None
) -> tuple[float, int]:
    """What a schedule that keeps the rules really costs, and when it ends."""
    case = Case(plant, state or initial_state(plant), schedule)
    return cost_of(case), case.makespan
