"""Quantities that are the same but for the way in which they were measured or sent."""

from planner.model.quantities import Amount

_PARTS = 1_000_000
_ABOUT_PERCENT = 10


def snapped(amount: Amount, *expected: Amount) -> Amount:
    """The expected amount that it is within one part in a million of, or else itself.

    A 32-bit float is off by less than that.
    """
    nearest = min(expected, key=lambda each: abs(amount - each), default=amount)
    return nearest if abs(amount - nearest) * _PARTS <= nearest else amount


def is_about(amount: Amount, expected: Amount) -> bool:
    """Whether a measurement could be of the expected amount."""
    return abs(amount - expected) * 100 <= _ABOUT_PERCENT * expected
