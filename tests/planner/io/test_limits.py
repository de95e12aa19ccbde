"""Input beyond a stated limit is refused by a process that has little memory to spare."""

import io
import json
import resource
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from planner.io import limits
from tests.support.processes import ROOT
from tests.support.small_plants import BAKERY, bakery_with, written

MEMORY_CAP = 600 << 20
BARE = {"units": {}, "materials": {}, "tasks": {}}


def many_keys():
    return dict.fromkeys(range(490_000))


def nested_aliases():
    levels = (f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 30))
    return "\n".join(["k0: &k0 x", *levels])


def workbook_with_sheet(xml):
    openpyxl.Workbook().save(plain := io.BytesIO())
    with (
        zipfile.ZipFile(plain) as original,
        zipfile.ZipFile(changed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in original.namelist():
            copy.writestr(name, xml if name.endswith("sheet1.xml") else original.read(name))
    return changed.getvalue()


def sheet_xml(rows):
    namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    return f'<worksheet xmlns="{namespace}"><sheetData>{rows}</sheetData></worksheet>'


def nested_entities():
    levels = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
    cell = '<row><c t="inlineStr"><is><t>&e11;</t></is></c></row>'
    return f'<!DOCTYPE worksheet [<!ENTITY e0 "text">{levels}]>{sheet_xml(cell)}'


OVERSIZED = {
    "long.yaml": (lambda: "#" * (limits.FILE_BYTES + 1), "larger than the limit"),
    "deep.yaml": (lambda: "a: " + "[" * 33 + "]" * 33, "nested deeper than the limit of 32"),
    "deeper.yaml": (lambda: "a: " + "[" * 100_000, "nest"),
    "deep.json": (lambda: "[" * 100_000, "nested deeper than the limit"),
    "wide.json": (lambda: "[" + "{}," * 5_000_000, "limit of 1,000,000 values"),
    "aliases.yaml": (nested_aliases, "counting aliases in full"),
    "recursive.yaml": (lambda: "a: &a [*a]", "unknown anchor"),
    "digits.json": (lambda: "9" * 1_000_000, "too many digits"),
    "name.yaml": (lambda: bakery_with("bakery", "n" * 1_000_000), "limit of 200 characters"),
    "orders.json": (lambda: json.dumps(BARE | {"orders": [{}] * 990_000}), "id: is missing"),
    "tasks.json": (lambda: json.dumps(BARE | {"tasks": many_keys()}), "durations: is missing"),
    "keys.json": (lambda: json.dumps(BARE | many_keys()), "unknown key '0'"),
    "shop.txt": (lambda: "1 1\n" + "0 1 " * 1_000_000, "limit of 100,000 numbers"),
    "rows.csv": (lambda: "id,product,quantity\n" + "a,bread,1\n" * 200_000, "100,000 rows"),
    "cells.csv": (lambda: "id,product,quantity\n" + "," * 10_000_000, "5,000,000 cells"),
    "packed.xlsx": (lambda: workbook_with_sheet(" " * (65 << 20)), "unpacks to more than"),
    "far.xlsx": (lambda: workbook_with_sheet(sheet_xml('<row r="999999999"/>')), "the limit"),
    "entities.xlsx": (lambda: workbook_with_sheet(nested_entities()), "cannot be read"),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_input_is_refused_under_a_cap_on_memory(tmp_path, name):
    make, cause = OVERSIZED[name]
    path = written(tmp_path, make(), name)
    is_sheet = path.suffix in (".csv", ".xlsx")
    arguments = [written(tmp_path, BAKERY), "--orders", path] if is_sheet else [path]
    result = subprocess.run(
        [sys.executable, "-m", "batchreach", "solve", *arguments],
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
    )
    assert (result.returncode, result.stdout) == (2, ""), result.stderr[-2000:]
    assert cause in result.stderr
    assert len(result.stderr) < 500
