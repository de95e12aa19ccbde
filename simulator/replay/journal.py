"""Go through a recorded journal again, with the code that the daemon itself folds it with."""

from collections import Counter
from collections.abc import Iterable, Iterator

from daemon.core.belief import entries
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Outcome
from daemon.core.core import Core
from daemon.core.learning.disagreements import disagreements
from daemon.core.learning.learned_durations import LearnedDurations
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover, retrace
from daemon.core.step import Record
from daemon.protocol import events
from daemon.protocol.payload import Payload
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import LearnedDuration, StatePayload
from daemon.protocol.topics import Topic
from planner.model.plant import Storage
from planner.model.quantities import Ticks
from simulator.physics.cleanliness import Cleanliness
from simulator.physics.equipment import price_of_run
from simulator.physics.records import Run
from simulator.replay.journal_figures import AgeLimits, as_run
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
        self._waits, self._shelf_lives = AgeLimits("max_wait"), AgeLimits("shelf_life")
        self._stock, self._stock_since = self._levels(), belief.now
        self._cleanliness = Cleanliness(belief.plant)
        self._under_way: set[str] = set(belief.runs)

    def note(self, record: Record, entry: entries.Entry) -> JournalLine | None:
        """Take in an entry that has just been applied to the belief."""
        now = entry.happened if isinstance(entry, entries.Accepted) else record.at
        self._count_stock(now)
        self._count(entry)
        self._count_ended_runs()
        return describe_entry(self.belief, record, entry)

    def performance(self) -> Performance:
        belief = self.belief
        passed = [
            each.passed(belief.now - self._tolerance) for each in (self._waits, self._shelf_lives)
        ]
        ending = Ending(belief.now, belief.orders.values(), self._stock.__getitem__, *passed)
        return performance(belief.plant, self.statistics, self._since, ending)

    def durations(self) -> list[LearnedDuration]:
        """Whether or not the daemon planned with them."""
        return disagreements(self.belief, LearnedDurations(self.belief))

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
                self.statistics.run_ended(self._priced(as_run(belief, ended)), ended.ended)
        self._under_way = set(belief.runs)

    def _priced(self, run: Run) -> Run:
        """The journal may begin in mid-history, so a unit's first changeover can be mispriced."""
        plant, job = self.belief.plant, run.job
        self._cleanliness.plant = plant
        inputs = plant.tasks[job.task].consumes if job.task else ()
        stays = any(plant.materials[name].storage is Storage.SAME_UNIT for name in inputs)
        continues = stays or job.unit in job.sources.values()
        run.price = price_of_run(plant, job) + self._cleanliness.begin(job, continues)
        if job.task is None:
            self._cleanliness.end_cleaning(job, run.fails)
        return run

    def _count_stock(self, now: Ticks) -> None:
        since, until = self._stock_since, max(self._stock_since, now)
        self.statistics.stock_kept(self.belief.plant, self._stock.__getitem__, since, until)
        self._stock, self._stock_since = self._levels(), until
        for limits in (self._waits, self._shelf_lives):
            limits.follow(self.belief, now - self._tolerance)

    def _levels(self) -> Counter[str]:
        levels = Counter({name: tank.level for name, tank in self.belief.tanks.items()})
        for batch in self.belief.held.values():
            levels[batch.material] += batch.quantity
        return levels

    @property
    def _tolerance(self) -> Ticks:
        return self.belief.clock.span(self._policy.timing_tolerance)


def replay_records(
    snapshot: bytes | None, records: Iterable[Record], policy: Policy, statistics: Statistics
) -> Iterator[tuple[JournalReplay, JournalLine | None]]:
    replayed = None
    for belief, record, entry in retrace(recover(snapshot, []), records):
        replayed = replayed or JournalReplay(belief, policy, statistics)
        yield replayed, replayed.note(record, entry)
