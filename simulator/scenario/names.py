"""Find names in a scenario that the plant does not have."""

from collections.abc import Iterator

from pydantic import BaseModel

from planner.io import shown, unknown_name
from planner.io.plants.consistency import Mistake, order_product_mistake
from planner.model.plant import Plant, Storage
from simulator.scenario.actions import StartByHand
from simulator.scenario.unit_actions import AnnounceOutage


def unknown_names(
    value: object, plant: Plant, path: tuple[str | int, ...] = ()
) -> Iterator[Mistake]:
    """What a name refers to follows from the key that it stands under."""
    if isinstance(value, BaseModel | tuple):
        for key, part in value if isinstance(value, BaseModel) else enumerate(value):
            yield from unknown_names(part, plant, (*path, key))
    elif isinstance(value, str):
        key = next(key for key in reversed(path) if isinstance(key, str))
        if cause := _wrong_name(key.removesuffix("s"), value, plant):
            yield path, cause
    if isinstance(value, StartByHand) and value.unit is not None:
        units = plant.tasks[value.task].durations
        if value.unit not in units:
            yield (*path, "unit"), f"{shown(value.task)} runs only on {', '.join(units)}"
    if isinstance(value, AnnounceOutage) and (value.count or 0) > plant.units[value.unit].count:
        yield (*path, "count"), f"{shown(value.unit)} counts only {plant.units[value.unit].count}"


def _wrong_name(kind: str, name: str, plant: Plant) -> str | None:
    if kind == "product":
        return order_product_mistake(plant, name)
    known = {"unit": plant.units, "task": plant.tasks, "material": plant.materials}
    if kind in known and name not in known[kind]:
        return unknown_name(kind, name, known[kind])
    if kind == "material" and plant.materials[name].storage is not Storage.TANK:
        return f"{shown(name)} waits in a unit, not in a tank"
    if kind == "material" and plant.materials[name].unlimited:
        return f"{shown(name)} is unlimited"
    return None
