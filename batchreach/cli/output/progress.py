"""Show on standard error how a search or a study is going."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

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


@contextmanager
def count_progress(what: str, done: int, total: int) -> Iterator[Callable[[], None]]:
    """Yields what to call as an item ends. A terminal gets a bar, and a log a line for each 5%."""
    console = Console(stderr=True)

    def advance() -> None:
        nonlocal done
        done += 1
        bar.advance(task)
        if not console.is_terminal and done * 20 // total > (done - 1) * 20 // total:
            announce(f"{done} of {total} {what} done")

    announce(f"{total - done} {what} to run" + (f", and {done} done before" if done else ""))
    columns = (BarColumn(), MofNCompleteColumn(), what, TimeRemainingColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(what, total=total, completed=done)
        yield advance
