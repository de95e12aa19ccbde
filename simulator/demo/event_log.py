"""Print the main events and plans of the demo, one line each."""

from collections.abc import Callable
from datetime import datetime

from rich.text import Text

from daemon.protocol import events
from daemon.protocol.clock import PlantClock
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, Notice, NoticeType
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import OrderState, StatePayload
from planner.io.errors import printable
from planner.model.quantities import TICKS_PER_SECOND, Ticks, counted

_LOGGED_NOTICES = (NoticeType.ORDER_BLOCKED, NoticeType.WAIT_EXCEEDED)


class EventLog:
    """Times are in seconds of plant time."""

    def __init__(self, write: Callable[[Text], None]) -> None:
        self.expected: dict[str, float] = {}
        """When the latest plan completes each order."""
        self._write = write
        self._clock: PlantClock | None = None
        self._now: Ticks = 0
        self._plan_expected = False
        """Something has been logged that the next plan should answer."""
        self._awaited_order: str | None = None
        self._unacknowledged: str | None = None
        self._awaited_seq = 0
        """A plan from before this place in the journal knows nothing of the breakdown."""
        self._orders_logged: set[str] = set()

    def observe(self, payload: Payload, now: Ticks) -> None:
        self._now = now
        match payload:
            case StatePayload():
                self._clock = PlantClock(payload.origin, payload.speed)
                for order in payload.orders:
                    self._order_placed(order)
            case events.OrderPlaced():
                self._order_placed(payload)
            case events.UnitDown():
                end = f" until {self._time(payload.until)}" if payload.until else ""
                self._log("Breakdown", "bold red", f"{payload.unit} is out of service{end}")
                self._plan_expected, self._unacknowledged = True, payload.id
            case Ack() if payload.id is not None and payload.id == self._unacknowledged:
                self._unacknowledged, self._awaited_seq = None, payload.seq
            case events.UnitUp():
                self._log("Repaired", "yellow", f"{payload.unit} is back in service")
            case Notice(type=NoticeType.ORDER_COMPLETED):
                self._log("Shipped", "green", f"{payload.order}{self._punctuality(payload)}")
            case Notice() if payload.type in _LOGGED_NOTICES:
                self._log("Notice", "yellow", payload.message)
            case SchedulePayload():
                self._plan_published(payload)

    def _order_placed(self, order: events.OrderPlaced | OrderState) -> None:
        if order.order in self._orders_logged:
            return
        self._orders_logged.add(order.order)
        due = f", due at {self._time(order.due)}" if order.due else ", no due date"
        label, style = (
            ("Rush order", "bold magenta") if (order.weight or 1) > 1 else ("Order", "cyan")
        )
        self._log(label, style, f"{order.order}: {order.quantity:g} {order.product}{due}")
        self._plan_expected, self._awaited_order = True, order.order if order.due else None

    def _plan_published(self, plan: SchedulePayload) -> None:
        self.expected = {
            order.id: order.completed * plan.time_unit_seconds for order in plan.orders
        }
        awaited = self._awaited_order
        outdated = self._unacknowledged or plan.as_of < self._awaited_seq
        if not self._plan_expected or outdated or (awaited and awaited not in self.expected):
            return
        self._plan_expected, self._awaited_order = False, None
        parts = [counted(len(plan.operations), "run")]
        if awaited:
            parts.append(f"{awaited} ready at {self.expected[awaited]:.0f} s")
        parts.append(f"all done at {max(self.expected.values(), default=0):.0f} s")
        self._log("  new plan", "dim", ", ".join(parts))

    def _punctuality(self, notice: Notice) -> str:
        if notice.due is None:
            return ""
        early = self._seconds(notice.due) - self._seconds(notice.time)
        return f", {early:.0f} s before it is due" if early >= 0 else f", {-early:.0f} s late"

    def _seconds(self, moment: datetime) -> float:
        return self._clock.ticks(moment) / TICKS_PER_SECOND if self._clock else 0

    def _time(self, moment: datetime) -> str:
        return f"{self._seconds(moment):.0f} s"

    def _log(self, label: str, style: str, text: str) -> None:
        time = f"{self._now / TICKS_PER_SECOND:4.0f} s  "
        self._write(Text.assemble((time, "dim"), (f"{label:<12}", style), printable(text)))
