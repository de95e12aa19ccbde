"""YAML to plain data, within limits and without YAML 1.1's guesses.

The data is built from the parser's events, so that limits apply before memory is spent. Keys are
always text. A value becomes a number only if it would be written back the same way, which keeps
`NO`, `on`, `007`, `1.10` and `1:30` as they were typed.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml
from yaml import events

from planner.io import limits
from planner.io.errors import InputError, KeyPath, key_text, shown, unknown_name
from planner.io.values import tidy_name

_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,17})?")
_PASTED_SPACES = re.compile(r"(?:^|(?<=[:,-]))[ \u00a0]++", re.MULTILINE)
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|timestamp|map|seq)")


def parse_yaml(text: str, source: str | None = None) -> object:
    try:
        return _Builder(text, source).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except yaml.reader.ReaderError as error:
        character = chr(error.character)
        line = text.count("\n", 0, max(0, text.find(character))) + 1
        raise InputError(f"contains the character {shown(character)}", source, line) from None


def line_of(text: str, path: KeyPath) -> int | None:
    """The line of the value at `path`, or of the nearest one around it that is written out."""
    if not path:
        return None
    builder = _Builder(text, None, wanted=path)
    try:
        builder.document()
    except _FoundError:
        return builder.found_line
    except (yaml.YAMLError, InputError):
        pass
    return None


class _FoundError(Exception):
    """Ends the search for a line, as nothing further on can be nearer."""


class _Builder:
    def __init__(self, text: str, source: str | None, wanted: KeyPath = ()) -> None:
        self.events: Iterator[Any] = yaml.parse(_with_plain_spaces(text), _LOADER)
        self.source = source
        self.path: list[str | int] = []
        self.values = 0
        self.anchors: dict[str, tuple[object, int]] = {}
        self.wanted = list(wanted)
        self.found_line: int | None = None

    def document(self) -> object:
        starts = (event for event in self.events if isinstance(event, events.DocumentStartEvent))
        data = None
        for start in starts:
            value = self._value(next(self.events))
            if data is not None and value is not None:
                raise self._error(start, "a second document starts here; keep one to a file")
            data = value if data is None else data
        return data

    def _value(self, event: Any) -> object:
        before = self.values
        if isinstance(event, events.AliasEvent):
            return self._alias(event)
        self._count(event, 1)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise self._error(event, f"the tag {shown(event.tag)} is not supported")
        if isinstance(event, events.ScalarEvent):
            value = event.value if event.style or event.tag else _plain_scalar(event.value)
        elif len(self.path) >= limits.NESTING:
            cause = f"is nested deeper than the limit of {limits.NESTING} levels"
            raise InputError(cause, self.source, event.start_mark.line + 1)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._sequence()
        else:
            value = self._mapping()
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def _alias(self, event: Any) -> object:
        if event.anchor not in self.anchors:
            raise self._error(event, unknown_name("anchor", event.anchor, self.anchors))
        value, size = self.anchors[event.anchor]
        self._count(event, size)
        return value

    def _sequence(self) -> list[object]:
        items: list[object] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            items.append(self._child(len(items), event, event))
        return items

    def _mapping(self) -> dict[str, object]:
        entries: dict[str, object] = {}
        lines: dict[str, int] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            key = self._key(event)
            if key in lines:
                raise self._error(event, f"duplicate key {shown(key)}, first on line {lines[key]}")
            lines[key] = event.start_mark.line + 1
            entries[key] = self._child(key, event, next(self.events))
            if key == "<<":
                entries = self._merged(event, entries.pop(key)) | entries
        return entries

    def _key(self, event: Any) -> str:
        if isinstance(event, events.ScalarEvent) and not event.tag and not event.anchor:
            self._count(event, 1)
            return tidy_name(event.value)
        if not isinstance(event, events.ScalarEvent | events.AliasEvent):
            raise self._error(event, "a key must be a name, not a list or a mapping")
        value = self._value(event)
        if isinstance(event, events.ScalarEvent):
            return tidy_name(event.value)
        if not isinstance(value, str | int):
            raise self._error(event, f"a key must be a name, not {shown(value)}")
        return tidy_name(str(value))

    def _child(self, step: str | int, place: Any, event: Any) -> object:
        self.path.append(step)
        on_the_way = self.wanted and self.path == self.wanted[: len(self.path)]
        if on_the_way:
            self.found_line = place.start_mark.line + 1
        value = None if self.path == self.wanted else self._value(event)
        if on_the_way:
            raise _FoundError
        self.path.pop()
        return value

    def _merged(self, event: Any, value: object) -> dict[str, object]:
        merged: dict[str, object] = {}
        for part in reversed(value) if isinstance(value, list) else [value]:
            if not isinstance(part, dict):
                raise self._error(event, f"<< merges mappings, not {shown(part)}")
            merged |= part
        return merged

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > limits.VALUES:
            cause = f"has more than the limit of {limits.VALUES:,} values, counting aliases in full"
            raise InputError(cause, self.source, event.start_mark.line + 1)

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(cause, self.source, event.start_mark.line + 1, key_text(self.path))


def _with_plain_spaces(text: str) -> str:
    """Text copied from a web page has no-break spaces where YAML needs plain ones."""
    if "\u00a0" not in text:
        return text
    return _PASTED_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)


def _plain_scalar(text: str) -> object:
    if match := _NUMBER.fullmatch(text):
        number = float(text) if match[1] else int(text)
        return number if repr(number) == text else text
    return _WORDS.get(text, text)


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str | None) -> InputError:
    cause = f"broken YAML: {error.problem}"
    if error.problem_mark is None:
        return InputError(cause, source)
    line, context = error.problem_mark.line, error.context_mark
    if "".join(text.split("\n", line + 1)[line : line + 1]).lstrip(" ").startswith("\t"):
        cause = "broken YAML: indent with spaces, not tabs"
    elif context and context.line != line:
        cause += f" ({error.context} that starts on line {context.line + 1})"
    return InputError(cause, source, line + 1)
