"""Batches that wait for one another's units."""

from collections.abc import Mapping

from planner.model.plant import Plant, Storage


def deadlocked_units(plant: Plant, contents: Mapping[str, str]) -> list[str]:
    """Given the material in each full unit, the units whose batches can never move on.

    Anything but a full unit is assumed to give way in the end, so there are no false alarms.
    """
    stuck = dict(contents)
    while free := [unit for unit in stuck if _can_move(plant, unit, stuck)]:
        for unit in free:
            del stuck[unit]
    return sorted(stuck)


def _can_move(plant: Plant, holder: str, stuck: Mapping[str, str]) -> bool:
    material = stuck[holder]
    stays = plant.materials[material].storage is Storage.SAME_UNIT
    for task in plant.tasks.values():
        if material not in task.consumes:
            continue
        in_the_way = {
            unit
            for unit, other in stuck.items()
            if unit != holder and (other == material or other not in task.consumes)
        }
        units = task.durations.keys() & {holder} if stays else task.durations.keys()
        if (reached := plant.units[holder].feeds) is not None:
            units = units & {holder, *reached}
        if units - in_the_way and in_the_way.isdisjoint(task.uses):
            return True
    return False
