"""Sort tasks into the groups that share a colour."""

from collections import defaultdict
from functools import lru_cache
from itertools import cycle

from daemon.charts.chart import Colour, Group
from planner.model.plant import Plant

_MOST_NAMES = 3
_HUES = {
    "blue": 212,
    "orange": 28,
    "green": 150,
    "purple": 280,
    "red": 355,
    "teal": 185,
    "yellow": 52,
    "indigo": 245,
    "lime": 100,
    "pink": 320,
}
_PALETTE = {name: Colour(hue=hue, saturation=70) for name, hue in _HUES.items()}
_NEUTRALS = {
    "white": Colour(hue=45, saturation=25),
    "black": Colour(hue=0, saturation=0),
    "grey": Colour(hue=212, saturation=12),
}


@lru_cache(maxsize=4)
def task_groups(plant: Plant) -> dict[str, Group]:
    """Decided over the whole plant, so that a colour keeps its meaning from plan to plan."""
    names = _group_names(plant)
    # It would mislead to draw a family called "red" in blue.
    by_word = _PALETTE | _NEUTRALS
    words = {name.lower() for name in names.values()}
    spare = cycle([c for word, c in _PALETTE.items() if word not in words] or _PALETTE.values())
    groups = {
        name: Group(name=name, colour=by_word.get(name.lower()) or next(spare))
        for name in dict.fromkeys(names.values())
    }
    return {task: groups[name] for task, name in names.items()}


def _group_names(plant: Plant) -> dict[str, str]:
    """Each task's family, or else the one family on the way to its end products, or else those.

    Where that would paint everything alike, each task is a group of its own.
    """
    products = _end_products(plant)
    families = defaultdict(set)
    for name, task in plant.tasks.items():
        if task.family:
            families[tuple(products[name])].add(task.family)

    def without_family(name: str) -> str:
        shared = families[tuple(products[name])]
        return min(shared) if len(shared) == 1 else _listing(products[name]) or name

    groups = {name: task.family or without_family(name) for name, task in plant.tasks.items()}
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
