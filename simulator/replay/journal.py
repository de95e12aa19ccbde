"""Go through a recorded journal again, with the code that the daemon itself folds it with."""

from collections.abc import Iterable, Iterator

from daemon.core.belief import entries
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Ended, Outcome
from daemon.core.core import Core
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover, retrace
from daemon.core.step import Record
from daemon.protocol import events
from daemon.protocol.payload import Payload
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.topics import Topic
from planner.model.quantities import Ticks
from simulator.physics.equipment import price_of_run
from simulator.physics.records import Job, Run
from simulator.replay.journal_lines import JournalLine, describe_entry
from simulator.replay.virtual_daemon import VirtualDaemon
from simulator.reporting.performance import Ending, Performance, performance
from simulator.reporting.statistics import Statistics


class JournalReplay:
    """What the daemon received, believed and decided, one record after another."""

    def __init__(self, belief: Belief, policy: Policy, statistics: Statistics) -> None:
        self.belief = belief
        self.statistics = statistics
        self._policy = policy.model_copy(update={"dispatch": False})
        """Whether the daemon dispatched shows only by its commands."""
        self._since = belief.now
        self._deadlines: set[tuple[str, Ticks]] = set()
        self._taken_late = 0
        self._under_way: set[str] = set(belief.runs)

    def note(self, record: Record, entry: entries.Entry) -> JournalLine | None:
        """Take in an entry that has just been applied to the belief."""
        self._count(entry)
        self._count_ended_runs()
        self._count_waits(entry.happened if isinstance(entry, entries.Accepted) else record.at)
        return describe_entry(self.belief, record, entry)

    def performance(self) -> Performance:
        belief = self.belief
        broken = self._taken_late + self._overdue(self._deadlines, belief.now)
        ending = Ending(belief.now, belief.orders.values(), lambda name: 0, broken, 0)
        return performance(belief.plant, self.statistics, self._since, ending)

    def plan_again(self) -> tuple[StatePayload, SchedulePayload | None]:
        """What the daemon believed at this point, and the plan that a search finds from there."""
        belief = recover(dump(self.belief), [])
        assert belief is not None
        latest: dict[Topic, Payload] = {}
        core = Core(belief.plant, self._policy, belief)
        daemon = VirtualDaemon(
            core, belief.clock, lambda message, _: latest.update({message.topic: message.payload})
        )
        daemon.start(belief.now)
        while Topic.SCHEDULE not in latest and (moment := daemon.next_moment) is not None:
            daemon.wake(moment)
        state, schedule = latest[Topic.STATE], latest.get(Topic.SCHEDULE)
        assert isinstance(state, StatePayload)
        return state, schedule if isinstance(schedule, SchedulePayload) else None

    def _count(self, entry: entries.Entry) -> None:
        match entry:
            case entries.Planned():
                self.statistics.plan_published(entry.changes)
            case entries.Commanded() if not self._policy.dispatch:
                self._policy = self._policy.model_copy(update={"dispatch": True})
            case entries.Completed():
                self.statistics.order_completed(*self.belief.shipments[-1][:2])
            case entries.Accepted(event=events.OrderCancelled()):
                self.statistics.cancelled += 1
            case entries.Accepted(event=events.UnitDown() | events.UnitUp() | events.Snapshot()):
                for unit, outages in self.belief.outages.items():
                    for outage in outages:
                        self.statistics.unit_down(unit, outage.since, outage.until, outage.count)

    def _count_ended_runs(self) -> None:
        belief = self.belief
        for name in sorted(self._under_way - belief.runs.keys()):
            if (ended := belief.ended.get(name)) and ended.outcome is not Outcome.REFUSED:
                self.statistics.run_ended(_as_run(belief, ended), ended.ended)
        self._under_way = set(belief.runs)

    def _count_waits(self, now: Ticks) -> None:
        belief = self.belief
        waiting = [(batch.material, batch.made) for batch in belief.held.values()]
        waiting += [(name, lot.made) for name, tank in belief.tanks.items() for lot in tank.lots]
        deadlines = {
            (material, made + limit)
            for material, made in waiting
            if (limit := belief.plant.materials[material].max_wait) is not None
        }
        self._taken_late += self._overdue(self._deadlines - deadlines, now)
        self._deadlines = deadlines

    def _overdue(self, deadlines: Iterable[tuple[str, Ticks]], now: Ticks) -> int:
        tolerance = self.belief.clock.span(self._policy.timing_tolerance)
        return sum(now > deadline + tolerance for _, deadline in deadlines)


def _as_run(belief: Belief, ended: Ended) -> Run:
    job = Job(ended.id, ended.unit, ended.task, None if ended.task else ended.family, ended.sources)
    claims = {ended.unit: 1, **(belief.plant.tasks[ended.task].uses if ended.task else {})}
    run = Run(job, ended.started, ended.ended, claims, {}, fails=ended.outcome is Outcome.FAILED)
    run.price = price_of_run(belief.plant, job)
    outages = [outage for unit in claims for outage in belief.outages.get(unit, ())]
    counted = run.start
    for outage in sorted(outages, key=lambda outage: outage.since):
        until = run.end if outage.until is None else min(run.end, outage.until)
        run.paused_for += max(0, until - max(counted, outage.since))
        counted = max(counted, until)
    return run


def replay_records(
    snapshot: bytes | None, records: Iterable[Record], policy: Policy, statistics: Statistics
) -> Iterator[tuple[JournalReplay, JournalLine | None]]:
    replayed = None
    for belief, record, entry in retrace(recover(snapshot, []), records):
        replayed = replayed or JournalReplay(belief, policy, statistics)
        yield replayed, replayed.note(record, entry)
