"""A YAML or JSON document that can say on which line a mistake stands."""

from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from planner.io.errors import InputError, KeyPath, key_text
from planner.io.json_syntax import BrokenJsonError, as_yaml, parse_json
from planner.io.text import read_text
from planner.io.validation_errors import first_mistake
from planner.io.yaml_syntax import line_of, parse_yaml

Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """Data, and the text it came from if there was one. Lines are looked up only for an error."""

    data: object
    source: str | None = None
    text: str = ""

    def error(self, path: KeyPath, cause: str) -> InputError:
        return InputError(cause, self.source, line_of(self.text, path), key_text(path))

    def validate(self, model: type[Model], context: object = None) -> Model:
        """The data as a model. Models with spans or points in time need a `TimeFrame` context."""
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as error:
            raise self.error(*first_mistake(error, model, self.data)) from None

    def check_format(self, newest: int, key: str = "format") -> None:
        """Refuse a newer format by name, before its new keys can be taken for mistakes."""
        version = self.data.get(key) if isinstance(self.data, dict) else None
        if isinstance(version, str) and version.isdecimal() and len(version) < 10:
            version = int(version)
        if isinstance(version, int | float) and version > newest:
            cause = f"format {version} is newer than this batchreach, which reads up to {newest}"
            raise self.error([key], cause)


def read_document(path: str | PathLike[str]) -> Document:
    return parse_document(read_text(path), str(path))


def parse_document(text: str, source: str | None = None) -> Document:
    if not text.strip():
        raise InputError("is empty", source)
    if source and source.lower().endswith(".json"):
        return Document(parse_json(text, source), source, as_yaml(text))
    if text.lstrip().startswith("{"):
        with suppress(BrokenJsonError):  # YAML may start with a brace too.
            return Document(parse_json(text, source), source, as_yaml(text))
    data = parse_yaml(text, source)
    if data is None:
        raise InputError("is empty", source)
    return Document(data, source, text)
