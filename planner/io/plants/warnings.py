"""Find what is allowed in a plant but has no effect, so that a typo cannot drop a wash unseen."""

from collections.abc import Iterator
from itertools import chain

from planner.io.errors import key_text, printable, shown, unknown_name
from planner.model.plant import NO_CLEANING, Plant, Storage, Unit

_PLAIN_UNIT = Unit()


def doubts(plant: Plant) -> Iterator[str]:
    """Each as `key: cause`."""
    found = chain(_idle_changeovers(plant), _idle_keys(plant))
    return (printable(f"{key_text(path)}: {cause}") for path, cause in found)


def _idle_keys(plant: Plant) -> Iterator[tuple[list[str], str]]:
    in_use = {name for unit in plant.units.values() for name in unit.shifts}
    for name, hours in plant.calendars.items():
        if name not in in_use:
            yield ["calendars", name], "no unit follows it"
        elif not hours.week:
            yield ["calendars", name], "has no weekly shift; always open is {daily: 00:00-24:00}"
    in_use = {material.store or "" for material in plant.materials.values()}
    for name in plant.stores:
        if name not in in_use:
            yield ["stores", name], "no material is kept in it"
    for name, material in plant.materials.items():
        if material.transfer_time and material.storage is not Storage.UNIT:
            yield ["materials", name, "transfer_time"], "counts only with storage: unit"


def _idle_changeovers(plant: Plant) -> Iterator[tuple[list[str], str]]:
    tasks = {name: task for name, task in plant.tasks.items() if task.family}
    families = dict.fromkeys(task.family or "" for task in tasks.values())
    main_units = {unit for task in tasks.values() for unit in task.durations}
    listed: set[str] = set()
    for name, unit in plant.units.items():
        path = ["units", name, "changeovers"]
        if name not in main_units:
            cause = "never needed, as no task with a family has this unit under durations"
            for key in ("changeovers", "default_changeover", "wash"):
                if getattr(unit, key) != getattr(_PLAIN_UNIT, key):
                    yield ["units", name, key], cause
            continue
        known = unit.family in families or unit.family in unit.changeovers
        if unit.family and not known and unit.default_changeover == NO_CLEANING:
            yield ["units", name, "family"], unknown_name("family", unit.family, families)
        for family in _listed_by(unit):
            if family not in families and family not in listed:
                yield path, unknown_name("family", family, families)
            listed.add(family)
    for name, task in tasks.items():
        units = [plant.units[unit] for unit in task.durations]
        by_table = any(u.changeovers and u.default_changeover == NO_CLEANING for u in units)
        if task.family not in listed and by_table:
            cause = f"no changeover names {shown(task.family)}, so none comes before or after it"
            yield ["tasks", name, "family"], cause


def _listed_by(unit: Unit) -> Iterator[str]:
    for before, row in unit.changeovers.items():
        yield before
        yield from row
