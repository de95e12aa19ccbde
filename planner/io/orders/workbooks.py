"""The cells of an xlsx workbook, with what it shows of merged and hidden rows."""

import io
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import IO
from xml.parsers import expat

from planner.io import limits
from planner.io.errors import InputError, shown
from planner.io.orders.cells import Allowance, Grid, UncalculatedFormula, filled_rows

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_WORKBOOK))


def workbook_grids(content: bytes, source: str) -> list[Grid]:
    """One for each visible sheet."""
    if content.startswith(_OLD_WORKBOOK):
        raise InputError("is an .xls or password-protected file; save it as .xlsx or CSV", source)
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
    allowance = Allowance()
    for shown_sheet, typed_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
        if shown_sheet.sheet_state != "visible":
            continue
        for sheet in (shown_sheet, typed_sheet):
            sheet.reset_dimensions()  # Programs misstate them.
        pairs = zip(shown_sheet.iter_rows(), typed_sheet.values, strict=True)
        lines = (list(map(_cell_value, *pair)) for pair in pairs)
        place = f"{source}, sheet {shown(shown_sheet.title)}"
        with shown_sheet._get_source() as xml:  # type: ignore[attr-defined]
            layout = _Layout(xml)
        rows = list(filled_rows(layout.unmerged(lines), place, allowance))
        yield Grid(place, iter(rows), None, frozenset(layout.hidden_lines), values.epoch)


def _cell_value(cell: object, typed: object) -> object:
    value = getattr(cell, "value", None)
    gives_empty_text = getattr(cell, "data_type", None) in ("s", "str")
    if value is None and typed is not None and not gives_empty_text:
        return UncalculatedFormula(str(typed))
    return int(value) if isinstance(value, float) and value.is_integer() else value


class _Layout:
    """Read apart, as openpyxl has it only in a mode that builds every cell of a merged range."""

    def __init__(self, xml: IO[bytes]) -> None:
        self.line = 0
        self.hidden_lines: set[int] = set()
        self.merged: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """By its first line and its column, the last line of each merged cell."""
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._element
        parser.ParseFile(xml)

    def unmerged(self, lines: Iterable[list[object]]) -> Iterator[tuple[int, list[object]]]:
        """A cell that is merged over several rows stands in each that has anything else."""
        above: dict[int, tuple[int, object]] = {}
        for line, cells in enumerate(lines, start=1):
            if any(cell is not None for cell in cells):
                above = {column: each for column, each in above.items() if each[0] >= line}
                cells += [None] * (max(above, default=0) + 1 - len(cells))
                for column, (_, value) in above.items():
                    cells[column] = value
                for column, last in self.merged.get(line, {}).items():
                    if column < len(cells):
                        above[column] = (last, cells[column])
            yield line, cells

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name.endswith(" row"):
            self.line = int(float(attributes.get("r", self.line + 1)))
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_lines.add(self.line)
        elif name.endswith(" mergeCell"):
            from openpyxl.utils import range_boundaries

            column, first, _, last = range_boundaries(attributes["ref"])
            if column and first and last:
                self.merged[first][column - 1] = last
