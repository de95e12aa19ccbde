"""Send order events, and say what became of each."""

import sys
from collections.abc import Callable

from batchreach.cli.client.order_events import Event
from batchreach.cli.client.remote_daemon import PLAN_PATIENCE, RemoteDaemon, UnreachableError
from batchreach.cli.output.status_text import clock_time
from daemon.protocol.replies import Ack
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.settings import ClientSettings
from planner.io.errors import printable


async def send_orders(
    settings: ClientSettings, events_for: Callable[[StatePayload | None], list[Event]]
) -> int:
    """Returns how many events were rejected."""
    async with RemoteDaemon(settings).connected() as remote:
        await remote.wait_until(remote.state, PLAN_PATIENCE)
        events = events_for(remote.state())
        acks = await remote.send(events)
        last = max((ack.seq for ack in acks if ack and ack.status == "accepted"), default=0)
        expected = forecasts(await remote.schedule_after(last))
    for event, ack in zip(events, acks, strict=True):
        if ack:
            _report(event, ack, expected.get(event["order"], ""))
    if unanswered := [event["order"] for event, ack in zip(events, acks, strict=True) if not ack]:
        more = f" and {len(unanswered) - 1} more" if len(unanswered) > 1 else ""
        raise UnreachableError(
            f"no answer for {unanswered[0]}{more}. It may still arrive: see `batchreach status`"
        )
    return sum(ack.status == "rejected" for ack in acks if ack)


def forecasts(schedule: SchedulePayload | None) -> dict[str, str]:
    if schedule is None:
        return {}
    expected = {o.id: f", expected at {clock_time(o.completed_at)}" for o in schedule.orders}
    return expected | {o.order: f", but blocked: {o.reason}" for o in schedule.blocked}


def _report(event: Event, ack: Ack, forecast: str) -> None:
    if ack.status == "rejected":
        print(printable(f"error: {event['order']}: rejected: {ack.reason}"), file=sys.stderr)
        return
    done = event["type"].removeprefix("order_")
    already = "already " if ack.status == "duplicate" else ""
    print(printable(f"{event['order']}: {already}{done}{forecast}"))
