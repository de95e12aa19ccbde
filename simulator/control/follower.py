"""Follow a schedule, as a careful operator would."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, NamedTuple

from planner.model.quantities import Ticks
from simulator.execution.executor import Executor
from simulator.physics.interlocks import Subject, obstacle, subjects
from simulator.physics.records import Job

_LOOK_AHEAD: Final = 200
"""How many jobs down the schedule the operator reads."""


class Planned(NamedTuple):
    job: Job
    start: Ticks


@dataclass(slots=True)
class _Started:
    job: Job
    seq: int | None = None
    """The place of its event in the daemon's journal, once that is known."""


class Follower:
    """Starts each job at its time, or as soon after as the interlocks allow.

    Jobs that share a unit or a limited material keep their order, so a delay cannot deadlock a
    sound schedule. A job starts early only to keep a wait limit.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self.waiting: list[Planned] = []
        self._started: dict[str, _Started] = {}
        """By event id, the starts that a schedule may not yet include."""

    def acknowledged(self, event_id: str, seq: int) -> None:
        if event_id in self._started:
            self._started[event_id].seq = seq

    def follow(self, schedule: Iterable[Planned], as_of: int) -> None:
        """Take up a schedule that knows the daemon's journal up to `as_of`.

        One that crossed a start on the wire, and wants that work done otherwise, is passed over:
        halves of two plans need not fit together, and the daemon is about to send another.
        """
        executor = self._executor
        planned = sorted(schedule, key=lambda entry: (entry.start, entry.job.task is None))
        self._started = {
            event_id: started
            for event_id, started in self._started.items()
            if started.seq is None or started.seq > as_of
        }
        due = {(job.id, job.unit) for job, start in planned if start <= executor.now}
        if all((started.job.id, started.job.unit) in due for started in self._started.values()):
            self.waiting = [entry for entry in planned if entry.job.id not in executor.progress]
            self._shift_by_message_delay()

    def _shift_by_message_delay(self) -> None:
        """If the schedule came too late for a start, keep its spacing: wait limits rest on that."""
        equipment, now = self._executor.equipment, self._executor.now
        for job, start in self.waiting:
            if start >= now:
                return
            if obstacle(equipment, job, now) is None:
                self.waiting = [Planned(job, at + now - start) for job, at in self.waiting]
                return

    def act(self) -> Ticks | None:
        while True:
            ready, wake_at = self._next_ready()
            if ready is None:
                return wake_at
            self.waiting.remove(ready)
            self._started[self._executor.start(ready.job)] = _Started(ready.job)

    def rehearse(self, twin: Executor) -> None:
        follower = Follower(twin)
        follower.waiting = [entry for entry in self.waiting if entry.job.id not in twin.progress]
        follower.act()

    def _next_ready(self) -> tuple[Planned | None, Ticks | None]:
        equipment, now = self._executor.equipment, self._executor.now
        reserved: set[Subject] = set()
        moments = []
        for entry in self.waiting[:_LOOK_AHEAD]:
            touched = subjects(equipment, entry.job)
            if touched and touched.isdisjoint(reserved):
                deadline = equipment.deadline(entry.job, now)
                start = entry.start if deadline is None else min(entry.start, deadline)
                if start > now:
                    moments.append(start)
                elif (found := obstacle(equipment, entry.job, now)) is None:
                    return entry, None
                elif found.until is not None:
                    moments.append(found.until)
            reserved |= touched
        return None, min(moments, default=None)
