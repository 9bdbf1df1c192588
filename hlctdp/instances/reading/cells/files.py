"""A file to sheets. Its content, not its name, says whether it is packed and what it holds."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from hlctdp.errors import InputError
from hlctdp.instances.reading import limits
from hlctdp.instances.reading.cells.frames import frame_sheet, parquet_frame
from hlctdp.instances.reading.cells.sheet import Row, Sheet, cell_text
from hlctdp.instances.reading.cells.text import as_utf8, text_sheet
from hlctdp.instances.reading.cells.tntp import is_tntp, is_tntp_nodes, tntp_sheet
from hlctdp.instances.reading.cells.words import listed
from hlctdp.sheets import read_workbook
from hlctdp.storage import read_bytes

_PACKED: dict[bytes, Callable[[IO[bytes]], Any]] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open}
_PACKED[rb"\xfd7zXZ"] = lzma.open
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_ZIP = b"PK\x03\x04"
_NO_TABLE = re.compile(r"(?i)\..*|(read_?me|licen[cs]e|terms|documentation)\b.*|.*\.(html?|pdf|md|docx?|xml)")


def read_sheets(file: str, encoding: str | None, separator: str | None = None) -> list[Sheet]:
    """The sheets that are not empty. All but a workbook are one sheet."""
    data = _unpacked(read_bytes(file, limits.MAX_FILE_BYTES))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls file or has a password; save it as an open .xlsx or as CSV")
    if data.startswith(_ZIP):
        tables = read_workbook(data, limits.MAX_CELLS).items()
        return [Sheet(title=title, head=rows) for title, values in tables if (rows := _rows(values))]
    if data.startswith(b"PAR1"):
        return [frame_sheet(parquet_frame(data))]
    data, assumption = as_utf8(data, encoding)
    separator = " " if is_tntp_nodes(data) else separator
    sheet = tntp_sheet(data.decode()) if is_tntp(data) else text_sheet(data, separator)
    if assumption:
        sheet.note(assumption)
    return [sheet] if sheet.head else []


def _unpacked(data: bytes) -> bytes:
    """The content of a compressed file, or the one table of a zip archive. Anything else stays as it is."""
    opener = next((opener for mark, opener in _PACKED.items() if re.match(mark, data)), None)
    try:
        if opener:
            stream = opener(io.BytesIO(data))
        elif data.startswith(_ZIP) and (name := _only_table(archive := zipfile.ZipFile(io.BytesIO(data)))):
            stream = archive.open(name)
        else:
            return data
        content = io.BytesIO()
        for part in iter(partial(stream.read, 2**24), b""):
            if content.tell() + len(part) > limits.MAX_FILE_BYTES:
                raise InputError(f"the file unpacks to over the limit of {limits.MAX_FILE_BYTES >> 20} MiB")
            content.write(part)
        return content.getvalue()
    except InputError:
        raise
    except _DAMAGE as error:
        kind = "compressed file" if opener else ".xlsx workbook or .zip archive"
        raise InputError(f"this {kind} is damaged or has a password ({str(error)[:80]})") from None


def _only_table(archive: zipfile.ZipFile) -> str | None:
    """None if the archive is a workbook."""
    names = [part.filename for part in archive.infolist() if not part.is_dir()]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return None
    tables = [name for name in names if not _NO_TABLE.fullmatch(PurePosixPath(name).name)]
    if len(tables) != 1:
        raise InputError(f"a .zip must hold one table, but this one has {listed(tables or names)}; unpack it")
    return tables[0]


def _rows(values: list[list[object]]) -> list[Row]:
    rows = [Row(line, list(map(cell_text, row))) for line, row in enumerate(values, start=1)]
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    return [row for row in rows if row.cells]
