"""Keeps each unit's retained work list up with the schedule."""

import asyncio
from collections.abc import Callable, Iterable

from pydantic_core import to_json

from daemon.monitor import Monitor, Observer, Payload
from daemon.protocol.topics import Topic, work_list_topic
from daemon.service.truncation import cut_work_list
from daemon.work_lists import work_lists

_DELAY_SECONDS = 0.05
"""The schedule goes first, and the versions of one search make one list."""


class WorkListSender(Observer):
    def __init__(
        self, monitor: Monitor, retain: Callable[[str, bytes], None], limit: Callable[[], int]
    ) -> None:
        self._monitor, self._retain, self._limit = monitor, retain, limit
        self._sent: dict[str, list[Payload]] = {}
        self._timer: asyncio.TimerHandle | None = None
        monitor.observers.append(self)

    def published(self, topic: str, payload: Payload) -> None:
        if topic == Topic.SCHEDULE and self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(_DELAY_SECONDS, self._send)

    def connected(self, removed_units: Iterable[str]) -> None:
        """The broker may have lost the lists, or may keep those of units that are gone."""
        self._sent.clear()
        for unit in removed_units:
            self._retain(work_list_topic(unit), b"")

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _send(self) -> None:
        self._timer, schedule = None, self._monitor.schedule
        assert schedule is not None
        for unit, operations in work_lists(self._monitor.plant, schedule).items():
            if operations != self._sent.get(unit):
                self._sent[unit] = operations
                document = {"version": schedule["version"], "operations": operations}
                payload = to_json(document | {"truncated": False})
                if len(payload) > self._limit():
                    payload = cut_work_list(self._limit(), document)
                self._retain(work_list_topic(unit), payload)
