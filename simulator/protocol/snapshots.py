"""Report the plant's state as a snapshot, or start from the state that the daemon publishes."""

from daemon.protocol import events
from daemon.protocol.fields import amount_of
from daemon.protocol.state import RunState, StatePayload
from planner.model.quantities import as_quantity
from simulator.execution.executor import Executor, Progress, Stage
from simulator.execution.warehouse import Delivery
from simulator.physics.cleanliness import UnitFamily
from simulator.physics.records import AnnouncedOutage, Batch, Breakdown, Job
from simulator.simulation import Simulation

_SHIPPED_LISTED = 100


def snapshot(simulation: Simulation) -> events.Snapshot:
    equipment, wall = simulation.executor.equipment, simulation.executor.wall
    cleanliness = equipment.cleanliness
    washed = [name for name, unit in equipment.plant.units.items() if unit.wash]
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
                size=None if run.job.size is None else as_quantity(run.job.size),
                wash=run.job.wash or None,
                started=wall(run.start),
            )
            for run in equipment.runs.values()
        ],
        held=[
            events.ReportedBatch(
                unit=unit,
                material=batch.material,
                quantity=as_quantity(batch.quantity),
                made=wall(batch.made),
            )
            for unit, batch in equipment.held.items()
        ],
        down=_outages(simulation.executor),
        families={unit: last.family for unit, last in cleanliness.families.items()},
        runs_since_cleaning={unit: cleanliness.runs[unit] for unit in washed} or None,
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
        if expired := amount_of(state.expired.get(name, 0)):
            tank.set_level(0, executor.now)
            tank.add(expired, executor.now - (tank.material.shelf_life or 0) - 1)
        tank.set_level(amount_of(quantity), executor.now - tank.material.min_wait)
    for batch in state.held:
        equipment.held[batch.unit] = Batch(
            batch.material, amount_of(batch.quantity), ticks(batch.made)
        )
    for name, unit in state.units.items():
        if unit.family is not None or unit.family_unknown:
            last = UnitFamily(unit.family, cleaned=not unit.family_unknown)
            equipment.cleanliness.families[name] = last
        equipment.cleanliness.runs[name] = unit.runs_since_cleaning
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
    warehouse.shipped_ahead = {o.order: amount_of(o.shipped) for o in state.orders if o.shipped}
    warehouse.shipped.update(dict.fromkeys(order.order for order in state.recent.orders))
    warehouse.open, warehouse.expected = {}, []
    for receipt in state.receipts:
        amount, at = amount_of(receipt.quantity), ticks(receipt.at)
        warehouse.expect(Delivery(receipt.material, amount, at, receipt.receipt))


def _resume(executor: Executor, state: RunState) -> None:
    equipment, now = executor.equipment, executor.now
    family = None if state.task else state.family
    size = None if state.size is None else amount_of(state.size)
    job = Job(state.operation, state.unit, state.task, family, state.sources, size, state.wash)
    run = equipment.nominal_run(job, now)
    expected = (
        now if state.expected_end is None else executor.outbox.clock.ticks(state.expected_end)
    )
    run.end = run.due = max(now, expected)
    if run.pausable:
        run.end = now + equipment.shifts.open_time(run.claims, now, run.due)
    # The longer a run is overdue, the later the daemon expects it. Its work is no more for that.
    run.end = min(run.end, now + equipment.nominal_duration(job))
    if state.task and (ran := executor.plant.tasks[state.task].family):
        equipment.cleanliness.families[job.unit] = UnitFamily(ran)
    run.on_time = False
    equipment.occupy(run)
    executor.progress[job.id] = Progress(Stage.STARTED, 0)
