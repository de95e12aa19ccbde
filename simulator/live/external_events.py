"""Apply to the simulated plant the events that other senders publish about it."""

from daemon.protocol import events
from daemon.protocol.decoding import read_event, read_fields
from daemon.protocol.fields import Arrival, amount_of
from planner.io import InputError, time_frame
from planner.model.plant import Receipt
from planner.model.quantities import Ticks
from simulator.bounded_dict import BoundedDict
from simulator.physics.equipment import Breakdown
from simulator.physics.interlocks import TIMING, Subject
from simulator.simulation import Simulation


class ExternalEvents:
    """Someone who tries out a delivery or a breakdown by hand expects the plant to have it too."""

    def __init__(self) -> None:
        self._seen: BoundedDict[None] = BoundedDict()

    def apply(self, simulation: Simulation, payload: bytes, now: Ticks) -> None:
        executor = simulation.executor
        clock = executor.outbox.clock
        try:
            fields = read_fields(payload)
            if fields.get("source") == executor.outbox.source:
                return
            event = read_event(
                fields, Arrival(time_frame(executor.plant, clock.wall(now), clock.speed))
            )
        except InputError:
            return  # The daemon tells the sender what is wrong with it.
        if event.id is not None:
            if event.id in self._seen:
                return
            self._seen[event.id] = None
        simulation.advance(now)
        if isinstance(event, events.UnitDown | events.UnitUp):
            _change_unit(simulation, event)
        elif isinstance(event, events.StockEvent | events.BatchScrapped):
            _change_stock(simulation, event)
        simulation.settle()


def _change_unit(simulation: Simulation, event: events.UnitDown | events.UnitUp) -> None:
    executor = simulation.executor
    equipment, ticks = executor.equipment, executor.outbox.clock.ticks
    if event.unit not in executor.plant.units:
        return
    executor.outbox.disturb([Subject("unit", event.unit), TIMING])
    if isinstance(event, events.UnitUp):
        if event.unit in equipment.down:
            equipment.repair(event.unit, executor.now)
    elif event.since is None or ticks(event.since) <= executor.now:
        end = None if event.until is None else ticks(event.until)
        equipment.break_down(event.unit, Breakdown(executor.now, end, announced=True))


def _change_stock(simulation: Simulation, event: events.StockEvent | events.BatchScrapped) -> None:
    executor, warehouse = simulation.executor, simulation.warehouse
    tank, amount = executor.equipment.tanks.get(event.material), amount_of(event.quantity or 0)
    if event.material in executor.plant.materials:
        executor.outbox.disturb([Subject("material", event.material)])
    match event:
        case events.BatchScrapped(unit=str(unit)) if tank is None:
            if (
                unit in executor.equipment.held
                and executor.equipment.held[unit].material == event.material
            ):
                del executor.equipment.held[unit]
        case events.BatchScrapped() if tank:
            tank.take(amount)
        case events.StockCounted() if tank:
            tank.set_level(amount, executor.now)
        case events.MaterialReceived() if tank:
            tank.add(amount, executor.now)
            warehouse.settle_receipts(event.material, amount)
        case events.ReceiptExpected() if tank:
            at = executor.now if event.at is None else executor.outbox.clock.ticks(event.at)
            warehouse.expect(Receipt(event.material, amount, at))
