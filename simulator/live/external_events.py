"""Apply to the simulated plant the events that other senders publish about it."""

from daemon.protocol import events
from daemon.protocol.decoding import read_event, read_fields, split_payload
from daemon.protocol.fields import Arrival, amount_of
from planner.io import InputError, time_frame
from planner.model.quantities import Ticks
from simulator.bounded_dict import BoundedDict
from simulator.execution.warehouse import Delivery
from simulator.physics import outages
from simulator.physics.interlocks import TIMING, Subject
from simulator.physics.records import AnnouncedOutage, Breakdown
from simulator.simulation import Simulation

UnitEvent = events.UnitDown | events.UnitUp | events.OutageCancelled


class ExternalEvents:
    """Someone who tries out a delivery or a breakdown by hand expects the plant to have it too."""

    def __init__(self) -> None:
        self._seen: BoundedDict[None] = BoundedDict()

    def apply(self, simulation: Simulation, payload: bytes, now: Ticks) -> None:
        for event in split_payload(payload):
            self._apply(simulation, event, now)

    def _apply(self, simulation: Simulation, payload: bytes, now: Ticks) -> None:
        executor = simulation.executor
        clock = executor.outbox.clock
        try:
            fields = read_fields(payload).fields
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
        if isinstance(event, UnitEvent):
            _change_unit(simulation, event)
        elif isinstance(event, events.StockEvent | events.BatchScrapped):
            _change_stock(simulation, event)
        elif isinstance(event, events.OrderShipped) and event.order in simulation.warehouse.open:
            executor.outbox.disturb(
                [Subject("material", simulation.warehouse.open[event.order].product)]
            )
            simulation.warehouse.ship_part(event.order, amount_of(event.quantity))
        elif isinstance(event, events.OperationCorrected):
            _correct_yield(simulation, event)
        simulation.settle()


def _change_unit(simulation: Simulation, event: UnitEvent) -> None:
    executor = simulation.executor
    equipment, ticks, now = executor.equipment, executor.outbox.clock.ticks, executor.now
    if event.unit not in executor.plant.units:
        return
    executor.outbox.disturb([Subject("unit", event.unit), TIMING])
    if isinstance(event, events.OutageCancelled):
        meant = ticks(event.since) if event.since else None
        outages.withdraw(equipment, event.unit, event.outage, meant, now)
    elif isinstance(event, events.UnitDown):
        since = ticks(event.since) if event.since else now
        end = ticks(event.until) if event.until else None
        if since > now or event.count or event.outage:
            outage = AnnouncedOutage(event.unit, since, end, event.count, event.outage)
            outages.announce(equipment, outage, now)
        else:
            equipment.break_down(event.unit, Breakdown(now, end, announced=True))
    elif event.outage:
        outages.withdraw(equipment, event.unit, event.outage, None, now)
    else:
        outages.end_absences(equipment, event.unit, now)
        if event.unit in equipment.down:
            equipment.repair(event.unit, now)


def _correct_yield(simulation: Simulation, event: events.OperationCorrected) -> None:
    executor, produced = simulation.executor, event.produced
    for run in executor.last_finished.values():
        if run.job.id == event.operation:
            named = produced if isinstance(produced, dict) else dict.fromkeys(run.outputs, produced)
            for material in named.keys() & run.outputs.keys() & executor.equipment.tanks.keys():
                executor.outbox.disturb([Subject("material", material)])
                executor.equipment.correct(run, material, amount_of(named[material]), executor.now)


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
            executor.equipment.scrap(event.material, amount, executor.now)
        case events.StockCounted() if tank:
            tank.set_level(amount, executor.now)
        case events.MaterialReceived() if tank:
            tank.add(amount, executor.now)
            named = event.receipt and warehouse.withdraw(event.material, event.receipt)
            if not named:
                warehouse.settle_receipts(event.material, amount)
            elif event.partial:
                warehouse.expect(named._replace(quantity=max(0, named.quantity - amount)))
        case events.ReceiptExpected() if tank:
            before = event.receipt and warehouse.withdraw(event.material, event.receipt)
            at = before.at if before else executor.now
            at = executor.outbox.clock.ticks(event.at) if event.at else at
            warehouse.expect(Delivery(event.material, amount, at, event.receipt))
