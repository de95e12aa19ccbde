"""The plant's end of the protocol."""

from datetime import datetime

from daemon.protocol import commands
from daemon.protocol.events import OrderPlaced
from daemon.protocol.fields import amount_of
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, Notice, NoticeType
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import OpenOrder, OrderState, StatePayload
from planner.model.plant import Order
from planner.model.quantities import Ticks
from simulator.control.commands import CommandQueue
from simulator.control.follower import Follower, Planned
from simulator.physics.records import Job
from simulator.protocol.snapshots import snapshot
from simulator.reporting.report import Outcome, Report, report
from simulator.reporting.stall import StallTimer
from simulator.simulation import Simulation


class Endpoint:
    """Receives what the daemon publishes. The plant's own events gather in `outbox`."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.outbox = simulation.executor.outbox
        self.blocked: dict[str, str] = {}
        """Why the daemon cannot make an order, by order."""
        self._commands = CommandQueue(simulation.executor)
        self._follower = Follower(simulation.executor)
        self._version = self._planned_seq = 0
        self._last_planned: str | None = None
        self._acknowledged_seq = 0
        simulation.controllers += [self._commands, self._follower]
        simulation.rehearsals += [self._commands.rehearse, self._follower.rehearse]
        self.stall = StallTimer(simulation.executor.plant)

    @property
    def idle(self) -> bool:
        """Nothing runs, waits to start or waits to be acknowledged, and no more is to happen."""
        equipment = self.simulation.executor.equipment
        return self.simulation.scenario_over and not (
            any(equipment.down.keys().isdisjoint(run.claims) for run in equipment.runs.values())
            or self._commands.pending
            or self.outbox.unacknowledged
        )

    @property
    def finished(self) -> bool:
        """At rest, with no work planned and no order left that could still be made.

        A plant that works for profit is never at rest, and is finished when its time is up.
        """
        simulation = self.simulation
        unmade = simulation.warehouse.open.keys()
        if simulation.end is not None:
            time_is_up = simulation.executor.now >= simulation.end and simulation.scenario_over
            return time_is_up and unmade <= self.blocked.keys()
        if not self.idle or self._work_planned:
            return False
        given_up = unmade <= self.blocked.keys() and self._planned_seq >= self._acknowledged_seq
        return not unmade or (given_up and simulation.next_moment is None)

    def report(self, unfinished: Outcome = Outcome.STOPPED) -> Report:
        done = Outcome.BLOCKED if self.simulation.warehouse.open else Outcome.COMPLETE
        return report(self.simulation, done if self.finished else unfinished, self.blocked)

    def receive(self, payload: Payload, now: Ticks) -> None:
        self.simulation.advance(now)
        match payload:
            case Ack():
                self._acknowledge(payload)
            case commands.Start() | commands.Clean():
                self._commands.accept(payload)
            case commands.Cancel():
                self._commands.cancel(payload.operation)
            case commands.Report() | Notice(type=NoticeType.SNAPSHOT_REQUESTED):
                self._send_snapshot()
            case Notice(type=NoticeType.ORDER_COMPLETED):
                self._ship(OrderState.model_validate(dict(payload)), payload.time)
            case SchedulePayload():
                self._read_schedule(payload)
            case StatePayload():
                self._read_state(payload)
        self.simulation.settle()

    def _acknowledge(self, ack: Ack) -> None:
        if ack.retry or ack.id is None or (event := self.outbox.acknowledge(ack.id)) is None:
            return
        self._follower.acknowledged(ack.id, ack.seq)
        if ack.status == "rejected":
            self.simulation.statistics.rejected_events += 1
            self.simulation.statistics.faults.append(f"{event.type} was rejected: {ack.reason}")
            if isinstance(event, OrderPlaced):
                self.simulation.warehouse.open.pop(event.order, None)
        else:
            self._acknowledged_seq = max(self._acknowledged_seq, ack.seq)

    def _send_snapshot(self) -> None:
        waiting = self.outbox.unacknowledged.values()
        if not any(sent.event.type == "snapshot" for sent in waiting):
            self.simulation.executor.report(snapshot(self.simulation))

    def _ship(self, order: OrderState, completed: datetime) -> None:
        at = min(self.outbox.clock.ticks(completed), self.simulation.executor.now)
        self.simulation.warehouse.ship(self._order(order), at)

    def _order(self, order: OrderState) -> Order:
        due = self._ticks(order.due)
        return Order(order.order, order.product, amount_of(order.quantity), due, order.weight)

    def _open_order(self, order: OpenOrder) -> Order:
        not_before, deadline = self._ticks(order.not_before), self._ticks(order.deadline)
        return self._order(order)._replace(not_before=not_before, deadline=deadline)

    def _ticks(self, moment: datetime | None) -> Ticks | None:
        return None if moment is None else self.outbox.clock.ticks(moment)

    def _read_schedule(self, schedule: SchedulePayload) -> None:
        if schedule.version <= self._version:
            return
        self._version, self._planned_seq = schedule.version, schedule.as_of
        self.blocked = {entry.order: entry.reason for entry in schedule.blocked}
        self._last_planned = schedule.operations[-1].id if schedule.operations else None
        self.simulation.statistics.plan_published(schedule.changes)
        self.stall.expect(schedule, self.outbox.clock, self.simulation.executor.now)
        if not schedule.dispatch:
            self._follower.follow(self._jobs_in(schedule), schedule.as_of)

    @property
    def _work_planned(self) -> bool:
        """Batches of cancelled orders are still brought to an end."""
        last = self._last_planned
        return last is not None and last not in self.simulation.executor.progress

    def _jobs_in(self, schedule: SchedulePayload) -> list[Planned]:
        ticks = self.outbox.clock.ticks
        jobs = []
        for run in schedule.operations:
            size = None if run.size is None else amount_of(run.size)
            job = Job(run.id, run.unit, run.task, sources=run.sources, size=size)
            jobs.append(Planned(job, ticks(run.start_at)))
        for clean in schedule.changeovers:
            job = Job(clean.id, clean.unit, family=clean.family, wash=bool(clean.wash))
            jobs.append(Planned(job, ticks(clean.start_at)))
        return jobs

    def _read_state(self, state: StatePayload) -> None:
        """Learn of other people's orders, and make up for notices lost with the broker."""
        warehouse = self.simulation.warehouse
        listed = {order.order: self._open_order(order) for order in state.orders}
        for order in state.recent.orders:
            if order.order not in listed:
                self._ship(order, order.completed)
        if not self.outbox.unacknowledged and state.as_of >= self._acknowledged_seq:
            warehouse.open = warehouse.open | listed if state.truncated else listed
