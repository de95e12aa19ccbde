"""The daemon's state and plan, for a person to read. Times are in the reader's zone."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from daemon.protocol.schedule import ScheduledChangeover, ScheduledOperation, SchedulePayload
from daemon.protocol.state import OpenOrder, StatePayload
from planner.io.errors import printable

_ROWS = 15

Row = tuple[object, ...]


def clock_time(moment: datetime | None) -> str:
    """With the date, unless that is today."""
    if moment is None:
        return ""
    local = moment.astimezone()
    today = local.date() == datetime.now().astimezone().date()
    return local.strftime("%H:%M:%S" if today else "%Y-%m-%d %H:%M")


def lateness(expected: datetime, due: datetime) -> str:
    if expected <= due:
        return "on time"
    return f"late by {timedelta(seconds=max(1, round((expected - due).total_seconds())))}"


def print_status(
    state: StatePayload, schedule: SchedulePayload | None, online: bool, everything: bool
) -> None:
    console = Console(highlight=False)
    console.print(Text(printable(_headline(state, online)), style="bold"))
    console.print(Text(_summary(state, schedule)))
    tables: list[tuple[str, Sequence[str], list[Row]]] = [
        ("Orders", ["order", "product", "quantity", "due", "expected", ""], _orders(state)),
        ("Risks", ["order", "nine times in ten by", "chance of being on time"], _risks(schedule)),
        ("Longest waits", ["order", ""], _waits(state)),
        ("Pins", ["operation", "work", "unit", "start"], _pins(state)),
        ("Units down", ["unit", "since", "until"], _outages(state)),
        ("Under way", ["unit", "work", "since", "until", ""], list(_under_way(state))),
        ("Next", ["start", "end", "unit", "work", "operation", ""], _next(schedule)),
        ("Stock", ["material", "quantity"], [row for row in state.stocks.items() if row[1]]),
    ]
    for title, headings, rows in tables:
        if rows:
            shown = rows if everything else rows[:_ROWS]
            console.print(Text(f"\n{title}", style="bold"), _table(headings, shown), sep="")
            if len(shown) < len(rows):
                console.print(Text(f"and {len(rows) - len(shown)} more (--all shows them)"))


def _headline(state: StatePayload, online: bool) -> str:
    if not online:
        return f"{state.plant}: OFFLINE. This is how things stood at {clock_time(state.time)}."
    speed = "" if state.speed == 1 else f", at {state.speed:g} times real speed"
    return f"{state.plant}: online, {'dispatching' if state.dispatch else 'advising'}{speed}"


def _summary(state: StatePayload, schedule: SchedulePayload | None) -> str:
    count = f"at least {len(state.orders)}" if state.truncated else len(state.orders)
    orders = f"Orders: {count} open, {state.orders_completed} completed."
    if schedule is None:
        return f"{orders} There is no plan yet."
    plan = f"Plan {schedule.version} of {clock_time(schedule.time)}"
    if schedule.truncated:
        return f"{orders} {plan} is too large for the broker: the dashboard has all of it."
    if not schedule.operations:
        return f"{orders} {plan} has nothing to run."
    end = max(operation.end_at for operation in schedule.operations)
    return f"{orders} {plan} ends at {clock_time(end)} and costs {round(schedule.cost or 0, 2):,}."


def _orders(state: StatePayload) -> list[Row]:
    """Blocked orders first, so that a short table still shows them."""
    ranked = sorted(state.orders, key=lambda o: (not o.blocked, o.expected or state.time))
    return [
        (o.order, o.product, o.quantity, clock_time(o.due), clock_time(o.expected), _forecast(o))
        for o in ranked
    ]


def _forecast(order: OpenOrder) -> str:
    if order.blocked:
        return f"blocked: {order.blocked}"
    return lateness(order.expected, order.due) if order.expected and order.due else ""


def _risks(schedule: SchedulePayload | None) -> list[Row]:
    """Of the orders with a date to meet, the least likely first."""
    orders = schedule.orders if schedule else []
    dated = sorted((o.on_time_chance, o.id, o) for o in orders if o.on_time_chance is not None)
    return [(name, clock_time(o.completed_p90_at), f"{chance:.0%}") for chance, name, o in dated]


def _waits(state: StatePayload) -> list[Row]:
    """The latest past their due dates first, and then the longest."""

    def rank(order: OpenOrder) -> tuple[timedelta, float]:
        late = order.expected - order.due if order.expected and order.due else timedelta()
        return max(late, timedelta()), order.waits_for.time if order.waits_for else 0

    ranked = sorted(state.orders, key=rank, reverse=True)
    return [(order.order, order.waits_for.message) for order in ranked if order.waits_for]


def _pins(state: StatePayload) -> list[Row]:
    return [
        (p.operation, p.task, p.unit or "any", clock_time(p.start) or "any") for p in state.pins
    ]


def _outages(state: StatePayload) -> list[Row]:
    return [
        (
            f"{o.count} of {o.unit}" if o.count else o.unit,
            clock_time(o.since),
            clock_time(o.until) or "unknown",
        )
        for o in state.down
    ]


def _under_way(state: StatePayload) -> Iterator[Row]:
    for run in state.runs:
        remark = "paused" if run.paused else "overdue" if run.overdue else ""
        work = run.task or f"cleaning for {run.family}"
        yield run.unit, work, clock_time(run.started), clock_time(run.expected_end), remark
    for batch in state.held:
        work = f"holding {batch.material}"
        yield batch.unit, work, clock_time(batch.made), clock_time(batch.deadline), ""


def _next(schedule: SchedulePayload | None) -> list[Row]:
    if schedule is None:
        return []
    work: list[tuple[ScheduledChangeover | ScheduledOperation, str]] = [
        *((item, f"cleaning for {item.family}") for item in schedule.changeovers),
        *((item, item.task) for item in schedule.operations),
    ]
    return [
        (clock_time(item.start_at), clock_time(item.end_at), item.unit, name, item.id, item.stage)
        for item, name in sorted(work, key=lambda pair: pair[0].start)
        if item.stage != "running"
    ]


def _table(headings: Sequence[str], rows: Sequence[Row]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table
