"""Writing CSV files and workbooks in which users' text stays text."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from hlctdp.storage import StrPath, replacing

Rows = Iterable[Sequence[object]]
_Cell = TypeVar("_Cell")
_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@]")


def safe_cell(value: _Cell) -> _Cell | str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. All else passes unchanged."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def plain_cell(text: str) -> str:
    """Undo `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text


def write_csv(path: StrPath, rows: Rows) -> None:
    """Write rows atomically, as UTF-8. None is an empty cell."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([safe_cell(value) for value in row] for row in rows)


def write_workbook(path: StrPath, sheets: Mapping[str, Rows]) -> None:
    """Write one sheet per entry atomically, each with its first row frozen as a header."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for r, row in enumerate(rows, start=1):
            for c, value in enumerate(row, start=1):
                cell = sheet.cell(r, c)
                if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
                    cell.value = value
                elif value is not None:
                    cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value))
                    cell.data_type = "s"
                if r == 1:
                    sheet.column_dimensions[cell.column_letter].width = 18
    with replacing(path) as scratch:
        workbook.save(scratch)
