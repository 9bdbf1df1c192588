"""Bytes to text, and text to a sheet whose rows are split at tabs, semicolons, bars, commas or blanks."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.records import Bulk
from hlctdp.instances.reading.cells.sheet import Row, Sheet, visible
from hlctdp.instances.reading.cells.words import quoted
from hlctdp.storage import marked_encoding

_PUNCTUATION = "\xa0–—‘’“”€°"
_USUAL_LETTERS = {
    "cp1252": "áàâãäåæçéèêëíîïñóôõöøœúùûüßÁÀÂÄÅÆÇÉÈÊÍÎÑÓÔÖØÚÜ",
    "cp1254": "âçğıîöşûüÂÇĞİÎÖŞÛÜ",
}
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SAMPLE = 400
_MOST_LINES_IN_CELL = 5


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text in UTF-8, and the assumption made about its code page. Unicode overrules `encoding`."""
    unicode = marked_encoding(data)
    try:
        if not unicode and data.isascii():
            return data, ""
        text = data.decode(unicode or "utf-8")
        return text.encode() if unicode else data, ""
    except UnicodeDecodeError as error:
        start = error.start
    place = f"line {data.count(bytes([10]), 0, start) + 1}"
    if unicode:
        raise InputError(f"the text starts as {unicode} but is damaged; save it again as UTF-8", place=place)
    if encoding:
        try:
            return data.decode(encoding).encode(), ""
        except UnicodeError:
            raise InputError(f"the file is not {encoding} text (see --encoding)") from None
    for page, letters in _USUAL_LETTERS.items():
        text = data.decode(page, errors="replace")
        # Other alphabets come out as strange signs, or as long runs of accented letters.
        if not re.search(rf"[^\x00-\x7f{letters}{_PUNCTUATION}]|[{letters}]{{5}}", text):
            example = quoted(_word_at(text, start))
            remark = f"the text is in code page {page}, as in {example}; --encoding names another"
            return text.encode(), remark
    word = _word_at(data.decode("latin-1"), start).encode("latin-1")
    readings = (
        f"{quoted(word.decode(page, 'replace'))} in {page}" for page in ("cp1250", "cp1251", "cp1252")
    )
    raise InputError(
        f"the text is not UTF-8, and its encoding is unclear ({', '.join(readings)}); "
        "name it with --encoding, or save the file as UTF-8",
        place=place,
    )


def _word_at(text: str, position: int) -> str:
    before, after = text[max(position - 20, 0) : position], text[position : position + 20]
    return re.split('[ ,;"\t\r\n]', before)[-1] + re.split('[ ,;"\t\r\n]', after)[0]


def text_sheet(data: bytes, separator: str | None = None) -> Sheet:
    """`data` is UTF-8. The separator " " stands for any run of blanks."""
    if data.count(b"\0", 0, 2**20) > 100 or re.search(b"[\x01-\x08]", data[:4096]):
        raise InputError("this is neither text, nor an .xlsx workbook, nor Parquet")
    if re.match(rb'\s*\{\s*"', data):
        raise InputError("this is JSON, not a table; an instance file goes straight to hlctdp solve")
    data = data.rstrip(b"\x1a")
    start = re.match(rb"(?:[^\n]*+\n){%d}" % limits.LONG_TABLE, data)
    return (start and _long_sheet(data, start[0], separator)) or _whole_sheet(data, separator)


def _whole_sheet(data: bytes, separator: str | None) -> Sheet:
    limits.require_table_size(max(map(data.count, b"\r\n")), max(map(data.count, b",;\t|")))
    rows, separator = _split(data, separator)
    return Sheet(head=list(rows), separator=separator)


def _long_sheet(data: bytes, start: bytes, separator: str | None) -> Sheet | None:
    """The sheet with its rows in bulk, if all but the titles and footnotes are equally wide."""
    import pandas as pd

    rows, mark = _split(start, separator)
    head = list(islice(rows, limits.HEAD_ROWS))
    width = len(head[-1].cells) if head else 0
    is_ampl = mark != ";" and data[-200:].rstrip().endswith(b";")
    if mark == " " or width < 2 or is_ampl or f'{mark} "'.encode() in start:
        return None
    first = head[max((k + 1 for k, row in enumerate(head) if len(row.cells) != width), default=0)].line
    has_quotes = b'"' in data
    table, uneven = _read_evenly(data, mark, width, first, has_quotes)
    bulk = table and Bulk.of(
        table.to_pandas(types_mapper=pd.ArrowDtype), np.arange(first, first + len(table), dtype=np.int32)
    )
    is_cut_short = bulk and any(row.number <= bulk.lines[bulk.at[-1]] for row in uneven)
    if (
        not bulk
        or is_cut_short
        or (has_quotes and _has_open_quote(table, data.count(b"\n") - first - len(uneven)))
    ):
        try:
            return _whole_sheet(data, separator)
        except InputError as error:
            raise (
                error if error.place or not uneven else error.within(place=f"line {uneven[0].number}")
            ) from None
    sheet = Sheet(head=head, separator=mark, bulk=bulk, all_rows=lambda: _whole_sheet(data, mark).head)
    sheet.note_skipped([Row(row.number, [row.text]) for row in uneven if row.text.strip()])
    return sheet


def _read_evenly(data: bytes, mark: str, width: int, first: int, has_quotes: bool) -> tuple[Any, list[Any]]:
    """An Arrow table of text from the line `first` on, and the rows of another width.

    There is no table unless those are a few lone cells.
    """
    import pyarrow as pa
    from pyarrow import csv as arrow

    names, uneven = list(map(str, range(width))), list[Any]()

    def set_aside(row: Any) -> str:
        uneven.append(row)
        is_footnote = row.actual_columns == 1 and "\n" not in row.text  # or else a quotation is never closed
        return "skip" if is_footnote and len(uneven) < 100 else "error"

    reading = arrow.ReadOptions(column_names=names, skip_rows=first - 1, use_threads=False)
    parsing = arrow.ParseOptions(
        delimiter=mark, newlines_in_values=has_quotes, ignore_empty_lines=False, invalid_row_handler=set_aside
    )
    types = dict.fromkeys(names, pa.string())
    as_text = arrow.ConvertOptions(
        check_utf8=False, column_types=types, null_values=[""], strings_can_be_null=True
    )
    try:
        return arrow.read_csv(pa.BufferReader(data), reading, parsing, as_text), uneven
    except pa.ArrowInvalid:
        return None, uneven


def _has_open_quote(table: Any, line_ends: int) -> bool:
    """A quotation mark that is never closed takes the following rows into one cell."""
    import pyarrow.compute as pc

    breaks = (pc.max(pc.count_substring(column, "\n")).as_py() or 0 for column in table.columns)
    return line_ends >= len(table) and max(breaks) >= _MOST_LINES_IN_CELL


def _split(data: bytes, separator: str | None) -> tuple[Iterator[Row], str]:
    """The rows that are not blank, and their separator."""
    text = visible(data.decode()).replace("\r\n", "\n").replace("\r", "\n")
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]
    if declared := re.fullmatch(r'"?sep=([,;|\t])"?', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    separator = separator or _separator(lines)
    rows = _at_blanks(lines) if separator == " " else _delimited(lines, separator)
    return (row for row in rows if any(row.cells)), separator


def _separator(lines: list[str]) -> str:
    """The first mark that splits most lines with digits, without leaving several numbers in one cell."""
    filled = [line for line in lines if line.strip()]
    sample = [_QUOTED.sub("x", line[:2000]).strip(" ") for line in filled[:: len(filled) // _SAMPLE + 1]]
    sample = [line for line in sample if re.search("[ \t;|,]", line)]
    figures = [line for line in sample if re.search(r"\d", line) and not line.startswith("# ")]
    sample = figures if 20 * len(figures) > len(sample) else sample  # a list of trips may have none
    for mark in "\t;|,":
        splits = [line.split(mark) for line in sample if mark in line]
        if 2 * sum(not any(map(_several_numbers, cells)) for cells in splits) > len(sample):
            return mark
    return " "


def _several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words)) and not is_number(cell.strip())


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num - start > _MOST_LINES_IN_CELL or (
                cells and cells[-1].endswith("\n") and reader.line_num == len(lines)
            ):
                raise InputError("a quotation mark is never closed", place=f"line {start}")
            yield _without_ampl(Row(start, [cell.strip() for cell in cells]))
            start = reader.line_num + 1
    except csv.Error:
        cause = "a cell is too long, or a quotation mark is never closed"
        raise InputError(cause, place=f"line {start}") from None


def _at_blanks(lines: list[str]) -> Iterator[Row]:
    cells = 0
    for number, line in enumerate(lines, start=1):
        words = [(word[2] or word[1]).strip() for word in islice(_WORD.finditer(line), limits.MAX_CELLS + 1)]
        limits.require_table_size(0, cells := cells + len(words))
        yield _without_ampl(Row(number, words))


def _without_ampl(row: Row) -> Row:
    """Drop the semicolon that ends an AMPL statement, and reduce `param: W C :=` to `param W C`."""
    if row.cells and re.match(r"param\b", row.cells[0]):
        return Row(row.line, re.findall(r"[^\s:=;,]+", " ".join(row.cells)))
    if row.cells and row.cells[-1].endswith(";"):
        last = row.cells.pop().rstrip("; ")
        row.cells.extend([last] if last else [])
    return row
