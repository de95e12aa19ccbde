"""Reject an event that cannot be true of this plant, before it changes anything."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache

from pydantic import BaseModel

from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started
from daemon.core.belief.orders import order_after
from daemon.core.belief.snapshots import batch_size
from daemon.protocol import events, limits
from planner.io import InputError, TimeFrame, shown, unknown_name
from planner.io.plants.consistency import order_product_mistake
from planner.model.plant import Plant
from planner.model.quantities import Amount, as_quantity


def validate(belief: Belief, event: events.AnyEvent, max_open_orders: int) -> None:
    """Raises `InputError` with the reason for a rejection."""
    for key, moment in _moments(event):
        try:
            TimeFrame(start=belief.clock.origin, speed=belief.clock.speed).ticks_at(moment)
        except InputError as error:
            raise InputError(error.cause, key=key) from None
    match event:
        case events.OrderPlaced() | events.OrderChanged():
            _check_order_id(belief, event)
            _check_order(belief, event, max_open_orders)
        case events.OrderCancelled():
            _check_order_id(belief, event)
        case events.OperationStarted() if not has_started(belief, event.operation):
            _check_job(belief.plant, event)
            _check_sources(belief.plant, event)
        case events.OperationFinished():
            _check_yield(belief, event)
        case events.OperationRefused() if event.unit is not None:
            _check_name("unit", event.unit, belief.plant.units)
        case events.UnitDown():
            _check_outage(belief, event)
        case events.UnitUp():
            _check_name("unit", event.unit, belief.plant.units)
        case events.StockEvent():
            _check_stock(belief, event)
        case events.BatchScrapped():
            _check_scrap(belief, event)
        case events.Snapshot():
            _check_snapshot(belief, event)


def _moments(value: object, key: str = "") -> Iterator[tuple[str, datetime]]:
    if isinstance(value, datetime):
        yield key, value
    elif isinstance(value, BaseModel | dict):
        for name, part in (value if isinstance(value, dict) else vars(value)).items():
            if part is not None and not isinstance(part, str):
                yield from _moments(part, name)
    elif isinstance(value, list):
        for part in value:
            yield from _moments(part, key)


def _check_name(kind: str, name: str, known: Mapping[str, object]) -> None:
    if name not in known:
        raise InputError(unknown_name(kind, name, known))


def _check_order_id(
    belief: Belief, event: events.OrderPlaced | events.OrderChanged | events.OrderCancelled
) -> None:
    name, placing = shown(event.order), isinstance(event, events.OrderPlaced)
    if fate := belief.closed_orders.get(event.order):
        raise InputError(f"order {name} has already been {fate}")
    if placing and event.order in belief.orders:
        raise InputError(f"order {name} is already open; change it with order_changed")
    source = belief.sources.get(event.source or "")
    overtook = source and event.source_seq is not None and source.lacks_before(event.source_seq)
    if not placing and not overtook and event.order not in belief.orders:
        raise InputError(f"unknown order {name}")


@lru_cache(maxsize=4)
def _largest_batches(plant: Plant) -> dict[str, Amount]:
    largest: dict[str, Amount] = {}
    for task in plant.tasks.values():
        for material, amount in task.produces.items():
            largest[material] = max(amount, largest.get(material, 0))
    return {name: amount for name, amount in largest.items() if amount}


def _check_order(
    belief: Belief, event: events.OrderPlaced | events.OrderChanged, max_open_orders: int
) -> None:
    before, order = belief.orders.get(event.order), order_after(belief, event)
    if not order.product:
        raise InputError("is missing", key="product")
    if mistake := order_product_mistake(belief.plant, order.product):
        raise InputError(mistake)
    if not order.quantity:
        raise InputError("must be more than 0", key="quantity")
    if before is None and len(belief.orders) >= max_open_orders:
        raise InputError(f"there are already {max_open_orders:,} open orders, which is the limit")
    sizes = _largest_batches(belief.plant)
    more = order.quantity - (before.quantity if before and before.product == order.product else 0)
    if more <= 0 or order.product not in sizes:
        return
    if order.quantity > limits.BATCHES_PER_ORDER * sizes[order.product]:
        limit = f"the limit of {limits.BATCHES_PER_ORDER:,} batches for one order"
        raise InputError(f"{as_quantity(order.quantity)} is above {limit}", key="quantity")
    batches = sum(amount / sizes[name] for name, amount in belief.demand.items() if name in sizes)
    if batches + more / sizes[order.product] > limits.OPEN_BATCHES:
        raise InputError(f"the open orders would pass the limit of {limits.OPEN_BATCHES:,} batches")


def _check_job(plant: Plant, job: events.OperationStarted | events.ReportedRun) -> None:
    if job.task is None and job.family is None:
        raise InputError(f"operation {shown(job.operation)} needs a task or a family")
    if job.unit is None:
        raise InputError("is missing", key="unit")
    _check_name("unit", job.unit, plant.units)
    if job.task is not None:
        _check_name("task", job.task, plant.tasks)
        units = plant.tasks[job.task].durations
        if job.unit not in units:
            where = f"{shown(job.unit)}, only on {', '.join(units)}"
            raise InputError(f"task {shown(job.task)} does not run on {where}")
        return
    if plant.units[job.unit].count > 1:
        raise InputError(f"{shown(job.unit)} is a pool, which has no changeovers")
    families = {task.family: None for task in plant.tasks.values() if task.family}
    for before, row in plant.units[job.unit].changeovers.items():
        families |= dict.fromkeys([before, *row])
    _check_name("family", job.family or "", families)


def _check_sources(plant: Plant, event: events.OperationStarted) -> None:
    for material, unit in (event.sources or {}).items():
        _check_name("input", material, plant.tasks[event.task].consumes if event.task else {})
        _check_name("unit", unit, plant.units)


def _check_yield(belief: Belief, event: events.OperationFinished) -> None:
    job = belief.runs.get(event.operation) or belief.commands.get(event.operation)
    outputs = belief.plant.tasks[job.task].produces if job and job.task else None
    if isinstance(event.produced, dict):
        for material in event.produced:
            _check_name("output", material, belief.plant.materials if outputs is None else outputs)
    elif event.produced is not None and outputs and len(outputs) > 1:
        raise InputError(f"must name each material, out of {', '.join(outputs)}", key="produced")


def _check_outage(belief: Belief, outage: events.UnitDown | events.ReportedOutage) -> None:
    _check_name("unit", outage.unit, belief.plant.units)
    if outage.since and outage.until and outage.until < outage.since:
        raise InputError("is earlier than since", key="until")
    if outage.since and len(belief.outages.get(outage.unit, ())) >= limits.OUTAGES_PER_UNIT:
        limit = f"{limits.OUTAGES_PER_UNIT:,} outages, which is the limit"
        raise InputError(f"unit {shown(outage.unit)} already has {limit}")


def _check_stock(belief: Belief, event: events.StockEvent) -> None:
    _check_name("material", event.material, belief.plant.materials)
    if belief.waits_in_unit(event.material):
        raise InputError(f"{shown(event.material)} waits in a unit, so it has no stock in a tank")
    expecting = isinstance(event, events.ReceiptExpected) and event.quantity
    if expecting and len(belief.receipts) >= limits.EXPECTED_RECEIPTS:
        limit = f"{limits.EXPECTED_RECEIPTS:,} expected receipts, which is the limit"
        raise InputError(f"there are already {limit}")


def _check_scrap(belief: Belief, event: events.BatchScrapped) -> None:
    _check_name("material", event.material, belief.plant.materials)
    name = shown(event.material)
    if not belief.waits_in_unit(event.material):
        if event.quantity is None:
            raise InputError(f"is missing, as {name} is kept in a tank", key="quantity")
    elif event.unit is not None:
        _check_batch(belief, event.material, event.unit)
    elif sum(batch.material == event.material for batch in belief.held.values()) != 1:
        raise InputError(f"is missing, as {name} waits in a unit", key="unit")


def _check_batch(belief: Belief, material: str, unit: str) -> None:
    _check_name("material", material, belief.plant.materials)
    _check_name("unit", unit, belief.plant.units)
    if not belief.waits_in_unit(material) or batch_size(belief.plant, material, unit) is None:
        raise InputError(f"{shown(material)} never waits in {shown(unit)}")


def _check_snapshot(belief: Belief, event: events.Snapshot) -> None:
    if all(part is None for part in (event.stocks, event.runs, event.held, event.down)):
        raise InputError("a snapshot needs at least one of stocks, runs, held and down")
    for material in event.stocks or ():
        _check_name("material", material, belief.plant.materials)
    for unit in event.families or ():
        _check_name("unit", unit, belief.plant.units)
    for run in event.runs or ():
        _check_job(belief.plant, run)
    for batch in event.held or ():
        _check_batch(belief, batch.material, batch.unit)
    for outage in event.down or ():
        _check_outage(belief, outage)
    taken: set[str] = set()
    for unit in [run.unit for run in event.runs or ()] + [batch.unit for batch in event.held or ()]:
        if unit in taken:
            raise InputError(f"unit {shown(unit)} has more than one run or batch")
        taken.add(unit)
