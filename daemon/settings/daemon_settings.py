"""The daemon's settings."""

from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field

from daemon.core.policy import Policy
from daemon.settings.connection import ConnectionSettings
from planner.io import parse_number, parse_span, shown
from planner.io.fields import Count, Name
from planner.io.values import is_number
from planner.model.quantities import TICKS_PER_SECOND

LEAST_PAYLOAD = 1000
"""Bytes. A schedule or state with nothing in its lists fits in this."""
MOST_PAYLOAD = 255 * 1024 * 1024
"""MQTT itself ends at 256 MiB, with the topic."""

Number = Annotated[float, BeforeValidator(lambda value: float(parse_number(value)))]


def _host_and_port(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{':' if address.isdecimal() else ''}{address.removeprefix('http://')}")
        if parts.port is not None:
            return parts.hostname or "127.0.0.1", parts.port
    except ValueError:
        pass
    raise ValueError(f"must be HOST:PORT, not {shown(address)}")


def _checked_address(address: str) -> str:
    _host_and_port(address)
    return address


def _checked_retention(span: str) -> str:
    if is_number(span):
        raise ValueError(f"{shown(span)} needs a unit, as in 30d or 12h")
    parse_span(span, TICKS_PER_SECOND)
    return span


class Settings(Policy, ConnectionSettings):
    plant: Path | None = Field(default=None, description="The plant file.")
    state_dir: Path = Field(
        default=Path("batchreach-state"), description="The folder for the journal, one per daemon."
    )
    http: Annotated[Name, AfterValidator(_checked_address)] = Field(
        default="127.0.0.1:8080",
        description="HOST:PORT of the dashboard, metrics and health checks. Port 0 takes any.",
    )
    speed: Number = Field(
        default=1,
        ge=0.001,
        le=1_000_000,
        description="How many times faster than the wall clock the plant's time passes.",
    )
    retention: Annotated[Name, AfterValidator(_checked_retention)] = Field(
        default="30d", description="How long the journal keeps its entries, on the wall clock."
    )
    snapshot_every: Count = Field(
        default=1000, ge=1, description="Journal entries between two snapshots of the state."
    )
    max_event_rate: Count = Field(
        default=2000,
        ge=1,
        description="Events a second, after a burst of ten times as many. The rest are refused.",
    )
    max_payload: Count | None = Field(
        default=None,
        ge=LEAST_PAYLOAD,
        description="Bytes in the largest message to send. Without it: what the broker takes.",
    )

    @property
    def policy(self) -> Policy:
        """The core's share alone, so that no password can reach the journal."""
        return Policy(**{key: getattr(self, key) for key in Policy.model_fields})

    @property
    def http_address(self) -> tuple[str, int]:
        return _host_and_port(self.http)

    @property
    def retention_seconds(self) -> float:
        return parse_span(self.retention, TICKS_PER_SECOND) / TICKS_PER_SECOND
