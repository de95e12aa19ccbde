"""Gather settings: a flag goes before the environment, and that before the file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from daemon.settings.client_settings import ClientSettings
from daemon.settings.connection import ConnectionSettings
from daemon.settings.daemon_settings import Settings
from planner.io import Document, InputError, parse_document, read_text
from planner.io.validation_errors import first_mistake

FORMAT = 1

Model = TypeVar("Model", bound=ConnectionSettings)


class EverySetting(Settings, ClientSettings):
    """What a file may hold, so that one file can serve every command."""


def flag_name(key: str) -> str:
    return "--" + key.replace("_", "-")


def environment_name(key: str) -> str:
    return f"BATCHREACH_{key.upper()}"


def load_settings(model: type[Model], file: Path | None, flags: Mapping[str, object]) -> Model:
    """An error names the flag, the variable or the line that the bad value came from."""
    values = _read_file(file) if file else {}
    values = {key: value for key, value in values.items() if key in model.model_fields}
    origins = {}
    for key in model.model_fields:
        if flags.get(key) is not None:
            values[key], origins[key] = flags[key], flag_name(key)
        elif text := os.environ.get(environment_name(key)):
            values[key], origins[key] = text, environment_name(key)
    try:
        return model.model_validate(values)
    except ValidationError as error:
        path, cause = first_mistake(error, model, values)
        raise InputError(cause, origins.get(str(path[0])) if path else None) from None


def _read_file(file: Path) -> dict[str, object]:
    text = read_text(file)
    if not any(line.partition("#")[0].strip() for line in text.split("\n")):
        return {}
    document = parse_document(text, str(file))
    document.check_format(FORMAT)
    if isinstance(document.data, dict):
        data = {key: value for key, value in document.data.items() if key != "format"}
        document = Document(data, document.source, document.text)
    settings = document.validate(EverySetting)
    values = {key: getattr(settings, key) for key in settings.model_fields_set}
    return {
        key: file.parent / value.expanduser() if isinstance(value, Path) else value
        for key, value in values.items()
    }
