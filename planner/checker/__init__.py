"""Check a schedule against the plant's rules.

This shares no logic with the automata or the search, since it is what catches their mistakes.
It runs before every published schedule, so its work is linear in the schedule, not the plant.
"""

from functools import partial

from planner.checker.context import BrokenRuleError, Context, Violation, raise_earliest
from planner.checker.cost import check_totals, cost_of, final_levels
from planner.checker.stock import check_stock
from planner.checker.structure import check_structure
from planner.checker.units import check_units
from planner.model.plant import Plant
from planner.model.quantities import Amount
from planner.model.schedule import Schedule
from planner.model.state import PlantState, initial_state

__all__ = ["Violation", "check", "cost_and_makespan", "final_stock"]


def check(
    plant: Plant, schedule: Schedule, state: PlantState | None = None, *, rounded: bool = False
) -> Violation | None:
    """The first rule that the schedule breaks, starting from `state` or else from time 0.

    `rounded` allows for another tool's rounding of batch sizes.
    """
    context = Context(plant, state or initial_state(plant), schedule, rounded=rounded)
    try:
        check_structure(context)
        raise_earliest(partial(check_units, context), partial(check_stock, context))
        check_totals(context)
    except BrokenRuleError as broken:
        return broken.violation
    return None


def cost_and_makespan(
    plant: Plant, schedule: Schedule, state: PlantState | None = None
) -> tuple[float, int]:
    """What a schedule that keeps the rules really costs, and when it ends."""
    context = Context(plant, state or initial_state(plant), schedule, rounded=True)
    try:
        check_units(context)
    except BrokenRuleError as broken:
        raise ValueError(str(broken.violation)) from None
    return cost_of(context), context.makespan


def final_stock(plant: Plant, schedule: Schedule) -> dict[str, Amount]:
    """What a schedule from time 0 leaves of each material that has a price or a target."""
    return final_levels(Context(plant, initial_state(plant), schedule))
