"""Cut a payload down to a number of bytes."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import to_json

from daemon.protocol.topics import Topic

Document = dict[str, Any]

_REMARKS = ("reason", "message", "ignored")
"""The fields of the short messages that can be long, and that no machine acts on."""


class _Item(NamedTuple):
    """One entry of a list or a mapping in a document."""

    path: tuple[str, ...]
    key: int | str
    value: Any

    @property
    def size(self) -> int:
        """With its comma."""
        name = len(to_json(self.key)) + 1 if isinstance(self.key, str) else 0
        return name + len(to_json(self.value)) + 1


def cut_to(limit: int, topic: Topic, document: Document) -> bytes | None:
    """For a payload that is too large. None if what cannot be left out is too large by itself."""
    if topic in (Topic.SCHEDULE, Topic.STATE):
        heading = _emptied(document) | {"truncated": True}
        room = limit - len(to_json(heading))
        ranked = (
            _ranked_schedule(document, room) if topic is Topic.SCHEDULE else _ranked_state(document)
        )
        document = _filled(heading, _first(ranked, room))
    elif "rush" in document:
        heading = document | {"rush": document["rush"] | {"delays": []}, "truncated": True}
        delays = _first(_items(document, "rush.delays"), limit - len(to_json(heading)))
        document = _filled(heading, list(delays))
    else:
        document = _with_short_remarks(document, limit)
    payload = to_json(document)
    return payload if len(payload) <= limit else None


def cut_work_list(limit: int, document: Document) -> bytes:
    heading = _emptied(document) | {"truncated": True}
    operations = _first(_items(document, "operations"), limit - len(to_json(heading)))
    return to_json(_filled(heading, operations))


def _ranked_schedule(schedule: Document, room: int) -> list[_Item]:
    """By time. What has no time may take a quarter of the room."""
    timeless = _items(schedule, "blocked", "changes.near", "trace")
    timed = _items(schedule, "operations", "changeovers", "orders")
    by_time = sorted(timed, key=lambda item: item.value.get("start", item.value.get("completed")))
    return [*_first(timeless, room // 4), *by_time]


def _ranked_state(state: Document) -> Iterator[_Item]:
    """The present, then the future by time, then the past from its latest."""
    future = ("orders", "receipts", "downtime")
    first = ("runs", "commanded", "held", "down")
    lists = [name for name, part in state.items() if _is_collection(part)]
    last = ("durations", "recent")
    yield from _items(state, *first, *(n for n in lists if n not in (*first, *future, *last)))
    yield from sorted(_items(state, *future), key=_when_expected)
    yield from _items(state, "durations")
    past = _items(state, *(f"recent.{name}" for name in state["recent"]))
    yield from reversed(list(past))


def _when_expected(item: _Item) -> float:
    times = (item.value.get(name) for name in ("expected", "at", "since", "due"))
    time = next(filter(None, times), None)
    return datetime.fromisoformat(time).timestamp() if time else math.inf


def _items(document: Document, *names: str) -> Iterator[_Item]:
    for name in names:
        part = _part(document, path := tuple(name.split(".")))
        for key, value in part.items() if isinstance(part, dict) else enumerate(part):
            yield _Item(path, key, value)


def _part(document: Document, path: tuple[str, ...]) -> Any:
    return document[path[0]] if len(path) == 1 else _part(document[path[0]], path[1:])


def _first(items: Iterable[_Item], room: int) -> Iterator[_Item]:
    for item in items:
        if (room := room - item.size) < 0:
            return
        yield item


def _emptied(document: Document) -> Document:
    """Without the entries of its lists and mappings."""
    records = ("cause", "changes", "recent")
    return {
        name: _emptied(part) if name in records else type(part)() if _is_collection(part) else part
        for name, part in document.items()
    }


def _is_collection(part: object) -> bool:
    return isinstance(part, list | dict)


def _filled(heading: Document, items: Iterable[_Item]) -> Document:
    """Each list keeps the order that it had."""
    for path, key, value in sorted(items, key=lambda item: (item.path, item.key)):
        if isinstance(part := _part(heading, path), dict):
            part[key] = value
        else:
            part.append(value)
    return heading


def _with_short_remarks(document: Document, limit: int) -> Document:
    document = dict(document)
    while len(to_json(document)) > limit and (names := [n for n in _REMARKS if document.get(n)]):
        longest = max(names, key=lambda name: len(to_json(document[name])))
        document[longest] = document[longest][: len(document[longest]) * 3 // 4]
    return document
