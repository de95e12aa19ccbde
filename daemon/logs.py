"""Logs on standard error: JSON when piped, readable on a terminal."""

import logging
import sys

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from daemon.settings.connection import LogFormat, LogLevel


def configure_logging(level: LogLevel = "info", style: LogFormat = "auto") -> None:
    """Send our logs, and the warnings of libraries, through one renderer."""
    as_json = style == "json" or (style == "auto" and not sys.stderr.isatty())
    stamps: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso" if as_json else "%H:%M:%S", utc=as_json),
    ]
    # structlog's richer tracebacks show local variables, and with them passwords.
    rendering: list[Processor] = [structlog.processors.format_exc_info]
    if as_json:
        rendering.append(structlog.processors.JSONRenderer())
    else:
        console = structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty(),
            sort_keys=False,
            exception_formatter=structlog.dev.plain_traceback,
        )
        rendering += [_escape_control_characters, console]

    threshold = logging.getLevelNamesMapping()[level.upper()]
    structlog.configure(
        processors=[*stamps, *rendering],
        wrapper_class=structlog.make_filtering_bound_logger(threshold),
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )
    handler = logging.StreamHandler(sys.stderr)
    formatter = structlog.stdlib.ProcessorFormatter
    handler.setFormatter(
        formatter(
            foreign_pre_chain=stamps, processors=[formatter.remove_processors_meta, *rendering]
        )
    )
    logging.basicConfig(handlers=[handler], level=max(threshold, logging.WARNING), force=True)


def _escape_control_characters(_: WrappedLogger, __: str, entry: EventDict) -> EventDict:
    """Ids and names come from the network, and must not steer the terminal."""
    for key, value in entry.items():
        if key != "exception" and isinstance(value, str) and not value.isprintable():
            entry[key] = repr(value)
    return entry
