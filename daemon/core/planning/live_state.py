"""From the belief to the state that a search starts from."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from daemon.core.belief.forecast import Forecast
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Outcome
from daemon.core.belief.residues import cleaned_by
from planner.model.calendar import Outage
from planner.model.plant import Order, Plant, Receipt
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Changeover, Operation, Schedule
from planner.model.state import PlantState


def live_state(forecast: Forecast) -> PlantState:
    belief = forecast.belief
    running: list[Operation] = []
    stalled: list[Operation] = []
    cleaning = []
    for run in belief.runs.values():
        end = forecast.end(run)
        if run.task is None:
            cleaning.append(Changeover(run.id, run.unit, run.started, end, run.family))
            continue
        operation = Operation(run.id, run.task, run.unit, run.started, end, run.sources)
        (running if end < FOREVER else stalled).append(operation)
    committed = []
    for command in belief.commands.values():
        start = max(belief.now, command.not_before or 0)
        end = start + command.duration
        if command.task is not None:
            committed.append(
                Operation(command.id, command.task, command.unit, start, end, command.sources)
            )
        elif all(run.unit != command.unit for run in belief.runs.values()):
            cleaning.append(Changeover(command.id, command.unit, start, end, command.family))
    cleaning = [each for each in cleaning if each.end < FOREVER]
    cleaned = {each.unit: cleaned_by(belief.plant, each.unit, each.family) for each in cleaning}
    return PlantState(
        now=belief.now,
        orders=tuple(belief.orders.values()),
        receipts=tuple(
            Receipt(each.material, each.quantity, forecast.arrival(each))
            for each in belief.receipts
        ),
        lots={name: tuple(tank.lots) for name, tank in belief.tanks.items() if tank.lots},
        held=dict(belief.held),
        residues=belief.residues | cleaned,
        running=tuple(sorted(running, key=lambda operation: operation.start)),
        cleaning=tuple(cleaning),
        stalled=tuple(stalled),
        committed=tuple(committed),
        outages={
            unit: spans
            for unit in belief.outages.keys() | belief.refusals.keys()
            if (spans := unavailable(forecast, unit))
        },
        live=True,
    )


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


@lru_cache(maxsize=4)
def with_margin(plant: Plant, margin: Ticks) -> Plant:
    """The plant with each wait limit shortened, as far as its window allows."""
    shortened = {
        name: replace(material, max_wait=max(material.min_wait, material.max_wait - margin))
        for name, material in plant.materials.items()
        if margin and material.max_wait
    }
    return replace(plant, materials={**plant.materials, **shortened}) if shortened else plant
