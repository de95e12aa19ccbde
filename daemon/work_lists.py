"""Each unit's share of a published schedule."""

from typing import Final

from daemon.monitor import Payload
from planner.model.plant import Plant

LENGTH: Final = 10


def work_lists(plant: Plant, schedule: Payload) -> dict[str, list[Payload]]:
    """By unit, the first operations that run on it or use it."""
    lists: dict[str, list[Payload]] = {unit: [] for unit in plant.units}
    for operation in schedule["operations"]:
        for unit in (operation["unit"], *plant.tasks[operation["task"]].uses):
            if len(lists[unit]) < LENGTH:
                lists[unit].append(operation)
    return lists
