"""Keep the interpreter from stalling the event loop."""

import contextlib
import gc
import sys
from collections.abc import Iterator

_SWITCH_INTERVAL = 0.0002
"""While the search runs Python code, the event loop waits this long after each system call."""
_PASSES_PER_FULL_COLLECTION = 2000
"""A full one walks every plan and finds next to nothing. By default it comes every few replans."""


@contextlib.contextmanager
def responsive_interpreter() -> Iterator[None]:
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.set_threshold(*thresholds[:2], _PASSES_PER_FULL_COLLECTION)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)
        gc.set_threshold(*thresholds)
