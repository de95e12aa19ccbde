"""The plant as the journal holds it, in the present shape or an earlier one."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from planner.model.plant import Plant


def _upgraded(plant: Any) -> Any:
    """A changeover was once only a time, and a task had one cost on all its units."""
    if not isinstance(plant, dict):
        return plant
    for unit in plant.get("units", {}).values():
        for row in unit.get("changeovers", {}).values():
            row.update({after: {"time": t} for after, t in row.items() if isinstance(t, int)})
    for task in plant.get("tasks", {}).values():
        if cost := task.pop("cost", None):
            task["costs"] = dict.fromkeys(task["durations"], cost)
    return plant


StoredPlant = Annotated[Plant, BeforeValidator(_upgraded)]
