"""Dates in a sheet's own spelling: `24.12.2030 14:00`, `12/24/30 2:00 PM`, `24-Dec-2030`."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from enum import StrEnum

from planner.io.errors import InputError, shown


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:t|,? (?:at |um )?)(?P<hour>\d\d?)(?=:| ?[ap]\.?m)(?P<rest>(?::\d\d){0,2}(?:[.,]\d+)?)"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h)? ?(?P<offset>z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = r"(?:[a-z]{2,12}\.?,? )??"
_MONTH = r"(?P<month>[a-z]{3,})"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_NUMERIC = re.compile(rf"{_WEEKDAY}(\d\d?)(?P<mark>[-/.]) ?(\d\d?)(?P=mark) ?{_YEAR}\.?")
_UNAMBIGUOUS = [
    re.compile(_WEEKDAY + pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?|[a-z]{3,})[-/.] ?(?P<day>\d\d?)\.?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?{_MONTH}[-/., ]*(?:de )?{_YEAR}",
        rf"{_MONTH}[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_YEAR}",
    )
]


def evident_date_order(cells: Iterable[object]) -> DateOrder | None:
    """The order that dates such as 24/12/2030 show the column to have, if they agree on one."""
    orders = set()
    for cell in cells:
        if (match := _NUMERIC.fullmatch(_split(cell)[0])) and match["mark"] != ".":
            orders.add(_own_order(int(match[1]), int(match[3])))
    orders.discard(None)
    return orders.pop() if len(orders) == 1 else None


def looks_like_date(cell: object) -> bool:
    day_text = _split(cell)[0]
    return any(form.fullmatch(day_text) for form in (_NUMERIC, *_UNAMBIGUOUS))


def iso_date_time(cell: object, order: DateOrder | None) -> str | None:
    """The cell in ISO 8601, or None if it is not spelled like a date."""
    day_text, time_text = _split(cell)
    if numeric := _NUMERIC.fullmatch(day_text):
        year, (day, month) = numeric["year"], _day_and_month(numeric, order, cell)
    elif match := next(filter(None, (form.fullmatch(day_text) for form in _UNAMBIGUOUS)), None):
        year, month, day = match["year"], _month(match["month"]), int(match["day"])
    else:
        return None
    try:
        return date(int(year) + (2000 if len(year) == 2 else 0), month, day).isoformat() + time_text
    except ValueError:
        as_read = f" in the order {order}" if numeric and order else ""
        raise InputError(f"{shown(cell)} is not a date{as_read}") from None


def _split(cell: object) -> tuple[str, str]:
    """The date as written but in plain letters, and the time as ISO 8601 appends it."""
    if not isinstance(cell, str) or len(cell) > 80:
        return "", ""
    letters = unicodedata.normalize("NFKD", cell.lower())
    text = " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
    if not (time := _TIME.search(text)):
        return text, ""
    hour = int(time["hour"])
    if time["half"] and hour <= 12:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return text[: time.start()], f"T{hour:02}{time['rest'] or ':00'}{time['offset'] or ''}"


def _own_order(first: int, second: int) -> DateOrder | None:
    if first > 12:
        return DateOrder.DAY_FIRST
    return DateOrder.MONTH_FIRST if second > 12 else None


def _day_and_month(match: re.Match[str], order: DateOrder | None, cell: object) -> tuple[int, int]:
    first, second = int(match[1]), int(match[3])
    with_dots = DateOrder.DAY_FIRST if match["mark"] == "." else None
    order = order or _own_order(first, second) or with_dots
    if order is None and first != second:
        advice = "pass --date-order dmy or mdy, or write dates as 2030-01-31"
        raise InputError(f"the date {shown(cell)} is ambiguous (day or month first?): {advice}")
    return (second, first) if order is DateOrder.MONTH_FIRST else (first, second)


def _month(text: str) -> int:
    """The month's number, or 0 if the text does not name exactly one."""
    if text.isdecimal():
        return int(text)
    numbered = enumerate(_MONTHS, start=1)
    months = [n for n, names in numbered if any(name.startswith(text) for name in names.split())]
    return months[0] if len(months) == 1 else 0
