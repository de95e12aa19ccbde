"""Hold every message that a test sees to the committed AsyncAPI document."""

import json
import re
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

ROOT = Path(__file__).parents[2]
ASYNCAPI = json.loads((ROOT / "config" / "schemas" / "asyncapi.json").read_text())
_WORDS = ("type", "status", "state", "stage", "activity")
"""The fields whose values the document may list."""

_CLOSED = {
    name: schema | {"additionalProperties": False} if "properties" in schema else schema
    for name, schema in ASYNCAPI["components"]["schemas"].items()
}
_VALIDATORS = {
    False: Draft7Validator({"components": ASYNCAPI["components"]}),
    True: Draft7Validator({"components": {"schemas": _CLOSED}}),
}
_shapes_seen, _unchecked = set(), []


def matching_messages(topic, payload, closed=False):
    """The names of the messages that the payload is valid as. If `closed`, with no other field."""
    return [
        name
        for channel in ASYNCAPI["channels"].values()
        if re.fullmatch(re.sub(r"{\w+}", ".+", channel["address"].removeprefix("{prefix}/")), topic)
        for name, message in channel["messages"].items()
        if _VALIDATORS[closed].evolve(schema=message["payload"]).is_valid(payload)
    ]


def exchanged(topic, payload):
    """Note a message of the product's. Validating is slow, so one of each shape will do."""
    if (shape := (topic, _shape(payload))) not in _shapes_seen:
        _shapes_seen.add(shape)
        _unchecked.append((topic, _sample(payload)))


def _shape(value):
    if isinstance(value, dict):
        return tuple(
            (k, v if k in _WORDS and type(v) is str else _shape(v)) for k, v in value.items()
        )
    return frozenset(map(_shape, _ends(value))) if isinstance(value, list) else type(value)


def _sample(value):
    if isinstance(value, dict):
        return {key: _sample(part) for key, part in value.items()}
    return list(map(_sample, _ends(value))) if isinstance(value, list) else value


def _ends(items):
    return items if len(items) < 3 else [items[0], items[-1]]


@pytest.fixture(autouse=True)
def all_messages_are_documented():
    yield
    messages, _unchecked[:] = _unchecked[:], []
    assert [each for each in messages if len(matching_messages(*each, closed=True)) != 1] == []
