"""Put pydantic's findings into the words of the person who wrote the file."""

import re
from collections.abc import Iterator, Mapping
from typing import get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from planner.io.errors import KeyPath, shown, unknown_name

_EXPECTED = {
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "model_attributes_type": "a mapping of keys to values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
}
_QUOTED = re.compile(r"'([^']*)'")


def first_mistake(
    failure: ValidationError, model: type[BaseModel], data: object
) -> tuple[KeyPath, str]:
    """Where the mistake is and what it is. A misspelt key goes first, as it explains others."""
    errors = failure.errors(include_url=False)
    error = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
    path = _written_path(error["loc"], data)
    if error["type"] == "extra_forbidden":
        return path, unknown_name("key", str(error["loc"][-1]), _keys_at(model, error["loc"][:-1]))
    if error["type"] == "missing":
        return [*_written_path(error["loc"][:-1], data), *error["loc"][-1:]], "is missing"
    return path, _cause(error)


def _cause(error: ErrorDetails) -> str:
    kind, value, details = error["type"], error["input"], error.get("ctx", {})
    if kind == "value_error":
        return str(details["error"])
    if kind == "union_tag_invalid":
        what = details["discriminator"].strip("'")
        return unknown_name(what, details["tag"], _QUOTED.findall(details["expected_tags"]))
    if kind == "union_tag_not_found":
        return f"{details['discriminator']} is missing"
    choices = _QUOTED.findall(details["expected"]) if kind in ("enum", "literal_error") else []
    if choices and isinstance(value, str):
        return unknown_name("value", value, choices)
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {shown(value)}"
    if error["msg"].startswith("Input should "):
        wanted = error["msg"].removeprefix("Input should ").split(", unable")[0]
        return f"must {wanted}, not {shown(value)}"
    return error["msg"]


def _written_path(location: KeyPath, data: object) -> KeyPath:
    """The location without the steps that pydantic adds, such as the branch of a union."""
    path = []
    for step in location:
        in_mapping = isinstance(data, Mapping) and step in data
        in_list = isinstance(data, list | tuple) and isinstance(step, int) and step < len(data)
        if in_mapping or in_list:
            path.append(step)
            data = data[step]  # type: ignore[index]
    return path


def _keys_at(model: type[BaseModel], location: KeyPath) -> list[str]:
    models = [model]
    for step in location:
        fields = [f for outer in models for name, f in outer.model_fields.items() if name == step]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return [field.alias or name for inner in models for name, field in inner.model_fields.items()]


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
