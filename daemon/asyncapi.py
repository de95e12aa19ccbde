"""The AsyncAPI document of the topics, generated from the payload models."""

import inspect
from typing import Any, NamedTuple, get_args

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from daemon.protocol.commands import AnyCommand
from daemon.protocol.events import EVENT_MODELS
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack, DaemonStatus, Notice
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.topics import Topic

_PROTOCOL_VERSION = "1"
_MQTT_BINDING_VERSION = "0.2.0"


class _Channel(NamedTuple):
    description: str
    models: tuple[type[Payload], ...]


_CHANNELS = {
    Topic.EVENTS: _Channel(
        "One event a message, here or on any topic below. The sender repeats it until it is "
        "acknowledged. A retained copy is ignored.",
        tuple(EVENT_MODELS.values()),
    ),
    Topic.ACKS: _Channel("The answer to each event.", (Ack,)),
    Topic.SCHEDULE: _Channel("The latest plan.", (SchedulePayload,)),
    Topic.COMMANDS: _Channel("Only from a daemon that dispatches.", get_args(AnyCommand)),
    Topic.STATE: _Channel("The plant as the daemon believes it to be.", (StatePayload,)),
    Topic.NOTICES: _Channel("What a person may want to know.", (Notice,)),
    Topic.STATUS: _Channel("Whether the daemon is there.", (DaemonStatus,)),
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
        "channels": {topic.value: _channel(topic) for topic in Topic},
        "operations": {topic.value: _operation(topic) for topic in Topic},
        "components": {"schemas": _schemas(models)},
    }


def _channel(topic: Topic) -> dict[str, Any]:
    description, models = _CHANNELS[topic]
    return {
        "address": topic.under("{prefix}"),
        "description": description,
        "parameters": {"prefix": {"description": "By default, batchreach/ and the plant's name."}},
        "messages": {
            model.__name__: {
                "summary": inspect.getdoc(model),
                "payload": {"$ref": f"#/components/schemas/{model.__name__}"},
            }
            for model in models
        },
    }


def _operation(topic: Topic) -> dict[str, Any]:
    binding = {"qos": 1, "retain": topic.retained, "bindingVersion": _MQTT_BINDING_VERSION}
    return {
        "action": "receive" if topic is Topic.EVENTS else "send",
        "channel": {"$ref": f"#/channels/{topic}"},
        "bindings": {"mqtt": binding},
    }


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
