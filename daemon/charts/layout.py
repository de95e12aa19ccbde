"""Lay a record of work out as the rows and bars of a chart."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from math import inf

from daemon.charts.chart import Bar, Calendar, Chart, OrderLine, Recipe, Row
from daemon.charts.groups import task_groups
from daemon.charts.work_record import Hold, OrderResult, Outage, Work
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, TICKS_PER_SECOND, Amount, Ticks, as_quantity


def lay_out(
    plant: Plant,
    *,
    work: Iterable[Work],
    holds: Iterable[Hold],
    outages: Iterable[Outage] = (),
    orders: Iterable[OrderResult] = (),
    origin: datetime | None = None,
    speed: float = 1,
) -> Chart:
    """A chart of the given record and of the downtime in the plant's file."""
    bars = [
        *_downtime_bars(plant, outages),
        *(_held_bar(plant, hold) for hold in holds),
        *(bar for item in work for bar in _work_bars(plant, item)),
    ]
    bars = sorted((bar for bar in bars if bar["unit"] in plant.units), key=lambda bar: bar["start"])
    return Chart(
        title=plant.name,
        seconds_per_time_unit=plant.time_unit / TICKS_PER_SECOND,
        calendar=(
            Calendar(origin=origin.timestamp(), speed=speed, timezone=plant.timezone)
            if origin
            else None
        ),
        rows=_assign_lanes(plant, bars),
        bars=bars,
        recipes=_recipes(plant, {bar["label"] for bar in bars if bar["kind"] == "run"}),
        orders=[_order_line(plant, result) for result in orders],
        facts=[],
        trace=[],
        bound=None,
    )


def _time(plant: Plant, ticks: Ticks | None) -> float | None:
    return None if ticks is None or ticks >= FOREVER else ticks / plant.time_unit


def _work_bars(plant: Plant, work: Work) -> Iterator[Bar]:
    bar = Bar(
        kind="changeover" if work.task is None else "run",
        label=work.task or work.family or "",
        unit=work.unit,
        start=work.start / plant.time_unit,
        end=_time(plant, work.end),
        id=work.id,
    )
    if work.failed:
        bar["progress"] = "failed"
    elif work.progress:
        bar["progress"] = work.progress
    yield bar
    if work.task is not None and work.task in plant.tasks:
        for unit in plant.tasks[work.task].uses:
            yield {**bar, "unit": unit, "assists": work.unit}


def _held_bar(plant: Plant, hold: Hold) -> Bar:
    start, end = hold.start / plant.time_unit, _time(plant, hold.end)
    return Bar(kind="held", label=hold.material, unit=hold.unit, start=start, end=end)


def _downtime_bars(plant: Plant, outages: Iterable[Outage]) -> Iterator[Bar]:
    planned = [Outage(name, *span) for name, unit in plant.units.items() for span in unit.downtime]
    for label, spans in (("downtime", planned), ("down", outages)):
        for outage in spans:
            start, end = outage.start / plant.time_unit, _time(plant, outage.end)
            yield Bar(kind="downtime", label=label, unit=outage.unit, start=start, end=end)


def _assign_lanes(plant: Plant, bars: list[Bar]) -> list[Row]:
    """Put runs that share a pool side by side. `bars` are in the order they start."""
    lane_ends: dict[str, list[float]] = {unit: [-inf] for unit in plant.units}
    for bar in bars:
        if bar["kind"] != "run" or plant.units[bar["unit"]].count == 1:
            continue
        ends = lane_ends[bar["unit"]]
        lane = next((lane for lane, end in enumerate(ends) if end <= bar["start"]), len(ends))
        ends[lane : lane + 1] = [inf if bar["end"] is None else bar["end"]]
        bar["lane"] = lane
    return [Row(unit=unit, lanes=len(ends)) for unit, ends in lane_ends.items()]


def _recipes(plant: Plant, shown: set[str]) -> dict[str, Recipe]:
    groups = task_groups(plant)
    return {
        name: Recipe(
            group=groups[name], consumes=_amounts(task.consumes), produces=_amounts(task.produces)
        )
        for name, task in plant.tasks.items()
        if name in shown
    }


def _amounts(amounts: Mapping[str, Amount]) -> str:
    return ", ".join(f"{as_quantity(amount)} {material}" for material, amount in amounts.items())


def _order_line(plant: Plant, result: OrderResult) -> OrderLine:
    return OrderLine(
        id=result.order.id,
        product=result.order.product,
        quantity=as_quantity(result.order.quantity),
        due=_time(plant, result.order.due),
        completed=_time(plant, result.completed),
        expected=result.expected,
        blocked=result.blocked,
    )
