"""What the daemon refuses in an event, beside the limits on all input."""

from typing import Final

PAYLOAD_BYTES: Final = 256 * 1024
REMARK_LENGTH: Final = 500
"""A longer `reason` is cut short, not refused."""
BATCHES_PER_ORDER: Final = 10_000
"""How many of its product's largest batch an order may ask for."""
OPEN_BATCHES: Final = 100_000
"""The same, for all open orders together."""
EXPECTED_RECEIPTS: Final = 10_000
OUTAGES_PER_UNIT: Final = 1_000
PINS: Final = 100
OPEN_QUOTES: Final = 100
"""Asked for, and not yet answered."""
IGNORED_NAMES: Final = 50
"""How many an acknowledgement lists. A last entry counts the rest."""
