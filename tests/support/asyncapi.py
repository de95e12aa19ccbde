"""Check payloads against the committed AsyncAPI document."""

import json

from jsonschema import Draft7Validator

from tests.support.processes import ROOT

ASYNCAPI = json.loads((ROOT / "config" / "schemas" / "asyncapi.json").read_text())
_ROOT_VALIDATOR = Draft7Validator({"components": ASYNCAPI["components"]})


def matching_messages(topic, payload):
    """The names of the topic's messages that the payload is valid as."""
    return [
        name
        for name, message in ASYNCAPI["channels"][topic]["messages"].items()
        if _ROOT_VALIDATOR.evolve(schema=message["payload"]).is_valid(payload)
    ]
