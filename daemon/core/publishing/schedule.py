"""The `schedule` payload."""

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
from planner.model.quantities import TICKS_PER_SECOND, Ticks, in_time_units, plain_number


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
    schedule, time_unit, ended = plan.schedule, belief.plant.time_unit, belief.ended
    instants = {e.start for e in plan.work.values()} | {e.end for e in plan.work.values()}
    instants.update(completion.at for completion in schedule.completions)
    number = {at: in_time_units(at, time_unit) for at in instants}
    wall = _wall_texts(belief.clock, list(instants))
    stages = dict.fromkeys(belief.commands, "commanded") | dict.fromkeys(belief.runs, "running")
    makespan = schedule.makespan
    heading = {
        "version": plan.version,
        "as_of": plan.as_of,
        **clock_fields(belief, plan.now, dispatch),
        "status": schedule.status.value,
        "cost": None if schedule.cost is None else plain_number(schedule.cost),
        "bound": None if schedule.bound is None else plain_number(schedule.bound),
        "makespan": None if makespan is None else in_time_units(makespan, time_unit),
        "trace": [(round(seconds, 6), plain_number(cost)) for seconds, cost in schedule.trace],
        "cause": plan.cause,
        "changes": plan.changes,
    }
    return {
        **to_jsonable_python(heading),
        "operations": [
            {
                "id": name,
                "task": task,
                "unit": unit,
                "start": number[start],
                "end": number[end],
                "start_at": wall[start],
                "end_at": wall[end],
                "from": dict(sources),
                "stage": stages.get(name, "planned"),
            }
            for name, task, unit, start, end, sources, *_ in schedule.operations
            if name not in ended
        ],
        "changeovers": [
            {
                "id": name,
                "unit": unit,
                "family": family,
                "before": before,
                "start": number[start],
                "end": number[end],
                "start_at": wall[start],
                "end_at": wall[end],
                "stage": stages.get(name, "planned"),
            }
            for name, unit, start, end, family, before, _ in schedule.changeovers
            if name not in ended
        ],
        "orders": [
            {"id": order, "completed": number[at], "completed_at": wall[at]}
            for order, at, _ in schedule.completions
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
