"""The plant's account of itself, and taking over from the daemon's."""

from daemon.protocol import events
from daemon.protocol.state import RunState, StatePayload
from planner.model.plant import Receipt
from planner.model.quantities import AMOUNT_PER_UNIT, as_quantity
from simulator.physics.floor import Batch, Breakdown, Job, Lining, Run
from simulator.simulation import Simulation
from simulator.works import Progress, Stage, Works

_SHIPPED_LISTED = 100


def snapshot(simulation: Simulation) -> events.Snapshot:
    floor, wall = simulation.works.floor, simulation.works.wall
    return events.Snapshot(
        stocks={
            name: [
                events.ReportedLot(quantity=as_quantity(lot.quantity), made=wall(lot.made))
                for lot in tank.lots
            ]
            for name, tank in floor.tanks.items()
            if tank.lots
        },
        runs=[
            events.ReportedRun(
                operation=run.job.id,
                task=run.job.task,
                family=run.job.family,
                unit=run.job.unit,
                started=wall(run.start),
            )
            for run in floor.runs.values()
        ],
        held=[
            events.ReportedBatch(unit=unit, material=batch.material, made=wall(batch.made))
            for unit, batch in floor.held.items()
        ],
        down=[
            events.ReportedOutage(
                unit=unit, since=wall(down.since), until=wall(down.end if down.announced else None)
            )
            for unit, down in floor.down.items()
        ],
        families={unit: lining.family for unit, lining in floor.linings.items()},
        shipped=list(simulation.warehouse.shipped)[-_SHIPPED_LISTED:],
    )


def take_over(simulation: Simulation, state: StatePayload) -> None:
    """Start from where the daemon believes the plant to be, as it may have run for a while."""
    works, warehouse = simulation.works, simulation.warehouse
    floor, ticks = works.floor, works.outbox.clock.ticks
    for name, quantity in state.stocks.items():
        tank = floor.tanks[name]
        tank.set_level(_amount(quantity), works.now - tank.material.min_wait)
    for batch in state.held:
        floor.held[batch.unit] = Batch(batch.material, _amount(batch.quantity), ticks(batch.made))
    for name, unit in state.units.items():
        if unit.family is not None:
            floor.linings[name] = Lining(unit.family, fresh=True)
    for ended in state.recent.work:
        works.progress[ended.operation] = Progress(
            Stage.FAILED if ended.failed else Stage.FINISHED, 0
        )
    for run in state.runs:
        _resume(works, run)
    for outage in state.down:
        if not outage.planned:
            # Nobody else is left to repair a unit whose repair had no date.
            end = works.now if outage.until is None else ticks(outage.until)
            floor.break_down(outage.unit, Breakdown(works.now, end, announced=True))
    warehouse.shipped.update(dict.fromkeys(order.order for order in state.recent.orders))
    warehouse.open, warehouse.expected = {}, []
    for receipt in state.receipts:
        warehouse.expect(Receipt(receipt.material, _amount(receipt.quantity), ticks(receipt.at)))


def _resume(works: Works, run: RunState) -> None:
    ticks = works.outbox.clock.ticks
    job = Job(run.operation, run.unit, run.task, None if run.task else run.family, run.sources)
    outputs = {} if run.task is None else works.plant.tasks[run.task].produces
    end = works.now if run.expected_end is None else max(works.now, ticks(run.expected_end))
    works.floor.occupy(Run(job, works.now, end, works.floor.claims(job), outputs, on_time=False))
    works.progress[job.id] = Progress(Stage.STARTED, 0)


def _amount(quantity: float) -> int:
    return round(quantity * AMOUNT_PER_UNIT)
