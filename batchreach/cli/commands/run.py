"""`batchreach run`: the daemon."""

from pathlib import Path
from typing import Annotated

import typer

from batchreach.cli.exit_status import fail
from batchreach.cli.flags.setting_flags import with_settings
from daemon.settings import Settings


@with_settings
def run(
    settings: Settings,
    plant: Annotated[Path | None, typer.Argument(metavar="PLANT", help="The plant file.")] = None,
) -> None:
    """Run the daemon: take events from MQTT, and keep a schedule published."""
    from batchreach.cli.event_loop import run_on_loop
    from daemon.journal import JournalError
    from daemon.service import ServiceError

    try:
        run_on_loop(_serve(settings))
    except (JournalError, ServiceError) as error:
        fail(str(error))


async def _serve(settings: Settings) -> None:
    import asyncio

    from batchreach.cli.event_loop import on_stop_signals
    from daemon.service import running

    stop = asyncio.Event()
    with on_stop_signals(stop.set):
        async with running(settings) as service:
            asyncio.create_task(service.failed()).add_done_callback(lambda _: stop.set())
            await stop.wait()
