"""The `schedule` payload."""

from typing import Any

from daemon.core.belief.ledger import Ledger
from daemon.core.planning.plan import Plan
from daemon.protocol.schedule import SchedulePayload
from planner.measures import TICKS_PER_SECOND, Ticks, in_time_units, plain_number


def clock_fields(ledger: Ledger, now: Ticks, dispatch: bool) -> dict[str, Any]:
    """What lets a reader place the payload in time."""
    return {
        "time": ledger.clock.wall(now),
        "origin": ledger.clock.origin,
        "speed": plain_number(ledger.clock.speed),
        "time_unit_seconds": in_time_units(ledger.plant.time_unit, TICKS_PER_SECOND),
        "dispatch": dispatch,
    }


def schedule_payload(plan: Plan, ledger: Ledger, dispatch: bool) -> SchedulePayload:
    schedule, time_unit = plan.schedule, ledger.plant.time_unit
    instants = {e.start for e in plan.work.values()} | {e.end for e in plan.work.values()}
    instants.update(completion.at for completion in schedule.completions)
    number = {at: in_time_units(at, time_unit) for at in instants}
    wall = {at: ledger.clock.wall(at) for at in instants}
    stages = dict.fromkeys(ledger.commands, "commanded") | dict.fromkeys(ledger.runs, "running")

    def placed(name: str, unit: str, start: Ticks, end: Ticks, **more: object) -> dict[str, object]:
        return {
            "id": name,
            "unit": unit,
            "start": number[start],
            "end": number[end],
            "start_at": wall[start],
            "end_at": wall[end],
            "stage": stages.get(name, "planned"),
            **more,
        }

    makespan = schedule.makespan
    document = {
        **clock_fields(ledger, plan.now, dispatch),
        "version": plan.version,
        "as_of": plan.as_of,
        "status": schedule.status.value,
        "cost": None if schedule.cost is None else plain_number(schedule.cost),
        "bound": None if schedule.bound is None else plain_number(schedule.bound),
        "makespan": None if makespan is None else in_time_units(makespan, time_unit),
        "trace": [(round(seconds, 6), plain_number(cost)) for seconds, cost in schedule.trace],
        "operations": [
            placed(name, unit, start, end, task=task, sources=sources)
            for name, task, unit, start, end, sources, _ in schedule.operations
            if name not in ledger.ended
        ],
        "changeovers": [
            placed(name, unit, start, end, family=family, before=before)
            for name, unit, start, end, family, before in schedule.changeovers
            if name not in ledger.ended
        ],
        "orders": [
            {"id": order, "completed": number[at], "completed_at": wall[at]}
            for order, at, _ in schedule.completions
            if order not in ledger.closed_orders
        ],
        "blocked": [blocked._asdict() for blocked in schedule.blocked],
        "cause": plan.cause,
        "changes": plan.changes,
    }
    return SchedulePayload.model_validate(document)
