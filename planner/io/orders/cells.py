"""The cells of a sheet without its empty rows, and those of a CSV file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from planner.io import limits
from planner.io.errors import InputError
from planner.io.text import decode_file

_DELIMITERS = ",;\t|"
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # How exports keep a spreadsheet from eating zeros.


class Row(NamedTuple):
    line: int
    cells: list[object]
    """Text is trimmed, an empty cell is None, and the last one is not empty."""


class Grid(NamedTuple):
    source: str
    rows: Iterator[Row]
    delimiter: str | None = None
    hidden_lines: frozenset[int] = frozenset()
    day_zero: datetime = datetime(1899, 12, 30)
    """What a spreadsheet counts the number behind a date from."""


class UncalculatedFormula(NamedTuple):
    """A cell that a program wrote and no spreadsheet has yet worked out."""

    formula: str


@dataclass
class Allowance:
    """The cells that may still be looked at. A tiny workbook can describe billions of them."""

    cells: int = limits.SHEET_CELLS

    def spend_on(self, row: Sequence[object], source: str) -> None:
        self.cells -= max(len(row), 4)
        if self.cells < 0:
            raise InputError(f"has more than the limit of {limits.SHEET_CELLS:,} cells", source)


def text_grids(content: bytes, source: str) -> list[Grid]:
    """A text file as each delimiter would split it."""
    text = decode_file(content, source)
    declared = _DECLARED_DELIMITER.match(text)
    return [
        Grid(
            source, filled_rows(_csv_lines(text, delimiter, source), source, Allowance()), delimiter
        )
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


def filled_rows(
    lines: Iterable[tuple[int, Sequence[object]]], source: str, allowance: Allowance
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
