"""Run a command's coroutine on an event loop, and stop it on Ctrl-C or SIGTERM."""

import asyncio
import contextlib
import signal
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, TypeVar

Result = TypeVar("Result")


def run_on_loop(work: Coroutine[Any, Any, Result]) -> Result:
    # paho watches its socket for readiness, which the default loop on Windows cannot do.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(work)


@contextlib.contextmanager
def on_stop_signals(stop: Callable[[], object]) -> Iterator[None]:
    """Have the running loop call `stop` on SIGTERM and Ctrl-C."""
    loop = asyncio.get_running_loop()
    before = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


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
