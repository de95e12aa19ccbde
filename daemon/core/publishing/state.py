"""The `state` payload."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any

from daemon.core.belief.jobs import transfers
from daemon.core.belief.model import Belief
from daemon.core.belief.outages import given_up_at
from daemon.core.belief.records import Job, Outage, Outcome
from daemon.core.belief.residues import UNKNOWN
from daemon.core.belief.working_time import is_paused
from daemon.core.context import Context
from daemon.core.learning.disagreements import disagreements
from daemon.core.planning.plan import Plan
from daemon.core.publishing.schedule import clock_fields
from daemon.core.steering.waits import Wait
from daemon.protocol.state import StatePayload
from planner.model.calendar import Stretch
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks, as_quantity, in_time_units, plain_number

Fields = dict[str, Any]

_RECENT_WORK = 100
_OUTAGES_LISTED = 200


def state_payload(context: Context, plan: Plan | None, waits: dict[str, Wait]) -> StatePayload:
    belief = context.belief
    past, present, future = _outages(belief)
    document = {
        **clock_fields(belief, belief.now, context.policy.dispatch),
        "plant": belief.plant.name,
        "timezone": belief.plant.timezone,
        "as_of": belief.seq,
        "now": in_time_units(belief.now, belief.plant.time_unit),
        "stocks": {name: as_quantity(tank.level) for name, tank in belief.tanks.items()},
        "expired": {
            name: as_quantity(expired)
            for name, tank in belief.tanks.items()
            if tank.shelf_life is not None and (expired := tank.level - tank.usable(belief.now))
        },
        "held": _held(belief),
        "units": _units(belief, {outage["unit"] for outage in present if not outage["count"]}),
        "runs": _runs(context),
        "commanded": [
            _work(c, issued=_wall(belief, c.issued), cancelling=c.cancelled is not None)
            for c in belief.commands.values()
        ],
        "down": present,
        "downtime": future[:_OUTAGES_LISTED],
        "orders": _open_orders(belief, plan, waits),
        "pins": [
            {"operation": name, "task": task, "unit": unit, "start": _wall(belief, start)}
            for name, task, unit, start, _ in belief.pins.values()
        ],
        "receipts": [
            {
                "material": material,
                "quantity": as_quantity(amount),
                "at": _wall(belief, at),
                "receipt": name,
            }
            for material, amount, at, name in belief.receipts
        ],
        "durations": disagreements(belief, context.durations),
        "orders_completed": belief.orders_completed,
        "recent": {
            "work": _recent_work(belief),
            "orders": [
                _order(belief, o, completed=_wall(belief, at)) for o, at, _ in belief.shipments
            ],
            "outages": past[-_OUTAGES_LISTED:],
        },
    }
    return StatePayload.model_validate(document)


def shift_count(belief: Belief, unit: str) -> Stretch:
    """How many there are by its calendars alone, and until when."""
    return replace(belief.plant.calendar(unit), outages=()).count_at(belief.now)


def _wall(belief: Belief, ticks: Ticks | None) -> datetime | None:
    return None if ticks is None or ticks >= FOREVER else belief.clock.wall(ticks)


def _work(job: Job, **more: object) -> Fields:
    what = {"task": job.task, "family": job.family, "from": job.sources, "wash": job.wash}
    size = None if job.size is None else as_quantity(job.size)
    return {"operation": job.id, "unit": job.unit, **what, "size": size, **more}


def _order(belief: Belief, order: Order, **more: object) -> Fields:
    return {
        "order": order.id,
        "product": order.product,
        "quantity": as_quantity(order.quantity),
        "due": _wall(belief, order.due),
        "weight": plain_number(order.weight),
        **more,
    }


def _open_orders(belief: Belief, plan: Plan | None, waits: dict[str, Wait]) -> list[Fields]:
    expected = {each.order: each.at for each in plan.schedule.completions} if plan else {}
    blocked = {each.order: each.reason for each in plan.schedule.blocked} if plan else {}
    return [
        _order(
            belief,
            order,
            not_before=_wall(belief, order.not_before),
            deadline=_wall(belief, order.deadline),
            expected=_wall(belief, expected.get(name)),
            blocked=blocked.get(name),
            held=name in belief.holds,
            waits_for=_wait(belief, waits[name]) if name in waits and name in expected else None,
            shipped=as_quantity(belief.shipped_ahead.get(name, 0)),
        )
        for name, order in belief.orders.items()
    ]


def _wait(belief: Belief, wait: Wait) -> Fields:
    time = in_time_units(wait.time, belief.plant.time_unit)
    return {"cause": wait.cause, "name": wait.name, "time": time, "message": wait.message}


def _held(belief: Belief) -> list[Fields]:
    batches = []
    for unit, (material, amount, made) in belief.held.items():
        limit = belief.plant.materials[material].max_wait
        deadline = None if limit is None else _wall(belief, made + limit)
        times = {"made": _wall(belief, made), "deadline": deadline}
        batches.append(
            {"unit": unit, "material": material, "quantity": as_quantity(amount), **times}
        )
    return batches


def _runs(context: Context) -> list[Fields]:
    belief, forecast = context.belief, context.forecast
    return [
        _work(
            run,
            started=_wall(belief, run.started),
            expected_end=_wall(belief, forecast.end(run)),
            paused=is_paused(belief, run),
            overdue=forecast.due(run) + forecast.tolerance <= belief.now,
        )
        for run in belief.runs.values()
    ]


def _units(belief: Belief, down: set[str]) -> dict[str, Fields]:
    in_use: Counter[str] = Counter()
    for run in belief.runs.values():
        in_use.update(belief.units_of(run))
    holding = {*belief.held}
    for run in belief.runs.values():
        moves = transfers(belief.plant, run)
        holding.update(unit for unit, time in moves.items() if run.started + time > belief.now)
    activities = (
        dict.fromkeys(holding, "holding")
        | dict.fromkeys(in_use, "running")
        | {run.unit: "cleaning" for run in belief.runs.values() if run.task is None}
        | dict.fromkeys(down, "down")
    )
    return {
        name: {
            "activity": activities.get(name, "idle"),
            "family": belief.residues[name].family if name in belief.residues else None,
            "family_unknown": name in belief.residues and belief.residues[name].family is None,
            "runs_since_cleaning": belief.residues.get(name, UNKNOWN).runs,
            "closed": not shift_count(belief, name).available,
            "in_use": in_use[name] or int(name in holding),
        }
        for name in belief.plant.units
    }


def _outages(belief: Belief) -> tuple[list[Fields], list[Fields], list[Fields]]:
    """Those that are over, those that last, and those to come."""
    outages = [(unit, each, False) for unit, known in belief.outages.items() for each in known] + [
        (name, Outage(start, end, settled=True), True)
        for name, unit in belief.plant.units.items()
        for start, end in unit.downtime
    ]
    outages.sort(key=lambda each: (each[1].since, given_up_at(belief, each[1])))
    periods: tuple[list[Fields], list[Fields], list[Fields]] = ([], [], [])
    for unit, outage, planned in outages:
        times = {"since": _wall(belief, outage.since), "until": _wall(belief, outage.until)}
        what = {"unit": unit, "planned": planned, "outage": outage.id, "count": outage.count}
        over = given_up_at(belief, outage) <= belief.now
        periods[0 if over else 1 if outage.since <= belief.now else 2].append(what | times)
    return periods


def _recent_work(belief: Belief) -> list[Fields]:
    done = (job for job in reversed(belief.ended.values()) if job.outcome is not Outcome.REFUSED)
    return [
        _work(
            job,
            started=_wall(belief, job.started),
            ended=_wall(belief, job.ended),
            failed=job.outcome is Outcome.FAILED,
        )
        for job in reversed(list(islice(done, _RECENT_WORK)))
    ]
