"""CSV files and workbooks in which users' text stays text."""

import csv
import html
import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, count, islice, takewhile
from pathlib import Path
from typing import Any, TypeVar

from python_calamine import CalamineWorkbook

from hlctdp.errors import InputError
from hlctdp.storage import StrPath, read_bytes, read_text, replacing

Rows = Iterable[Sequence[object]]
_Cell = TypeVar("_Cell")
_FORMULA = re.compile(r"'*([\t\r\n]|\s*[-=+@])")

WORKBOOK_MARK = b"Written by hlctdp"
"""The comment on the zip archive of each workbook, and on that of a study."""
SHEET_ROWS = 2**20
"""The most rows that Excel allows on a sheet."""
_SHEET_COLUMNS = 2**14
MAX_BYTES = 2**30
MAX_UNPACKED_BYTES = 256 * 2**20
_SPARSENESS = 4
"""How many times more cells a workbook may span than it may fill."""
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]++)(\d++)[^<>]*+(?<!/)>""")
_UNCALCULATED = re.compile(
    rb"<c\b([^<>]*+)(?<!/)>\s*<f\b[^<>]*?(?:/>|>([^<]*+)</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>"
)
_SHEET_START = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
    '<sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/><sheetData>'
)
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What a workbook spells as _xHHHH_, and the underscore of text that only looks like that."""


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


def write_workbook(path: StrPath, tables: Mapping[str, Rows]) -> None:
    """Write a sheet for each table, atomically. A table too long for one sheet continues on "TITLE 2".

    openpyxl makes all parts of the file but the cells, for a million rows of which it would take minutes.
    """
    from openpyxl import Workbook

    frame, empty = Workbook(), io.BytesIO()
    frame.remove(frame.worksheets[0])
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, rows in _sheets(tables):
            frame.create_sheet(name)
            part = archive.open(f"xl/worksheets/sheet{len(frame.worksheets)}.xml", "w")
            with io.TextIOWrapper(part, encoding="utf-8", newline="") as stream:
                stream.writelines(_sheet_xml(rows))
        frame.save(empty)
        with zipfile.ZipFile(empty) as parts:
            for name in sorted(set(parts.namelist()) - set(archive.namelist())):
                archive.writestr(name, parts.read(name))
        archive.comment = WORKBOOK_MARK


def _sheets(tables: Mapping[str, Rows]) -> Iterator[tuple[str, Rows]]:
    for title, table in tables.items():
        rows = iter(table)
        header, first = next(rows), list(islice(rows, 1))
        for name in _sheet_names(title):
            yield name, chain([header], first, islice(rows, SHEET_ROWS - 2))
            if not (first := list(islice(rows, 1))):
                break


def _sheet_names(title: str) -> Iterator[str]:
    return (title if part == 1 else f"{title} {part}" for part in count(1))


def _sheet_xml(rows: Rows) -> Iterator[str]:
    from openpyxl.utils import get_column_letter

    columns = [get_column_letter(number) for number in range(1, _SHEET_COLUMNS + 1)]
    yield _SHEET_START
    for number, row in enumerate(rows, start=1):
        line = str(number)
        cells = [
            f'<c r="{column}{line}"><v>{value}</v></c>'
            if isinstance(value, (int, float)) and math.isfinite(value)
            else f'<c r="{column}{line}"{_text_xml(value)}'
            for column, value in zip(columns, row, strict=False)
        ]
        yield f'<row r="{line}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


@lru_cache(maxsize=4096)
def _text_xml(value: object) -> str:
    """The rest of a cell that is empty or holds text."""
    if value is None:
        return "/>"
    text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", html.escape(str(value), quote=False))
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def read_csv(path: Path, heading: str) -> list[list[Any]]:
    """The rows of a file that `write_csv` wrote, even if saved again. `heading` is a word of its header."""
    text = read_text(path, MAX_BYTES)
    header = next((line for line in io.StringIO(text) if heading in line.lower()), "")
    separator = max(",;\t", key=header.count)
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=f"{separator} " in header)
    try:
        return [list(map(plain_cell, row)) for row in rows]
    except csv.Error as error:
        raise InputError(f"cannot read this as CSV ({error})", file=path) from None


def read_sheet(path: Path, title: str) -> list[list[Any]]:
    """The rows of a table that `write_workbook` wrote, or none if it is absent. An empty cell is ""."""
    rows: list[list[Any]] = []
    with _reading(path):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path, MAX_BYTES)))
        for name in takewhile(workbook.sheet_names.__contains__, _sheet_names(title)):
            part = workbook.get_sheet_by_name(name).to_python()
            rows += part[1:] if rows else part
            if len(part) < SHEET_ROWS:
                break
    return rows


def read_workbook(data: bytes, max_cells: int) -> dict[str, list[list[Any]]]:
    """Each sheet of anyone's workbook, from its cell A1. An empty cell is "".

    A formula is its stored result. An error such as #N/A, and a formula without a result, are their text.
    """
    with _reading(""), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "mimetype" in archive.namelist() or "xl/workbook.bin" in archive.namelist():
            raise InputError("this is an .ods or .xlsb workbook; save it as .xlsx or CSV")
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to over the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        parts = {name: archive.read(name) for name in archive.namelist()}
        if sum(map(_area, parts.values())) > _SPARSENESS * max_cells:
            raise InputError(
                f"the workbook's sheets span over the limit of {_SPARSENESS * max_cells:,} cells"
            )
        with zipfile.ZipFile(shown := io.BytesIO(), "w") as copy:
            for name, xml in parts.items():
                copy.writestr(name, _with_faults_as_text(xml))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(shown.getvalue()))
        return {
            n: workbook.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in workbook.sheet_names
        }


def workbook_outline(path: Path) -> dict[str, list[Any]]:
    """The first row of each sheet, as wide as the sheet's widest row. A damaged workbook has no sheets."""
    try:
        sheets = read_workbook(read_bytes(path, MAX_BYTES), SHEET_ROWS * 16)
    except InputError:
        return {}
    return {title: rows[0] if rows else [] for title, rows in sheets.items()}


def _area(xml: bytes) -> int:
    """The cells from A1 to the last row and column with a value. Calamine takes memory for them all."""
    places = _FILLED_CELL.findall(xml)
    last = max({letters for letters, _ in places}, key=lambda letters: (len(letters), letters), default=b"")
    columns = sum(26**k * (letter % 32) for k, letter in enumerate(reversed(last)))
    return columns * max((int(row[:12]) for _, row in places), default=0)


def _with_faults_as_text(xml: bytes) -> bytes:
    """Calamine reads an error, and a formula without a result, as an empty cell, which would pass for 0."""

    def formula(cell: re.Match[bytes]) -> bytes:
        attributes = re.sub(rb'\st="\w+"', b"", cell[1])
        is_empty_text = b't="str"' in cell[1]
        return cell[0] if is_empty_text else b'<c%b t="str"><v>=%b</v></c>' % (attributes, cell[2] or b"")

    xml = re.sub(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"', rb'\1"str"', xml) if b't="e"' in xml else xml
    return _UNCALCULATED.sub(formula, xml) if b"<f" in xml else xml


@contextmanager
def _reading(path: StrPath) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file raises a dozen kinds, and a panic in Rust is no Exception
        detail = str(error).partition("\n")[0][:80]
        raise InputError(f"cannot read this as an .xlsx workbook ({detail})", file=path) from None
