"""Find the commands that should be taken back."""

from collections.abc import Iterator

from daemon.core.belief.operations import lost_its_footing
from daemon.core.belief.parts import Command
from daemon.core.books import Books
from daemon.core.dispatch.conditions import Conditions, Impossible
from daemon.core.dispatch.floor import Floor
from planner.model.quantities import FOREVER


def unsafe_commands(books: Books) -> Iterator[tuple[Command, str]]:
    """Those whose conditions no longer make them possible, or that would block a unit for long.

    The caller marks each as cancelled before asking for the next, so that its followers go too.
    """
    floor = Floor(books.forecast)
    for command in list(books.ledger.commands.values()):
        if command.cancelled is None and (reason := _objection(books, floor, command)):
            yield command, reason
        floor.add(command)


def starts_new_work(books: Books, command: Command) -> bool:
    """Whether no batch depends on it, so that it can be taken back at no loss."""
    plant = books.ledger.plant
    if command.task is None:
        return False
    return all(plant.materials[m].max_wait is None for m in plant.tasks[command.task].consumes)


def _objection(books: Books, floor: Floor, command: Command) -> str | None:
    if lost_its_footing(books.ledger, command):
        return "an operation that it waits for will not finish"
    finished, started = floor.ancestors(command)
    for name in started & floor.pending.keys():
        if name in books.ledger.commands and not floor.pending[name].reliable:
            return f"{name}, which it waits for, is cancelled"
    start = floor.earliest(command.after, command.after_start, command.not_before)
    try:
        needs = Conditions(floor, command, start, command.duration, finished, started).work_out()
    except Impossible as error:
        return str(error)
    if not (needs.after.keys() <= finished and needs.after_start.keys() <= started):
        return "other work has come in its way"
    if needs.not_before > max(command.not_before or 0, books.now) + books.tolerance // 10:
        return "it would start too soon"
    if needs.expires is not None and needs.expires < (command.expires or FOREVER):
        return "it could run into downtime"
    patience = max(command.duration, books.typical_run) // 2 + 4 * books.tolerance
    if start > max(command.start, books.now) + patience and starts_new_work(books, command):
        return "it would keep its unit waiting"
    return None
