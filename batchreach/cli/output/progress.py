"""Show on standard error how a search is going."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live

from planner.model.quantities import plain_number
from planner.model.schedule import Schedule


def announce(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def search_progress(time_limit: float | None) -> Iterator[Callable[[Schedule], None]]:
    """Yields what to call with each better schedule. Only a terminal is shown anything."""
    began, best = time.monotonic(), "no schedule yet"

    def improved(schedule: Schedule) -> None:
        nonlocal best
        best = f"cost {plain_number(schedule.cost or 0)}"
        if schedule.bound is not None:
            best += f", bound {plain_number(schedule.bound)}"

    def line() -> str:
        limit = "" if time_limit is None else f" of {time_limit:g}"
        return f"Searching, {time.monotonic() - began:.1f}{limit} s: {best}. Ctrl-C keeps the best."

    console = Console(stderr=True)
    if not console.is_terminal:
        yield improved
        return
    with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False):
        yield improved
