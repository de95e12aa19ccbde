"""Whether a run can be pinned, and when its pin no longer holds."""

from collections.abc import Iterator

from daemon.core.belief.model import Belief
from daemon.core.belief.operations import has_started
from daemon.core.belief.records import Outcome
from daemon.core.context import Context
from daemon.core.intake.common_checks import check_name
from daemon.core.planning.plan import Plan
from daemon.core.steering.trial import Trial
from daemon.protocol import limits
from daemon.protocol.events import OperationPinned
from planner.io import InputError, shown
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import LiftedPin, Operation, Schedule
from planner.model.state import Pin


def admitted_pin(context: Context, plan: Plan | None, trial: Trial, event: OperationPinned) -> Pin:
    """Raises `InputError` with the reason if a plan cannot keep it beside the other pins."""
    run = _pinnable_run(context.belief, plan, event)
    assert plan is not None
    # A plan that nobody has begun slides with the clock, and the times in it with that.
    slide = context.now - plan.now + context.tolerance
    slip = max(context.tolerance, context.typical_run // 10)
    as_planned = event.unit is None and event.start is None
    if as_planned:
        pin = Pin(run.id, run.task, run.unit, run.start, slide)
    else:
        start = context.belief.clock.ticks(event.start) if event.start else None
        pin = Pin(run.id, run.task, event.unit, start, min(slide, slip))
    if pin.start is not None and pin.start + pin.slip < context.now:
        raise InputError("has passed", key="start")
    others = [_firm(each, plan, slide) for each in trial.state.pins if each.operation != run.id]
    schedule = trial.first_schedule(pins=(*others, pin))
    if schedule.lifted or schedule.broken_waits:
        _refuse_if_worse(context.belief, pin, schedule, trial.first_schedule(pins=tuple(others)))
    kept = next(each for each in schedule.operations if each.id == run.id)
    return pin._replace(start=None if pin.start is None else kept.start, slip=slip)


def lapsed_pins(belief: Belief) -> Iterator[tuple[str, str]]:
    """Those that it takes no search to rule out, each with the reason."""
    for name, pin in belief.pins.items():
        task = belief.plant.tasks.get(pin.task)
        if belief.outcome(name) is Outcome.REFUSED:
            yield name, "the run was refused or cancelled"
        elif task is None or pin.unit not in (None, *task.durations):
            yield name, "the plant file no longer has that run"
        elif lapses_at(pin) <= belief.now:
            yield name, "the run was not started in time"


def lapses_at(pin: Pin) -> Ticks:
    return FOREVER if pin.start is None else pin.start + pin.slip + 1


def why_lifted(belief: Belief, lifted: LiftedPin) -> str:
    if lifted.soonest is None:
        return lifted.reason
    soonest = belief.clock.wall(lifted.soonest).isoformat(timespec="seconds")
    return f"{lifted.reason}; it could start at {soonest}"


def _pinnable_run(belief: Belief, plan: Plan | None, event: OperationPinned) -> Operation:
    name = shown(event.operation)
    if has_started(belief, event.operation):
        raise InputError(f"operation {name} has already started")
    if event.operation in belief.commands:
        raise InputError(f"operation {name} has already been commanded")
    run = plan.work.get(event.operation) if plan else None
    if run is None or belief.knows(run.id):
        raise InputError(f"operation {name} is not in the plan")
    if not isinstance(run, Operation):
        raise InputError(f"{name} is a changeover; pin the run that it prepares")
    if event.unit is not None:
        check_name("unit", event.unit, belief.plant.units)
        if event.unit not in (units := belief.plant.tasks[run.task].durations):
            raise InputError(f"{shown(run.task)} runs only on {', '.join(map(shown, units))}")
    if run.id not in belief.pins and len(belief.pins) >= limits.PINS:
        raise InputError(f"there are already {limits.PINS} pins, which is the limit")
    return run


def _firm(pin: Pin, plan: Plan, slide: Ticks) -> Pin:
    """An older pin gives way to the plant's delays, but not to a new pin."""
    if pin.start is None or (run := plan.work.get(pin.operation)) is None:
        return pin
    return pin._replace(slip=min(pin.slip, max(0, run.start - pin.start) + slide))


def _refuse_if_worse(belief: Belief, pin: Pin, schedule: Schedule, without: Schedule) -> None:
    lifted = {each.operation: each for each in schedule.lifted}
    if own := lifted.get(pin.operation):
        raise InputError(f"the pin cannot be kept: {why_lifted(belief, own)}")
    if others := sorted(lifted.keys() - {each.operation for each in without.lifted}):
        raise InputError(f"the pin cannot be kept beside that of {', '.join(others)}")
    if spoilt := sorted(set(schedule.broken_waits) - set(without.broken_waits)):
        raise InputError(f"the pin cannot be kept: {spoilt[0].material} would pass its wait limit")
