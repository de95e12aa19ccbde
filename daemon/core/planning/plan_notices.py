"""Tell people what a plan foresees, once for each thing."""

from collections.abc import Hashable, Iterator
from itertools import pairwise

from daemon.core.belief.effect import notice
from daemon.core.context import Context
from daemon.protocol.replies import Notice, NoticeType
from planner.model.quantities import TICKS_PER_SECOND, Ticks
from planner.model.schedule import Schedule

_UNITS = ((86_400, "d"), (3600, "h"), (60, "min"), (1, "s"))


class PlanNotices:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._blocked: set[str] = set()
        self._at_risk: dict[str, Hashable] = {}
        self._missed: dict[str, Ticks] = {}
        self._waits: set[str] = set()
        self._stranded: set[str] = set()

    def report(self, schedule: Schedule, *, rough: bool) -> None:
        """The lateness in a `rough` plan, whose search was cut short, is often gone in the next."""
        kinds = [self._blocked_orders, self._broken_waits, self._leftovers]
        for kind in kinds if rough else [*kinds, self._late_orders, self._missed_deadlines]:
            for found in kind(schedule):
                self._context.tell(found)

    def _blocked_orders(self, schedule: Schedule) -> Iterator[Notice]:
        belief, before = self._context.belief, self._blocked
        self._blocked = {each.order for each in schedule.blocked}
        for order, reason in schedule.blocked:
            if order not in before:
                message = f"order {order} cannot be made for now: {reason}"
                yield notice(belief, NoticeType.ORDER_BLOCKED, message, order=order, reason=reason)
        for order in sorted((before - self._blocked) & belief.orders.keys()):
            message = f"order {order} can be made again"
            yield notice(belief, NoticeType.ORDER_RESUMED, message, order=order)

    def _late_orders(self, schedule: Schedule) -> Iterator[Notice]:
        """An order that hovers about its due date is reported once, not with each plan."""
        belief, wall = self._context.belief, self._context.belief.clock.wall
        self._at_risk = {name: due for name, due in self._at_risk.items() if name in belief.orders}
        for name, at, _ in schedule.completions:
            order = belief.orders.get(name)
            if order and order.due is not None and order.due + self._context.tolerance < at:
                if self._at_risk.get(name) == order.due:
                    continue
                self._at_risk[name] = order.due
                message = (
                    f"order {name} is expected {span_in_words(at - order.due)} after it is due"
                )
                subject = {"order": name, "due": wall(order.due), "expected": wall(at)}
                yield notice(belief, NoticeType.ORDER_AT_RISK, message, **subject)

    def _missed_deadlines(self, schedule: Schedule) -> Iterator[Notice]:
        """A blocked order may yet resume, so its deadline is missed only once it has passed."""
        belief, wall = self._context.belief, self._context.belief.clock.wall
        self._missed = {name: at for name, at in self._missed.items() if name in belief.orders}
        expected = {each.order: each.at for each in schedule.completions}
        for name, order in belief.orders.items():
            if (deadline := order.deadline) is None or self._missed.get(name) == deadline:
                continue
            if expected.get(name, belief.now) > deadline + self._context.tolerance:
                self._missed[name] = deadline
                message = f"order {name} can no longer meet its deadline, which is now a due date"
                at = wall(expected[name]) if name in expected else None
                subject = {"order": name, "deadline": wall(deadline), "expected": at}
                yield notice(belief, NoticeType.DEADLINE_MISSED, message, **subject)

    def _broken_waits(self, schedule: Schedule) -> Iterator[Notice]:
        belief, before = self._context.belief, self._waits
        deadlines = {each.material: each.deadline for each in reversed(schedule.broken_waits)}
        self._waits = set()
        for material, deadline in deadlines.items():
            if not self._is_missed(schedule, material, deadline):
                continue
            self._waits.add(material)
            if material not in before:
                message = f"{material} can no longer be taken within its wait limit"
                subject = {"material": material, "deadline": belief.clock.wall(deadline)}
                yield notice(belief, NoticeType.WAIT_AT_RISK, message, **subject)

    def _is_missed(self, schedule: Schedule, material: str, deadline: int) -> bool:
        """Not if it is taken too little late to matter."""
        tasks, tolerance = self._context.belief.plant.tasks, self._context.tolerance
        return not any(
            deadline < each.start <= deadline + tolerance and material in tasks[each.task].consumes
            for each in schedule.operations
        )

    def _leftovers(self, schedule: Schedule) -> Iterator[Notice]:
        before, self._stranded = self._stranded, set(schedule.stranded)
        for material in sorted(self._stranded - before):
            message = f"for now, nothing can take the {material} that is left; it is kept"
            yield notice(
                self._context.belief, NoticeType.BATCH_STRANDED, message, material=material
            )


def span_in_words(span: Ticks) -> str:
    """In its two largest units, such as `52 min 36 s`."""
    seconds = span / TICKS_PER_SECOND
    for (size, name), (small, small_name) in pairwise(_UNITS):
        if round(seconds) >= size:
            whole, rest = divmod(round(seconds / small), size // small)
            return f"{whole} {name} {rest} {small_name}" if rest else f"{whole} {name}"
    return f"{max(seconds, 0.001):.3g} s"
