"""When a further order could be had: without making another late, and with it put first."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from daemon.core.steering.trial import Trial
from daemon.protocol.clock import PlantClock
from daemon.protocol.steering import Delay, Quote, Rush
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Ticks, in_time_units
from planner.model.schedule import Schedule

_HALVINGS = 4
_WORK = 400
"""For each of the two searches. It is about 20 ms."""
_RUSH_WEIGHT = 1000
"""Times that of all other orders together."""


@dataclass(frozen=True)
class Enquiry:
    """All that a quote needs, so that it can be worked out on another thread."""

    id: str
    order: Order
    """Its id is one that no real order can have."""
    trial: Trial
    clock: PlantClock

    def quote(self, give_way: Callable[[], None] = lambda: None) -> Quote:
        return _Quotation(replace(self, trial=replace(self.trial, give_way=give_way))).quote()


class _Quotation:
    def __init__(self, enquiry: Enquiry) -> None:
        self.enquiry, self.order = enquiry, enquiry.order
        self.present = enquiry.trial.first_schedule()
        self.trial = enquiry.trial.starting_from(self.present)
        self.orders, self.now = self.trial.state.orders, self.trial.state.now
        self.promised = _completions(self.present)
        self.limits = {
            order.id: max(min(dates), self.promised[order.id])
            for order in self.orders
            if order.id in self.promised
            and (dates := [date for date in (order.due, order.deadline) if date is not None])
        }
        """By order, how late it may become."""

    def quote(self) -> Quote:
        enquiry, wall = self.enquiry, self.enquiry.clock.wall
        last = self._placed(due=None)
        if self._date(last) >= FOREVER:
            blocked = {each.order: each.reason for each in last.blocked}
            reason = blocked.get(self.order.id) or last.reason or ""
            return Quote(id=enquiry.id, reason=reason.replace(f"order {self.order.id}", "it"))
        first = self._rushed()
        if (harmless := self._harmless(last, first)) is None:
            reason = "no way was found to make it without making another order late"
            return Quote(id=enquiry.id, reason=reason)
        date = self._date(harmless)
        if not (self._is_sound(first) and self._date(first) < date):
            first = harmless
        return Quote(
            id=enquiry.id,
            completed_at=wall(date),
            meets_due=None if self.order.due is None else date <= self.order.due,
            rush=Rush(completed_at=wall(self._date(first)), delays=self._delays(first)),
        )

    def _placed(self, due: Ticks | None) -> Schedule:
        """As the daemon would first plan it. The due date decides its place among the orders."""
        return self.trial.first_schedule(orders=(*self.orders, self.order._replace(due=due)))

    def _rushed(self) -> Schedule:
        weight = _RUSH_WEIGHT * (1 + sum(order.weight for order in self.orders))
        due = min([self.now, *self.limits.values(), *(o.due or self.now for o in self.orders)]) - 1
        orders = (*self.orders, self.order._replace(due=due, weight=weight))
        found = self.trial.searched(_WORK, orders=orders)
        # Of equals the first, since a search also reorders the others for their own sakes.
        return min(found, key=lambda each: (not self._is_sound(each), self._date(each)))

    def _harmless(self, last: Schedule, first: Schedule) -> Schedule | None:
        """The soonest that is found of the plans that keep every other order within its limit."""
        if self._is_harmless(first) and self._date(first) <= self._date(last):
            return first
        found = [last] if self._is_harmless(last) else []
        too_soon, in_time, due = self.now, self._date(last), self.order.due
        has_slack = any(self.limits.get(name, FOREVER) > at for name, at in self.promised.items())
        for _ in range(_HALVINGS if has_slack else 0):
            due = due if due is not None and too_soon < due < in_time else (too_soon + in_time) // 2
            if self._is_harmless(placed := self._placed(due)):
                found.append(placed)
                in_time = due
            else:
                too_soon = due
        bound = [
            order._replace(due=limit, deadline=limit)
            if (limit := self.limits.get(order.id)) is not None
            else order
            for order in self.orders
        ]
        start = self.trial.starting_from(min(found, key=self._date, default=last))
        searched = start.searched(_WORK, orders=(*bound, self.order._replace(due=self.now)))
        return min(filter(self._is_harmless, [*found, *searched]), key=self._date, default=None)

    def _date(self, schedule: Schedule) -> Ticks:
        return _completions(schedule).get(self.order.id, FOREVER)

    def _is_sound(self, schedule: Schedule) -> bool:
        """It makes this order and all that were being made, and keeps the pins and wait limits."""
        return (
            _completions(schedule).keys() >= {self.order.id, *self.promised}
            and len(schedule.lifted) <= len(self.present.lifted)
            and len(schedule.broken_waits) <= len(self.present.broken_waits)
        )

    def _is_harmless(self, schedule: Schedule) -> bool:
        in_time = (at <= self.limits.get(order, at) for order, at, _ in schedule.completions)
        return self._is_sound(schedule) and all(in_time)

    def _delays(self, schedule: Schedule) -> list[Delay]:
        time_unit = self.trial.plant.time_unit
        delays = [
            Delay(order=order, by=in_time_units(at - self.promised[order], time_unit))
            for order, at, _ in schedule.completions
            if at > self.promised.get(order, at)
        ]
        return sorted(delays, key=lambda delay: -delay.by)


def _completions(schedule: Schedule) -> dict[str, Ticks]:
    return {each.order: each.at for each in schedule.completions}
