"""Apply one entry of the journal. The running daemon, a restart and an audit all come here."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from daemon.core.belief import entries, materials, operations, orders, outages, survey
from daemon.core.belief.effect import Effect
from daemon.core.belief.ledger import Ledger, remember
from daemon.core.belief.parts import Stamp
from daemon.core.belief.sources import Source
from daemon.core.belief.tank import Tank
from daemon.protocol import events
from daemon.protocol.clock import PlantClock
from planner.model.plant import Plant, Storage
from planner.model.quantities import Ticks

_HANDLERS: dict[type[events.AnyEvent], Callable[[Ledger, Any, Stamp, Effect], None]] = {
    events.OrderPlaced: orders.placed,
    events.OrderChanged: orders.changed,
    events.OrderCancelled: orders.cancelled,
    events.OperationStarted: operations.started,
    events.OperationFinished: operations.finished,
    events.OperationDelayed: operations.delayed,
    events.OperationFailed: operations.failed,
    events.OperationRefused: operations.refused,
    events.UnitDown: outages.went_down,
    events.UnitUp: outages.came_up,
    events.StockCounted: materials.counted,
    events.MaterialReceived: materials.received,
    events.ReceiptExpected: materials.expected,
    events.BatchScrapped: materials.scrapped,
    events.Snapshot: survey.surveyed,
}


def blank_ledger(plant: Plant, clock: PlantClock) -> Ledger:
    """The ledger before its first entry."""
    series = f"{zlib.crc32(clock.origin.isoformat().encode()) & 0xFFFFF:05x}"
    return Ledger(plant, clock, series)


def apply(ledger: Ledger, entry: entries.Entry, seq: int, at: Ticks) -> Effect:
    first = ledger.seq == 0
    ledger.seq, ledger.now = seq, max(ledger.now, at)
    effect = Effect()
    match entry:
        case entries.Accepted():
            _apply_event(ledger, entry, effect)
        case entries.Rejected():
            _hear(ledger, entry.source, entry.source_seq, may_restart=False)
        case entries.Planned():
            ledger.version, ledger.ids_issued = entry.version, entry.ids_issued
        case entries.Commanded():
            ledger.commands[entry.command.id] = replace(entry.command)
        case entries.Cancelled():
            command = ledger.commands[entry.operation]
            command.cancelled, command.cancel_reason = at, entry.reason
        case entries.Completed():
            orders.complete(ledger, entry.order)
        case entries.Announced():
            ledger.unannounced.pop(entry.order, None)
        case entries.ClockSet():
            ledger.clock = entry.clock
        case entries.Started():
            ledger.clock = entry.clock
            _adopt_plant(ledger, entry.plant)
            if first:
                _take_orders_and_receipts(ledger)
    return effect


def _apply_event(ledger: Ledger, entry: entries.Accepted, effect: Effect) -> None:
    event = entry.event
    if entry.key is not None:
        remember(ledger.event_ids, entry.key, ledger.seq)
    superseded = _hear(ledger, event.source, event.source_seq, may_restart=True)
    stamp = Stamp(entry.happened, event.time is not None, superseded)
    _HANDLERS[type(event)](ledger, event, stamp, effect)


def _hear(ledger: Ledger, name: str | None, number: int | None, *, may_restart: bool) -> bool:
    """Returns whether the source has sent a snapshot since this event."""
    if number is None:
        return False
    source = ledger.sources.pop(name or "", None) or Source(number)
    remember(ledger.sources, name or "", source)
    source.hear(number, ledger.now, may_restart=may_restart)
    return number < source.surveyed


def _adopt_plant(ledger: Ledger, plant: Plant) -> None:
    """Stock that is known stays. Only a material that is new starts with the file's."""
    known, ledger.tanks, ledger.plant = ledger.tanks, {}, plant
    for name, material in plant.materials.items():
        if material.storage is Storage.TANK and not material.unlimited:
            tank = ledger.tanks[name] = known.get(name) or Tank()
            tank.ages = material.min_wait > 0 or material.max_wait is not None
            if name not in known:
                tank.add(material.initial, Stamp(ledger.now if ledger.seq > 1 else 0))
    ledger.receipts = [receipt for receipt in ledger.receipts if receipt.material in ledger.tanks]
    by_unit: dict[str, Any]
    for by_unit in (ledger.residues, ledger.outages, ledger.refusals, ledger.last_start):
        for unit in by_unit.keys() - plant.units.keys():
            del by_unit[unit]


def _take_orders_and_receipts(ledger: Ledger) -> None:
    for order in ledger.plant.orders:
        orders.open_order(ledger, order)
    for receipt in ledger.plant.receipts:
        materials.expect(ledger, receipt)
