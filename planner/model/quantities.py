"""Times and quantities as whole numbers, so that they add up exactly."""

from typing import Final, TypeAlias

Ticks: TypeAlias = int
"""Microseconds of plant time: a span, or a point counted from time 0."""

Amount: TypeAlias = int
"""Millionths of a material's unit of quantity."""

TICKS_PER_SECOND: Final = 1_000_000
AMOUNT_PER_UNIT: Final = 1_000_000

FOREVER: Final = 1 << 60
"""Later than any real time, yet a few of them still add up within 64 bits."""


def times_size(per_unit: int, size: Amount | None) -> int:
    """An amount or a time for each unit of size, times a run's size, to the nearest whole."""
    if size is None:
        return per_unit
    return (per_unit * size + AMOUNT_PER_UNIT // 2) // AMOUNT_PER_UNIT


def plain_number(value: float) -> int | float:
    """The number as a person would write it: 98 rather than 98.00000000000001."""
    rounded = float(f"{value:.15g}")
    whole = round(rounded)
    return whole if abs(rounded - whole) < 1e-10 else rounded


def in_time_units(ticks: Ticks, time_unit: Ticks) -> int | float:
    return ticks // time_unit if ticks % time_unit == 0 else ticks / time_unit


def as_quantity(amount: Amount) -> int | float:
    return amount // AMOUNT_PER_UNIT if amount % AMOUNT_PER_UNIT == 0 else amount / AMOUNT_PER_UNIT


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
