"""The `schedule` payload."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cache, partial
from typing import Any

import numpy as np
from pydantic_core import to_json, to_jsonable_python

from daemon.core.belief.model import Belief
from daemon.core.planning.plan import Plan
from daemon.core.step import Message
from daemon.protocol.clock import PlantClock
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.topics import Topic
from planner.io.schedule_json import Entry, TimeNumbers, schedule_document
from planner.model.quantities import TICKS_PER_SECOND, Ticks, in_time_units, plain_number
from planner.model.schedule import Changeover, Operation


def clock_fields(belief: Belief, now: Ticks, dispatch: bool) -> dict[str, Any]:
    """What lets a reader place the payload in time."""
    return {
        "time": belief.clock.wall(now),
        "origin": belief.clock.origin,
        "speed": plain_number(belief.clock.speed),
        "time_unit_seconds": in_time_units(belief.plant.time_unit, TICKS_PER_SECOND),
        "dispatch": dispatch,
    }


class ScheduleMessage(Message):
    """Goes to JSON without its model, which would take longer than the search for a large plan."""

    def __init__(self, plan: Plan, belief: Belief, dispatch: bool) -> None:
        # Not through `self`: a cycle would keep the plan until a full collection.
        self._document = document = cache(partial(_document, plan, belief, dispatch))
        super().__init__(Topic.SCHEDULE, lambda: SchedulePayload.model_validate(document()))

    def document(self) -> dict[str, Any]:
        return self._document()

    def encode(self) -> bytes:
        return to_json(self.document())


def _document(plan: Plan, belief: Belief, dispatch: bool) -> dict[str, Any]:
    """The planner's document, with what only the daemon knows, and without what is over."""
    schedule, times, ended = plan.schedule, TimeNumbers(belief.plant.time_unit), belief.ended
    document = schedule_document(schedule, times, plan.chains.orders_served)
    risks = plan.dates.risks(schedule.completions)
    for entry, risk in zip(document["orders"], risks, strict=True):
        entry["completed_p90"], entry["on_time_chance"] = times[risk.p90], risk.on_time_chance
    wall = _wall_texts(belief.clock, list(times))
    stages = dict.fromkeys(belief.commands, "commanded") | dict.fromkeys(belief.runs, "running")

    def unfinished(entries: list[Entry], works: Sequence[Operation | Changeover]) -> list[Entry]:
        for entry, work in zip(entries, works, strict=True):
            entry["start_at"], entry["end_at"] = wall[work.start], wall[work.end]
            entry["stage"] = stages.get(work.id, "planned")
        return [entry for entry in entries if entry["id"] not in ended]

    for entry, changeover in zip(document["changeovers"], schedule.changeovers, strict=True):
        entry["before"] = changeover.before
    heading = {
        "version": plan.version,
        "as_of": plan.as_of,
        **clock_fields(belief, plan.now, dispatch),
        "truncated": False,
        "cause": plan.cause,
        "changes": plan.changes,
    }
    return {
        **to_jsonable_python(heading),
        **document,
        "operations": unfinished(document["operations"], schedule.operations),
        "changeovers": unfinished(document["changeovers"], schedule.changeovers),
        "orders": [
            entry | {"completed_at": wall[at], "completed_p90_at": wall[risk.p90]}
            for entry, (order, at, _), risk in zip(
                document["orders"], schedule.completions, risks, strict=True
            )
            if order not in belief.closed_orders
        ],
        "blocked": [blocked._asdict() for blocked in schedule.blocked],
    }


def _wall_texts(clock: PlantClock, instants: list[Ticks]) -> dict[Ticks, str]:
    """`clock.wall` in ISO 8601, for all at once."""
    latest = (clock.wall(max(instants, default=0)) - clock.origin) // timedelta(microseconds=1)
    offsets = np.minimum(np.rint(np.array(instants) / clock.speed), latest).astype("m8[us]")
    moments = np.datetime64(clock.origin.replace(tzinfo=None), "us") + offsets
    return dict(zip(instants, np.datetime_as_string(moments, timezone="UTC").tolist(), strict=True))
