"""A column of points in time: dates in any spelling, spans, or a spreadsheet's day numbers."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from planner.io.date_times import TimeFrame
from planner.io.errors import InputError, shown
from planner.io.orders.dates import DateOrder, iso_date_time, looks_like_date
from planner.model.quantities import Ticks


class TimeColumn:
    def __init__(
        self, title: str, cells: list[object], frame: TimeFrame, unit: Ticks | None, zero: datetime
    ) -> None:
        self.frame, self.day_zero = replace(frame, time_unit=unit or frame.time_unit), zero
        self.has_dates = not unit and (
            "date" in title.lower() or any(isinstance(c, date) or looks_like_date(c) for c in cells)
        )
        self.seems_to_have_dates = not unit and bool(cells) and all(map(self._day_number, cells))

    def read(self, cell: object, figure: object, order: DateOrder | None) -> Ticks:
        """`figure` is the cell as a plain number, if it is one."""
        if isinstance(cell, time):
            raise InputError(f"{cell} is a time of day: add the date, or write a span as 1h30m")
        if (self.has_dates or self.seems_to_have_dates) and (moment := self._day_number(figure)):
            if (ticks := self.frame.point(moment)) < 0 and not self.has_dates:
                advice = "format the cell as a date, or give a unit, as in the title 'due (s)'"
                cause = f"{shown(cell)} may be a span, or a spreadsheet's day number in the past"
                raise InputError(f"{cause}: {advice}")
            return ticks
        return self.frame.point(iso_date_time(cell, order) or figure)

    def _day_number(self, cell: object) -> datetime | None:
        """What shows when a date loses its format. A few decimals give only whole minutes."""
        number = re.fullmatch(r"(\d{5})(?:[.,](\d+))?", str(cell))
        if not number or not 2020 <= (day := self.day_zero + timedelta(int(number[1]))).year < 2050:
            return None
        decimals = number[2] or "0"
        step = 1 if len(decimals) > 5 else 60
        return day + timedelta(seconds=round(float(f".{decimals}") * 86_400 / step) * step)
