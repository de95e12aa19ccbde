"""Find what is allowed in a plant but has no effect, so that a typo cannot drop a wash unseen."""

from collections.abc import Iterator

from planner.io.errors import key_text, printable, shown, unknown_name
from planner.model.plant import Plant, Unit


def doubts(plant: Plant) -> Iterator[str]:
    """Each as `key: cause`."""
    return (printable(f"{key_text(path)}: {cause}") for path, cause in _idle_changeovers(plant))


def _idle_changeovers(plant: Plant) -> Iterator[tuple[list[str], str]]:
    tasks = {name: task for name, task in plant.tasks.items() if task.family}
    families = dict.fromkeys(task.family or "" for task in tasks.values())
    main_units = {unit for task in tasks.values() for unit in task.durations}
    listed: set[str] = set()
    for name, unit in plant.units.items():
        path = ["units", name, "changeovers"]
        if unit.changeovers and name not in main_units:
            yield path, "never needed, as no task with a family has this unit under durations"
            continue
        for family in _listed_by(unit):
            if family not in families and family not in listed:
                yield path, unknown_name("family", family, families)
            listed.add(family)
    for name, task in tasks.items():
        if task.family not in listed and any(plant.units[u].changeovers for u in task.durations):
            cause = f"no changeover names {shown(task.family)}, so none comes before or after it"
            yield ["tasks", name, "family"], cause


def _listed_by(unit: Unit) -> Iterator[str]:
    for before, row in unit.changeovers.items():
        yield before
        yield from row
