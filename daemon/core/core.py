"""The one door to the daemon's decisions. Each call takes the time, and returns what to do."""

from collections.abc import Callable

from daemon.core.appraisal import impact_of_progress
from daemon.core.belief import entries
from daemon.core.belief.effect import Impact
from daemon.core.belief.fold import blank_ledger
from daemon.core.belief.ledger import Ledger
from daemon.core.books import Books
from daemon.core.dispatch.foreman import Foreman
from daemon.core.dispatch.shipping import announce
from daemon.core.intake.reception import Reading, Reception, glance
from daemon.core.planning.findings import Findings
from daemon.core.planning.plan import Plan
from daemon.core.planning.replanner import Replanner
from daemon.core.plant_change import check_plant_change
from daemon.core.policy import Policy
from daemon.core.publishing.bulletin import Bulletin
from daemon.core.step import PlanRequest, Step
from daemon.core.watching.alarms import answer_due
from daemon.core.watching.watch import Watch
from daemon.protocol.clock import PlantClock
from daemon.protocol.events import OrderCancelled, OrderChanged, Snapshot
from daemon.protocol.replies import Ack
from daemon.protocol.schedule import Cause
from daemon.protocol.topics import Topic
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Schedule


class Core:
    """Call `start` first. Then call `tick` at `wake_at`, which any call may change."""

    def __init__(
        self,
        plant: Plant,
        policy: Policy,
        ledger: Ledger | None = None,
        older_events: Callable[[str], int | None] = lambda _: None,
    ) -> None:
        """`older_events` finds the `seq` of an event id that the ledger has forgotten."""
        if ledger:
            check_plant_change(ledger, plant)
        self._plant, self._policy, self._stored = plant, policy, ledger
        self._older_events = older_events

    @property
    def ledger(self) -> Ledger:
        return self._books.ledger

    @property
    def plan(self) -> Plan | None:
        return self._replanner.editions.plan

    @property
    def wake_at(self) -> Ticks | None:
        due = min(self._replanner.due, self._foreman.due, self._watch.due, self._bulletin.due)
        return None if due >= FOREVER else max(due, self._books.now)

    def start(self, clock: PlantClock, now: Ticks) -> Step:
        ledger = self._stored or blank_ledger(self._plant, clock)
        self._books = books = Books(self._plant, self._policy, ledger)
        self._reception = Reception(ledger, self._policy.max_open_orders, self._older_events)
        self._replanner = Replanner(books)
        self._findings = Findings(books)
        self._foreman = Foreman(books, self._replanner)
        self._watch = Watch(books)
        self._bulletin = Bulletin(books, self._replanner)
        self._open(now)
        books.write(entries.Started(format=entries.FORMAT, plant=self._plant, clock=clock))
        self._replanner.changed(Impact.UPSET, Cause(type="start"))
        self._foreman.audit()
        return self._close()

    def connected(self, now: Ticks) -> Step:
        """Publish again all that the broker may have lost."""
        self._open(now)
        for shipment in self.ledger.unannounced.values():
            announce(self._books, shipment)
        self._replanner.editions.send()
        self._foreman.outbox.send_all()
        self._bulletin.send()
        return self._close()

    def receive(self, payload: bytes, now: Ticks) -> Step:
        self._open(now)
        reading = self._reception.read(payload, self.plan)
        entry, seq = reading.entry, self.ledger.seq + 1
        if entry is None:
            self._answer(reading, Ack(id=reading.id, status="duplicate", seq=reading.first_seq))
        elif isinstance(entry, entries.Rejected):
            self._answer(reading, Ack(id=entry.id, status="rejected", seq=seq, reason=entry.reason))
            self._books.write(entry)
        else:
            self._answer(reading, Ack(id=reading.id, status="accepted", seq=seq))
            self._take(entry)
        return self._close()

    def turn_away(self, payload: bytes, reason: str, now: Ticks, *, retry: bool = True) -> Step:
        """Reject an event unread, and store nothing."""
        self._open(now)
        reading = glance(payload)
        ack = Ack(id=reading.id, status="rejected", seq=self.ledger.seq, reason=reason, retry=retry)
        self._answer(reading, ack)
        return self._books.step

    def tick(self, now: Ticks) -> Step:
        self._open(now)
        return self._close()

    def set_clock(self, clock: PlantClock, now: Ticks) -> Step:
        """The wall clock has been stepped. Plant time runs on, and is shown by the new clock."""
        self._open(now)
        self._books.write(entries.ClockSet(clock=clock))
        self._reception.device_clocks.forget()
        self._replanner.changed(Impact.NONE, Cause(type="clock"))
        return self._close()

    def delivered(self, confirm: str, now: Ticks) -> Step:
        """The broker has the message that carried this `confirm`."""
        self._open(now)
        if confirm in self.ledger.unannounced:
            self._books.write(entries.Announced(order=confirm))
        return self._close()

    def planned(self, request: PlanRequest, schedule: Schedule, now: Ticks, final: bool) -> Step:
        """A search has found a schedule. The first one is what later ones are weighed against."""
        self._open(now)
        if self._replanner.offer(request, schedule, final=final) and self.plan:
            self._findings.report(self.plan.schedule, rough=request.stop.is_set())
            self._foreman.plan_settled(self.plan.schedule)
        return self._close()

    def search_failed(self, request: PlanRequest, now: Ticks) -> Step:
        self._open(now)
        self._replanner.failed(request)
        self._foreman.look_again()
        return self._close()

    def _open(self, now: Ticks) -> None:
        self._books.step = Step()
        self.ledger.now = max(self.ledger.now, now)

    def _answer(self, reading: Reading, ack: Ack) -> None:
        step = self._books.step
        step.ack, step.event_type = ack, reading.type
        self._books.send(Topic.ACKS, ack)
        if reading.remark:
            self._books.tell(reading.remark)

    def _take(self, entry: entries.Accepted) -> None:
        books, event = self._books, entry.event
        progress = impact_of_progress(books, self.plan, entry)
        effect = books.write(entry)
        impact = progress if effect.impact is Impact.PROGRESS else effect.impact
        cause = Cause(type=event.type, id=event.id, seq=self.ledger.seq, events=1)
        self._replanner.changed(impact, cause)
        for notice in effect.notices:
            books.tell(notice)
        if effect.doubt or isinstance(event, Snapshot):
            self._watch.doubt(effect.doubt)
        if isinstance(event, OrderCancelled | OrderChanged) and impact is Impact.UPSET:
            self._foreman.take_back_new_work(f"order {event.order} needs less")
        if isinstance(event, Snapshot) and event.runs is not None:
            self._take_back_ignored_commands(entry.happened)
        self._foreman.plant_changed()

    def _take_back_ignored_commands(self, surveyed: Ticks) -> None:
        for command in list(self.ledger.commands.values()):
            if command.cancelled is None and answer_due(self.ledger, command) <= surveyed:
                self._foreman.outbox.cancel(command, "the plant has left it unanswered")

    def _close(self) -> Step:
        books, version = self._books, self.ledger.version
        if self._watch.forecast_lapsed:
            self._replanner.changed(Impact.PROGRESS, Cause(type="overdue"))
            self._foreman.audit()
        self._foreman.advance()
        self._replanner.advance()
        if self.ledger.version != version:
            self._foreman.look_again()
        if books.step.records or self._watch.due <= books.now:
            self._watch.look()
        self._bulletin.advance()
        return books.step
