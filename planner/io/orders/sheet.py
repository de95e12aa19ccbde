"""Turn the rows of an order sheet into orders."""

import re
import warnings
from collections.abc import Callable, Iterator
from os import PathLike
from typing import TypeVar

from planner.io.date_times import TimeFrame
from planner.io.errors import InputError, shown
from planner.io.orders.cells import Row, UncalculatedFormula, text_grids
from planner.io.orders.dates import DateOrder, evident_date_order
from planner.io.orders.header import Header, find_header
from planner.io.orders.numbers import DecimalMark, evident_decimal_mark, plain_figure
from planner.io.orders.times import TimeColumn
from planner.io.orders.workbooks import is_workbook, workbook_grids
from planner.io.plants.consistency import order_product_mistake, order_window_mistake
from planner.io.text import read_bytes
from planner.io.values import parse_name, parse_price, parse_quantity
from planner.model.plant import Order, Plant
from planner.model.quantities import Amount, Ticks

_Value = TypeVar("_Value")

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal"}
_TIMES = ("due", "not_before", "hard_deadline")
_ERROR_VALUE = re.compile(r"#(N[/.]?[ABDV]|[\u00a1\u00bf]?[^\Wa-z\d]+(/0)?[!?]|#{3,})|Err:\d+")
"""What a spreadsheet shows for a formula that failed, in any language: #N/A, #REF!, #NV."""


def read_orders(
    path: str | PathLike[str],
    plant: Plant,
    frame: TimeFrame,
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> tuple[Order, ...]:
    """All the orders of a CSV or xlsx file, or an `InputError` for the first bad cell."""
    content = read_bytes(path)
    grids = (workbook_grids if is_workbook(content) else text_grids)(content, str(path))
    header = find_header(grids, str(path))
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
    for remark in sheet.remarks():
        warn(str(InputError(remark, header.grid.source)))
    return tuple(orders)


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
        self.by_folded_name: dict[str, list[str]] = {}
        for name in plant.materials:
            self.by_folded_name.setdefault(name.casefold(), []).append(name)
        self.rows = [row for row in header.grid.rows if not self._is_decoration(row)]
        has_units = self.rows and header.is_row_of_units(first := self.rows[0])
        units = self.rows.pop(0) if has_units and not self._names_a_product(first) else None
        self.times = {
            field: TimeColumn(
                header.title(field),
                self._cells(field),
                frame,
                header.time_unit(field, units),
                header.grid.day_zero,
            )
            for field in _TIMES
            if field in header.columns
        }
        self.date_order = date_order or evident_date_order(self._cells(*_TIMES))
        figures = self._cells(*_TIMES, "quantity", "weight")
        self.decimal_mark = decimal_mark or evident_decimal_mark(figures)

    def order_in(self, row: Row) -> Order:
        source = self.header.grid.source
        if self.header.grid.delimiter == "," and len(row.cells) > len(self.header.row.cells):
            cause = "has more cells than the header; a value with a comma needs quotation marks"
            raise InputError(cause, source, row.line)
        order = Order(
            id=self._read(row, "id", parse_name),
            product=self._read(row, "product", self._product),
            quantity=self._read(row, "quantity", self._quantity),
            due=self._time(row, "due"),
            weight=self._read(row, "weight", self._weight),
            not_before=self._time(row, "not_before"),
            deadline=self._time(row, "hard_deadline"),
        )
        if mistake := order_window_mistake(order):
            raise InputError(mistake, source, row.line, self.header.title("not_before"))
        return order

    def remarks(self) -> Iterator[str]:
        """What was decided without asking."""
        if hidden := [row.line for row in self.rows if row.line in self.header.grid.hidden_lines]:
            lines = ", ".join(map(str, hidden[:10])) + (", ..." if hidden[10:] else "")
            yield f"hidden rows are read like the others ({lines}); delete those that are no orders"
        for field, column in self.times.items():
            if column.seems_to_have_dates and not column.has_dates:
                title = shown(self.header.title(field))
                yield f"the numbers under {title} are read as a spreadsheet's dates, not as spans"
        for title in self.header.passed_over():
            yield f"the column {shown(title)} is not read; a hard limit is called 'hard deadline'"

    def _is_decoration(self, row: Row) -> bool:
        """A repeated header, a comment or a row of totals."""
        first = str(next(cell for cell in row.cells if cell is not None))
        if self._names_a_product(row) or _ERROR_VALUE.fullmatch(first):
            return False
        is_comment = first.startswith("#") and self.header.cell(row, "quantity") is None
        is_total = first.lower().rstrip(":") in _TOTALS
        return is_comment or is_total or row.cells == self.header.row.cells

    def _names_a_product(self, row: Row) -> bool:
        cell = self.header.cell(row, "product")
        is_title = cell == self.header.title("product") and cell not in self.plant.materials
        return cell is not None and not is_title and str(cell).casefold() in self.by_folded_name

    def _cells(self, *fields: str) -> list[object]:
        cells = (self.header.cell(row, field) for field in fields for row in self.rows)
        return [cell for cell in cells if cell is not None]

    def _read(self, row: Row, field: str, parse: Callable[[object], _Value]) -> _Value:
        try:
            if isinstance(cell := self.header.cell(row, field), UncalculatedFormula):
                advice = "open the file in a spreadsheet and save it"
                raise InputError(f"the formula {shown(cell.formula)} has no value yet: {advice}")
            if isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell):
                from openpyxl.utils import get_column_letter  # Slow to import.

                name = f"{get_column_letter(min(self.header.columns[field] + 1, 16_384))}{row.line}"
                raise InputError(f"cell {name} must hold a value, not {shown(cell)}")
            return parse(cell)
        except InputError as error:
            source, title = self.header.grid.source, self.header.title(field)
            raise InputError(error.cause, source, row.line, title) from None

    def _figure(self, cell: object) -> object:
        return plain_figure(cell, self.decimal_mark, self.header.grid.delimiter)

    def _product(self, cell: object) -> str:
        product = parse_name(cell)
        if len(alike := self.by_folded_name.get(product.casefold(), [])) == 1:
            product = alike[0]
        if cause := order_product_mistake(self.plant, product):
            raise InputError(cause)
        return product

    def _quantity(self, cell: object) -> Amount:
        return parse_quantity(self._figure(cell), positive=True)

    def _weight(self, cell: object) -> float:
        return 1.0 if cell is None else parse_price(self._figure(cell))

    def _time(self, row: Row, field: str) -> Ticks | None:
        if self.header.cell(row, field) is None:
            return None
        read = self.times[field].read
        return self._read(row, field, lambda cell: read(cell, self._figure(cell), self.date_order))
