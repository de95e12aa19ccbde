"""Turn the rows of an order sheet into orders."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, time
from os import PathLike
from typing import TypeVar

from planner.io.date_times import TimeFrame
from planner.io.errors import InputError, shown
from planner.io.orders.cells import Row, UncalculatedFormula, grids_in
from planner.io.orders.dates import DateOrder, evident_date_order, iso_date_time
from planner.io.orders.header import Header, find_header
from planner.io.orders.numbers import DecimalMark, evident_decimal_mark, plain_figure
from planner.io.plants.consistency import order_product_mistake
from planner.io.text import read_bytes
from planner.io.values import parse_name, parse_price, parse_quantity
from planner.model.plant import Order, Plant
from planner.model.quantities import Amount, Ticks

_Value = TypeVar("_Value")

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal"}
_SERIAL_DAYS = range(43_831, 54_789)
"""The numbers behind the dates from 2020 to 2049, which show when a cell loses its format."""


def read_orders(
    path: str | PathLike[str],
    plant: Plant,
    frame: TimeFrame,
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
) -> tuple[Order, ...]:
    """All the orders of a CSV or xlsx file, or an `InputError` for the first bad cell."""
    header = find_header(grids_in(read_bytes(path), str(path)), str(path))
    sheet = _Sheet(header, plant, frame, date_order, decimal_mark)
    first_lines: dict[str, int] = {}
    orders = []
    for row in sheet.rows:
        order = sheet.order_in(row)
        if (first := first_lines.setdefault(order.id, row.line)) != row.line:
            cause = f"duplicate order id {shown(order.id)}, first on line {first}"
            raise InputError(cause, header.grid.source, row.line, header.title("id"))
        orders.append(order)
    if not orders:
        raise header.error("has no orders below its header")
    return tuple(orders)


def _is_serial_day(cell: object) -> bool:
    day = re.fullmatch(r"(\d{5})([.,]\d+)?", str(cell))
    return day is not None and int(day[1]) in _SERIAL_DAYS


class _Sheet:
    def __init__(
        self,
        header: Header,
        plant: Plant,
        frame: TimeFrame,
        date_order: DateOrder | None,
        decimal_mark: DecimalMark | None,
    ) -> None:
        self.header, self.plant = header, plant
        self.frame = replace(frame, time_unit=header.due_unit() or frame.time_unit)
        self.rows = [row for row in header.grid.rows if not self._is_decoration(row)]
        dues = [self._cell(row, "due") for row in self.rows]
        others = [self._cell(row, field) for row in self.rows for field in ("quantity", "weight")]
        self.date_order = date_order or evident_date_order(dues)
        self.decimal_mark = decimal_mark or evident_decimal_mark([*dues, *others])
        self.dues_are_dates = self._are_dates([due for due in dues if due is not None])

    def order_in(self, row: Row) -> Order:
        if self.header.grid.delimiter == "," and len(row.cells) > len(self.header.row.cells):
            cause = "has more cells than the header; a value with a comma needs quotation marks"
            raise InputError(cause, self.header.grid.source, row.line)
        return Order(
            id=self._read(row, "id", parse_name),
            product=self._read(row, "product", self._product),
            quantity=self._read(row, "quantity", self._quantity),
            due=self._read(row, "due", self._due),
            weight=self._read(row, "weight", self._weight),
        )

    def _are_dates(self, dues: list[object]) -> bool:
        if not dues or self.header.due_unit():
            return False
        return (
            "date" in self.header.title("due").lower()
            or any(isinstance(due, date) for due in dues)
            or all(map(_is_serial_day, dues))
        )

    def _is_decoration(self, row: Row) -> bool:
        """A repeated header, a comment or a row of totals."""
        first = str(next(cell for cell in row.cells if cell is not None))
        if self._cell(row, "product") in self.plant.materials:
            return False
        is_comment = first.startswith("#") and self._cell(row, "quantity") is None
        is_total = first.lower().rstrip(":") in _TOTALS
        return is_comment or is_total or row.cells == self.header.row.cells

    def _cell(self, row: Row, field: str) -> object:
        column = self.header.columns.get(field, len(row.cells))
        return row.cells[column] if column < len(row.cells) else None

    def _read(self, row: Row, field: str, parse: Callable[[object], _Value]) -> _Value:
        try:
            if isinstance(cell := self._cell(row, field), UncalculatedFormula):
                advice = "open the file in a spreadsheet and save it"
                raise InputError(f"the formula {shown(cell.formula)} has no value yet: {advice}")
            return parse(cell)
        except InputError as error:
            source, title = self.header.grid.source, self.header.title(field)
            raise InputError(error.cause, source, row.line, title) from None

    def _figure(self, cell: object) -> object:
        return plain_figure(cell, self.decimal_mark, self.header.grid.delimiter)

    def _product(self, cell: object) -> str:
        product = parse_name(cell)
        if cause := order_product_mistake(self.plant, product):
            raise InputError(cause)
        return product

    def _quantity(self, cell: object) -> Amount:
        return parse_quantity(self._figure(cell), positive=True)

    def _weight(self, cell: object) -> float:
        return 1.0 if cell is None else parse_price(self._figure(cell))

    def _due(self, cell: object) -> Ticks | None:
        if cell is None:
            return None
        if isinstance(cell, time):
            raise InputError(f"{cell} is a time of day: add the date, or write a span as 1h30m")
        value = iso_date_time(cell, self.date_order) or self._figure(cell)
        if self.dues_are_dates and _is_serial_day(value):
            advice = "format the cell as a date, or give a unit, as in 90min or the title 'due (s)'"
            raise InputError(f"{shown(cell)} looks like a spreadsheet's day number: {advice}")
        return self.frame.point(value)
