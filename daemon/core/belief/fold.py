"""Apply one entry of the journal. The running daemon, a restart and an audit all come here."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from daemon.core.belief import (
    downtime,
    durations,
    entries,
    materials,
    operations,
    orders,
    outages,
    pins_and_holds,
    receipts,
    residues,
    runs,
    snapshots,
)
from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.model import Belief, remember
from daemon.core.belief.records import ExpectedReceipt, Stamp
from daemon.core.belief.sources import Source
from daemon.core.belief.tank import Tank
from daemon.protocol import events
from daemon.protocol.clock import PlantClock
from planner.model.plant import Plant, Storage
from planner.model.quantities import Ticks

_HANDLERS: dict[type[events.AnyEvent], Callable[[Belief, Any, Stamp, Effect], None]] = {
    events.OrderPlaced: orders.placed,
    events.OrderChanged: orders.changed,
    events.OrderCancelled: orders.cancelled,
    events.OrderShipped: orders.shipped,
    events.OrderHeld: pins_and_holds.held,
    events.OrderReleased: pins_and_holds.released,
    events.QuoteRequested: lambda *_: None,
    events.OperationPinned: pins_and_holds.pinned,
    events.OperationUnpinned: pins_and_holds.unpinned,
    events.OperationStarted: operations.started,
    events.OperationFinished: operations.finished,
    events.OperationCorrected: operations.corrected,
    events.OperationDelayed: operations.delayed,
    events.OperationFailed: operations.failed,
    events.OperationRefused: operations.refused,
    events.UnitDown: outages.went_down,
    events.UnitUp: outages.came_up,
    events.OutageCancelled: downtime.cancelled,
    events.StockCounted: materials.counted,
    events.MaterialReceived: receipts.received,
    events.ReceiptExpected: receipts.expected,
    events.BatchScrapped: materials.scrapped,
    events.Snapshot: snapshots.replace_belief,
}


def blank_belief(plant: Plant, clock: PlantClock) -> Belief:
    """The belief before its first entry."""
    series = f"{zlib.crc32(clock.origin.isoformat().encode()) & 0xFFFFF:05x}"
    return Belief(plant, clock, series)


def apply(belief: Belief, entry: entries.Entry, seq: int, at: Ticks) -> Effect:
    first = belief.seq == 0
    belief.seq, belief.now = seq, max(belief.now, at)
    effect = Effect()
    match entry:
        case entries.Accepted():
            _apply_event(belief, entry, effect)
        case entries.Rejected():
            _track_sequence(belief, entry.source, entry.source_seq, may_restart=False)
        case entries.Planned():
            belief.version, belief.ids_issued = entry.version, entry.ids_issued
        case entries.Commanded():
            belief.commands[entry.command.id] = replace(entry.command)
        case entries.Cancelled():
            command = belief.commands[entry.operation]
            command.cancelled, command.cancel_reason = at, entry.reason
        case entries.PinLifted():
            del belief.pins[entry.operation]
        case entries.Completed():
            orders.complete(belief, entry.order, entry.slip)
        case entries.Announced():
            belief.unannounced.pop(entry.order, None)
        case entries.ClockSet():
            belief.clock = entry.clock
        case entries.Started():
            belief.clock = entry.clock
            _adopt_plant(belief, entry.plant)
            if first:
                _take_orders_and_receipts(belief)
    return effect


def _apply_event(belief: Belief, entry: entries.Accepted, effect: Effect) -> None:
    event = entry.event
    if entry.key is not None:
        remember(belief.event_ids, entry.key, belief.seq)
    superseded = _track_sequence(belief, event.source, event.source_seq, may_restart=True)
    stamp = Stamp(entry.happened, event.time is not None, superseded)
    if implied := entry.implied_start:
        runs.begin(belief, replace(implied.job), Stamp(implied.at, False, superseded), effect)
        # No search that is running knows of this start.
        effect.raise_to(Impact.DISTURBANCE)
    _HANDLERS[type(event)](belief, event, stamp, effect)
    if entry.pin:
        belief.pins[entry.pin.operation] = entry.pin
    pins_and_holds.drop_started_pins(belief)


def _track_sequence(
    belief: Belief, name: str | None, number: int | None, *, may_restart: bool
) -> bool:
    """Returns whether the source has sent a snapshot since this event."""
    if number is None:
        return False
    source = belief.sources.pop(name or "", None) or Source(number)
    remember(belief.sources, name or "", source)
    source.record(number, belief.now, may_restart=may_restart)
    return number < source.surveyed


def _adopt_plant(belief: Belief, plant: Plant) -> None:
    """Stock that is known stays. Only a material that is new starts with the file's."""
    known, before = belief.tanks, belief.plant
    belief.tanks, belief.plant = {}, downtime.without_withdrawn_downtime(belief, plant)
    for name, material in plant.materials.items():
        if material.storage is Storage.TANK and not material.unlimited:
            tank = belief.tanks[name] = known.get(name) or Tank()
            tank.shelf_life = material.shelf_life
            perishes = material.max_wait is not None or material.shelf_life is not None
            tank.ages = material.min_wait > 0 or perishes
            if name not in known:
                tank.add(material.initial, Stamp(belief.now if belief.seq > 1 else 0))
    belief.receipts = [receipt for receipt in belief.receipts if receipt.material in belief.tanks]
    for unit in sorted(before.units.keys() - plant.units.keys()):
        remember(belief.removed_units, unit, belief.seq)
    for unit in plant.units:
        belief.removed_units.pop(unit, None)
    by_unit: dict[str, Any]
    for by_unit in (
        belief.residues,
        belief.residue_at,
        belief.outages,
        belief.refusals,
        belief.last_start,
    ):
        for unit in by_unit.keys() - plant.units.keys():
            del by_unit[unit]
    residues.carry_over(belief, before)
    durations.carry_over(belief, before)


def _take_orders_and_receipts(belief: Belief) -> None:
    for order in belief.plant.orders:
        orders.open_order(belief, order)
    for receipt in belief.plant.receipts:
        receipts.expect(belief, ExpectedReceipt(*receipt))
