"""Send a pin, a hold or a request for a quote, and say what became of it."""

import secrets
from typing import Any

from batchreach.cli.client.remote_daemon import RemoteDaemon, UnreachableError
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.steering import Quote
from daemon.settings import ClientSettings
from planner.io import InputError


async def steer(settings: ClientSettings, fields: dict[str, Any]) -> SchedulePayload | None:
    """Returns the plan that follows, if it comes soon."""
    async with RemoteDaemon(settings).connected() as remote:
        return await remote.schedule_after(await _accepted(remote, _event(fields)))


async def ask_for_quote(settings: ClientSettings, fields: dict[str, Any]) -> tuple[Quote, float]:
    """Also returns the seconds in a `time_unit`."""
    event = _event(fields)
    async with RemoteDaemon(settings).connected() as remote:
        await _accepted(remote, event)
        await remote.wait_until(lambda: remote.quotes.get(event["id"]) and remote.state())
        if (quote := remote.quotes.get(event["id"])) is None or (state := remote.state()) is None:
            raise UnreachableError("the daemon has taken the request, but no quote has come")
        return quote, state.time_unit_seconds


def _event(fields: dict[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in fields.items() if value is not None}
    return {"id": f"cli-{secrets.token_hex(8)}", **given}


async def _accepted(remote: RemoteDaemon, event: dict[str, Any]) -> int:
    """Returns its `seq`."""
    [ack] = await remote.send([event])
    if ack is None:
        raise UnreachableError("no answer. The request may still arrive: see `batchreach status`")
    if ack.status == "rejected":
        raise InputError(f"rejected: {ack.reason}")
    return ack.seq
