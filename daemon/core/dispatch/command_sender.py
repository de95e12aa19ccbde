"""Send commands, and repeat them until the plant answers."""

from datetime import datetime
from typing import NamedTuple

from daemon.core.belief.entries import Cancelled, Commanded
from daemon.core.belief.records import Command
from daemon.core.context import Context
from daemon.protocol.commands import AnyCommand, Cancel, Clean, Start
from daemon.protocol.topics import Topic
from planner.model.quantities import FOREVER, Ticks, as_quantity

_LONGEST_REPEAT = 5
"""In multiples of `command_repeat`, for a command that the plant could have started."""


class _Repeat(NamedTuple):
    at: Ticks
    times: int


class CommandSender:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._repeats: dict[str, _Repeat] = {}

    @property
    def due(self) -> Ticks:
        return min((repeat.at for repeat in self._repeats.values()), default=FOREVER)

    def issue(self, command: Command) -> None:
        self._context.write(Commanded(command=command))
        self._send(command, 0)

    def cancel(self, command: Command, reason: str) -> None:
        self._context.write(Cancelled(operation=command.id, reason=reason))
        self._send(command, 0)

    def send_all(self) -> None:
        for command in self._context.belief.commands.values():
            self._send(command, 0)

    def repeat(self) -> None:
        commands = self._context.belief.commands
        self._repeats = {name: each for name, each in self._repeats.items() if name in commands}
        for name, command in commands.items():
            if (repeat := self._repeats.get(name)) and repeat.at <= self._context.now:
                self._send(command, repeat.times + 1)

    def _send(self, command: Command, times: int) -> None:
        context = self._context
        if not context.policy.dispatch:
            return
        context.send(Topic.COMMANDS, self._payload(command))
        interval = context.span(context.policy.command_repeat) * min(times + 1, _LONGEST_REPEAT)
        if times and command.cancelled is None:
            # One that is armed far ahead cannot be answered yet, and is in no hurry.
            interval = max(interval, (command.start - context.now) // 2)
        self._repeats[command.id] = _Repeat(context.now + interval, times)

    def _payload(self, command: Command) -> AnyCommand:
        if command.cancelled is not None:
            return Cancel(operation=command.id, reason=command.cancel_reason)
        name, unit, expires = command.id, command.unit, self._wall(command.expires)
        if command.task is None:
            family, wash = command.family or "", command.wash
            return Clean(operation=name, unit=unit, family=family, wash=wash, expires=expires)
        return Start(
            operation=name,
            task=command.task,
            unit=unit,
            sources=command.sources,
            size=None if command.size is None else as_quantity(command.size),
            after=list(command.after),
            after_start=list(command.after_start),
            not_before=self._wall(command.not_before),
            expires=expires,
        )

    def _wall(self, ticks: Ticks | None) -> datetime | None:
        return None if ticks is None else self._context.belief.clock.wall(ticks)
