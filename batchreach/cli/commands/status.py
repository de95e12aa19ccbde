"""`batchreach status`: what a running daemon believes and plans."""

import json
from typing import Annotated

import typer

from batchreach.cli.exit_status import fail
from batchreach.cli.flags.setting_flags import with_settings
from daemon.settings import ClientSettings


@with_settings
def status(
    settings: ClientSettings,
    as_json: Annotated[bool, typer.Option("--json", help="Print status, state and plan.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Cut no table short.")] = False,
) -> None:
    """Show the orders, the plant and the plan of a running daemon."""
    from batchreach.cli.client.remote_daemon import RemoteDaemon, UnreachableError
    from batchreach.cli.event_loop import run_on_loop
    from batchreach.cli.output.status_text import print_status

    async def look() -> RemoteDaemon:
        async with RemoteDaemon(settings).connected() as remote:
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
