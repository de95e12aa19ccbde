"""The AsyncAPI document of the topics, generated from the payload models."""

import inspect
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, get_args

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from daemon.protocol.commands import AnyCommand
from daemon.protocol.events import EVENT_MODELS
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, DaemonStatus, Notice, RivalProbe, SizeProbe
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.steering import Quote, WorkList
from daemon.protocol.topics import RIVAL_PROBE, SIZE_PROBE, WORK_LIST, Topic

_PROTOCOL_VERSION = "1"
_MQTT_BINDING_VERSION = "0.2.0"


class _Channel(NamedTuple):
    description: str
    models: tuple[type[Payload], ...]
    actions: tuple[str, ...] = ("send",)


_EVENTS = tuple(EVENT_MODELS.values())
_CHANNELS: dict[str, _Channel] = {
    Topic.EVENTS: _Channel(
        "One event, or an array of them. The sender repeats each until it is acknowledged. "
        "A copy that the broker has retained is ignored.",
        _EVENTS,
        ("receive",),
    ),
    f"{Topic.EVENTS}/{{path}}": _Channel("The same as events.", _EVENTS, ("receive",)),
    Topic.ACKS: _Channel("The answer to each event.", (Ack,)),
    Topic.SCHEDULE: _Channel("The latest plan.", (SchedulePayload,)),
    Topic.COMMANDS: _Channel("Only from a daemon that dispatches.", get_args(AnyCommand)),
    Topic.STATE: _Channel("The plant as the daemon believes it to be.", (StatePayload,)),
    Topic.NOTICES: _Channel("What a person may want to know.", (Notice,)),
    Topic.QUOTES: _Channel("The answer to each quote_requested.", (Quote,)),
    WORK_LIST: _Channel("A unit's work list. Cleared when the unit is removed.", (WorkList,)),
    Topic.STATUS: _Channel("Whether the daemon is there.", (DaemonStatus,), ("send", "receive")),
    RIVAL_PROBE: _Channel("Between daemons only.", (RivalProbe,), ("send", "receive")),
    SIZE_PROBE: _Channel("For the daemon only.", (SizeProbe,), ("send", "receive")),
}
_PARAMETERS = {
    "prefix": "By default, batchreach/ and the plant's name.",
    "path": "One or more levels of the sender's choice.",
    "unit": "Its name, with / + # % and unprintable characters percent-encoded.",
}


class _Generator(GenerateJsonSchema):
    """Keeps to JSON Schema draft 7, which is AsyncAPI's."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        generated = super().tuple_schema(schema)
        if "prefixItems" in generated:
            generated["items"] = generated.pop("prefixItems")
        return generated


def asyncapi_document() -> dict[str, Any]:
    models = [model for channel in _CHANNELS.values() for model in channel.models]
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "batchreach",
            "version": _PROTOCOL_VERSION,
            "description": "The MQTT topics of one daemon, as the daemon sees them. "
            "Readers ignore fields that they do not know.",
        },
        "defaultContentType": "application/json",
        "servers": {
            "broker": {
                "host": "{host}",
                "protocol": "mqtt",
                "protocolVersion": "3.1.1",
                "variables": {"host": {"default": "127.0.0.1:1883"}},
            }
        },
        "channels": {_channel_id(topic): _channel(topic) for topic in _CHANNELS},
        "operations": dict(entry for topic in _CHANNELS for entry in _operations(topic)),
        "components": {"schemas": _schemas(models)},
    }


def _channel_id(topic: str) -> str:
    return "_".join(re.findall(r"\w+", topic))


def _channel(topic: str) -> dict[str, Any]:
    description, models, _ = _CHANNELS[topic]
    address = f"{{prefix}}/{topic}"
    messages: dict[str, Any] = {
        model.__name__: {
            "summary": inspect.getdoc(model),
            "payload": {"$ref": f"#/components/schemas/{model.__name__}"},
        }
        for model in models
    }
    if models is _EVENTS:
        one_event = {"anyOf": [message["payload"] for message in messages.values()]}
        messages["EventArray"] = {
            "summary": "Several events, each of which is acknowledged.",
            "payload": {"type": "array", "items": one_event},
        }
    return {
        "address": address,
        "description": description,
        "parameters": {
            name: {"description": text} for name, text in _PARAMETERS.items() if name in address
        },
        "messages": messages,
    }


def _operations(topic: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The first is named as its channel is."""
    name = _channel_id(topic)
    retained = topic.retained if isinstance(topic, Topic) else topic == WORK_LIST
    binding = {"qos": 1, "retain": retained, "bindingVersion": _MQTT_BINDING_VERSION}
    operation = {"channel": {"$ref": f"#/channels/{name}"}, "bindings": {"mqtt": binding}}
    for number, action in enumerate(_CHANNELS[topic].actions):
        yield f"{name}_{action}" if number else name, {"action": action, **operation}


def _schemas(models: list[type[Payload]]) -> dict[str, Any]:
    _, generated = models_json_schema(
        [(model, "validation") for model in models],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Generator,
    )
    schemas: dict[str, Any] = generated["$defs"]
    for schema in schemas.values():
        # A model fills in its own `type`, but on the wire that is what tells messages apart.
        if "const" in schema.get("properties", {}).get("type", {}):
            del schema["properties"]["type"]["default"]
            schema["required"] = ["type", *schema.get("required", [])]
    return schemas
