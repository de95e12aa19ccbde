"""A journal's entries in words, each decision with its cause."""

from datetime import datetime
from typing import NamedTuple

from daemon.core.belief import entries
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Command
from daemon.core.step import Record
from daemon.protocol.events import AnyEvent, BaseEvent, Snapshot
from daemon.protocol.schedule import Cause
from planner.model.quantities import Ticks, plain_number


class JournalLine(NamedTuple):
    seq: int
    time: float
    """In `time_unit` from time 0."""
    at: str
    """The same on the wall clock."""
    kind: str
    text: str


def describe_entry(belief: Belief, record: Record, entry: entries.Entry) -> JournalLine | None:
    """None for the daemon's bookkeeping, and for a plan that changes nothing."""
    if (text := _text(belief, entry)) is None:
        return None
    at = belief.clock.wall(record.at).isoformat()
    return JournalLine(record.seq, _time(belief, record.at), at, record.kind, text)


def _text(belief: Belief, entry: entries.Entry) -> str | None:
    match entry:
        case entries.Started():
            return f"the daemon starts on {entry.plant.name}"
        case entries.ClockSet():
            return "the wall clock was stepped"
        case entries.Accepted():
            return _event_text(belief, entry.event)
        case entries.Rejected():
            return f"{entry.id or 'an event'}: {entry.reason}"
        case entries.Planned():
            return _plan_text(entry)
        case entries.Commanded():
            return _command_text(belief, entry.command)
        case entries.Cancelled() | entries.PinLifted():
            return f"{entry.operation}, because {entry.reason}"
        case entries.Completed():
            return f"order {entry.order}, as its product is in stock"
    return None


def _event_text(belief: Belief, event: AnyEvent) -> str:
    if isinstance(event, Snapshot):
        return "snapshot"
    fields = event.model_dump(
        by_alias=True, exclude={"type", *BaseEvent.model_fields}, exclude_none=True
    )
    details = [f"{key} {_value(belief, value)}" for key, value in fields.items()]
    return f"{event.type}: {', '.join(details)}"


def _value(belief: Belief, value: object) -> object:
    if isinstance(value, datetime):
        return _time(belief, belief.clock.ticks(value))
    if isinstance(value, dict):
        return " and ".join(f"{key} {_value(belief, part)}" for key, part in value.items())
    return plain_number(value) if isinstance(value, float) else value


def _plan_text(plan: entries.Planned) -> str | None:
    counts = plan.changes.model_dump(exclude={"near"})
    changes = ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)
    if not changes:
        return None
    near = f"; near their start: {' '.join(plan.changes.near)}" if plan.changes.near else ""
    cost = plain_number(round(plan.cost or 0, 2))
    return f"version {plan.version} for {_cause(plan.cause)}: cost {cost}, {changes}{near}"


def _cause(cause: Cause) -> str:
    place = "" if cause.seq is None else f" at seq {cause.seq}"
    others = f" and {cause.events - 1} more" if cause.events > 1 else ""
    return f"{cause.type}{place}{others}"


def _command_text(belief: Belief, command: Command) -> str:
    work = command.task or f"clean for {command.family}"
    parts = [f"{command.id}: {work} on {command.unit}"]
    parts.append(f"at {_time(belief, command.start)} in version {belief.version}")
    if command.after:
        parts.append(f"after the end of {' '.join(command.after)}")
    if command.after_start:
        parts.append(f"after the start of {' '.join(command.after_start)}")
    return ", ".join(parts)


def _time(belief: Belief, ticks: Ticks) -> float:
    return plain_number(round(ticks / belief.plant.time_unit, 3))
