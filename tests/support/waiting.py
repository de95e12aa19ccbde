"""Wait for a condition, however slow the machine."""

import time

PATIENCE = 90


def wait_until(condition, what, timeout=PATIENCE):
    """Return the condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value
