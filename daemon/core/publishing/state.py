"""The `state` payload."""

from collections import Counter
from datetime import datetime
from itertools import islice
from typing import Any

from daemon.core.belief.ledger import Ledger
from daemon.core.belief.outages import given_up_at, is_paused
from daemon.core.belief.parts import Job, Outcome
from daemon.core.books import Books
from daemon.core.planning.plan import Plan
from daemon.core.publishing.schedule import clock_fields
from daemon.protocol.state import StatePayload
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks, as_quantity, in_time_units, plain_number

Fields = dict[str, Any]

_RECENT_WORK = 100
_OUTAGES_LISTED = 200


def state_payload(books: Books, plan: Plan | None) -> StatePayload:
    ledger = books.ledger
    past, present, future = _outages(ledger)
    document = {
        **clock_fields(ledger, ledger.now, books.policy.dispatch),
        "plant": ledger.plant.name,
        "timezone": ledger.plant.timezone,
        "as_of": ledger.seq,
        "now": in_time_units(ledger.now, ledger.plant.time_unit),
        "stocks": {name: as_quantity(tank.level) for name, tank in ledger.tanks.items()},
        "held": _held(ledger),
        "units": _units(ledger, {outage["unit"] for outage in present}),
        "runs": _runs(books),
        "commanded": [
            _work(c, issued=_wall(ledger, c.issued), cancelling=c.cancelled is not None)
            for c in ledger.commands.values()
        ],
        "down": present,
        "downtime": future[:_OUTAGES_LISTED],
        "orders": _open_orders(ledger, plan),
        "receipts": [
            {"material": material, "quantity": as_quantity(amount), "at": _wall(ledger, at)}
            for material, amount, at in ledger.receipts
        ],
        "orders_completed": ledger.orders_completed,
        "recent": {
            "work": _recent_work(ledger),
            "orders": [
                _order(ledger, o, completed=_wall(ledger, at)) for o, at in ledger.shipments
            ],
            "outages": past[-_OUTAGES_LISTED:],
        },
    }
    return StatePayload.model_validate(document)


def _wall(ledger: Ledger, ticks: Ticks | None) -> datetime | None:
    return None if ticks is None or ticks >= FOREVER else ledger.clock.wall(ticks)


def _work(job: Job, **more: object) -> Fields:
    what = {"task": job.task, "family": job.family, "from": job.sources}
    return {"operation": job.id, "unit": job.unit, **what, **more}


def _order(ledger: Ledger, order: Order, **more: object) -> Fields:
    return {
        "order": order.id,
        "product": order.product,
        "quantity": as_quantity(order.quantity),
        "due": _wall(ledger, order.due),
        "weight": plain_number(order.weight),
        **more,
    }


def _open_orders(ledger: Ledger, plan: Plan | None) -> list[Fields]:
    expected = {each.order: each.at for each in plan.schedule.completions} if plan else {}
    blocked = {each.order: each.reason for each in plan.schedule.blocked} if plan else {}
    return [
        _order(ledger, order, expected=_wall(ledger, expected.get(name)), blocked=blocked.get(name))
        for name, order in ledger.orders.items()
    ]


def _held(ledger: Ledger) -> list[Fields]:
    batches = []
    for unit, (material, amount, made) in ledger.held.items():
        limit = ledger.plant.materials[material].max_wait
        deadline = None if limit is None else _wall(ledger, made + limit)
        times = {"made": _wall(ledger, made), "deadline": deadline}
        batches.append(
            {"unit": unit, "material": material, "quantity": as_quantity(amount), **times}
        )
    return batches


def _runs(books: Books) -> list[Fields]:
    ledger, forecast = books.ledger, books.forecast
    return [
        _work(
            run,
            started=_wall(ledger, run.started),
            expected_end=_wall(ledger, forecast.end(run)),
            paused=is_paused(ledger, run),
            overdue=forecast.due(run) + forecast.tolerance <= ledger.now,
        )
        for run in ledger.runs.values()
    ]


def _units(ledger: Ledger, down: set[str]) -> dict[str, Fields]:
    in_use: Counter[str] = Counter()
    for run in ledger.runs.values():
        in_use.update({run.unit: 1, **(ledger.plant.tasks[run.task].uses if run.task else {})})
    activities = (
        dict.fromkeys(ledger.held, "holding")
        | dict.fromkeys(in_use, "running")
        | {run.unit: "cleaning" for run in ledger.runs.values() if run.task is None}
        | dict.fromkeys(down, "down")
    )
    return {
        name: {
            "activity": activities.get(name, "idle"),
            "family": ledger.residues[name].family if name in ledger.residues else None,
            "in_use": in_use[name] or int(name in ledger.held),
        }
        for name in ledger.plant.units
    }


def _outages(ledger: Ledger) -> tuple[list[Fields], list[Fields], list[Fields]]:
    """Those that are over, those that last, and those to come."""
    spans = [
        (outage.since, given_up_at(ledger, outage), outage.until, unit, False)
        for unit, outages in ledger.outages.items()
        for outage in outages
    ] + [
        (start, end, end, name, True)
        for name, unit in ledger.plant.units.items()
        for start, end in unit.downtime
    ]
    periods: tuple[list[Fields], list[Fields], list[Fields]] = ([], [], [])
    for since, over, until, unit, planned in sorted(spans, key=lambda span: span[:2]):
        times = {"since": _wall(ledger, since), "until": _wall(ledger, until)}
        period = 0 if over <= ledger.now else 1 if since <= ledger.now else 2
        periods[period].append({"unit": unit, "planned": planned, **times})
    return periods


def _recent_work(ledger: Ledger) -> list[Fields]:
    done = (job for job in reversed(ledger.ended.values()) if job.outcome is not Outcome.REFUSED)
    return [
        _work(
            job,
            started=_wall(ledger, job.started),
            ended=_wall(ledger, job.ended),
            failed=job.outcome is Outcome.FAILED,
        )
        for job in reversed(list(islice(done, _RECENT_WORK)))
    ]
