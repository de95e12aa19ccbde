"""Find what cannot mean anything in a plant. One that merely has no schedule passes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from planner.io.errors import KeyPath, shown, unknown_name
from planner.io.plants.profit import endlessly_profitable_task
from planner.model.plant import Material, Order, Plant, Storage, Task, Unit
from planner.model.quantities import Amount, as_quantity

Mistake = tuple[KeyPath, str]

_OWN_UNIT = "unit of this task"
_PLAIN_MATERIAL = Material()


def first_inconsistency(plant: Plant) -> Mistake | None:
    return next(_mistakes(plant), None)


def order_product_mistake(plant: Plant, product: str) -> str | None:
    """Why the product cannot be ordered, if it cannot."""
    return _tank_material_mistake(plant, product, "product", "ordered")


def order_window_mistake(order: Order) -> str | None:
    if order.not_before is None or order.deadline is None or order.not_before <= order.deadline:
        return None
    return "is after the deadline"


def _mistakes(plant: Plant) -> Iterator[Mistake]:
    families = {task.family for task in plant.tasks.values() if task.family}
    for name, unit in plant.units.items():
        yield from _under(["units", name], _unit_mistakes(plant, unit))
        yield from _under(["units", name], _cleaning_mistakes(plant, name, families))
    for name, material in plant.materials.items():
        yield from _under(["materials", name], _material_mistakes(plant, material))
    for name, task in plant.tasks.items():
        yield from _under(["tasks", name], _task_mistakes(plant, task))
        if task.sizes or task.size_step or task.durations_per_size or task.costs_per_size:
            yield from _under(["tasks", name], _size_mistakes(task))
    yield from _whole_batch_mistakes(plant)
    yield from _store_mistakes(plant)
    yield from _order_mistakes(plant)
    for index, receipt in enumerate(plant.receipts):
        if cause := _tank_material_mistake(plant, receipt.material, "material", "received"):
            yield ["receipts", index, "material"], cause
    yield from _objective_mistakes(plant)


def _under(parent: KeyPath, mistakes: Iterator[Mistake]) -> Iterator[Mistake]:
    return (([*parent, *path], cause) for path, cause in mistakes)


def _unknown(
    path: KeyPath, kind: str, names: Iterable[str], known: Collection[str]
) -> list[Mistake]:
    return [([*path, name], unknown_name(kind, name, known)) for name in names if name not in known]


def _unit_mistakes(plant: Plant, unit: Unit) -> Iterator[Mistake]:
    if unit.count < 1:
        yield ["count"], "must be at least 1"
    for name in unit.feeds or ():
        if name not in plant.units:
            yield ["feeds"], unknown_name("unit", name, plant.units)
    for index, span in enumerate(unit.downtime):
        if span.end < span.start:
            yield ["downtime", index], "ends before it starts"
    if unit.count > 1:
        for key in ("changeovers", "default_changeover", "family", "wash", "feeds"):
            if getattr(unit, key) != getattr(Unit(), key):
                yield [key], "a pool (count above 1) has no families and holds no batch"


def _cleaning_mistakes(plant: Plant, name: str, families: set[str]) -> Iterator[Mistake]:
    unit = plant.units[name]
    cleanings = [(["default_changeover"], unit.default_changeover)]
    cleanings += [(["wash"], unit.wash.cleaning)] if unit.wash else []
    named = [(["family"], unit.family)] if unit.family else []
    for before, row in unit.changeovers.items():
        cleanings += [(["changeovers", before, to], each) for to, each in row.items() if each.uses]
        named.append((["changeovers", before], before))
        named += [(["changeovers", before, to], to) for to in row if to not in families]
    for path, cleaning in cleanings:
        yield from _unknown([*path, "uses"], "unit", cleaning.uses, plant.units)
        if name in cleaning.uses:
            yield [*path, "uses", name], "this is the unit being cleaned, so it cannot be used"
    # A unit may name families that no task has today, but not a task's family in another case.
    folded = {family.casefold() for family in families} if named else set()
    for path, family in named:
        if family not in families and family.casefold() in folded:
            yield path, unknown_name("family", family, families)


def _material_mistakes(plant: Plant, material: Material) -> Iterator[Mistake]:
    if material.storage is not Storage.TANK:
        if material.initial or material.unlimited:
            yield ["initial"], "a material that waits in a unit has no initial stock"
        for key in ("store", "target_stock"):
            if getattr(material, key):
                yield [key], f"a material that waits in a unit has no {key}"
    if material.unlimited:
        if material.max_wait is not None:
            yield ["max_wait"], "an unlimited material can never be used up in time"
        for key in ("capacity", "store", "shelf_life", "holding_cost", "price", "target_stock"):
            if getattr(material, key) != getattr(_PLAIN_MATERIAL, key):
                yield [key], f"an unlimited material has no {key}"
    if material.store is not None and material.store not in plant.stores:
        yield ["store"], unknown_name("store", material.store, plant.stores)
    if material.capacity is not None and material.initial > material.capacity:
        yield ["initial"], f"is more than the capacity of {as_quantity(material.capacity)}"
    for key, longest in (("max_wait", material.max_wait), ("shelf_life", material.shelf_life)):
        if longest is not None and material.min_wait > longest:
            yield ["min_wait"], f"is longer than {key}"


def _task_mistakes(plant: Plant, task: Task) -> Iterator[Mistake]:
    if not task.durations:
        yield ["durations"], "needs at least one unit to run on"
    for key, names, kind, known in (
        ("durations", task.durations, "unit", plant.units),
        ("uses", task.uses, "unit", plant.units),
        ("consumes", task.consumes, "material", plant.materials),
        ("produces", task.produces, "material", plant.materials),
        ("cost", task.costs, _OWN_UNIT, task.durations),
    ):
        if not names.keys() <= known.keys():
            yield from _unknown([key], kind, names, known)
    held = _stored_in(plant, task.produces, Storage.UNIT, Storage.SAME_UNIT)
    for unit in task.durations:
        if held and plant.units[unit].count > 1:
            cause = f"a pool (count above 1) holds no batch, and {shown(held[0])} waits in its unit"
            yield ["durations", unit], cause
        if unit in task.uses:
            yield ["uses", unit], "the task runs on this unit, so it cannot use it as well"
    if len(held) > 1:
        yield ["produces", held[1]], f"a unit holds one batch, and {shown(held[0])} waits in it"
    continued = _stored_in(plant, task.consumes, Storage.SAME_UNIT)
    if len(continued) > 1:
        cause = f"a run continues one same_unit batch, and that is {shown(continued[0])}"
        yield ["consumes", continued[1]], cause


def _size_mistakes(task: Task) -> Iterator[Mistake]:
    by_unit: dict[str, Collection[str]] = {
        "sizes": task.sizes,
        "duration_per_size": task.durations_per_size,
        "cost_per_size": task.costs_per_size,
    }
    for key, units in by_unit.items():
        yield from _unknown([key], _OWN_UNIT, units, task.durations)
    if not task.sizes:
        key = next((key for key in by_unit if by_unit[key]), "size_step")
        yield [key], "needs sizes: [least, most]"
    for unit in task.durations:
        if unit not in task.sizes:
            yield ["sizes"], f"has none for the unit {shown(unit)}"
    for unit, (least, most) in task.sizes.items():
        low, high, step = as_quantity(least), as_quantity(most), task.size_step or 1
        if least > most:
            yield ["sizes", unit], f"the least, {low}, is above the most, {high}"
        if most // step * step < max(least, 1):
            cause = f"no multiple of {as_quantity(step)} above 0 is within {low} to {high}"
            yield ["size_step"], f"{cause}, the sizes on {shown(unit)}"


def _stored_in(plant: Plant, flows: Mapping[str, Amount], *storages: Storage) -> list[str]:
    return [name for name in flows if plant.materials[name].storage in storages]


def _whole_batch_mistakes(plant: Plant) -> Iterator[Mistake]:
    made: defaultdict[str, set[Amount]] = defaultdict(set)
    in_any_size = set()
    for task in plant.tasks.values():
        for material in _stored_in(plant, task.produces, Storage.UNIT, Storage.SAME_UNIT):
            made[material].add(task.produces[material])
            if task.sizes:
                in_any_size.add(material)
    for name, task in plant.tasks.items():
        for material in _stored_in(plant, task.consumes, Storage.UNIT, Storage.SAME_UNIT):
            may_match = material in in_any_size or (task.sizes and made[material])
            if not may_match and task.consumes[material] not in made[material]:
                sizes = " or ".join(str(as_quantity(size)) for size in sorted(made[material]))
                supply = f"it is made in batches of {sizes}" if sizes else "no task makes it"
                cause = f"a batch in a unit is taken whole, but {supply}"
                yield ["tasks", name, "consumes", material], cause


def _store_mistakes(plant: Plant) -> Iterator[Mistake]:
    for name, (capacity, tanks) in plant.stores.items():
        stocks = [each.initial for each in plant.materials.values() if each.store == name]
        needed = sum(-(-stock // capacity) for stock in stocks) if tanks else sum(stocks)
        if needed > (tanks or capacity):
            yield ["stores", name], "is too small for the initial stock of its materials"


def _objective_mistakes(plant: Plant) -> Iterator[Mistake]:
    horizon = plant.objective.horizon
    if horizon is not None and horizon <= 0:
        yield ["objective", "horizon"], "must be after time 0"
    if priced := [name for name, material in plant.materials.items() if material.price]:
        if horizon is None:
            yield ["materials", priced[0], "price"], "a plant with prices needs objective.horizon"
        if task := endlessly_profitable_task(plant):
            cause = "the profit has no limit: it earns in no time from what never runs out"
            yield ["tasks", task], cause


def _order_mistakes(plant: Plant) -> Iterator[Mistake]:
    seen = set()
    for index, order in enumerate(plant.orders):
        if order.id in seen:
            yield ["orders", index, "id"], f"duplicate order id {shown(order.id)}"
        seen.add(order.id)
        if cause := order_window_mistake(order):
            yield ["orders", index, "not_before"], cause
        if cause := order_product_mistake(plant, order.product):
            yield ["orders", index, "product"], cause


def _tank_material_mistake(plant: Plant, name: str, kind: str, deed: str) -> str | None:
    if name not in plant.materials:
        return unknown_name(kind, name, plant.materials)
    if plant.materials[name].storage is not Storage.TANK:
        return f"{shown(name)} waits in a unit, so it cannot be {deed}"
    return None
