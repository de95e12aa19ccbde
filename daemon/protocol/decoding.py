"""From the bytes of a payload to an event."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from daemon.protocol import limits
from daemon.protocol.events import EVENT_MODELS, AnyEvent, Snapshot
from daemon.protocol.fields import Arrival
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

Fields = dict[str, Any]
Value = TypeVar("Value")

_SEPARATORS = re.compile(r"[-_ .]")
_SNAPSHOT_SYNONYMS = {
    "stocks": ("stock",),
    "runs": ("running", "operations"),
    "held": ("held_batches", "batches"),
    "down": ("units_down",),
}


def _squashed(name: str) -> str:
    """One spelling for `order_placed`, `ORDER-PLACED` and `OrderPlaced`."""
    return _SEPARATORS.sub("", name).casefold()


_TYPES = {_squashed(name): name for name in EVENT_MODELS}
_KEYS = {
    _squashed(field.alias or name): field.alias or name
    for model in EVENT_MODELS.values()
    for name, field in model.model_fields.items()
} | {_squashed(other): key for key, others in _SNAPSHOT_SYNONYMS.items() for other in others}


def read_fields(payload: bytes) -> Fields:
    """The keys and values of a payload, with each known key in its proper spelling."""
    if len(payload) > limits.PAYLOAD_BYTES:
        raise InputError(f"the payload is larger than the limit of {limits.PAYLOAD_BYTES:,} bytes")
    text = decode_text(payload, "the payload")
    if not text.strip():
        raise InputError("the payload is empty")
    written = parse_json(text, "the payload")
    if not isinstance(written, dict):
        raise InputError(f"the payload must be one JSON object, not {shown(written)}")
    fields: Fields = {}
    for key, value in written.items():
        proper = _KEYS.get(_squashed(key))
        blank = isinstance(value, str) and not value.strip()
        if proper and not blank and (key == proper or proper not in written):
            fields[proper] = value
    return fields


def event_type(fields: Fields) -> str | None:
    """The type, if it is a known one."""
    written = fields.get("type")
    return _TYPES.get(_squashed(written.strip())) if isinstance(written, str) else None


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
    model = EVENT_MODELS[name]
    if model is Snapshot:
        fields = _snapshot_in_one_shape(fields)
    return Document({**fields, "type": name}).validate(model, arrival)


def decode_event(payload: bytes, frame: TimeFrame) -> AnyEvent:
    """The event in a payload that arrives at `frame.start`. Raises `InputError`."""
    return read_event(read_fields(payload), Arrival(frame))


def _snapshot_in_one_shape(fields: Fields) -> Fields:
    """Plants write a snapshot's parts as lists, or as mappings by unit, material or id."""
    shaped = dict(fields)
    for part, key, bare in (
        ("runs", "operation", "task"),
        ("held", "unit", "material"),
        ("down", "unit", "until"),
    ):
        entries = fields.get(part)
        if isinstance(entries, dict):
            shaped[part] = [
                {key: name, **(entry if isinstance(entry, dict) else {bare: entry})}
                for name, entry in entries.items()
                if entry is not None or part == "down"
            ]
        elif isinstance(entries, list):
            shaped[part] = [_entry(entry, key) for entry in entries]
    stocks = fields.get("stocks")
    if isinstance(stocks, list) and all(isinstance(entry, dict) for entry in stocks):
        by_material: dict[str, list[Fields]] = {}
        for entry in stocks:
            by_material.setdefault(parse_name(entry.get("material")), []).append(entry)
        shaped["stocks"] = by_material
    return shaped


def _entry(entry: object, key: str) -> Fields:
    return {key: entry.get("id"), **entry} if isinstance(entry, dict) else {key: entry}
