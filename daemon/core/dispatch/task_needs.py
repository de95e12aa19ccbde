"""What dispatch needs to know of each task."""

from functools import lru_cache
from typing import NamedTuple

from daemon.core.belief.room import sharing_room
from planner.model.plant import Plant, Room, Storage
from planner.model.quantities import Ticks


class TaskNeeds(NamedTuple):
    contested: frozenset[str | tuple[str, str]]
    """The units that it uses, and the stock and room that it competes for."""
    urgent_inputs: tuple[str, ...]
    """Inputs that cannot wait for a round trip through the daemon."""
    inputs_without_room: tuple[str, ...]
    """Inputs whose maker may be unable to finish until this task takes them."""
    limits_wait: bool
    """It makes something that has a wait limit or a shelf life."""


@lru_cache(maxsize=4)
def task_needs(plant: Plant, lead: Ticks) -> dict[str, TaskNeeds]:
    materials = plant.materials
    tanks = {n for n, m in materials.items() if m.storage is Storage.TANK and not m.unlimited}
    limits = {
        name: min(given)
        for name, material in materials.items()
        if (
            given := [each for each in (material.max_wait, material.shelf_life) if each is not None]
        )
    }
    urgent = {name for name, limit in limits.items() if limit <= 2 * lead}
    claimed_late = {n for n in tanks if materials[n].room is Room.AT_END and sharing_room(plant, n)}
    return {
        name: TaskNeeds(
            frozenset(
                [
                    *task.uses,
                    *((m, "stock") for m in task.consumes if m in tanks),
                    *((rival, "room") for m in task.produces for rival in sharing_room(plant, m)),
                ]
            ),
            tuple(m for m in task.consumes if m in urgent),
            tuple(m for m in task.consumes if m in claimed_late),
            any(m in limits for m in task.produces),
        )
        for name, task in plant.tasks.items()
    }
