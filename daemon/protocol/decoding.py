"""From the bytes of a payload to an event."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from daemon.protocol import events, limits
from daemon.protocol.events import EVENT_MODELS, AnyEvent, Snapshot
from daemon.protocol.fields import Arrival
from daemon.protocol.payload import Payload
from daemon.protocol.synonyms import field_names, squashed
from planner.io import (
    Document,
    InputError,
    TimeFrame,
    decode_text,
    parse_json,
    parse_name,
    shown,
    unknown_name,
)
from planner.io.errors import printable
from planner.io.limits import NAME_LENGTH

Fields = dict[str, Any]
Value = TypeVar("Value")

_TYPES = {squashed(name): name for name in EVENT_MODELS}
_TYPE_KEYS = [name for name, key in field_names(events.UnitUp).items() if key == "type"]
_READERS: dict[str, Callable[[object], object]] = {
    "id": parse_name,
    "source": parse_name,
    "time": lambda value: Arrival(TimeFrame()).date_time(value),
}
"""Gateways add keys such as `timestamp` to all they send. One that is no time spoils no event."""


class Written(NamedTuple):
    fields: Fields
    """Under their proper keys, the nested ones too."""
    ignored: list[str]
    """The other keys, as they were written."""


def split_payload(payload: bytes) -> list[bytes]:
    """A payload for each event of an array. Any other stays as it is, to be read or rejected."""
    with suppress(InputError):
        if b"[" in payload and isinstance(parts := _parse(payload), list) and parts:
            return [json.dumps(part).encode() for part in parts]
    return [payload]


def read_fields(payload: bytes) -> Written:
    written = _parse(payload)
    if not isinstance(written, dict):
        raise InputError(f"an event must be one JSON object, not {shown(written)}")
    by_name = {squashed(key): value for key, value in written.items()} | written
    kind = event_type({"type": next((by_name[k] for k in _TYPE_KEYS if k in by_name), None)})
    ignored: list[str] = []
    if kind is None:
        # Which of its keys are unknown cannot be told. Its type's key is needed for the reason.
        return Written(_under_proper_keys(written, events.UnitUp, []), ignored)
    fields = _under_proper_keys(written, EVENT_MODELS[kind], ignored)
    if EVENT_MODELS[kind] is Snapshot:
        fields = _snapshot_in_one_shape(fields, ignored)
    return Written(fields, ignored)


def listed_names(ignored: list[str]) -> list[str]:
    """For an acknowledgement: each once, printable, and not without end."""
    names = list(dict.fromkeys(printable(name)[:NAME_LENGTH] for name in ignored))
    more = len(names) - limits.IGNORED_NAMES
    return [*names[: limits.IGNORED_NAMES], f"and {more} more"] if more > 0 else names


def event_type(fields: Fields) -> str | None:
    """The type, if it is a known one."""
    written = fields.get("type")
    return _TYPES.get(squashed(written.strip())) if isinstance(written, str) else None


def salvage(fields: Fields, key: str, read: Callable[[object], Value]) -> Value | None:
    """One field of an event that may be wrong in others."""
    with suppress(InputError):
        return None if fields.get(key) is None else read(fields[key])
    return None


def read_event(fields: Fields, arrival: Arrival) -> AnyEvent:
    name = event_type(fields)
    if name is None:
        if fields.get("type") is None:
            raise InputError("is missing", key="type")
        written = salvage(fields, "type", parse_name) or shown(fields["type"])
        raise InputError(unknown_name("event type", written, EVENT_MODELS))
    return Document({**fields, "type": name}).validate(EVENT_MODELS[name], arrival)


def decode_event(payload: bytes, frame: TimeFrame) -> AnyEvent:
    """The event in a payload that arrives at `frame.start`. Raises `InputError`."""
    return read_event(read_fields(payload).fields, Arrival(frame))


def _parse(payload: bytes) -> object:
    if len(payload) > limits.PAYLOAD_BYTES:
        raise InputError(f"the payload is larger than the limit of {limits.PAYLOAD_BYTES:,} bytes")
    text = decode_text(payload, "the payload")
    if not text.strip():
        raise InputError("the payload is empty")
    return parse_json(text, "the payload")


def _under_proper_keys(written: Fields, model: type[Payload], ignored: list[str]) -> Fields:
    """Of two names for one field, its own counts. The keys left over are added to `ignored`."""
    names = field_names(model)
    fields: Fields = {}

    def closeness(key: str) -> tuple[bool, bool]:
        proper = names.get(squashed(key), "")
        return key != proper, squashed(key) != squashed(proper)

    for key in sorted(written, key=closeness):
        proper, value = names.get(squashed(key)), written[key]
        if proper and isinstance(value, str) and not value.strip():
            continue
        if proper is None or fields.get(proper) is not None or _is_foreign(key, proper, value):
            ignored.append(key)
        else:
            fields[proper] = value
    return fields


def _is_foreign(key: str, proper: str, value: object) -> bool:
    """Whether a synonym of a field that all events have holds something else."""
    if proper not in _READERS or value is None or squashed(key) == squashed(proper):
        return False
    return salvage({key: value}, key, _READERS[proper]) is None


def _snapshot_in_one_shape(fields: Fields, ignored: list[str]) -> Fields:
    """Plants write a snapshot's parts as lists, or as mappings by unit, material or id."""
    shaped = dict(fields)
    parts: list[tuple[str, type[Payload], str, str]] = [
        ("runs", events.ReportedRun, "operation", "task"),
        ("held", events.ReportedBatch, "unit", "material"),
        ("down", events.ReportedOutage, "unit", "until"),
    ]
    for part, model, key, bare in parts:
        entries = fields.get(part)
        if isinstance(entries, dict):
            shaped[part] = [
                {key: name, **_entry(entry, model, bare, ignored)}
                for name, entry in entries.items()
                if entry is not None or part == "down"
            ]
        elif isinstance(entries, list):
            shaped[part] = [_entry(entry, model, key, ignored) for entry in entries]
    stocks = fields.get("stocks")
    if isinstance(stocks, list) and all(isinstance(entry, dict) for entry in stocks):
        by_material: dict[str, list[Fields]] = {}
        shaped["stocks"] = by_material
        for entry in stocks:
            lot = _under_proper_keys(entry, _LotOfMaterial, ignored)
            material = salvage(lot, "material", parse_name) or ""
            by_material.setdefault(material, []).append(lot)
    elif isinstance(stocks, dict):
        shaped["stocks"] = {name: _lots(entry, ignored) for name, entry in stocks.items()}
    return shaped


class _LotOfMaterial(events.ReportedLot):
    material: str


def _lots(entry: object, ignored: list[str]) -> object:
    if not isinstance(entry, dict | list):
        return entry
    lots = entry if isinstance(entry, list) else [entry]
    return [_entry(lot, events.ReportedLot, "quantity", ignored) for lot in lots]


def _entry(entry: object, model: type[Payload], bare: str, ignored: list[str]) -> Fields:
    """`bare` is the key of a value that stands alone."""
    return _under_proper_keys(entry, model, ignored) if isinstance(entry, dict) else {bare: entry}
