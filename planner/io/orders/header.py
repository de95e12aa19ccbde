"""Find the header row of an order sheet, and which column means what."""

import difflib
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from planner.io.errors import InputError, shown
from planner.io.orders.cells import Grid, Row
from planner.io.spans import parse_time_unit
from planner.model.quantities import Ticks

_TITLES = {
    "id": ("id", "orderid", "order", "orderno", "ordernr", "ordernumber"),
    "product": ("product", "productid", "productname", "material", "item", "article", "sku"),
    "quantity": ("quantity", "qty", "orderquantity", "amount"),
    "due": ("due", "duedate", "dueat", "dueby", "duetime", "deadline", "deliverydate"),
    "weight": ("weight",),
    "not_before": ("notbefore",),
    "hard_deadline": ("harddeadline", "notafter"),
}
"""What each column may be called, best first, with only its letters left."""

_REQUIRED = ("id", "product", "quantity")
_KINDS_OF_NAME = ("", "text", "string", "name", "code", "id", "no", "nr", "number")
_ROWS_ABOVE_HEADER = 30
_REMARK = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Header:
    grid: Grid
    """Its remaining rows are those below the header."""
    row: Row
    columns: dict[str, int]

    def title(self, field: str) -> str:
        return str(self.row.cells[self.columns[field]])

    def cell(self, row: Row | None, field: str) -> object:
        column = self.columns.get(field)
        return row.cells[column] if row and column is not None and column < len(row.cells) else None

    def is_row_of_units(self, row: Row) -> bool:
        """Such as `kg` under the quantity and `h` under the due date, with no order in it."""
        words = all(isinstance(c, str) and not c[0].isdigit() for c in row.cells if c is not None)
        return words and all(
            _letters(self.cell(row, field)) in (*_KINDS_OF_NAME, _letters(self.title(field)))
            for field in ("id", "product")
        )

    def time_unit(self, field: str, units: Row | None) -> Ticks | None:
        """The unit in a title such as `due (h)`, or below it."""
        remark = _REMARK.search(self.title(field))
        for text in (remark and remark[1], str(self.cell(units, field)).strip("()[]")):
            with suppress(InputError):
                return parse_time_unit(text)
        return None

    def passed_over(self) -> list[str]:
        """A column `deadline` that does not count, since another gives the due date."""
        others = (c for index, c in enumerate(self.row.cells) if index not in self.columns.values())
        return [str(cell) for cell in others if _letters(cell) == "deadline"]

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.grid.source, self.row.line)


def find_header(grids: list[Grid], source: str) -> Header:
    headers = sorted(filter(None, map(_header_of, grids)), key=lambda h: -len(h.columns))
    if not headers:
        raise InputError("has no header row with the columns id, product and quantity", source)
    complete = [header for header in headers if all(f in header.columns for f in _REQUIRED)]
    if len({header.grid.source for header in complete}) > 1:
        raise complete[1].error(f"has orders too, beside {complete[0].grid.source}; keep one sheet")
    header = (complete or headers)[0]
    _check_columns(header)
    return header


def _header_of(grid: Grid) -> Header | None:
    partial = None
    with suppress(InputError):  # The wrong delimiter may make a file look broken.
        for row in islice(grid.rows, _ROWS_ABOVE_HEADER):
            header = Header(grid, row, _columns(row))
            if all(field in header.columns for field in _REQUIRED):
                return header
            if len(header.columns) > (len(partial.columns) if partial else 1):
                partial = header
    return partial


def _columns(row: Row) -> dict[str, int]:
    titles = list(map(_letters, row.cells))
    return {
        field: titles.index(found)
        for field, names in _TITLES.items()
        if (found := next((name for name in names if name in titles), None))
    }


def _letters(cell: object) -> str:
    text = _REMARK.sub("", cell[:100]) if isinstance(cell, str) else ""
    return "".join(filter(str.isalnum, text.casefold()))


def _check_columns(header: Header) -> None:
    """Other columns are ignored, so a misspelt `due` must not pass for one of those."""
    titles = list(map(_letters, header.row.cells))
    unused = [title for index, title in enumerate(titles) if index not in header.columns.values()]
    for field, names in _TITLES.items():
        if field in header.columns:
            if titles[header.columns[field]] in unused:
                raise header.error(f"has two columns called {shown(header.title(field))}")
        elif near := next((title for title in unused if _resembles(title, names)), None):
            written = header.row.cells[titles.index(near)]
            raise header.error(f"unknown column {shown(written)}; did you mean '{field}'?")
        elif field in _REQUIRED:
            raise header.error(f"has no column '{field}'")


def _resembles(title: str, names: tuple[str, ...]) -> bool:
    if title in ("height", "orderdate", "deadline"):  # Common columns that only look like ours.
        return False
    jumbled = sorted(title) == sorted(names[0])
    return (
        jumbled
        or title.startswith(names[0])
        or bool(difflib.get_close_matches(title, names, 1, 0.8))
    )
