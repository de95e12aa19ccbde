"""Store the belief, and rebuild it from a snapshot and the records after it."""

import json
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pydantic import TypeAdapter

from daemon.core.belief.entries import ENTRY_MODELS, FORMAT, Accepted, Entry, Started
from daemon.core.belief.fold import apply, blank_belief
from daemon.core.belief.model import Belief
from daemon.core.step import Record
from planner.model.quantities import Ticks


class StoredStateError(Exception):
    """A snapshot or a record is damaged, or is from a newer batchreach."""


@dataclass
class _Stored:
    format: int
    ledger: Belief
    """The key has this name in format 1."""


_STORED = TypeAdapter(_Stored)


def dump(belief: Belief) -> bytes:
    """The snapshot as of `belief.seq`."""
    return _STORED.dump_json(_Stored(FORMAT, belief))


def as_record(entry: Entry, seq: int, at: Ticks) -> Record:
    key = entry.key if isinstance(entry, Accepted) else None
    payload = entry.model_dump_json(by_alias=True, exclude_unset=True).encode()
    return Record(seq, entry.kind, at, payload, key)


def recover(snapshot: bytes | None, records: Iterable[Record]) -> Belief | None:
    """The belief after the last record, or None if nothing has been stored."""
    belief = None if snapshot is None else _restore(snapshot)
    last_step = deque(retrace(belief, records), maxlen=1)
    return last_step[0][0] if last_step else belief


def retrace(
    belief: Belief | None, records: Iterable[Record]
) -> Iterator[tuple[Belief, Record, Entry]]:
    """Apply the records to the belief, or to none at first, and pause after each."""
    for record in records:
        last = belief.seq if belief else 0
        if record.seq <= last:
            continue
        if record.seq != last + 1:
            raise StoredStateError(f"the journal lacks records {last + 1} to {record.seq - 1}")
        entry = _read(record)
        if belief is None:
            if not isinstance(entry, Started):
                raise StoredStateError("the journal does not begin with the daemon's start")
            belief = blank_belief(entry.plant, entry.clock)
        try:
            apply(belief, entry, record.seq, record.at)
        except KeyError as error:
            raise StoredStateError(f"record {record.seq} names the unknown {error}") from error
        yield belief, record, entry


def recorded_event(record: Record) -> bytes | None:
    """The payload that would lead to this record again, if it is an event's."""
    entry = _read(record) if record.kind == Accepted.kind else None
    if not isinstance(entry, Accepted):
        return None
    return entry.event.model_dump_json(by_alias=True, exclude_unset=True).encode()


def _restore(snapshot: bytes) -> Belief:
    try:
        _refuse_newer(snapshot, "the snapshot")
        return _STORED.validate_json(snapshot).ledger
    except ValueError as error:
        raise StoredStateError("the snapshot is damaged") from error


def _read(record: Record) -> Entry:
    if record.kind not in ENTRY_MODELS:
        raise StoredStateError(f"record {record.seq} is of the unknown kind {record.kind!r}")
    try:
        if record.kind == Started.kind:
            _refuse_newer(record.payload, f"record {record.seq}")
        return ENTRY_MODELS[record.kind].model_validate_json(record.payload)
    except ValueError as error:
        raise StoredStateError(f"record {record.seq} is damaged") from error


def _refuse_newer(stored: bytes, name: str) -> None:
    document = json.loads(stored)
    written = document.get("format") if isinstance(document, dict) else None
    if isinstance(written, int) and written > FORMAT:
        raise StoredStateError(
            f"{name} has format {written}, and this batchreach reads up to format {FORMAT}"
        )
