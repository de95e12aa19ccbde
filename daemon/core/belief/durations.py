"""Keep how long the latest runs really took, as a ratio to the plant file's duration."""

from math import log
from statistics import median
from typing import Final

from daemon.core.belief.jobs import outputs, run_time
from daemon.core.belief.model import REORDER_SECONDS, Belief
from daemon.core.belief.outages import given_up_at
from daemon.core.belief.records import Run, Stamp, Timing
from daemon.core.belief.room import fits, sharing_room
from daemon.core.belief.working_time import is_overtime, pausing_calendars, time_worked
from planner.model.plant import Plant, Room
from planner.model.quantities import Amount, Ticks

KEPT_PER_UNIT: Final = 128
_CREDIBLE_RATIO = 10
"""Beyond this, either way, it is the report that is off: as when work is entered afterwards."""
_ARRIVAL_JITTER_SECONDS = 0.25
_CLOCK_JITTER_SECONDS = 0.025


def jitter(belief: Belief, stamp: Stamp) -> Ticks:
    """How far a duration that begins or ends at this stamp may be off."""
    return belief.clock.span(_CLOCK_JITTER_SECONDS if stamp.reported else _ARRIVAL_JITTER_SECONDS)


def note_duration(belief: Belief, run: Run, end: Stamp) -> None:
    """For a run that is reported as finished, before its yield is booked."""
    if run.task is None or run.start_jitter is None or belief.before_snapshot(end):
        return
    by_file = belief.plant.tasks[run.task].duration(run.unit, run.size)
    noise = max(run.start_jitter, jitter(belief, end))
    if by_file <= noise or not _ran_freely(belief, run, end.at):
        return
    worked = time_worked(pausing_calendars(belief, run, lambda _: ()), run.started, end.at)
    overrun = worked - run_time(belief.plant, run)
    ratio = 1 + overrun / by_file if abs(overrun) > noise else 1.0
    if 1 / _CREDIBLE_RATIO <= ratio <= _CREDIBLE_RATIO:
        earlier = belief.timings.get(run.unit, ())[1 - KEPT_PER_UNIT :]
        timing = Timing(run.task, round(ratio, 6))
        belief.timings = {**belief.timings, run.unit: (*earlier, timing)}


def carry_over(belief: Belief, before: Plant) -> None:
    """Make the timings fit a new plant file."""
    carried = {}
    for unit, timings in belief.timings.items():
        scales = {
            task: _scale(before, belief.plant, task, unit, [r for t, r in timings if t == task])
            for task in {timing.task for timing in timings}
        }
        kept = [Timing(t, round(ratio * s, 6)) for t, ratio in timings if (s := scales[t])]
        if kept:
            carried[unit] = tuple(kept)
    belief.timings = carried


def _scale(before: Plant, after: Plant, task: str, unit: str, ratios: list[float]) -> float | None:
    """From ratios to the old duration to ratios to the new one. None if they no longer count.

    A duration that has moved closer to the runs was corrected. Any other change is a new recipe.
    """
    old, new = before.tasks[task], after.tasks.get(task)
    if new is None or unit not in new.durations:
        return None
    per_size = old.durations_per_size.get(unit, 0), new.durations_per_size.get(unit, 0)
    if old.durations[unit] == new.durations[unit] and per_size[0] == per_size[1]:
        return 1.0
    if any(per_size) or not new.durations[unit]:
        return None
    scale, usual = old.durations[unit] / new.durations[unit], median(ratios)
    return scale if abs(log(usual * scale)) < abs(log(usual)) else None


def _ran_freely(belief: Belief, run: Run, end: Ticks) -> bool:
    """Whether nothing but its calendar has paused it, or kept it in its unit."""
    broke_down = any(
        outage.count is None and outage.since < end and given_up_at(belief, outage) > run.started
        for unit in belief.units_of(run)
        for outage in belief.outages.get(unit, ())
    )
    off_calendar = run.overtime or is_overtime(belief, run, end)
    return not (broke_down or off_calendar or _may_have_waited_for_room(belief, run, end))


def _may_have_waited_for_room(belief: Belief, run: Run, end: Ticks) -> bool:
    """Whether an output with `room: at_end` fits only thanks to what was taken once it was due."""
    plant = belief.plant
    due = min(run.started + run_time(plant, run), end) - belief.clock.span(REORDER_SECONDS)
    return any(
        not fits(plant, name, {each: _most_needed(belief, run, each, due) for each in rivals})
        for name in outputs(plant, run)
        if plant.materials[name].room is Room.AT_END and (rivals := sharing_room(plant, name))
    )


def _most_needed(belief: Belief, run: Run, material: str, since: Ticks) -> Amount:
    """The most room that the material can have needed since then, with the run's own output."""
    plant, tank = belief.plant, belief.tank(material)
    if tank is None:
        return 0
    taken = sum(-change for at, change in tank.moves if at >= since and change < 0)
    orders = [each.order for each in belief.shipments if each.at >= since]
    shipped = sum(order.quantity for order in orders if order.product == material)
    makers = belief.runs.values() if plant.materials[material].room is Room.AT_START else [run]
    return tank.level + taken + shipped + sum(outputs(plant, e).get(material, 0) for e in makers)
