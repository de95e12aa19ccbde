"""Reject an event that cannot be true of this plant, or that would have no effect."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from pydantic import BaseModel

from daemon.core.belief.batches import largest_batch
from daemon.core.belief.downtime import outage_to_cancel
from daemon.core.belief.entries import Accepted
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import open_outages
from daemon.core.belief.receipts import named_receipt, settled_receipt, stock_stamp
from daemon.core.belief.records import Stamp
from daemon.core.belief.residues import families_of
from daemon.core.intake.common_checks import check_name, overtook_another
from daemon.core.intake.operation_checks import (
    OperationEvent,
    check_job,
    check_operation,
    check_yield,
)
from daemon.core.intake.order_checks import OrderEvent, check_order_event
from daemon.protocol import events, limits
from planner.io import InputError, TimeFrame, shown


def validate(belief: Belief, entry: Accepted, max_open_orders: int) -> None:
    """Raises `InputError` with the reason for a rejection."""
    event, source = entry.event, belief.sources.get(entry.event.source or "")
    superseded = bool(
        source and event.source_seq is not None and source.predates_snapshot(event.source_seq)
    )
    stamp = Stamp(entry.happened, event.time is not None, superseded)
    for key, moment in _moments(event):
        try:
            TimeFrame(start=belief.clock.origin, speed=belief.clock.speed).ticks_at(moment)
        except InputError as error:
            raise InputError(error.cause, key=key) from None
    if isinstance(event, OrderEvent):
        check_order_event(belief, event, max_open_orders)
    elif isinstance(event, OperationEvent):
        check_operation(belief, event, stamp)
    match event:
        case events.OperationFinished() | events.OperationCorrected():
            implied = entry.implied_start.job if entry.implied_start else None
            check_yield(belief, belief.job(event.operation) or implied, event.produced)
        case events.UnitDown():
            _check_outage(belief, event)
        case events.UnitUp():
            _check_repair(belief, event, stamp)
        case events.OutageCancelled():
            _check_cancellation(belief, event)
        case events.StockEvent():
            _check_stock(belief, event, stamp)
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


def _check_outage(belief: Belief, outage: events.UnitDown | events.ReportedOutage) -> None:
    check_name("unit", outage.unit, belief.plant.units)
    _check_count(belief, outage.unit, outage.count)
    if outage.since and outage.until and outage.until < outage.since:
        raise InputError("is earlier than since", key="until")
    if outage.since and len(belief.outages.get(outage.unit, ())) >= limits.OUTAGES_PER_UNIT:
        limit = f"{limits.OUTAGES_PER_UNIT:,} outages, which is the limit"
        raise InputError(f"unit {shown(outage.unit)} already has {limit}")


def _check_count(belief: Belief, unit: str, count: int | None) -> None:
    size = belief.plant.units[unit].count
    if count is not None and not 1 <= count <= size:
        raise InputError(f"must be from 1 to the {size} of {shown(unit)}", key="count")


def _check_repair(belief: Belief, event: events.UnitUp, stamp: Stamp) -> None:
    check_name("unit", event.unit, belief.plant.units)
    _check_count(belief, event.unit, event.count)
    if overtook_another(belief, event):
        return
    advice = "withdraw planned downtime with outage_cancelled"
    in_progress = [each.id for each in open_outages(belief, event.unit, stamp.at)]
    if event.outage is not None and event.outage not in in_progress:
        raise InputError(f"outage {shown(event.outage)} is not in progress; {advice}")
    planned = any(start <= stamp.at < end for start, end in belief.plant.units[event.unit].downtime)
    if planned and not belief.outages.get(event.unit) and event.unit not in belief.refusals:
        raise InputError(f"{shown(event.unit)} is down by the plant file; {advice}")


def _check_cancellation(belief: Belief, event: events.OutageCancelled) -> None:
    check_name("unit", event.unit, belief.plant.units)
    if outage_to_cancel(belief, event) is None:
        which = shown(event.outage) if event.outage else "at that time" if event.since else "ahead"
        raise InputError(f"unit {shown(event.unit)} has no outage {which}")


def _check_material(belief: Belief, material: str) -> None:
    check_name("material", material, belief.plant.materials)
    if belief.plant.materials[material].unlimited:
        raise InputError(f"{shown(material)} is unlimited, so no stock of it is kept")


def _check_receipt(belief: Belief, event: events.MaterialReceived | events.ReceiptExpected) -> None:
    if event.receipt is None or named_receipt(belief, event):
        return
    name, settled = shown(event.receipt), settled_receipt(belief, event)
    expecting = isinstance(event, events.ReceiptExpected)
    if settled and (settled.reported or expecting):
        raise InputError(f"receipt {name} has already been received; give another a new id")
    if expecting and not event.quantity:
        raise InputError(f"no receipt {name} of {shown(event.material)} is expected")


def _check_stock(belief: Belief, event: events.StockEvent, stamp: Stamp) -> None:
    _check_material(belief, event.material)
    if belief.waits_in_unit(event.material):
        raise InputError(f"{shown(event.material)} waits in a unit, so it has no stock in a tank")
    if isinstance(event, events.MaterialReceived | events.ReceiptExpected):
        _check_receipt(belief, event)
    elif not belief.tanks[event.material].remembers(stock_stamp(belief, event, stamp).at):
        raise InputError("the stock has changed too often since that count; count it again")
    expecting = isinstance(event, events.ReceiptExpected) and event.quantity
    if expecting and len(belief.receipts) >= limits.EXPECTED_RECEIPTS:
        limit = f"{limits.EXPECTED_RECEIPTS:,} expected receipts, which is the limit"
        raise InputError(f"there are already {limit}")


def _check_scrap(belief: Belief, event: events.BatchScrapped) -> None:
    _check_material(belief, event.material)
    name = shown(event.material)
    if not belief.waits_in_unit(event.material):
        if event.quantity is None:
            raise InputError(f"is missing, as {name} is kept in a tank", key="quantity")
    elif event.unit is not None:
        _check_batch(belief, event.material, event.unit)
    elif sum(batch.material == event.material for batch in belief.held.values()) != 1:
        raise InputError(f"is missing, as {name} waits in a unit", key="unit")


def _check_batch(belief: Belief, material: str, unit: str) -> None:
    check_name("material", material, belief.plant.materials)
    check_name("unit", unit, belief.plant.units)
    if not belief.waits_in_unit(material) or largest_batch(belief.plant, material, unit) is None:
        raise InputError(f"{shown(material)} never waits in {shown(unit)}")


def _check_snapshot(belief: Belief, event: events.Snapshot) -> None:
    parts = event.stocks, event.runs, event.held, event.down, event.families
    if all(part is None for part in (*parts, event.runs_since_cleaning)):
        raise InputError("a snapshot needs at least one of stocks, runs, held, down and families")
    for material in event.stocks or ():
        check_name("material", material, belief.plant.materials)
    for unit, family in (event.families or {}).items():
        check_name("unit", unit, belief.plant.units)
        if family is not None:
            check_name("family", family, families_of(belief.plant, unit))
    for unit in event.runs_since_cleaning or ():
        check_name("unit", unit, belief.plant.units)
    for run in event.runs or ():
        check_job(belief.plant, run)
    for batch in event.held or ():
        _check_batch(belief, batch.material, batch.unit)
    for outage in event.down or ():
        _check_outage(belief, outage)
    taken = Counter(run.unit for run in event.runs or ())
    taken.update(batch.unit for batch in event.held or ())
    for unit, count in taken.items():
        if count > (most := belief.plant.units[unit].count):
            limit = "one run or batch" if most == 1 else f"{most} runs"
            raise InputError(f"unit {shown(unit)} has more than {limit}")
