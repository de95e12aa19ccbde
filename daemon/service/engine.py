"""Drives the core: whatever it decides is stored first, and only then published."""

import asyncio
import time
from collections.abc import Callable
from functools import partial

import structlog

from daemon.core.recovery import dump
from daemon.core.step import Message, PlanRequest, Step
from daemon.journal import Journal, JournalError
from daemon.monitor import Monitor
from daemon.protocol.decoding import split_payload
from daemon.service.publisher import Publisher
from daemon.service.quote_thread import QuoteRunner
from daemon.service.rate_limit import RateLimit
from daemon.service.reporter import Reporter
from daemon.service.restore import restore
from daemon.service.search_thread import SearchRunner
from daemon.service.work_list_sender import WorkListSender
from daemon.service.write_barrier import WriteBarrier
from daemon.settings import Settings
from planner.model.quantities import Ticks
from planner.model.schedule import Schedule

log = structlog.get_logger()

_SENDING_TIME = 0.001
"""Seconds for the link to write what it has been given."""


class Engine:
    """Lives on the event loop. After a failure the core may be ahead of the journal, so the
    engine then does nothing more, and `failure` holds the cause."""

    def __init__(
        self, settings: Settings, journal: Journal, monitor: Monitor, publisher: Publisher
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self.failure: asyncio.Future[Exception] = self._loop.create_future()
        self._settings = settings
        self._journal = journal
        self._monitor = monitor
        self._publisher = publisher
        self.barrier = WriteBarrier(journal, self._fail)
        self._reporter = Reporter(monitor)
        self._rate = RateLimit(settings.max_event_rate)
        self._search_runner = SearchRunner(
            monitor, self._planned, self._search_failed, self._when_published
        )
        self._quote_runner = QuoteRunner(lambda quote: self._ask(partial(self._core.quoted, quote)))
        self._work_lists = WorkListSender(monitor, publisher.retain, lambda: publisher.max_payload)
        self._timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        """Take up the state that the journal holds."""
        self._search_runner.abandon()
        self._core, self._monitor.plant, self._clock = restore(self._journal, self._settings)
        self._monitor.clock = self._clock
        self._execute(self._core.start(self._clock.plant_clock, self._clock.now()))

    def close(self) -> None:
        self._search_runner.close()
        self._quote_runner.close()
        self._work_lists.close()
        if self._timer:
            self._timer.cancel()
        self.failure.cancel()

    def connected(self) -> None:
        self._work_lists.connected(self._core.belief.removed_units)
        self._ask(self._core.connected)

    def receive(self, topic: str, payload: bytes, retained: bool) -> None:
        """When this returns, each event is in the journal or has been refused."""
        if self.failure.done():
            raise self.failure.result()
        if retained:
            self._reporter.retained_event_ignored(topic)
            return
        arrived = time.monotonic()
        for event in split_payload(payload):
            try:
                step = self._decide_on(event, arrived)
                self._execute(step)
            except Exception as error:
                self._fail(error)
                raise
            self._reporter.event_handled(step, arrived)

    def do_housekeeping(self) -> None:
        """Call this about once a second."""
        if self.failure.done():
            return
        self._follow_wall_clock()
        self._journal.prune(before=time.time() - self._settings.retention_seconds)
        self._monitor.journal_bytes = self._journal.size()

    def _decide_on(self, payload: bytes, arrived: float) -> Step:
        if not self._rate.admits(arrived):
            limit = f"more than the limit of {self._rate.per_second} events a second"
            return self._core.turn_away(payload, f"{limit}: send it again", self._clock.now())
        self._follow_wall_clock()
        try:
            return self._core.receive(payload, self._clock.now())
        except JournalError:
            raise
        except Exception:
            # Stopping would not help: the broker would deliver the event again at every start.
            log.exception("an event broke the daemon's state, which is now read back from disk")
            self.start()
            self.connected()
            reason = "the daemon failed on this event; its log has the cause"
            return self._core.turn_away(payload, reason, self._clock.now(), retry=False)

    def _follow_wall_clock(self) -> None:
        if seconds := self._clock.follow_wall_clock():
            log.warning("the wall clock has stepped; plant time goes on", seconds=round(seconds, 3))
            self._ask(partial(self._core.set_clock, self._clock.plant_clock))

    def _planned(self, request: PlanRequest, schedule: Schedule, final: bool) -> None:
        self._ask(lambda now: self._core.planned(request, schedule, now, final))

    def _search_failed(self, request: PlanRequest) -> None:
        self._ask(partial(self._core.search_failed, request))

    def _when_published(self, action: Callable[[], None]) -> None:
        self.barrier.when_stored(lambda: self._loop.call_later(_SENDING_TIME, action))

    def _ask(self, decide: Callable[[Ticks], Step]) -> None:
        if self.failure.done():
            return
        try:
            self._execute(decide(self._clock.now()))
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        if not self.failure.done():
            self.failure.set_result(error)

    def _execute(self, step: Step) -> None:
        self._quote_runner.give_way(self._core.replanning)
        self._journal.append(step.records)
        for message in step.messages:
            self.barrier.when_stored(partial(self._publish, message, message.encode()))
        if self._journal.seq - self._journal.snapshot_seq >= self._settings.snapshot_every:
            self._journal.store_snapshot(dump(self._core.belief), time.time())
        if step.request:
            self._search_runner.start(step.request)
        if step.enquiry:
            self._quote_runner.start(step.enquiry)
        self._set_timer()

    def _publish(self, message: Message, encoded: bytes) -> None:
        confirm = message.confirm
        on_confirm = None if confirm is None else partial(self._delivered, confirm)
        self._publisher.publish(message, encoded, on_confirm)
        self._reporter.published(message)

    def _delivered(self, confirm: str) -> None:
        self._ask(partial(self._core.delivered, confirm))

    def _set_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        if (due := self._core.wake_at) is not None:
            delay = self._clock.wall_seconds(due - self._clock.now())
            self._timer = self._loop.call_later(delay, self._ask, self._core.tick)
