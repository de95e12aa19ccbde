"""Let what other people tell the daemon about the plant come true."""

from daemon.protocol import events
from daemon.protocol.decoding import read_event, read_fields
from daemon.protocol.fields import Arrival, amount_of
from planner.io import InputError, time_frame
from planner.model.plant import Receipt
from planner.model.quantities import Ticks
from simulator.physics.floor import Breakdown
from simulator.physics.interlocks import TIMING, Subject
from simulator.recent import Recent
from simulator.simulation import Simulation


class Bystander:
    """Someone who tries out a delivery or a breakdown by hand expects the plant to have it too."""

    def __init__(self) -> None:
        self._seen: Recent[None] = Recent()

    def witness(self, simulation: Simulation, payload: bytes, now: Ticks) -> None:
        works = simulation.works
        clock = works.outbox.clock
        try:
            fields = read_fields(payload)
            if fields.get("source") == works.outbox.source:
                return
            event = read_event(
                fields, Arrival(time_frame(works.plant, clock.wall(now), clock.speed))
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
    works = simulation.works
    floor, ticks = works.floor, works.outbox.clock.ticks
    if event.unit not in works.plant.units:
        return
    works.outbox.disturb([Subject("unit", event.unit), TIMING])
    if isinstance(event, events.UnitUp):
        if event.unit in floor.down:
            floor.repair(event.unit, works.now)
    elif event.since is None or ticks(event.since) <= works.now:
        end = None if event.until is None else ticks(event.until)
        floor.break_down(event.unit, Breakdown(works.now, end, announced=True))


def _change_stock(simulation: Simulation, event: events.StockEvent | events.BatchScrapped) -> None:
    works, warehouse = simulation.works, simulation.warehouse
    tank, amount = works.floor.tanks.get(event.material), amount_of(event.quantity or 0)
    if event.material in works.plant.materials:
        works.outbox.disturb([Subject("material", event.material)])
    match event:
        case events.BatchScrapped(unit=str(unit)) if tank is None:
            if unit in works.floor.held and works.floor.held[unit].material == event.material:
                del works.floor.held[unit]
        case events.BatchScrapped() if tank:
            tank.take(amount)
        case events.StockCounted() if tank:
            tank.set_level(amount, works.now)
        case events.MaterialReceived() if tank:
            tank.add(amount, works.now)
            warehouse.strike_off(event.material, amount)
        case events.ReceiptExpected() if tank:
            at = works.now if event.at is None else works.outbox.clock.ticks(event.at)
            warehouse.expect(Receipt(event.material, amount, at))
