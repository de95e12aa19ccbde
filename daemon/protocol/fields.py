"""The kinds of value in an event."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from daemon.protocol import limits

Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH)]
Quantity = Annotated[float, Field(ge=0, le=limits.QUANTITY)]
Weight = Annotated[float, Field(ge=0, le=limits.WEIGHT)]
Count = Annotated[int, Field(ge=0)]
Remark = str
Moment = datetime
Deadline = datetime
