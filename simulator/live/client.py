"""The plant's connection to the broker, and its timers."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Final

import structlog
from pydantic import TypeAdapter, ValidationError

from daemon.mqtt import Broker, Link, Message
from daemon.protocol.commands import Command
from daemon.protocol.events import AnyEvent
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, DaemonStatus, Notice
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.topics import Topic
from planner.model.quantities import Ticks
from simulator.live.concurrency import run_until_first_ends
from simulator.live.external_events import ExternalEvents
from simulator.live.sender import Sender
from simulator.live.session import Session
from simulator.protocol.endpoint import Endpoint
from simulator.reporting.report import Outcome
from simulator.scenario import Scenario
from simulator.scenario.actions import Action

log = structlog.get_logger()

_RESEND_AFTER: Final = 1.0
_WAIT_FOR_STATE: Final = 2.0
"""Seconds after which commands are taken to come from someone who publishes no state."""
_GRACE_ONLINE: Final = 5.0
_GRACE_OFFLINE: Final = 60.0
"""Seconds for a daemon to move a plant that would otherwise count as stalled."""
_READERS: Final[dict[str, TypeAdapter[Any]]] = {
    Topic.STATUS: TypeAdapter(DaemonStatus),
    Topic.STATE: TypeAdapter(StatePayload),
    Topic.SCHEDULE: TypeAdapter(SchedulePayload),
    Topic.ACKS: TypeAdapter(Ack),
    Topic.NOTICES: TypeAdapter(Notice),
    Topic.COMMANDS: TypeAdapter(Command),
}


class PlantClient:
    """Waits for a daemon, then runs on the daemon's clock, also while the daemon is away."""

    def __init__(
        self,
        plant_file: Path,
        scenario: Scenario,
        broker: Broker,
        prefix: str,
        speed: float | None = None,
        observe: Callable[[Payload, Ticks], None] = lambda payload, now: None,
    ) -> None:
        self._plant_file, self._scenario, self._speed = plant_file, scenario, speed
        self._prefix = prefix
        self._observe = observe
        self._sender = Sender(self._publish)
        self._link = Link(
            broker,
            [f"{prefix}/{topic}" for topic in _READERS],
            self._on_message,
            on_connect=lambda: self._sender.repeat_all(),
            optional_topics=[f"{prefix}/{Topic.EVENTS}/#"],
        )
        self._external_events = ExternalEvents()
        self._session: Session | None = None
        self._retained: dict[str, Any] = {}
        self._early_commands: list[tuple[float, Payload]] = []
        """With when they came. A daemon's first commands can be ahead of its first state."""
        self.outcome_if_unfinished = Outcome.STOPPED
        self._online = False
        self._changed = asyncio.Event()

    @property
    def endpoint(self) -> Endpoint | None:
        """None until a daemon has published its state."""
        return self._session.endpoint if self._session else None

    async def run(self, until_done: bool = False) -> None:
        """With `until_done`, return once there have been orders and none is left, or on a stall."""
        await run_until_first_ends(self._link.run(), self._run_timers(until_done))

    def catch_up(self) -> None:
        """Bring the plant to the present instant."""
        if self._session is not None:
            self._session.endpoint.simulation.advance(self._session.now())
            self._send_new()

    def apply(self, action: Action) -> None:
        """Make something happen now, beside the scenario."""
        if self._session is None:
            raise RuntimeError("no daemon has been heard yet")
        simulation = self._session.endpoint.simulation
        simulation.advance(self._session.now())
        action.apply(simulation.executor, simulation.warehouse)
        simulation.settle()
        self._send_new()

    async def _run_timers(self, until_done: bool) -> None:
        resend_at = time.monotonic() + _RESEND_AFTER
        while not (until_done and self._done()):
            if until_done and self._stalled():
                self.outcome_if_unfinished = Outcome.STALLED
                return
            early = self._early_commands
            if early and time.monotonic() > early[0][0] + _WAIT_FOR_STATE:
                self._session = self._join(None)
                self._send_new()
            pause = resend_at - time.monotonic()
            if pause <= 0:
                self._sender.review()
                resend_at, pause = time.monotonic() + _RESEND_AFTER, _RESEND_AFTER
            if self._session is not None:
                pause = min(pause, self._session.seconds_to_next_moment())
                if self._session.endpoint.finished:  # It waits for orders.
                    self._restart_stall_timer()
            self._changed.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(pause):
                    await self._changed.wait()
            self.catch_up()

    def _stalled(self) -> bool:
        if (session := self._session) is None or session.endpoint.finished:
            return False
        online = self._online and self._link.connected.is_set()
        grace = session.endpoint.outbox.clock.span(_GRACE_ONLINE if online else _GRACE_OFFLINE)
        nothing_is_due = session.endpoint.simulation.next_moment is None
        return nothing_is_due and session.stall.expired(session.now(), grace)

    def _restart_stall_timer(self) -> None:
        if self._session is not None:
            self._session.stall.restart(self._session.now())

    def _done(self) -> bool:
        if (endpoint := self.endpoint) is None or not endpoint.finished:
            return False
        simulation, warehouse = endpoint.simulation, endpoint.simulation.warehouse
        had_orders = warehouse.shipped or warehouse.open or simulation.statistics.cancelled
        return bool(had_orders) or simulation.end is not None

    def _on_message(self, message: Message) -> None:
        topic = message.topic.removeprefix(f"{self._prefix}/")
        if topic in _READERS and message.payload:
            try:
                payload = _READERS[topic].validate_json(message.payload)
            except ValidationError as error:
                log.warning("unreadable message", topic=topic, cause=error.errors()[0]["msg"])
                return
            if Topic(topic).retained or not message.retained:
                self._receive(topic, payload, live=not message.retained)
        elif topic.partition("/")[0] == Topic.EVENTS and self._session and not message.retained:
            simulation = self._session.endpoint.simulation
            self._external_events.apply(simulation, message.payload, self._session.now())
        self._send_new()

    def _receive(self, topic: str, payload: Payload, live: bool) -> None:
        if isinstance(payload, DaemonStatus):
            self._online = payload.state == "online"
            if self._online:
                self._sender.repeat_all()
                self._restart_stall_timer()
        elif isinstance(payload, Ack):
            self._sender.receive(payload)
        elif isinstance(payload, StatePayload | SchedulePayload):
            self._retained[topic] = payload
        state = self._retained.get(Topic.STATE)
        if self._session is None:
            # What is retained may be all that is left of a daemon long gone.
            present = self._online or (live and topic == Topic.STATE)
            if topic == Topic.COMMANDS:
                self._early_commands.append((time.monotonic(), payload))
            if not (present and state):
                return
            self._session = self._join(state)
        elif isinstance(payload, StatePayload) and not self._session.continues_with(payload):
            self._session = self._join(payload)
        self._observe(payload, self._session.now())
        self._session.endpoint.receive(payload, self._session.now())

    def _join(self, state: StatePayload | None) -> Session:
        session = Session(self._plant_file, self._scenario, state, self._speed or 1)
        self._sender = Sender(self._publish)
        log.info("the plant is running", speed=session.endpoint.outbox.clock.speed)
        if state is not None:
            if self._speed not in (None, state.speed):
                log.warning("following the daemon's speed", asked=self._speed, speed=state.speed)
            session.endpoint.receive(state, session.now())
            schedule = self._retained.get(Topic.SCHEDULE)
            if schedule is not None and schedule.origin == state.origin:
                session.endpoint.receive(schedule, session.now())
        while self._early_commands:
            session.endpoint.receive(self._early_commands.pop(0)[1], session.now())
        return session

    def _send_new(self) -> None:
        if self._session is not None:
            for event in self._session.endpoint.outbox.take_new():
                self._observe(event, self._session.now())
                self._session.stall.observe(event, self._session.now())
                self._sender.send(event)
            self._changed.set()

    def _publish(self, event: AnyEvent) -> None:
        self._link.publish(Topic.EVENTS.under(self._prefix), event.encode())
