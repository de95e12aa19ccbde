"""`batchreach init`: write a plant and settings to start from."""

import shlex
import textwrap
from pathlib import Path
from typing import Annotated

import typer
import yaml

from batchreach.resources import config_folder
from daemon.settings import Settings
from planner.io import InputError

_PLANT_FILE, _SETTINGS_FILE = "plant.yaml", "settings.yaml"
_CHOSEN = {"plant": _PLANT_FILE, "state_dir": "state"}
_SETTINGS_HEAD = """\
# Settings for `batchreach run --settings settings.yaml`. Those commented out show their default.
# A variable (BATCHREACH_STATE_DIR) goes before this file, and a flag (--state-dir) before both.
# Paths are relative to this file.
format: 1
"""


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write. It is made if need be.")] = Path(),
) -> None:
    """Write a commented plant file and settings to start from. Nothing is overwritten."""
    plant, settings = folder / _PLANT_FILE, folder / _SETTINGS_FILE
    starter = (config_folder() / "starter" / _PLANT_FILE).read_text(encoding="utf-8")
    _write_new({plant: starter, settings: _settings_text()})
    print(f"Wrote {plant} and {settings}. Next:")
    print(f"  batchreach solve {shlex.quote(str(plant))} --gantt plan.html")
    print(f"  batchreach run --settings {shlex.quote(str(settings))}    # needs an MQTT broker")


def _write_new(texts: dict[Path, str]) -> None:
    try:
        for path in texts:
            if path.exists() or path.is_symlink():
                raise InputError("exists already, so nothing was written", str(path))
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", error.filename) from None


def _settings_text() -> str:
    """Made from the model, so that no setting is missing and no default is out of date."""
    defaults = Settings().model_dump(mode="json")
    sections = [_SETTINGS_HEAD]
    for key in sorted(defaults, key=lambda key: key not in _CHOSEN):
        meaning = Settings.model_fields[key].description or ""
        comment = textwrap.fill(meaning, 100, initial_indent="# ", subsequent_indent="# ")
        line = yaml.safe_dump({key: _CHOSEN.get(key, defaults[key])}).replace(" null", "")
        sections.append(f"{comment}\n{'' if key in _CHOSEN else '#'}{line}")
    return "\n".join(sections)
