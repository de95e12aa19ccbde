"""The plant as the journal holds it. What format 1 could say keeps the shape that it had there."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, WrapSerializer

from planner.model.plant import Plant


def _read(plant: Any) -> Any:
    if not isinstance(plant, dict):
        return plant
    for unit in plant.get("units", {}).values():
        for row in unit.get("changeovers", {}).values():
            row.update({after: {"time": t} for after, t in row.items() if isinstance(t, int)})
    for task in plant.get("tasks", {}).values():
        if cost := task.pop("cost", None):
            task["costs"] = dict.fromkeys(task["durations"], cost)
    return plant


def _written(plant: Plant, as_fields: Callable[[Plant], Any]) -> Any:
    """A changeover that is only a time is a number, as is one cost on all of a task's units."""
    fields = as_fields(plant)
    for unit in fields["units"].values():
        for row in unit["changeovers"].values():
            row.update({f: c["time"] for f, c in row.items() if not (c["cost"] or c["uses"])})
    for task in fields["tasks"].values():
        costs = {task["costs"].get(unit, 0.0) for unit in task["durations"]}
        if len(costs) == 1:
            task["cost"], task["costs"] = costs.pop(), {}
    return fields


StoredPlant = Annotated[Plant, BeforeValidator(_read), WrapSerializer(_written)]
