"""Whether stock fits its own tank, and the store that it shares."""

from collections.abc import Callable

from planner.model.plant import Plant
from planner.model.quantities import Amount


def sharing_room(plant: Plant, material: str) -> list[str]:
    """The material, and all others in its store."""
    store = plant.materials[material].store
    if store is None:
        return [material]
    return [name for name, other in plant.materials.items() if other.store == store]


def fits(plant: Plant, name: str, amount_of: Callable[[str], Amount]) -> bool:
    material = plant.materials[name]
    if material.capacity is not None and amount_of(name) > material.capacity:
        return False
    if material.store is None:
        return True
    store = plant.stores[material.store]
    amounts = [amount_of(other) for other in sharing_room(plant, name)]
    if store.tanks is None:
        return sum(amounts) <= store.capacity
    return sum((amount + store.capacity - 1) // store.capacity for amount in amounts) <= store.tanks
