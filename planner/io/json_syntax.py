"""JSON to plain data, within limits and with duplicate keys refused."""

import json
import re

from planner.io import limits
from planner.io.errors import InputError, shown
from planner.io.values import tidy_name
from planner.io.yaml_syntax import parse_yaml

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_BRACKET = re.compile(r"[][{}]")
_SURROGATE_ESCAPE = re.compile(r"\\u[dD]")


class BrokenJsonError(InputError):
    """The text is not JSON at all."""


def parse_json(text: str, source: str | None = None) -> object:
    _check_size(text, source)
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        cause = f"broken JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        raise BrokenJsonError(cause, source, error.lineno) from None
    except InputError as error:
        raise _with_line(error, text, source) from None
    except ValueError:
        raise InputError("holds a number with too many digits", source) from None


def as_yaml(text: str) -> str:
    """JSON in a form that the YAML parser takes, which is the one that knows line numbers."""
    return _SURROGATE_ESCAPE.sub(r"\\u0", text).replace("\t", " ")


def _check_size(text: str, source: str | None) -> None:
    skeleton = _STRING.sub("", text)
    if sum(map(skeleton.count, ",:[")) > limits.VALUES:
        raise InputError(f"has more than the limit of {limits.VALUES:,} values", source)
    depth = 0
    for bracket in _BRACKET.finditer(skeleton):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > limits.NESTING:
            raise InputError(f"is nested deeper than the limit of {limits.NESTING} levels", source)


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries: dict[str, object] = {}
    for written, value in pairs:
        if (key := tidy_name(written)) in entries:
            raise InputError(f"duplicate key {shown(key)}")
        entries[key] = value
    return entries


def _with_line(duplicate: InputError, text: str, source: str | None) -> InputError:
    try:
        parse_yaml(as_yaml(text), source)
    except InputError as located:
        if located.cause.startswith(duplicate.cause):
            return located
    return InputError(duplicate.cause, source)
