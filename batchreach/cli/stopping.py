"""Let Ctrl-C and SIGTERM end a simulation in good order."""

import asyncio
import contextlib
from collections.abc import Coroutine
from typing import Any

from batchreach.cli.event_loop import on_stop_signals, run_on_loop


def run_until_stopped(work: Coroutine[Any, Any, None]) -> None:
    """A signal cancels the work, and a second one does not cut its clean-up short."""

    async def supervise() -> None:
        task = asyncio.create_task(work)
        with (
            on_stop_signals(lambda: task.cancelling() or task.cancel()),
            contextlib.suppress(asyncio.CancelledError),
        ):
            await task

    run_on_loop(supervise())
