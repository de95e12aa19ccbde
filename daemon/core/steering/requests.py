"""Take people's requests: admit pins and lift them, and hand quotes out to be worked on."""

from daemon.core.belief.effect import Impact, notice
from daemon.core.belief.entries import Accepted, PinLifted, Rejected
from daemon.core.belief.orders import order_after
from daemon.core.context import Context
from daemon.core.intake.order_checks import check_order_event
from daemon.core.planning.live_state import still_open
from daemon.core.planning.replanner import Replanner
from daemon.core.steering.pins import admitted_pin, lapsed_pins, lapses_at, why_lifted
from daemon.core.steering.quotes import Enquiry
from daemon.core.steering.trial import Trial
from daemon.protocol import events, limits
from daemon.protocol.replies import NoticeType
from daemon.protocol.schedule import Cause
from daemon.protocol.steering import Quote
from daemon.protocol.topics import Topic
from planner.io import InputError, shown
from planner.model.quantities import FOREVER, Ticks

_QUOTED_ORDER = "\x1fquoted"


class Steering:
    def __init__(self, context: Context, replanner: Replanner) -> None:
        self._context = context
        self._replanner = replanner
        self._pinned_at: dict[str, int] = {}
        """By operation, the `seq` from which a plan's word on its pin counts."""
        self.open_enquiries = 0
        self._quotes: dict[str, Quote] = {}
        """The latest, for a sender who has missed one and repeats the request."""

    @property
    def due(self) -> Ticks:
        return min(map(lapses_at, self._context.belief.pins.values()), default=FOREVER)

    def vetted(self, entry: Accepted) -> Accepted | Rejected:
        """An event about a pin or a hold may yet be rejected."""
        belief, event = self._context.belief, entry.event
        try:
            match event:
                case events.OperationPinned():
                    plan = self._replanner.versions.plan
                    entry.pin = admitted_pin(self._context, plan, self._trial(), event)
                    self._pinned_at = {n: s for n, s in self._pinned_at.items() if n in belief.pins}
                    self._pinned_at[event.operation] = belief.seq + 1
                case events.OperationUnpinned() if event.operation not in belief.pins:
                    raise InputError(f"operation {shown(event.operation)} is not pinned")
                case events.OrderHeld() | events.OrderReleased():
                    self._check_hold(event)
                case events.QuoteRequested() if event.id is None:
                    raise InputError("is missing, and the quote is known by it", key="id")
        except InputError as error:
            return Rejected(
                id=event.id, reason=str(error), source=event.source, source_seq=event.source_seq
            )
        return entry

    def enquire(self, event: events.QuoteRequested) -> None:
        context, name = self._context, event.id or ""
        belief, asked = context.belief, event.model_dump(include={"product", "quantity", "due"})
        placed = events.OrderPlaced.model_construct(order=_QUOTED_ORDER, **asked)
        try:
            check_order_event(belief, placed, context.policy.max_open_orders)
            if self.open_enquiries >= limits.OPEN_QUOTES:
                raise InputError(f"{limits.OPEN_QUOTES} quotes are being worked out; ask again")
        except InputError as error:
            self.answer(Quote(id=name, reason=str(error)))
            return
        self.open_enquiries += 1
        context.step.enquiry = Enquiry(
            name, order_after(belief, placed), self._trial(), belief.clock
        )

    def worked_out(self, quote: Quote) -> None:
        self.open_enquiries = max(0, self.open_enquiries - 1)
        self.answer(quote)

    def answer(self, quote: Quote) -> None:
        self._quotes[quote.id] = quote
        if len(self._quotes) > limits.OPEN_QUOTES:
            del self._quotes[next(iter(self._quotes))]
        self._context.send(Topic.QUOTES, quote)

    def answer_again(self, name: str) -> None:
        if quote := self._quotes.get(name):
            self._context.send(Topic.QUOTES, quote)

    def lift_pins(self) -> None:
        """Those that have lapsed, and those that the plan could not keep."""
        belief, plan = self._context.belief, self._replanner.versions.plan
        if not belief.pins:
            return
        for name, reason in list(lapsed_pins(belief)):
            self._lift(name, reason)
            self._replanner.changed(Impact.OPPORTUNITY, Cause(type=NoticeType.PIN_LIFTED.value))
        for lifted in plan.schedule.lifted if plan else ():
            name = lifted.operation
            if plan and name in belief.pins and plan.as_of >= self._pinned_at.get(name, 0):
                self._lift(name, why_lifted(belief, lifted))

    def _lift(self, name: str, reason: str) -> None:
        context, pin = self._context, self._context.belief.pins[name]
        context.write(PinLifted(operation=name, reason=reason))
        message = f"the pin of {name} is lifted: {reason}"
        subject = {"operation": name, "task": pin.task, "unit": pin.unit, "reason": reason}
        context.tell(notice(context.belief, NoticeType.PIN_LIFTED, message, **subject))

    def _check_hold(self, event: events.OrderHeld | events.OrderReleased) -> None:
        belief, name = self._context.belief, shown(event.order)
        if fate := belief.closed_orders.get(event.order):
            raise InputError(f"order {name} has already been {fate}")
        if event.order not in belief.orders:
            raise InputError(f"unknown order {name}")
        if (is_held := event.order in belief.holds) == isinstance(event, events.OrderHeld):
            raise InputError(f"order {name} is {'already' if is_held else 'not'} held")

    def _trial(self) -> Trial:
        context, plan = self._context, self._replanner.versions.plan
        belief = context.belief
        previous = still_open(belief, plan.schedule, belief.orders.values()) if plan else None
        return Trial(
            context.durations.plant, self._replanner.state, previous, context.policy.horizon
        )
