"""Find the commands that should be taken back."""

from collections.abc import Iterator

from daemon.core.belief.operations import predecessor_failed
from daemon.core.belief.records import Command
from daemon.core.context import Context
from daemon.core.dispatch.commanded_state import CommandedState
from daemon.core.dispatch.conditions import Conditions, Impossible
from planner.model.quantities import FOREVER


def unsafe_commands(context: Context) -> Iterator[tuple[Command, str]]:
    """Those whose conditions no longer make them possible, or that would block a unit for long.

    The caller marks each as cancelled before asking for the next, so that its followers go too.
    """
    commanded = CommandedState(context.forecast)
    for command in list(context.belief.commands.values()):
        if command.cancelled is None and (reason := _reason_to_cancel(context, commanded, command)):
            yield command, reason
        commanded.add(command)


def starts_new_work(context: Context, command: Command) -> bool:
    """Whether no batch depends on it, so that it can be taken back at no loss."""
    plant = context.belief.plant
    if command.task is None:
        return False
    return all(plant.materials[m].max_wait is None for m in plant.tasks[command.task].consumes)


def _reason_to_cancel(context: Context, commanded: CommandedState, command: Command) -> str | None:
    if predecessor_failed(context.belief, command):
        return "an operation that it waits for will not finish"
    finished, started = commanded.ancestors(command)
    for name in started & commanded.pending.keys():
        if name in context.belief.commands and not commanded.pending[name].reliable:
            return f"{name}, which it waits for, is cancelled"
    start = commanded.earliest(command.after, command.after_start, command.not_before)
    try:
        needs = Conditions(
            commanded, command, start, command.duration, finished, started
        ).work_out()
    except Impossible as error:
        return str(error)
    if not (needs.after.keys() <= finished and needs.after_start.keys() <= started):
        return "other work has come in its way"
    if needs.not_before > max(command.not_before or 0, context.now) + context.tolerance // 10:
        return "it would start too soon"
    if needs.expires < (command.expires or FOREVER):
        return "it could run into downtime, or take an expired lot"
    if start > max(command.start, commanded.deadline(command)) + context.tolerance:
        return "its input would wait too long, and may have another way"
    patience = max(command.duration, context.typical_run) // 2 + 4 * context.tolerance
    if start > max(command.start, context.now) + patience and starts_new_work(context, command):
        return "it would keep its unit waiting"
    return None
