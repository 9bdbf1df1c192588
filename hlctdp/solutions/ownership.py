"""Tells the tables and workbooks that hlctdp wrote from those that belong to the user."""

import re
import zipfile
from contextlib import AbstractContextManager
from pathlib import Path

from hlctdp.sheets import WORKBOOK_MARK, workbook_outline
from hlctdp.solutions.tables import FIRST_HEADERS, OWN_HEADERS
from hlctdp.storage import marked_encoding, protecting

_HEAD_BYTES = 2**16
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_OTHER_OUTPUTS = (".mps", ".lp", ".pdf", ".png", ".svg", ".html", ".htm")
_BINARY_TABLES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")  # .xlsx and .ods, .xls, Parquet
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)
_OWN_HEADERS = {",".join(header) for header in OWN_HEADERS}


def protecting_tables(force: bool) -> AbstractContextManager[None]:
    """For Python's functions that write a file."""
    return protecting([], lambda path: not force and is_users_table(path), "force=True")


def is_users_table(path: Path) -> bool:
    """Whether the file is a table or a workbook, and not one that hlctdp wrote. An empty file is neither."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if head.startswith(_BINARY_TABLES):
        return not _is_own_workbook(path)
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace").strip()
    lines, suffix = [line for line in text.splitlines() if line.strip()], path.suffix.lower()
    if not lines or re.match(r'\{\s*"', text) or lines[0] in _OWN_HEADERS:
        return False
    return suffix in _TABLE_SUFFIXES or (suffix not in _OTHER_OUTPUTS and _mostly_rows(lines))


def _is_own_workbook(path: Path) -> bool:
    """Any program that saves a workbook drops the mark, so a marked one has not been changed."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        if archive.comment == WORKBOOK_MARK:
            return True
    return workbook_outline(path) == FIRST_HEADERS  # format 1 had no mark


def _mostly_rows(lines: list[str]) -> bool:
    """A row is up to two names followed by numbers, or has as many separators as the first line."""
    separators = {mark: lines[0].count(mark) for mark in ",;\t|" if mark in lines[0] and len(lines) > 1}

    def is_row(line: str) -> bool:
        fields = re.split(r"[\s,;|]+", line.strip())
        return all(map(_NUMBER.fullmatch, fields[2:] or fields[-1:])) or any(
            line.count(mark) == count for mark, count in separators.items()
        )

    return 2 * sum(map(is_row, lines)) > len(lines)
