"""Judge the dates that the daemon gives for nine times in ten."""

from bisect import bisect_right
from collections import defaultdict
from datetime import datetime

from daemon.protocol.payload import Payload
from daemon.protocol.replies import Notice, NoticeType
from daemon.protocol.schedule import SchedulePayload
from planner.model.quantities import Ticks


class GivenDates:
    def __init__(self) -> None:
        self._given: defaultdict[str, list[tuple[Ticks, datetime]]] = defaultdict(list)
        self.met: list[bool] = []
        """By completed order: whether it met the date that stood halfway through its lead time."""

    def observe(self, payload: Payload, now: Ticks) -> None:
        if isinstance(payload, SchedulePayload):
            for order in payload.orders:
                if order.completed_p90_at:
                    self._given[order.id].append((now, order.completed_p90_at))
        elif (
            isinstance(payload, Notice)
            and payload.type == NoticeType.ORDER_COMPLETED
            and (given := self._given.pop(payload.order or "", None))
        ):
            halfway = bisect_right(given, (given[0][0] + now) // 2, key=lambda each: each[0])
            self.met.append(payload.time <= given[halfway - 1][1])
