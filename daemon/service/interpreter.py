"""Keep the interpreter from stalling the event loop."""

import contextlib
import sys
from collections.abc import Iterator

from planner.runtime.garbage_collection import rare_full_collections

_SWITCH_INTERVAL = 0.0002
"""While the search runs Python code, the event loop waits this long after each system call."""


@contextlib.contextmanager
def responsive_interpreter() -> Iterator[None]:
    interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        with rare_full_collections():
            yield
    finally:
        sys.setswitchinterval(interval)
