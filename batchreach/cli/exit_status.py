"""How a command ends."""

import sys
from enum import IntEnum
from typing import NoReturn

from planner.io.errors import printable


class ExitStatus(IntEnum):
    DONE = 0
    FAILED = 1
    """No schedule, a rule broken, or anything else that is not the input's fault."""
    BAD_INPUT = 2


def fail(message: str, status: ExitStatus = ExitStatus.FAILED) -> NoReturn:
    """End the program with a message on standard error."""
    print(f"error: {printable(message)}", file=sys.stderr)
    raise SystemExit(status)
