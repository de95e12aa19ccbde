"""What a dispatching daemon tells the plant."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from daemon.protocol.payload import Number, Payload


class Start(Payload):
    """Start a run as soon as its conditions hold. Repeated until it is started or refused."""

    type: Literal["start"] = "start"
    operation: str
    task: str
    unit: str
    sources: dict[str, str] = Field(default={}, validation_alias="from", serialization_alias="from")
    """For each input that waits in a unit, the unit to take it from."""
    size: Number | None = Field(default=None, exclude_if=lambda size: size is None)
    """Only for a task with `sizes`."""
    after: list[str] = Field(default=[])
    """Operations that must have finished."""
    after_start: list[str] = Field(default=[])
    """Operations that must have started."""
    not_before: datetime | None = None
    expires: datetime | None = None
    """Refuse the run rather than start it later than this."""


class Clean(Payload):
    """Start a changeover now. It is sent only once the unit is empty."""

    type: Literal["clean"] = "clean"
    operation: str
    unit: str
    family: str
    """The family to clean for."""
    wash: bool = Field(default=False, exclude_if=lambda wash: not wash)
    """Only there for the unit's periodic wash."""
    expires: datetime | None = None
    """Refuse the changeover rather than start it later than this."""


class Cancel(Payload):
    """Do not start an operation. Confirm with `operation_refused`, unless it has started."""

    type: Literal["cancel"] = "cancel"
    operation: str
    reason: str = ""


class Report(Payload):
    """Send a `snapshot`."""

    type: Literal["report"] = "report"


AnyCommand = Start | Clean | Cancel | Report
Command = Annotated[AnyCommand, Field(discriminator="type")]
