"""What every source becomes: a sheet, with rows of trimmed cells."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from hlctdp.errors import InputError
from hlctdp.instances.network import Doubt
from hlctdp.instances.reading.cells.numbers import Numbers, Stored, is_number
from hlctdp.instances.reading.cells.words import name_key, quoted
from hlctdp.problem.instance import MAX_VALUE
from hlctdp.sheets import plain_cell

if TYPE_CHECKING:
    from hlctdp.instances.reading.cells.records import Bulk

_INVISIBLE = re.compile("[\x00\u200b\u200e\u200f\u2060\ufeff]")
_FULL_WIDTH = re.compile("[０-９Ａ-Ｚａ-ｚ．]")


class Row(NamedTuple):
    """A row that is not blank, with its number in the file."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.cells))


@dataclass(eq=False, kw_only=True)
class Sheet:
    """A workbook's sheet has a `title`, and only text has a `separator`.

    `head` has all the rows, unless the table is long. Then `bulk` holds them, apart from any titles.
    """

    head: list[Row]
    file: str = ""
    title: str = ""
    separator: str = ""
    decimal: str | None = None
    is_frame: bool = False
    bulk: "Bulk | None" = None
    all_rows: Callable[[], list[Row]] | None = None
    first_through_node: int = 0  # of TNTP's links: no path passes a lower node
    filtered: Collection[int] = ()  # the columns by which the user chose the rows
    _notes: list[tuple[type[str], str, Row | None]] = field(default_factory=list)

    @cached_property
    def rows(self) -> list[Row]:
        with self.blamed():
            return self.all_rows() if self.all_rows else self.head

    @cached_property
    def numbers(self) -> Numbers:
        return self.numbers_with([])

    def numbers_with(self, cells: list[str]) -> Numbers:
        """The convention for numbers that the head, and these further cells, bear out."""
        rows = [*(row.cells for row in self.head), cells * bool(self.bulk)]
        numbers = Numbers(rows, self.separator, self.decimal)
        if numbers.assumption:
            self.note(numbers.assumption)
        return numbers

    def number(self, row: Row, column: int, *, signed: bool = False) -> float:
        try:
            value = self.numbers.read(row.at(column))
        except InputError as error:
            raise self.error(error.cause, row, column) from None
        if value < 0 and not signed:
            raise self.error(f"{value:g} is negative", row, column)
        if abs(value) > MAX_VALUE:
            raise self.error(f"{quoted(row.at(column))} is above the limit of {MAX_VALUE:g}", row, column)
        return value + 0.0  # turns -0 into 0

    def name(self, row: Row, column: int) -> str:
        """A node's name. Spreadsheets turn 7 into 7.0, which is undone."""
        name = node_name(row.at(column))
        if not name:
            raise self.error("the cell is empty, where a node is needed", row, column)
        return name

    def line(self, row: Row) -> str:
        if self.is_frame:
            return f"row {row.line - 1} below the header" if row.line > 1 else "the header"
        return f"{'row' if self.title else 'line'} {row.line}"

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        parts = [f"sheet {quoted(self.title)}"] if self.title else []
        if row is not None:
            parts.append(self.line(row))
        if column is not None:
            parts.append(f"column {column + 1}")
        return ", ".join(parts)

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        return InputError(cause, place=self.place(row, column), file=self.file)

    def note(self, assumption: str, row: Row | None = None) -> None:
        self._notes.append((str, assumption, row))

    def warn(self, doubt: str) -> None:
        self._notes.append((Doubt, doubt, None))

    @property
    def notes(self) -> list[str]:
        """What the sheet's readers assumed."""
        return [kind(self.error(text, row)) for kind, text, row in self._notes]

    def note_skipped(self, rows: list[Row]) -> None:
        if rows:
            more = f" and {len(rows) - 1} more such rows are" if len(rows) > 1 else " is"
            self.note(f"{quoted(' '.join(rows[0].filled))}{more} not data", rows[0])

    @contextmanager
    def blamed(self, row: Row | None = None) -> Iterator[None]:
        """Give this sheet and row to an error that names no file."""
        try:
            yield
        except InputError as error:
            raise (error if error.file else error.within(place=self.place(row), file=self.file)) from None


def node_name(cell: str) -> str:
    if not cell.isdecimal() and is_number(cell) and name_key(cell).isdecimal():
        return name_key(cell)
    return plain_cell(unicodedata.normalize("NFC", " ".join(cell.split())))


def cell_text(value: object) -> str:
    """A value of a workbook or a DataFrame as a cell."""
    if not isinstance(value, str | bool) and isinstance(value, Real | Decimal):
        return Stored(str(value).removesuffix(".0"))
    return "" if value is None else visible(str(value)).strip()


def visible(text: str) -> str:
    """The text without the invisible characters that copying and pasting leaves, and in plain width."""
    if text.isascii() and "\0" not in text:
        return text
    return _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), _INVISIBLE.sub("", text))
