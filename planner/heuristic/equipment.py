"""Which actions can be planned with the units that are left."""

from dataclasses import dataclass
from functools import lru_cache

from planner.automata.network import NONE, Network, Structure
from planner.model.quantities import FOREVER


@dataclass(frozen=True, eq=False)
class Equipment:
    usable: list[bool]
    """By action."""
    obstacles: dict[int, str]
    """By task that cannot run anywhere: why not."""
    exits: dict[int, set[int]]
    """By place: the tasks that can empty it."""


def unit_supply(network: Network) -> tuple[int, ...]:
    """How many there are of each unit, counting none of one that is down until further notice."""
    return tuple(
        0 if unit.downtime and unit.downtime[-1].end >= FOREVER else unit.available
        for unit in network.units
    )


@lru_cache(maxsize=16)
def equipment_of(
    structure: Structure, supply: tuple[int, ...], banned: tuple[tuple[int, str], ...]
) -> Equipment:
    """An action is unusable if it lacks a unit, or would leave a batch where none can take it."""
    actions, reasons = structure.actions, {}
    banned_tasks = dict(banned)
    for index, action in enumerate(actions):
        if action.task in banned_tasks:
            reasons[index] = banned_tasks[action.task]
        elif action.uses or not supply[action.unit]:
            for unit, count in ((action.unit, 1), *action.uses):
                if supply[unit] < count:
                    reasons[index] = _lack_of(structure, unit, count, action.task)
        if not all(action.empties):
            reasons[index] = f"{structure.tasks[action.task].name} cannot run where its input is"
    exits = _close_dead_ends(structure, reasons) if structure.places else {}
    obstacles = {
        task: "; ".join(dict.fromkeys(reasons[index] for index in structure.tasks[task].actions))
        for task in {actions[index].task for index in reasons}
        if all(index in reasons for index in structure.tasks[task].actions)
    }
    return Equipment([index not in reasons for index in range(len(actions))], obstacles, exits)


def _lack_of(structure: Structure, unit: int, count: int, task: int) -> str:
    name, task_name = structure.units[unit].name, structure.tasks[task].name
    if structure.units[unit].size < count:
        return f"{task_name} needs {count} of {name}, more than there are"
    return f"{task_name} needs {name}, which is down or blocked"


def _close_dead_ends(structure: Structure, reasons: dict[int, str]) -> dict[int, set[int]]:
    takers: dict[int, list[int]] = {place: [] for place in range(len(structure.places))}
    for index, action in enumerate(structure.actions):
        for places in action.empties:
            for place in places:
                takers[place].append(index)
    changed = True
    while changed:
        changed = False
        for index, action in reversed(list(enumerate(structure.actions))):
            if action.fills == NONE or index in reasons:
                continue
            if all(taker in reasons for taker in takers[action.fills]):
                stock = structure.stocks[structure.places[action.fills].stock].name
                unit = structure.units[action.unit].name
                causes = (reasons[taker] for taker in takers[action.fills])
                reasons[index] = next(causes, f"no task can take {stock} out of {unit}")
                changed = True
    return {
        place: {structure.actions[index].task for index in indexes if index not in reasons}
        for place, indexes in takers.items()
    }
