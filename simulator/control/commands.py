"""Carry out a dispatching daemon's commands, and judge those that cannot be carried out."""

from dataclasses import dataclass

from daemon.protocol.commands import Clean, Start
from planner.model.quantities import Ticks
from simulator.physics.floor import Job
from simulator.physics.interlocks import obstacle, subjects
from simulator.tally import Verdict
from simulator.works import Stage, Works


@dataclass(frozen=True, slots=True)
class _Armed:
    job: Job
    told: int
    """How many of the plant's events the daemon had acknowledged when the command came."""
    expires: Ticks | None
    not_before: Ticks = 0
    after: tuple[str, ...] = ()
    after_start: tuple[str, ...] = ()


class CommandQueue:
    def __init__(self, works: Works) -> None:
        self._works = works
        self.armed: dict[str, _Armed] = {}

    def accept(self, command: Start | Clean) -> None:
        """A repeat changes nothing: the answer to the first is resent until acknowledged."""
        if command.operation in self.armed or command.operation in self._works.progress:
            return
        clock, told = self._works.outbox.clock, self._works.outbox.told
        expires = None if command.expires is None else clock.ticks(command.expires)
        if isinstance(command, Clean):
            job = Job(command.operation, command.unit, family=command.family)
            self.armed[job.id] = _Armed(job, told, expires)
            return
        job = Job(command.operation, command.unit, command.task, sources=command.sources)
        not_before = 0 if command.not_before is None else clock.ticks(command.not_before)
        after, after_start = tuple(command.after), tuple(command.after_start)
        self.armed[job.id] = _Armed(job, told, expires, not_before, after, after_start)

    def cancel(self, operation: str) -> None:
        """A cancel may overtake its command, which then must not start either."""
        if operation in self.armed:
            self._refuse(self.armed[operation], Verdict.CANCELLED, "cancelled")
        elif operation not in self._works.progress:
            self._works.tally.commands[Verdict.CANCELLED] += 1
            self._works.refuse(operation, "cancelled")

    def act(self) -> Ticks | None:
        while any(self._settle(armed) for armed in list(self.armed.values())):
            pass
        tolerance = self._works.floor.tolerance
        moments = [armed.not_before for armed in self.armed.values()]
        moments += [a.expires + tolerance + 1 for a in self.armed.values() if a.expires is not None]
        return min((moment for moment in moments if moment > self._works.now), default=None)

    def _settle(self, armed: _Armed) -> bool:
        """Start or refuse the command, if its time has come."""
        works = self._works
        if self._knock_on(armed):
            return True
        if armed.expires is not None and works.now > armed.expires + works.floor.tolerance:
            self._refuse(armed, Verdict.EXPIRED, "expired")
            return True
        if not self._released(armed):
            return False
        if (found := obstacle(works.floor, armed.job, works.now)) is None:
            del self.armed[armed.job.id]
            works.tally.commands[Verdict.STARTED] += 1
            works.start(armed.job)
        elif works.outbox.disturbed_after(found.subject, armed.told):
            self._refuse(armed, Verdict.OVERTAKEN, found.reason)
        else:
            self._refuse(armed, Verdict.IMPOSSIBLE, found.reason)
        return True

    def _knock_on(self, armed: _Armed) -> bool:
        for operation in armed.after + armed.after_start:
            progress = self._works.progress.get(operation)
            if progress is None or progress.stage not in (Stage.FAILED, Stage.REFUSED):
                continue
            known = progress.event_number <= armed.told
            how = "failed" if progress.stage is Stage.FAILED else "was refused"
            verdict = Verdict.IMPOSSIBLE if known else Verdict.KNOCKED_ON
            self._refuse(armed, verdict, f"{operation} {how}")
            return True
        return False

    def _released(self, armed: _Armed) -> bool:
        progress = self._works.progress
        return (
            armed.not_before <= self._works.now
            and all(operation in progress for operation in armed.after + armed.after_start)
            and all(progress[operation].stage is Stage.FINISHED for operation in armed.after)
        )

    def _refuse(self, armed: _Armed, verdict: Verdict, reason: str) -> None:
        works, job = self._works, armed.job
        del self.armed[job.id]
        works.tally.commands[verdict] += 1
        if verdict is Verdict.IMPOSSIBLE:
            works.tally.faults.append(f"{job.id} ({job.task or 'clean'} on {job.unit}): {reason}")
        works.refuse(job.id, reason, subjects(works.floor, job))
