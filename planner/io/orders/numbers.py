"""Numbers in a sheet's own spelling: `1,5`, `1.234,5`, `1,234.5`."""

import re
from collections.abc import Iterable
from enum import StrEnum

from planner.io.errors import InputError, shown


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '\u2019\u00a0\u202f]\d{{3}})+"
    return re.compile(rf"[-+]?(?:\d*|{grouped})(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)?")


_SPELLINGS = {DecimalMark.POINT: _spelling(".", ","), DecimalMark.COMMA: _spelling(",", ".")}
_PLAIN = {
    DecimalMark.POINT: str.maketrans("", "", ", '\u2019\u00a0\u202f"),
    DecimalMark.COMMA: str.maketrans(",", ".", ". '\u2019\u00a0\u202f"),
}


def evident_decimal_mark(cells: Iterable[object]) -> DecimalMark | None:
    """The mark that the sheet's unambiguous numbers use, if they agree on one."""
    readings = (_readings(cell) for cell in cells)
    marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
    return marks.pop() if len(marks) == 1 else None


def plain_figure(cell: object, mark: DecimalMark | None, delimiter: str | None) -> object:
    """A number with a decimal point and no grouping. Anything else is returned as it is."""
    readings = _readings(cell)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), cell)
    if mark:
        return readings[mark]
    if delimiter == "," and "." in str(cell):  # Where commas part the cells, points are decimal.
        return readings[DecimalMark.POINT]
    choices = [f"--decimal {mark} for {plain}" for mark, plain in readings.items()]
    raise InputError(f"{shown(cell)} is ambiguous: pass {', or '.join(choices)}")


def _readings(cell: object) -> dict[DecimalMark, str]:
    if not isinstance(cell, str) or len(cell) > 60:
        return {}
    fitting = (mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell))
    return {mark: cell.translate(_PLAIN[mark]) for mark in fitting}
