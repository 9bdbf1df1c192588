"""A table, described once and written as LaTeX, HTML and CSV."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import pandas as pd

from hlctdp.report.cells import Cell
from hlctdp.sheets import safe_cell


@dataclass(frozen=True)
class Column:
    """`name` heads the column in CSV, `header` in print; a column without a header is in the CSV only.

    Neighbours with the same `group` stand under one heading. `prose` is set flush left, and in
    LaTeX it wraps at `wrap_ems`.
    """

    name: str
    header: str | None
    cells: Sequence[Cell]
    group: str = ""
    prose: bool = False
    wrap_ems: float = 20.0


@dataclass(frozen=True, kw_only=True)
class Table:
    """The `keys` say what a row is about, and the first `nested` of them are printed once per group of rows.

    A table without columns is only its `note`, which then says why there is nothing to show.
    """

    caption: str
    keys: Sequence[Column] = ()
    columns: Sequence[Column] = ()
    nested: int = 0
    note: str = ""

    @property
    def printed(self) -> list[Column]:
        return [column for column in (*self.keys, *self.columns) if column.header is not None]

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.printed), strict=True))

    @property
    def headings(self) -> list[tuple[str, int]]:
        """Each group's title and how many columns it spans; empty if no column is in a group."""
        spans = [(title, len(list(run))) for title, run in groupby(c.group for c in self.printed)]
        return spans if any(title for title, _ in spans) else []

    @property
    def has_times(self) -> bool:
        return any("seconds" in column.name for column in self.columns)

    @property
    def length(self) -> int:
        return len(self.keys[0].cells) if self.keys else 0

    def head(self, rows: int, name: str) -> "Table":
        """The first rows, with a caption that says where the whole table, called `name`, is."""
        keys, columns = (
            [replace(c, cells=c.cells[:rows]) for c in part] for part in (self.keys, self.columns)
        )
        caption = f"{self.caption}: the first {rows:,} of {self.length:,} rows in tables/{name}.csv"
        return replace(self, caption=caption, keys=keys, columns=columns)

    def to_csv(self) -> str:
        columns = [*self.keys, *self.columns]
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        if not columns:
            writer.writerows([["note"], [safe_cell(self.note)]])
            return stream.getvalue()
        writer.writerow(safe_cell(f"{c.group}: {c.name}" if c.group else c.name) for c in columns)
        writer.writerows(zip(*(map(_csv_value, column.cells) for column in columns), strict=True))
        return stream.getvalue()


def _csv_value(cell: Cell) -> str:
    if isinstance(cell.value, str):
        return safe_cell(cell.value)
    return "" if pd.isna(cell.value) else f"{float(cell.value):z.12g}"
