"""The cells of a CSV file or a workbook, without its empty rows."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from planner.io import limits
from planner.io.errors import InputError, shown
from planner.io.text import decode_file

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # How exports keep a spreadsheet from eating zeros.
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    line: int
    cells: list[object]
    """Text is trimmed, an empty cell is None, and the last one is not empty."""


class Grid(NamedTuple):
    source: str
    rows: Iterator[Row]
    delimiter: str | None = None


class UncalculatedFormula(NamedTuple):
    """A cell that a program wrote and no spreadsheet has yet worked out."""

    formula: str


@dataclass
class _Allowance:
    """The cells that may still be looked at. A tiny workbook can describe billions of them."""

    cells: int = limits.SHEET_CELLS

    def spend_on(self, row: Sequence[object], source: str) -> None:
        self.cells -= max(len(row), 4)
        if self.cells < 0:
            raise InputError(f"has more than the limit of {limits.SHEET_CELLS:,} cells", source)


def grids_in(content: bytes, source: str) -> list[Grid]:
    """Each visible sheet of a workbook, or a text file as each delimiter would split it."""
    if content.startswith(_OLD_WORKBOOK):
        raise InputError("is an .xls or password-protected file; save it as .xlsx or CSV", source)
    if content.startswith(b"PK\x03\x04"):
        return _workbook_grids(content, source)
    text = decode_file(content, source)
    declared = _DECLARED_DELIMITER.match(text)
    return [
        Grid(source, _rows(_csv_lines(text, delimiter, source), source, _Allowance()), delimiter)
        for delimiter in (declared[1] if declared else _DELIMITERS)
    ]


def _csv_lines(text: str, delimiter: str, source: str) -> Iterator[tuple[int, Sequence[object]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_swallows_rows(c, delimiter, cells) for c in cells):
                raise InputError("a quotation mark here is not closed on its row", source, line)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", source, line) from None


def _swallows_rows(cell: str, delimiter: str, row: list[str]) -> bool:
    """A note may run over several lines, but not over lines that look like whole rows."""
    return any(line.count(delimiter) >= max(2, len(row) - 1) for line in cell.split("\n")[1:])


def _workbook_grids(content: bytes, source: str) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            limit = f"{limits.UNPACKED_WORKBOOK_BYTES:,} bytes"
            raise InputError(f"unpacks to more than the limit of {limit}", source)
        with warnings.catch_warnings(action="ignore"):  # They are about styles, which we skip.
            return list(_sheets(content, source))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        cause = f"cannot be read as an xlsx workbook ({shown(str(error))}); save it as .xlsx or CSV"
        raise InputError(cause, source) from None


def _sheets(content: bytes, source: str) -> Iterator[Grid]:
    import openpyxl  # Slow to import, and seldom needed.

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )
    allowance = _Allowance()
    for shown_sheet, typed_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
        if shown_sheet.sheet_state != "visible":
            continue
        for sheet in (shown_sheet, typed_sheet):
            sheet.reset_dimensions()  # Programs misstate them.
        pairs = zip(shown_sheet.iter_rows(), typed_sheet.values, strict=True)
        lines = (list(map(_cell_value, *pair)) for pair in pairs)
        place = f"{source}, sheet {shown(shown_sheet.title)}"
        yield Grid(place, iter(list(_rows(enumerate(lines, start=1), place, allowance))))


def _cell_value(cell: object, typed: object) -> object:
    value = getattr(cell, "value", None)
    gives_empty_text = getattr(cell, "data_type", None) in ("s", "str")
    if value is None and typed is not None and not gives_empty_text:
        return UncalculatedFormula(str(typed))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rows(
    lines: Iterable[tuple[int, Sequence[object]]], source: str, allowance: _Allowance
) -> Iterator[Row]:
    rows = 0
    for line, written in lines:
        allowance.spend_on(written, source)
        cells = list(map(_tidy, written))
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            if (rows := rows + 1) > limits.SHEET_ROWS:
                raise InputError(f"has more than the limit of {limits.SHEET_ROWS:,} rows", source)
            yield Row(line, cells)


def _tidy(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.strip().strip("\ufeff\u200b")
    wrapped = _TEXT_FORMULA.fullmatch(text)
    return (wrapped[1] if wrapped else text) or None
