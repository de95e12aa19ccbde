"""Find a profit without limit. Within a horizon, only runs of no duration can make one."""

from planner.model.plant import NO_CLEANING, Material, Plant, Storage, Task
from planner.model.quantities import AMOUNT_PER_UNIT, Amount


def endlessly_profitable_task(plant: Plant) -> str | None:
    """A task that takes no time and earns more than its endless inputs cost to get."""
    endless = {name: 0.0 for name, material in plant.materials.items() if material.unlimited}
    """What it costs to get one more millionth in no time."""
    instant = [
        (name, task, unit)
        for name, task in plant.tasks.items()
        for unit in task.durations
        if _repeats_in_no_time(plant, task, unit)
    ]
    for _ in instant:  # Each round follows a chain of such tasks one step further.
        known = dict(endless)
        for name, task, unit in instant:
            size = task.sizes[unit].most if task.sizes else None
            taken, made = _net_flows(plant, task, size)
            if taken.keys() <= endless.keys():
                cost = task.costs.get(unit, 0) + sum(endless[m] * q for m, q in taken.items())
                cost += task.costs_per_size.get(unit, 0) * (size or 0) / AMOUNT_PER_UNIT
                worth = {m: plant.materials[m].price * q / AMOUNT_PER_UNIT for m, q in made.items()}
                if sum(worth.values()) > cost + 1e-9:
                    return name
                for material, amount in made.items():
                    each = (cost - sum(worth.values()) + worth[material]) / amount
                    endless[material] = min(each, endless.get(material, each))
        if known == endless:
            break
    return None


def _repeats_in_no_time(plant: Plant, task: Task, unit: str) -> bool:
    if task.durations[unit] or task.durations_per_size.get(unit):
        return False
    place, family = plant.units[unit], task.family
    if family and (place.wash or place.changeover(family, family) != NO_CLEANING):
        return False
    return all(_can_pile_up(plant.materials[name]) for name in task.produces)


def _can_pile_up(material: Material) -> bool:
    limits = (material.capacity, material.store, material.max_wait)
    return material.storage is Storage.TANK and limits == (None, None, None)


def _net_flows(
    plant: Plant, task: Task, size: Amount | None
) -> tuple[dict[str, Amount], dict[str, Amount]]:
    """What a run uses up and what it adds. An input that it gives back is needed only once."""
    taken, made = dict(task.inputs(size)), dict(task.outputs(size))
    for name in taken.keys() & made.keys():
        material = plant.materials[name]
        if made[name] >= taken[name] <= material.initial and not material.min_wait:
            made[name] -= taken.pop(name)
    return taken, {name: amount for name, amount in made.items() if amount}
