"""Lay a record of work out as the rows and bars of a chart."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from math import inf

from daemon.charts.bars import all_bars, amounts_text, chart_time
from daemon.charts.chart import Bar, Calendar, Chart, OrderLine, Recipe, Row, Tank
from daemon.charts.groups import task_groups
from daemon.charts.work_record import Hold, Levels, OrderResult, Outage, Work
from planner.model.plant import Plant
from planner.model.quantities import TICKS_PER_SECOND, Ticks, as_quantity

_MOST_EMPTY_LANES = 3


def lay_out(
    plant: Plant,
    *,
    work: Sequence[Work],
    holds: Iterable[Hold],
    outages: Sequence[Outage] = (),
    orders: Iterable[OrderResult] = (),
    levels: Levels | None = None,
    origin: datetime | None = None,
    speed: float = 1,
    now: Ticks = 0,
) -> Chart:
    """A chart of the given record, and of the downtime and calendars in the plant's file."""
    bars = [b for b in all_bars(plant, work, holds, outages, now) if b["unit"] in plant.units]
    bars.sort(key=lambda bar: bar["start"])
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
        tanks=list(_tanks(plant, levels or {})),
        recipes=_recipes(plant, {bar["label"] for bar in bars if bar["kind"] == "run"}),
        orders=[_order_line(plant, result) for result in orders],
        facts=[],
        trace=[],
        bound=None,
    )


def _assign_lanes(plant: Plant, bars: list[Bar]) -> list[Row]:
    """Put work that shares a pool side by side. `bars` are in the order they start."""
    lane_ends: dict[str, list[float]] = {unit: [-inf] for unit in plant.units}
    lanes: dict[tuple[str, str], int] = {}
    short = {bar["unit"] for bar in bars if bar["kind"] == "short"}
    for bar in bars:
        if "id" not in bar or plant.units[unit := bar["unit"]].count == 1:
            continue
        if bar["kind"] != "pause":
            ends = lane_ends[unit]
            lane = next((lane for lane, end in enumerate(ends) if end <= bar["start"]), len(ends))
            ends[lane : lane + 1] = [inf if bar["end"] is None else bar["end"]]
            lanes[unit, bar["id"]] = lane
        bar["lane"] = lanes[unit, bar["id"]]
    # A pool needs some height to show which part of it is away.
    least = {unit: min(plant.units[unit].count, _MOST_EMPTY_LANES) for unit in short}
    return [Row(unit=u, lanes=max(len(ends), least.get(u, 1))) for u, ends in lane_ends.items()]


def _tanks(plant: Plant, levels: Levels) -> Iterator[Tank]:
    for name, steps in levels.items():
        if name in plant.materials and (most := max((level for _, level in steps), default=0)):
            capacity = plant.materials[name].capacity
            yield Tank(
                material=name,
                capacity=None if capacity is None else as_quantity(capacity),
                top=as_quantity(max(most, capacity or 0)),
                steps=[(at / plant.time_unit, as_quantity(level)) for at, level in steps],
            )


def _recipes(plant: Plant, shown: set[str]) -> dict[str, Recipe]:
    groups = task_groups(plant)
    return {
        name: Recipe(
            group=groups[name],
            consumes=amounts_text(task.consumes),
            produces=amounts_text(task.produces),
        )
        for name, task in plant.tasks.items()
        if name in shown
    }


def _order_line(plant: Plant, result: OrderResult) -> OrderLine:
    return OrderLine(
        id=result.order.id,
        product=result.order.product,
        quantity=as_quantity(result.order.quantity),
        due=chart_time(plant, result.order.due),
        deadline=chart_time(plant, result.order.deadline),
        completed=chart_time(plant, result.completed),
        expected=result.expected,
        blocked=result.blocked,
    )
