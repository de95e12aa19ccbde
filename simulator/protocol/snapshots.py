"""Report the plant's state as a snapshot, or start from the state that the daemon publishes."""

from daemon.protocol import events
from daemon.protocol.state import RunState, StatePayload
from planner.model.quantities import AMOUNT_PER_UNIT, as_quantity
from simulator.execution.executor import Executor, Progress, Stage
from simulator.execution.warehouse import Delivery
from simulator.physics.equipment import AnnouncedOutage, Batch, Breakdown, Job, Run, UnitFamily
from simulator.simulation import Simulation

_SHIPPED_LISTED = 100


def snapshot(simulation: Simulation) -> events.Snapshot:
    equipment, wall = simulation.executor.equipment, simulation.executor.wall
    return events.Snapshot(
        stocks={
            name: [
                events.ReportedLot(quantity=as_quantity(lot.quantity), made=wall(lot.made))
                for lot in tank.lots
            ]
            for name, tank in equipment.tanks.items()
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
            for run in equipment.runs.values()
        ],
        held=[
            events.ReportedBatch(unit=unit, material=batch.material, made=wall(batch.made))
            for unit, batch in equipment.held.items()
        ],
        down=_outages(simulation.executor),
        families={unit: last.family for unit, last in equipment.families.items()},
        shipped=list(simulation.warehouse.shipped)[-_SHIPPED_LISTED:],
    )


def _outages(executor: Executor) -> list[events.ReportedOutage]:
    whole = [
        AnnouncedOutage(
            unit,
            down.since,
            down.end if down.announced else None,
            id=down.outage.id if down.outage else None,
        )
        for unit, down in executor.equipment.down.items()
    ]
    partial = [each for each in executor.equipment.announced if each.since <= executor.now]
    return [
        events.ReportedOutage(
            unit=unit,
            since=executor.wall(since),
            until=executor.wall(end),
            count=count,
            outage=name,
        )
        for unit, since, end, count, name in (*whole, *partial)
    ]


def start_from_state(simulation: Simulation, state: StatePayload) -> None:
    """Start from where the daemon believes the plant to be, as it may have run for a while."""
    executor, warehouse = simulation.executor, simulation.warehouse
    equipment, ticks = executor.equipment, executor.outbox.clock.ticks
    for name, quantity in state.stocks.items():
        tank = equipment.tanks[name]
        tank.set_level(_amount(quantity), executor.now - tank.material.min_wait)
    for batch in state.held:
        equipment.held[batch.unit] = Batch(
            batch.material, _amount(batch.quantity), ticks(batch.made)
        )
    for name, unit in state.units.items():
        if unit.family is not None or unit.family_unknown:
            equipment.families[name] = UnitFamily(unit.family, cleaned=not unit.family_unknown)
    for ended in state.recent.work:
        executor.progress[ended.operation] = Progress(
            Stage.FAILED if ended.failed else Stage.FINISHED, 0
        )
    for run in state.runs:
        _resume(executor, run)
    for outage in state.down:
        if not outage.planned and outage.count is None:
            # Nobody else is left to repair a unit whose repair had no date.
            end = executor.now if outage.until is None else ticks(outage.until)
            equipment.break_down(outage.unit, Breakdown(executor.now, end, announced=True))
    for outage in (*(each for each in state.down if each.count), *state.downtime):
        if not outage.planned:
            until = None if outage.until is None else ticks(outage.until)
            announced = AnnouncedOutage(
                outage.unit, ticks(outage.since), until, outage.count, outage.outage
            )
            equipment.announced.append(announced)
    warehouse.shipped_ahead = {o.order: _amount(o.shipped) for o in state.orders if o.shipped}
    warehouse.shipped.update(dict.fromkeys(order.order for order in state.recent.orders))
    warehouse.open, warehouse.expected = {}, []
    for receipt in state.receipts:
        amount, at = _amount(receipt.quantity), ticks(receipt.at)
        warehouse.expect(Delivery(receipt.material, amount, at, receipt.receipt))


def _resume(executor: Executor, run: RunState) -> None:
    ticks = executor.outbox.clock.ticks
    job = Job(run.operation, run.unit, run.task, None if run.task else run.family, run.sources)
    outputs = {} if run.task is None else executor.plant.tasks[run.task].produces
    end = executor.now if run.expected_end is None else max(executor.now, ticks(run.expected_end))
    executor.equipment.occupy(
        Run(job, executor.now, end, executor.equipment.claims(job), outputs, on_time=False)
    )
    executor.progress[job.id] = Progress(Stage.STARTED, 0)


def _amount(quantity: float) -> int:
    return round(quantity * AMOUNT_PER_UNIT)
