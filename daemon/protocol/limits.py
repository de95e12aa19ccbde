"""What the daemon refuses, set well above real use."""

from typing import Final

PAYLOAD_BYTES: Final = 256 * 1024
NESTING: Final = 16
NAME_LENGTH: Final = 200
QUANTITY: Final = 1_000_000_000
WEIGHT: Final = 1_000_000
RUNS_PER_ORDER: Final = 100_000
"""How many times over an order may ask for the largest batch of its product."""
EXPECTED_RECEIPTS: Final = 10_000
YEARS_AHEAD: Final = 100
"""Of plant time, either way from now."""
