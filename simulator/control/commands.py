"""Carry out a dispatching daemon's commands, and judge those that cannot be carried out."""

from dataclasses import dataclass

from daemon.protocol.commands import Clean, Start
from daemon.protocol.fields import amount_of
from planner.model.quantities import Ticks
from simulator.execution.executor import Executor, Stage
from simulator.physics.interlocks import obstacle, subjects
from simulator.physics.records import Job
from simulator.reporting.statistics import CommandOutcome


@dataclass(frozen=True, slots=True)
class _Pending:
    job: Job
    acknowledged_up_to: int
    """How many of the plant's events the daemon had acknowledged when the command came."""
    expires: Ticks | None
    not_before: Ticks = 0
    after: tuple[str, ...] = ()
    after_start: tuple[str, ...] = ()


class CommandQueue:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self.pending: dict[str, _Pending] = {}

    def accept(self, command: Start | Clean) -> None:
        """A repeat changes nothing: the answer to the first is resent until acknowledged."""
        if command.operation in self.pending or command.operation in self._executor.progress:
            return
        clock, known = self._executor.outbox.clock, self._executor.outbox.acknowledged_up_to
        expires = None if command.expires is None else clock.ticks(command.expires)
        if isinstance(command, Clean):
            job = Job(command.operation, command.unit, family=command.family, wash=command.wash)
            self.pending[job.id] = _Pending(job, known, expires)
            return
        size = None if command.size is None else amount_of(command.size)
        job = Job(command.operation, command.unit, command.task, sources=command.sources, size=size)
        not_before = 0 if command.not_before is None else clock.ticks(command.not_before)
        after, after_start = tuple(command.after), tuple(command.after_start)
        self.pending[job.id] = _Pending(job, known, expires, not_before, after, after_start)

    def cancel(self, operation: str) -> None:
        """A cancel may overtake its command, which then must not start either."""
        if operation in self.pending:
            self._refuse(self.pending[operation], CommandOutcome.CANCELLED, "cancelled")
        elif operation not in self._executor.progress:
            self._executor.statistics.commands[CommandOutcome.CANCELLED] += 1
            self._executor.refuse(operation, "cancelled")

    def act(self) -> Ticks | None:
        while any(self._settle(command) for command in list(self.pending.values())):
            pass
        tolerance = self._executor.equipment.tolerance
        moments = [command.not_before for command in self.pending.values()]
        moments += [
            a.expires + tolerance + 1 for a in self.pending.values() if a.expires is not None
        ]
        return min((moment for moment in moments if moment > self._executor.now), default=None)

    def rehearse(self, twin: Executor) -> None:
        queue = CommandQueue(twin)
        queue.pending = {
            name: each for name, each in self.pending.items() if name not in twin.progress
        }
        queue.act()

    def _settle(self, command: _Pending) -> bool:
        """Start or refuse the command, if its time has come."""
        executor = self._executor
        if self._refuse_if_predecessor_failed(command):
            return True
        if (
            command.expires is not None
            and executor.now > command.expires + executor.equipment.tolerance
        ):
            self._refuse(command, CommandOutcome.EXPIRED, "expired")
            return True
        if not self._released(command):
            return False
        if (found := obstacle(executor.equipment, command.job, executor.now)) is None:
            del self.pending[command.job.id]
            executor.statistics.commands[CommandOutcome.STARTED] += 1
            executor.start(command.job)
        elif any(
            executor.outbox.disturbed_after(subject, command.acknowledged_up_to)
            for subject in (found.subject, *found.also)
        ):
            self._refuse(command, CommandOutcome.OVERTAKEN, found.reason)
        else:
            self._refuse(command, CommandOutcome.IMPOSSIBLE, found.reason)
        return True

    def _refuse_if_predecessor_failed(self, command: _Pending) -> bool:
        for operation in command.after + command.after_start:
            progress = self._executor.progress.get(operation)
            if progress is None or progress.stage not in (Stage.FAILED, Stage.REFUSED):
                continue
            known = progress.event_number <= command.acknowledged_up_to
            how = "failed" if progress.stage is Stage.FAILED else "was refused"
            outcome = CommandOutcome.IMPOSSIBLE if known else CommandOutcome.KNOCKED_ON
            self._refuse(command, outcome, f"{operation} {how}")
            return True
        return False

    def _released(self, command: _Pending) -> bool:
        progress = self._executor.progress
        return (
            command.not_before <= self._executor.now
            and all(operation in progress for operation in command.after + command.after_start)
            and all(progress[operation].stage is Stage.FINISHED for operation in command.after)
        )

    def _refuse(self, command: _Pending, outcome: CommandOutcome, reason: str) -> None:
        executor, job = self._executor, command.job
        del self.pending[job.id]
        executor.statistics.commands[outcome] += 1
        if outcome is CommandOutcome.IMPOSSIBLE:
            executor.statistics.faults.append(
                f"{job.id} ({job.task or 'clean'} on {job.unit}): {reason}"
            )
        executor.refuse(job.id, reason, subjects(executor.equipment, job))
