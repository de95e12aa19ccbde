"""`batchreach status`: what a running daemon believes and plans."""

import json
from typing import Annotated

import typer

from batchreach.cli.exits import fail
from batchreach.cli.setting_flags import with_settings
from daemon.settings import ClientSettings


@with_settings
def status(
    settings: ClientSettings,
    as_json: Annotated[bool, typer.Option("--json", help="Print status, state and plan.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Cut no table short.")] = False,
) -> None:
    """Show the orders, the plant and the plan of a running daemon."""
    from batchreach.cli.event_loop import run_on_loop
    from batchreach.cli.remote import Remote, UnreachableError
    from batchreach.cli.status_view import print_status

    async def look() -> Remote:
        async with Remote(settings).connected() as remote:
            await remote.wait_until(lambda: remote.state() and remote.schedule())
            return remote

    try:
        remote = run_on_loop(look())
    except UnreachableError as error:
        fail(str(error))
    state, schedule = remote.state(), remote.schedule()
    if as_json:
        document = {
            "prefix": remote.prefix,
            "status": "online" if remote.online else "offline",
            "state": state.document() if state else None,
            "schedule": schedule.document() if schedule else None,
        }
        print(json.dumps(document))
    elif state:
        print_status(state, schedule, remote.online, everything)
    if not remote.online:
        fail(f"the daemon under {remote.prefix} is offline")
    if not state:
        fail(f"the daemon under {remote.prefix} is online, but its state cannot be read")
