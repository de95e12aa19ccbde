"""The chart of a live plant: the past and present from its state, the future from its plan."""

from collections.abc import Iterator
from datetime import datetime

from daemon.charts.chart import Chart
from daemon.charts.holds import derive_holds
from daemon.charts.layout import lay_out
from daemon.charts.levels import planned_levels
from daemon.charts.work_record import Hold, OrderResult, Work
from daemon.monitor import Payload
from daemon.protocol.fields import amount_of
from daemon.web.history import History, StateReader, size_in
from planner.model.plant import Plant, Receipt

MOST_PLANNED = 5000
"""Runs, and changeovers, that are drawn. This bounds the time taken from the event loop."""


def live_chart(plant: Plant, state: Payload, schedule: Payload | None, history: History) -> Chart:
    read = StateReader(state)
    past = list(history.work.values())
    present = [_under_way(read, entry) for entry in state["runs"]]
    # The state can be ahead of the plan, and then it knows better.
    begun = {work.id for work in past + present}
    commanded = {entry["operation"] for entry in state["commanded"]}
    future = list(_planned(plant, schedule, begun, commanded)) if schedule else []

    held = [
        Hold(entry["unit"], entry["material"], read.ticks(entry["made"])) for entry in state["held"]
    ]
    holds = _ended_holds(plant, past + present) + derive_holds(plant, present + future, held)
    reported = [o for o in state["down"] + state["downtime"] if not o["planned"]]
    outages = [read.outage(o) for o in reported]
    now, open_orders = read.ticks(state["time"]), list(_open_orders(read, state))
    receipts = [
        Receipt(entry["material"], amount_of(entry["quantity"]), read.ticks(entry["at"]))
        for entry in state["receipts"]
    ]
    stock = {name: amount_of(quantity) for name, quantity in state["stocks"].items()}
    ahead = planned_levels(
        plant, stock, now, work=present + future, receipts=receipts, orders=open_orders
    )
    levels = {
        name: [*(step for step in history.levels.get(name, ()) if step[0] < now), *steps]
        for name, steps in ahead.items()
    }

    chart = lay_out(
        plant,
        work=past + present + future,
        holds=holds,
        outages=[*history.outages.values(), *outages],
        orders=[*open_orders, *history.orders.values()],
        levels=levels,
        now=now,
        origin=datetime.fromisoformat(state["origin"]),
        speed=state["speed"],
    )
    if schedule:
        chart["trace"], chart["bound"] = schedule["trace"], schedule["bound"]
    return chart


def _under_way(read: StateReader, entry: Payload) -> Work:
    work = read.work(entry, entry["expected_end"])
    if entry["paused"]:
        return work._replace(progress="paused")
    return work._replace(progress="overdue" if entry["overdue"] else "running")


def _planned(
    plant: Plant, schedule: Payload, begun: set[str], commanded: set[str]
) -> Iterator[Work]:
    for entry in schedule["operations"][:MOST_PLANNED] + schedule["changeovers"][:MOST_PLANNED]:
        if entry["id"] not in begun and entry["stage"] != "running":
            yield Work(
                entry["id"],
                entry["unit"],
                round(entry["start"] * plant.time_unit),
                round(entry["end"] * plant.time_unit),
                task=entry.get("task"),
                family=entry.get("family"),
                sources=entry.get("from", {}),
                progress="commanded" if entry["id"] in commanded else "planned",
                size=size_in(entry),
                wash=entry.get("wash", False),
            )


def _ended_holds(plant: Plant, work: list[Work]) -> list[Hold]:
    """Those that have not ended come from the state, which also knows of scrapped batches."""
    return [hold for hold in derive_holds(plant, work) if hold.end is not None]


def _open_orders(read: StateReader, state: Payload) -> Iterator[OrderResult]:
    for entry in state["orders"]:
        expected = read.ticks_or_none(entry["expected"])
        yield OrderResult(read.order(entry), expected, expected=True, blocked=entry["blocked"])
