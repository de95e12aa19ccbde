"""`batchreach pin`, `hold` and `quote`, with their opposites."""

import json
from collections.abc import Coroutine
from datetime import timedelta
from typing import Annotated, Any, TypeVar

import typer

from batchreach.cli.exit_status import fail
from batchreach.cli.flags.setting_flags import with_settings
from daemon.protocol.schedule import SchedulePayload
from daemon.settings import ClientSettings
from planner.io.errors import printable

Answer = TypeVar("Answer")

_Operation = Annotated[str, typer.Argument(help="Its id, as `batchreach status` lists it.")]
_Order = Annotated[str, typer.Argument(help="The order's id.")]
_WHEN = "A span from now such as 8h, or a date-time in the plant's zone."
_DELAYS_SHOWN = 10


@with_settings
def pin(
    settings: ClientSettings,
    operation: _Operation,
    unit: Annotated[str | None, typer.Option(help="The unit that it must run on.")] = None,
    start: Annotated[str | None, typer.Option(help=_WHEN)] = None,
) -> None:
    """Fix a planned run's unit or start. With neither, it stays as planned."""
    plan = _steer(settings, type="operation_pinned", operation=operation, unit=unit, start=start)
    print(printable(f"{operation}: pinned{_place(plan, operation)}"))


@with_settings
def unpin(settings: ClientSettings, operation: _Operation) -> None:
    """Let a pinned run move again."""
    plan = _steer(settings, type="operation_unpinned", operation=operation)
    print(printable(f"{operation}: unpinned{_place(plan, operation)}"))


@with_settings
def hold(
    settings: ClientSettings,
    order: _Order,
    reason: Annotated[str | None, typer.Option(help="Shown beside the order.")] = None,
) -> None:
    """Start no new batch for an order until it is released."""
    _steer(settings, type="order_held", order=order, reason=reason)
    print(printable(f"{order}: held"))


@with_settings
def release(settings: ClientSettings, order: _Order) -> None:
    """End the hold on an order."""
    from batchreach.cli.client.order_sending import forecasts

    plan = _steer(settings, type="order_released", order=order)
    print(printable(f"{order}: released{forecasts(plan).get(order, '')}"))


@with_settings
def quote(
    settings: ClientSettings,
    product: str,
    quantity: str,
    due: Annotated[str | None, typer.Option(help=_WHEN)] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole answer.")] = False,
) -> None:
    """Ask when an order could be had. It changes nothing."""
    from batchreach.cli.client.order_events import as_number
    from batchreach.cli.client.steering_events import ask_for_quote
    from batchreach.cli.output.status_text import clock_time

    asked = {"product": product, "quantity": as_number(quantity), "due": due}
    answer, unit = _run(ask_for_quote(settings, {"type": "quote_requested", **asked}))
    if as_json:
        print(json.dumps(answer.document()))
    if answer.rush is None:
        fail(printable(f"no date: {answer.reason}"))
    if as_json:
        return
    verdict = {None: "", True: ", which is in time", False: ", which is too late"}[answer.meets_due]
    print(f"Without making another order late: {clock_time(answer.completed_at)}{verdict}")
    delays = answer.rush.delays
    print(
        f"Put first: {clock_time(answer.rush.completed_at)}, delaying{':' if delays else ' none'}"
    )
    for delay in delays[:_DELAYS_SHOWN]:
        print(printable(f"  {delay.order} by {timedelta(seconds=round(delay.by * unit))}"))
    if len(delays) > _DELAYS_SHOWN:
        print(f"  and {len(delays) - _DELAYS_SHOWN} more (--json lists them)")


def _steer(settings: ClientSettings, **fields: str | None) -> SchedulePayload | None:
    from batchreach.cli.client.steering_events import steer

    return _run(steer(settings, fields))


def _run(exchange: Coroutine[Any, Any, Answer]) -> Answer:
    from batchreach.cli.client.remote_daemon import UnreachableError
    from batchreach.cli.event_loop import run_on_loop

    try:
        return run_on_loop(exchange)
    except UnreachableError as error:
        fail(str(error))


def _place(plan: SchedulePayload | None, operation: str) -> str:
    from batchreach.cli.output.status_text import clock_time

    runs = (run for run in (plan.operations if plan else ()) if run.id == operation)
    return next((f", {run.task} on {run.unit} at {clock_time(run.start_at)}" for run in runs), "")
