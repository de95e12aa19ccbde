"""From the belief to the state that a search starts from."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from daemon.core.belief.forecast import Forecast
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Job, Outcome
from daemon.core.belief.residues import residue_after
from planner.model.calendar import Outage
from planner.model.plant import Order, Receipt
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Changeover, Operation, Schedule
from planner.model.state import PlantState


def live_state(forecast: Forecast, least_ends: Mapping[str, Ticks] | None = None) -> PlantState:
    """`least_ends` has the runs that must stay in their units for lack of room."""
    belief = forecast.belief
    running: list[Operation] = []
    stalled: list[Operation] = []
    cleanings: list[tuple[Job, Ticks, Ticks]] = []
    for run in belief.runs.values():
        end = max(forecast.end(run), (least_ends or {}).get(run.id, 0))
        if run.task is None:
            cleanings.append((run, run.started, end))
        else:
            (running if end < FOREVER else stalled).append(_operation(run, run.started, end))
    committed = []
    for command in belief.commands.values():
        start = max(belief.now, command.not_before or 0)
        end = start + command.duration
        if command.task is not None:
            committed.append(_operation(command, start, end))
        elif all(run.unit != command.unit for run in belief.runs.values()):
            cleanings.append((command, start, end))
    residues = dict(belief.residues)
    outages = {
        unit: spans
        for unit in belief.outages.keys() | belief.refusals.keys()
        if (spans := unavailable(forecast, unit))
    }
    held = dict(belief.held)
    for unit, batch in belief.held.items():
        shelf_life = belief.plant.materials[batch.material].shelf_life
        if shelf_life is not None and batch.made + shelf_life < belief.now:
            del held[unit]  # It is passed over, and keeps its unit until it is scrapped.
            outages[unit] = (Outage(belief.now, FOREVER),)
    for job, _, end in cleanings:
        if end >= FOREVER:
            # It is stalled, and keeps its crew and its cleaning set.
            for unit, count in belief.units_of(job).items():
                kept = count if belief.plant.units[unit].count > 1 else None
                outages[unit] = (*outages.get(unit, ()), Outage(belief.now, FOREVER, kept))
        elif residue := residue_after(belief.plant, job, residues.get(job.unit)):
            residues[job.unit] = residue
    return PlantState(
        now=belief.now,
        orders=tuple([each for each in belief.orders.values() if each.id not in belief.holds]),
        receipts=tuple(
            Receipt(each.material, each.quantity, forecast.arrival(each))
            for each in belief.receipts
        ),
        lots={name: tuple(tank.lots) for name, tank in belief.tanks.items() if tank.lots},
        held=held,
        residues=residues,
        running=tuple(sorted(running, key=lambda operation: operation.start)),
        cleaning=tuple(
            Changeover(job.id, job.unit, start, end, job.family, wash=job.wash, uses=job.uses)
            for job, start, end in cleanings
            if end < FOREVER
        ),
        stalled=tuple(stalled),
        committed=tuple(committed),
        outages=outages,
        pins=tuple(pin for pin in belief.pins.values() if pin.operation not in belief.commands),
        live=True,
    )


def _operation(job: Job, start: Ticks, end: Ticks) -> Operation:
    return Operation(job.id, job.task or "", job.unit, start, end, job.sources, size=job.size)


def unavailable(forecast: Forecast, unit: str) -> tuple[Outage, ...]:
    """The unit's outages, and the time for which it is left alone after a refusal."""
    belief, spans = forecast.belief, forecast.outages(unit)
    refusals = belief.refusals.get(unit)
    if refusals and refusals.until > belief.now:
        spans.append(Outage(belief.now, refusals.until))
    return tuple(spans)


def still_open(belief: Belief, schedule: Schedule, planned_for: Iterable[Order]) -> Schedule:
    """The part of a schedule that is still the search's to decide.

    An order that has changed gives up its place, which may lie beyond the search's horizon.
    """
    unchanged = {order.id for order in planned_for if belief.orders.get(order.id) == order}

    def is_open(name: str) -> bool:
        return not belief.knows(name) or belief.outcome(name) is Outcome.REFUSED

    return replace(
        schedule,
        operations=tuple([each for each in schedule.operations if is_open(each.id)]),
        completions=tuple([each for each in schedule.completions if each.order in unchanged]),
    )
