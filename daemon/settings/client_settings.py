"""The settings of the commands that talk to a running daemon."""

from pathlib import Path

from pydantic import Field

from daemon.settings.connection import ConnectionSettings, Level


class ClientSettings(ConnectionSettings):
    plant: Path | None = Field(
        default=None, description="The daemon's plant file, which gives the prefix."
    )
    timeout: float = Field(
        default=10, gt=0, le=3600, description="Seconds to wait for the broker and the daemon."
    )
    log_level: Level = Field(default="error", description="debug, info, warning or error.")
