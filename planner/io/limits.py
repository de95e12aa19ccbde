"""Limits on input, set well above real use, so that hostile or broken input is refused quickly."""

from typing import Final

FILE_BYTES: Final = 16 << 20
UNPACKED_WORKBOOK_BYTES: Final = 64 << 20
NESTING: Final = 32
VALUES: Final = 1_000_000
"""Keys and values in one document, with every YAML alias counted as a copy."""
SHEET_ROWS: Final = 100_000
SHEET_CELLS: Final = 5_000_000
"""In all the sheets of a file, with empty cells, and with each row counted as at least 4."""
NAME_LENGTH: Final = 200
QUANTITY: Final = 10**9
PRICE: Final = 10**12
POOL_SIZE: Final = 10**6
SPAN_YEARS: Final = 10
POINT_YEARS: Final = 1000
"""How far from time 0 a date-time may lie, in plant time."""
