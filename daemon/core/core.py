"""The entry point for the daemon's decisions. Each call takes the time, and returns what to do."""

from collections.abc import Callable

from daemon.core.belief import entries
from daemon.core.belief.effect import Effect, Impact
from daemon.core.belief.fold import blank_belief
from daemon.core.belief.model import Belief
from daemon.core.context import Context
from daemon.core.deviation import impact_of_progress
from daemon.core.dispatch.execution import PlanExecution
from daemon.core.dispatch.order_completion import announce, complete_if_all_shipped
from daemon.core.intake.event_reader import EventReader, Reading, identify
from daemon.core.planning.plan import Plan
from daemon.core.planning.plan_notices import PlanNotices
from daemon.core.planning.replanner import Replanner
from daemon.core.plant_change import check_plant_change
from daemon.core.policy import Policy
from daemon.core.publishing.state_publisher import StatePublisher
from daemon.core.steering.requests import Steering
from daemon.core.step import Message, PlanRequest, Step
from daemon.core.supervision.alarms import answer_due
from daemon.core.supervision.watchdog import Watchdog
from daemon.protocol.clock import PlantClock
from daemon.protocol.decoding import listed_names
from daemon.protocol.events import (
    OrderCancelled,
    OrderChanged,
    OrderHeld,
    OrderShipped,
    QuoteRequested,
    Snapshot,
)
from daemon.protocol.replies import Ack
from daemon.protocol.schedule import Cause
from daemon.protocol.steering import Quote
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
        belief: Belief | None = None,
        older_events: Callable[[str], int | None] = lambda _: None,
    ) -> None:
        """`older_events` finds the `seq` of an event id that the belief has forgotten."""
        if belief:
            check_plant_change(belief, plant)
        self._plant, self._policy, self._stored = plant, policy, belief
        self._older_events = older_events

    @property
    def belief(self) -> Belief:
        return self._context.belief

    @property
    def plan(self) -> Plan | None:
        return self._replanner.versions.plan

    @property
    def replanning(self) -> bool:
        """Whether the plant waits for a plan."""
        return self._replanner.reacting or self._replanner.pending is not None

    @property
    def behind(self) -> bool:
        """Whether something has changed that the published plan does not include."""
        return self._replanner.behind is not Impact.NONE

    @property
    def wake_at(self) -> Ticks | None:
        due = min(
            self._replanner.due,
            self._execution.due,
            self._watchdog.due,
            self._state_publisher.due,
            self._steering.due,
        )
        return None if due >= FOREVER else max(due, self._context.now)

    def start(self, clock: PlantClock, now: Ticks) -> Step:
        belief = self._stored or blank_belief(self._plant, clock)
        self._context = context = Context(self._plant, self._policy, belief)
        self._reader = EventReader(belief, self._policy, self._older_events)
        self._replanner = Replanner(context)
        self._plan_notices = PlanNotices(context)
        self._execution = PlanExecution(context, self._replanner)
        self._steering = Steering(context, self._replanner)
        self._watchdog = Watchdog(context)
        self._state_publisher = StatePublisher(context, self._replanner)
        self._open(now)
        context.write(entries.Started(format=entries.FORMAT, plant=self._plant, clock=clock))
        self._replanner.changed(Impact.DISTURBANCE, Cause(type="start"))
        self._execution.cancel_unsafe()
        return self._close()

    def connected(self, now: Ticks) -> Step:
        """Publish again all that the broker may have lost."""
        self._open(now)
        for shipment in self.belief.unannounced.values():
            announce(self._context, shipment)
        self._replanner.versions.send()
        self._execution.sender.send_all()
        self._state_publisher.send()
        return self._close()

    def receive(self, payload: bytes, now: Ticks) -> Step:
        """Take one event. `split_payload` takes an array of them apart."""
        self._open(now)
        reading = self._reader.read(payload, self.plan)
        entry, seq = reading.entry, self.belief.seq + 1
        if isinstance(entry, entries.Accepted):
            entry = self._steering.vetted(entry)
        if entry is None:
            self._answer(reading, Ack(id=reading.id, status="duplicate", seq=reading.first_seq))
            self._steering.answer_again(reading.id or "")
        elif isinstance(entry, entries.Rejected):
            self._answer(reading, Ack(id=entry.id, status="rejected", seq=seq, reason=entry.reason))
            self._context.write(entry)
            if entry.id and reading.type == "quote_requested":
                self._steering.answer(Quote(id=entry.id, reason=entry.reason))
        else:
            reading.ignored += self._take(entry).ignored
            self._answer(reading, Ack(id=reading.id, status="accepted", seq=seq))
        return self._close()

    def turn_away(self, payload: bytes, reason: str, now: Ticks, *, retry: bool = True) -> Step:
        """Reject an event unread, and store nothing."""
        self._open(now)
        reading = identify(payload)
        ack = Ack(id=reading.id, status="rejected", seq=self.belief.seq, reason=reason, retry=retry)
        self._answer(reading, ack)
        return self._context.step

    def tick(self, now: Ticks) -> Step:
        self._open(now)
        return self._close()

    def set_clock(self, clock: PlantClock, now: Ticks) -> Step:
        """The wall clock has been stepped. Plant time runs on, and is shown by the new clock."""
        self._open(now)
        self._context.write(entries.ClockSet(clock=clock))
        self._reader.device_clocks.forget()
        self._replanner.changed(Impact.NONE, Cause(type="clock"))
        return self._close()

    def delivered(self, confirm: str, now: Ticks) -> Step:
        """The broker has the message that carried this `confirm`."""
        self._open(now)
        if confirm in self.belief.unannounced:
            self._context.write(entries.Announced(order=confirm))
        return self._close()

    def planned(self, request: PlanRequest, schedule: Schedule, now: Ticks, final: bool) -> Step:
        """A search has found a schedule. The first one is what later ones are weighed against."""
        self._open(now)
        if self._replanner.offer(request, schedule, final=final) and self.plan:
            self._plan_notices.report(self.plan.schedule, rough=request.stop.is_set())
            self._execution.plan_settled(self.plan.schedule)
        return self._close()

    def quoted(self, quote: Quote, now: Ticks) -> Step:
        self._open(now)
        self._steering.worked_out(quote)
        return self._close()

    def search_failed(self, request: PlanRequest, now: Ticks) -> Step:
        self._open(now)
        self._replanner.failed(request)
        self._execution.recheck()
        return self._close()

    def _open(self, now: Ticks) -> None:
        self._context.step = Step()
        self.belief.now = max(self.belief.now, now)

    def _answer(self, reading: Reading, ack: Ack) -> None:
        step = self._context.step
        if reading.ignored:
            ack = ack.model_copy(update={"ignored": listed_names(reading.ignored)})
        step.ack, step.event_type = ack, reading.type
        step.messages.insert(0, Message(Topic.ACKS, ack))
        if reading.remark:
            self._context.tell(reading.remark)

    def _take(self, entry: entries.Accepted) -> Effect:
        context, event = self._context, entry.event
        progress = impact_of_progress(context, self.plan, entry)
        effect = context.write(entry)
        if isinstance(event, QuoteRequested):
            self._steering.enquire(event)
            return effect
        impact = progress if effect.impact is Impact.PROGRESS else effect.impact
        cause = Cause(type=event.type, id=event.id, seq=self.belief.seq, events=1)
        self._replanner.changed(impact, cause)
        for notice in effect.notices:
            context.tell(notice)
        if effect.doubt or isinstance(event, Snapshot):
            self._watchdog.doubt(effect.doubt)
        if isinstance(event, OrderCancelled | OrderChanged) and impact is Impact.DISTURBANCE:
            self._execution.cancel_new_work(f"order {event.order} needs less")
        if isinstance(event, OrderHeld):
            self._execution.cancel_new_work(f"order {event.order} is held")
        if isinstance(event, Snapshot) and event.runs is not None:
            self._cancel_ignored_commands(entry.happened)
        if isinstance(event, OrderShipped | OrderChanged):
            complete_if_all_shipped(context, event.order)
        self._execution.plant_changed()
        return effect

    def _cancel_ignored_commands(self, snapshot_at: Ticks) -> None:
        for command in list(self.belief.commands.values()):
            if command.cancelled is None and answer_due(self.belief, command) <= snapshot_at:
                self._execution.sender.cancel(command, "the plant has left it unanswered")

    def _close(self) -> Step:
        context, version = self._context, self.belief.version
        if self._watchdog.forecast_lapsed:
            self._replanner.changed(Impact.PROGRESS, Cause(type="overdue"))
            self._execution.cancel_unsafe()
        self._steering.lift_pins()
        self._execution.advance()
        # A refinement would share the interpreter with the quote, for which somebody waits.
        self._replanner.advance(may_refine=not self._steering.open_enquiries)
        if self.belief.version != version:
            self._execution.recheck()
        if context.step.records or self._watchdog.due <= context.now:
            self._watchdog.check()
        self._state_publisher.advance()
        return context.step
