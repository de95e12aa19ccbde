"""Charts of a schedule, and of what a plant really did."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from daemon.charts.chart import Chart
from daemon.charts.holds import derive_holds
from daemon.charts.layout import lay_out
from daemon.charts.levels import planned_levels
from daemon.charts.work_record import Levels, OrderResult, Outage, Work
from planner.model.plant import Plant
from planner.model.quantities import in_time_units
from planner.model.schedule import Schedule


def schedule_chart(plant: Plant, schedule: Schedule, origin: datetime | None = None) -> Chart:
    """With `origin`, the date and time of time 0, the chart can also show the wall clock."""
    work = [
        Work(
            run.id, run.unit, run.start, run.end, task=run.task, sources=run.sources, size=run.size
        )
        for run in schedule.operations
    ]
    work += [
        Work(each.id, each.unit, each.start, each.end, family=each.family, wash=each.wash)
        for each in schedule.changeovers
    ]
    completed = {completion.order: completion.at for completion in schedule.completions}
    orders = [OrderResult(order, completed.get(order.id), expected=True) for order in plant.orders]
    stock = {name: material.initial for name, material in plant.materials.items()}
    levels = planned_levels(plant, stock, 0, work=work, receipts=plant.receipts, orders=orders)
    holds = derive_holds(plant, work)
    chart = lay_out(plant, work=work, holds=holds, orders=orders, levels=levels, origin=origin)
    chart["facts"] = _schedule_facts(plant, schedule)
    chart["trace"] = list(schedule.trace)
    chart["bound"] = schedule.bound
    return chart


def history_chart(
    plant: Plant,
    *,
    work: Sequence[Work],
    title: str | None = None,
    outages: Iterable[Outage] = (),
    orders: Iterable[OrderResult] = (),
    levels: Levels | None = None,
    facts: Mapping[str, str] | None = None,
    origin: datetime | None = None,
) -> Chart:
    """`facts` are the headline figures, by name, as they are to be shown."""
    holds = derive_holds(plant, work)
    chart = lay_out(
        plant,
        work=work,
        holds=holds,
        outages=list(outages),
        orders=orders,
        levels=levels,
        origin=origin,
    )
    chart["title"] = title or plant.name
    chart["facts"] = list((facts or {}).items())
    return chart


def _schedule_facts(plant: Plant, schedule: Schedule) -> list[tuple[str, str]]:
    figures = {
        "Cost": schedule.cost,
        "Lower bound": schedule.bound,
        "Makespan": in_time_units(schedule.makespan or 0, plant.time_unit),
        "Operations": len(schedule.operations),
    }
    return [("Status", schedule.status.value)] + [
        (name, f"{value:,.10g}") for name, value in figures.items() if value is not None
    ]
