"""Whether stock fits its tank, and the store that it shares."""

from collections.abc import Mapping

from planner.model.plant import Plant
from planner.model.quantities import Amount


def sharing_room(plant: Plant, material: str) -> list[str]:
    """The materials that compete with it for room, itself too. None if its room has no limit."""
    own = plant.materials[material]
    if own.store is None:
        return [] if own.capacity is None else [material]
    return [name for name, other in plant.materials.items() if other.store == own.store]


def fits(plant: Plant, material: str, levels: Mapping[str, Amount]) -> bool:
    """`levels` has the materials that share its room."""
    own = plant.materials[material]
    if own.capacity is not None and levels[material] > own.capacity:
        return False
    if own.store is None:
        return True
    capacity, tanks = plant.stores[own.store]
    amounts = [max(0, levels[name]) for name in sharing_room(plant, material)]
    if tanks is None:
        return sum(amounts) <= capacity
    return sum(-(-amount // capacity) for amount in amounts) <= tanks
