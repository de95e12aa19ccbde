"""Sort tasks into the groups that share a colour."""

from collections import defaultdict
from functools import lru_cache

from planner.plant import Plant

_MOST_NAMES = 3


@lru_cache(maxsize=4)
def task_groups(plant: Plant) -> dict[str, str]:
    """Each task's family, or else the end products it leads to.

    Where that would paint everything alike, each task is a group of its own.
    """
    products = _end_products(plant)
    groups = {
        name: task.family or _listing(products[name]) or name for name, task in plant.tasks.items()
    }
    return groups if len(set(groups.values())) > 1 else {name: name for name in plant.tasks}


def _end_products(plant: Plant) -> dict[str, list[str]]:
    makers = defaultdict(list)
    for name, task in plant.tasks.items():
        for material in task.produces:
            makers[material].append(name)
    consumed = {material for task in plant.tasks.values() for material in task.consumes}

    products: dict[str, list[str]] = defaultdict(list)
    for product in plant.materials:
        pending = [] if product in consumed else list(makers[product])
        while pending:
            name = pending.pop()
            if products[name][-1:] != [product]:
                products[name].append(product)
                for material in plant.tasks[name].consumes:
                    pending.extend(makers[material])
    return products


def _listing(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMES else "several products"
