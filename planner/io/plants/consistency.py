"""Find what cannot mean anything in a plant. One that merely has no schedule passes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from planner.io.errors import KeyPath, shown, unknown_name
from planner.model.plant import Material, Plant, Storage, Task, Unit
from planner.model.quantities import Amount, as_quantity

Mistake = tuple[KeyPath, str]


def first_inconsistency(plant: Plant) -> Mistake | None:
    return next(_mistakes(plant), None)


def order_product_mistake(plant: Plant, product: str) -> str | None:
    """Why the product cannot be ordered, if it cannot."""
    return _tank_material_mistake(plant, product, "product", "ordered")


def _mistakes(plant: Plant) -> Iterator[Mistake]:
    families = {task.family for task in plant.tasks.values() if task.family}
    for name, unit in plant.units.items():
        yield from _under(["units", name], _unit_mistakes(unit, families))
    for name, material in plant.materials.items():
        yield from _under(["materials", name], _material_mistakes(material))
    for name, task in plant.tasks.items():
        yield from _under(["tasks", name], _unknown_names(plant, task))
        yield from _under(["tasks", name], _task_mistakes(plant, task))
    yield from _batch_size_mistakes(plant)
    yield from _order_mistakes(plant)
    for index, receipt in enumerate(plant.receipts):
        if cause := _tank_material_mistake(plant, receipt.material, "material", "received"):
            yield ["receipts", index, "material"], cause


def _under(parent: KeyPath, mistakes: Iterator[Mistake]) -> Iterator[Mistake]:
    return (([*parent, *path], cause) for path, cause in mistakes)


def _unit_mistakes(unit: Unit, families: set[str]) -> Iterator[Mistake]:
    if unit.count < 1:
        yield ["count"], "must be at least 1"
    if unit.count > 1 and unit.changeovers:
        yield ["changeovers"], "a pool (count above 1) runs no task, so it has no changeovers"
    for index, span in enumerate(unit.downtime):
        if span.end < span.start:
            yield ["downtime", index], "ends before it starts"
    # A table may list families that no task has today, but not a task's family in another case.
    folded = {family.casefold() for family in families} if unit.changeovers else set()
    for before, row in unit.changeovers.items():
        for path in [[before], *([before, after] for after in row)]:
            if path[-1] not in families and path[-1].casefold() in folded:
                yield ["changeovers", *path], unknown_name("family", path[-1], families)


def _material_mistakes(material: Material) -> Iterator[Mistake]:
    if material.storage is not Storage.TANK and (material.initial or material.unlimited):
        yield ["initial"], "a material that waits in a unit has no initial stock"
    if material.unlimited and material.capacity is not None:
        yield ["capacity"], "an unlimited material has no capacity"
    if material.unlimited and material.max_wait is not None:
        yield ["max_wait"], "an unlimited material can never be used up in time"
    if material.capacity is not None and material.initial > material.capacity:
        yield ["initial"], f"is more than the capacity of {as_quantity(material.capacity)}"
    if material.max_wait is not None and material.min_wait > material.max_wait:
        yield ["min_wait"], "is longer than max_wait"


def _unknown_names(plant: Plant, task: Task) -> Iterator[Mistake]:
    for key, names, kind, known in [
        ("durations", task.durations, "unit", plant.units),
        ("uses", task.uses, "unit", plant.units),
        ("consumes", task.consumes, "material", plant.materials),
        ("produces", task.produces, "material", plant.materials),
    ]:
        for name in names:
            if name not in known:
                yield [key, name], unknown_name(kind, name, known)


def _task_mistakes(plant: Plant, task: Task) -> Iterator[Mistake]:
    if not task.durations:
        yield ["durations"], "needs at least one unit to run on"
    for unit in task.durations:
        if plant.units[unit].count > 1:
            yield ["durations", unit], "a pool (count above 1) may appear only under uses"
        if unit in task.uses:
            yield ["uses", unit], "the task runs on this unit, so it cannot use it as well"
    held = _stored_in(plant, task.produces, Storage.UNIT, Storage.SAME_UNIT)
    if len(held) > 1:
        yield ["produces", held[1]], f"a unit holds one batch, and {shown(held[0])} waits in it"
    continued = _stored_in(plant, task.consumes, Storage.SAME_UNIT)
    if len(continued) > 1:
        cause = f"a run continues one same_unit batch, and that is {shown(continued[0])}"
        yield ["consumes", continued[1]], cause


def _stored_in(plant: Plant, flows: Mapping[str, Amount], *storages: Storage) -> list[str]:
    return [name for name in flows if plant.materials[name].storage in storages]


def _batch_size_mistakes(plant: Plant) -> Iterator[Mistake]:
    made: defaultdict[str, set[Amount]] = defaultdict(set)
    for task in plant.tasks.values():
        for material in _stored_in(plant, task.produces, Storage.UNIT, Storage.SAME_UNIT):
            made[material].add(task.produces[material])
    for name, task in plant.tasks.items():
        for material in _stored_in(plant, task.consumes, Storage.UNIT, Storage.SAME_UNIT):
            if task.consumes[material] not in made[material]:
                sizes = " or ".join(str(as_quantity(size)) for size in sorted(made[material]))
                supply = f"it is made in batches of {sizes}" if sizes else "no task makes it"
                cause = f"a batch in a unit is taken whole, but {supply}"
                yield ["tasks", name, "consumes", material], cause


def _order_mistakes(plant: Plant) -> Iterator[Mistake]:
    seen = set()
    for index, order in enumerate(plant.orders):
        if order.id in seen:
            yield ["orders", index, "id"], f"duplicate order id {shown(order.id)}"
        seen.add(order.id)
        if cause := order_product_mistake(plant, order.product):
            yield ["orders", index, "product"], cause


def _tank_material_mistake(plant: Plant, name: str, kind: str, deed: str) -> str | None:
    if name not in plant.materials:
        return unknown_name(kind, name, plant.materials)
    if plant.materials[name].storage is not Storage.TANK:
        return f"{shown(name)} waits in a unit, so it cannot be {deed}"
    return None
