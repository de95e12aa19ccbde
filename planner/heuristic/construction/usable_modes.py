"""Which modes can be planned with the units that are left."""

from dataclasses import dataclass
from functools import lru_cache

from planner.automata.network import NONE, Structure


@dataclass(frozen=True, eq=False)
class Equipment:
    usable: list[bool]
    """By mode."""
    obstacles: dict[int, str]
    """By task that cannot run anywhere: why not."""
    exits: dict[int, set[int]]
    """By place: the usable modes that can empty it."""


@lru_cache(maxsize=16)
def equipment_of(
    structure: Structure, supply: tuple[int, ...], banned: tuple[tuple[int, str], ...]
) -> Equipment:
    """A mode is unusable if it lacks a unit, or would leave a batch where none can take it."""
    modes, reasons = structure.modes, {}
    banned_tasks = dict(banned)
    for index, mode in enumerate(modes):
        if mode.task in banned_tasks:
            reasons[index] = banned_tasks[mode.task]
        elif mode.uses or not supply[mode.unit]:
            for unit, count in ((mode.unit, 1), *mode.uses):
                if supply[unit] < count:
                    reasons[index] = _lack_of(structure, unit, count, supply[unit], mode.task)
        if not all(mode.empties):
            reasons[index] = f"{structure.tasks[mode.task].name} cannot run where its input is"
    exits = _close_dead_ends(structure, reasons) if structure.places else {}
    obstacles = {
        task: "; ".join(dict.fromkeys(reasons[index] for index in structure.tasks[task].modes))
        for task in {modes[index].task for index in reasons}
        if all(index in reasons for index in structure.tasks[task].modes)
    }
    return Equipment([index not in reasons for index in range(len(modes))], obstacles, exits)


def _lack_of(structure: Structure, unit: int, count: int, there: int, task: int) -> str:
    name, task_name = structure.units[unit].name, structure.tasks[task].name
    if structure.units[unit].size < count:
        return f"{task_name} needs {count} of {name}, more than there are"
    if there:
        return f"{task_name} needs {count} of {name}, which has {there} until further notice"
    return f"{task_name} needs {name}, which is down or blocked"


def _close_dead_ends(structure: Structure, reasons: dict[int, str]) -> dict[int, set[int]]:
    takers: dict[int, list[int]] = {place: [] for place in range(len(structure.places))}
    for index, mode in enumerate(structure.modes):
        for places in mode.empties:
            for place in places:
                takers[place].append(index)
    changed = True
    while changed:
        changed = False
        for index, mode in reversed(list(enumerate(structure.modes))):
            if mode.fills == NONE or index in reasons:
                continue
            if all(taker in reasons for taker in takers[mode.fills]):
                stock = structure.stocks[structure.places[mode.fills].stock].name
                unit = structure.units[mode.unit].name
                causes = (reasons[taker] for taker in takers[mode.fills])
                reasons[index] = next(causes, f"no task can take {stock} out of {unit}")
                changed = True
    return {
        place: {index for index in indexes if index not in reasons}
        for place, indexes in takers.items()
    }
