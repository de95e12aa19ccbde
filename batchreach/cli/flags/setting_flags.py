"""Give a command one flag for each setting, so that a setting is declared only once."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

import typer
from pydantic.fields import FieldInfo

from daemon.core.policy import Policy
from daemon.settings import ConnectionSettings, environment_name, flag_name, load_settings

_WITHOUT_FLAG = {"password"}
_PLACEHOLDERS = {"broker": "URL", "http": "HOST:PORT", "state_dir": "DIR", "retention": "SPAN"}


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Fill the command's `settings` parameter, whose annotation names the model.

    A parameter of the command that is named like a setting stands in for that setting's flag.
    """
    model = get_type_hints(command)["settings"]
    own = {n: p for n, p in inspect.signature(command).parameters.items() if n != "settings"}
    flags = [
        _flag(key, field)
        for key, field in model.model_fields.items()
        if key not in own and key not in _WITHOUT_FLAG
    ]

    @functools.wraps(command)
    def run(settings_file: Path | None, **given: Any) -> None:
        from daemon.logs import configure_logging

        settings = load_settings(model, settings_file, given)
        configure_logging(settings.log_level, settings.log_format)
        command(settings=settings, **{name: given[name] for name in own})

    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in [*own.values(), _file_flag(), *flags]
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _file_flag() -> inspect.Parameter:
    option = typer.Option(
        "--settings",
        envvar=environment_name("settings"),
        metavar="FILE",
        help="A YAML file of settings. BATCHREACH_* variables and flags go before it.",
        show_envvar=False,
    )
    return _parameter("settings_file", Annotated[Path | None, option])


def _flag(key: str, field: FieldInfo) -> inspect.Parameter:
    name, switch = flag_name(key), field.annotation is bool
    option = typer.Option(
        f"{name}/--no-{name[2:]}" if switch else name,
        metavar=None if switch else _placeholder(key, field),
        help=field.description,
        show_default=False if switch or field.default is None else str(field.default),
        rich_help_panel=_panel(key),
    )
    return _parameter(key, Annotated[(bool if switch else str) | None, option])


def _panel(key: str) -> str | None:
    if key in ConnectionSettings.model_fields:
        return "Connection and logs"
    return "Planning and dispatch" if key in Policy.model_fields else None


def _placeholder(key: str, field: FieldInfo) -> str:
    kinds = {field.annotation, *get_args(field.annotation)}
    usual = "FILE" if Path in kinds else "N" if kinds & {int, float} else "TEXT"
    return _PLACEHOLDERS.get(key, usual)


def _parameter(name: str, annotation: object) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=None, annotation=annotation)
