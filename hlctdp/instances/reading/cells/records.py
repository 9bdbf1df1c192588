"""The rows of a list, taken column by column, so that work is done once for each distinct cell."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.numbers import Numbers
from hlctdp.instances.reading.cells.sheet import Row, Sheet, cell_text
from hlctdp.instances.reading.cells.words import BLANKS, is_void
from hlctdp.problem.arrays import Bools, Floats, Ints
from hlctdp.problem.instance import MAX_VALUE

if TYPE_CHECKING:
    import pandas as pd

_STRETCH = 2**14


class CellColumn(NamedTuple):
    """The cell of row k is `texts[codes[k]]`."""

    codes: Ints
    texts: list[str]

    def where(self, test: Callable[[str], object]) -> Bools:
        passes = np.array([bool(test(text)) for text in self.texts], dtype=bool)
        return passes[self.codes] if passes.any() else np.full(len(self.codes), False)


@dataclass(frozen=True)
class Records:
    """Rows that are at hand one by one."""

    _rows: list[Row]

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, positions: Iterable[int] | None = None) -> list[Row]:
        return self._rows if positions is None else [self._rows[k] for k in positions]

    def only(self, kept: Bools) -> "Records":
        return Records(list(compress(self._rows, kept)))

    def column(self, column: int) -> CellColumn:
        known = dict[tuple[str, type], int]()
        codes = [known.setdefault((cell := row.at(column), type(cell)), len(known)) for row in self._rows]
        return CellColumn(np.array(codes, dtype=int), [cell for cell, _ in known])

    def blanks(self, column: int) -> Bools:
        return self.column(column).where(lambda cell: not cell)

    def numbers(self, sheet: Sheet, column: int, excused: Bools | bool, *, signed: bool = False) -> Floats:
        """NaN for a blank or a dash, and in the `excused` rows for any other sign of no value."""
        bad = np.full(len(self), False)
        if (values := self._plain(sheet.numbers, column)) is None:
            cells = self.column(column)
            numbers = sheet.numbers if sheet.numbers.mark else sheet.numbers_with(cells.texts)
            values = np.array([_value(numbers, text) for text in cells.texts])[cells.codes]
            bad = np.isnan(values) & ~cells.where(BLANKS.__contains__) & ~(cells.where(is_void) & excused)
        for row in self.rows(np.flatnonzero(bad | (values < -MAX_VALUE * signed) | (values > MAX_VALUE))[:1]):
            sheet.number(row, column, signed=signed)
            raise sheet.error("the numbers of this column do not agree on a decimal mark", row, column)
        return values + 0.0 if np.signbit(values).any() else values  # turns -0 into 0

    def _plain(self, numbers: Numbers, column: int) -> Floats | None:
        """A quicker way to the column's numbers, if there is one."""
        return None


@dataclass(frozen=True)
class Bulk(Records):
    """The rows `at` some positions of a frame. A frame of text is of Arrow's strings."""

    frame: "pd.DataFrame"
    lines: Ints
    at: Ints
    _columns: dict[int, CellColumn]

    @classmethod
    def of(cls, frame: "pd.DataFrame", lines: Ints) -> "Bulk":
        """The rows that are not blank."""
        blank = np.full(len(frame), True)
        for column in range(frame.shape[1]):
            if blank.any():
                blank &= _are_blank(frame.iloc[:, column])
        return cls([], frame, lines, np.arange(len(frame), dtype=np.int32)[~blank], {})

    def __len__(self) -> int:
        return len(self.at)

    def rows(self, positions: Iterable[int] | None = None) -> list[Row]:
        at = self.at if positions is None else self.at[np.fromiter(positions, int)]
        columns = (_cells_at(self.frame.iloc[:, k], at) for k in range(self.frame.shape[1] * bool(len(at))))
        return [Row(line, cells) for line, *cells in zip(self.lines[at].tolist(), *columns, strict=True)]

    def only(self, kept: Bools) -> "Bulk":
        return self if kept.all() else replace(self, at=self.at[kept])

    def from_line(self, line: int) -> "Bulk":
        return replace(self, at=self.at[self.at.searchsorted(self.lines.searchsorted(line)) :])

    def column(self, column: int) -> CellColumn:
        if column not in self._columns:
            codes, values = _factorized(self.frame.iloc[:, column])
            codes += 1
            self._columns[column] = CellColumn(codes, ["", *map(cell_text, values)])
        codes, texts = self._columns[column]
        return CellColumn(codes[self._index], texts)

    def blanks(self, column: int) -> Bools:
        if column in self._columns and "" in self._columns[column].texts[1:]:  # cells of mere spaces
            return super().blanks(column)
        return _are_blank(self.frame.iloc[:, column])[self._index]

    @property
    def _index(self) -> Ints | slice:
        """`at`, or a slice if it has no gaps, which spares a copy."""
        is_run = len(self) and self.at[-1] - self.at[0] == len(self) - 1
        return slice(self.at[0], self.at[-1] + 1) if is_run else self.at

    def _plain(self, numbers: Numbers, column: int) -> Floats | None:
        import pyarrow as pa
        import pyarrow.compute as pc

        cells = self.frame.iloc[self._index, column]
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(float, na_value=np.nan)
        if cells.dtype.kind != "U":
            return None
        text = pa.array(cells)
        if numbers.mark != "point" and pc.any(pc.match_substring(text, ".")).as_py():
            return None
        text = pc.replace_substring(text, ",", ".") if numbers.mark == "comma" else text
        try:
            values = text.cast(pa.float64())
        except pa.ArrowInvalid:
            return None
        return None if pc.any(pc.is_nan(values)).as_py() else values.to_numpy(zero_copy_only=False)


def _factorized(cells: "pd.Series") -> tuple[Ints, list[object]]:
    """As pandas does it, with -1 for a blank. On Arrow's text, pandas takes several times the memory."""
    import pyarrow as pa

    if cells.dtype.kind != "U" or cells.empty:
        codes, values = cells.factorize()
        return codes, values.tolist()
    parts = pa.table({"cells": cells})["cells"].dictionary_encode().chunks
    codes = np.concatenate([part.indices.fill_null(-1).to_numpy() for part in parts])
    return codes, parts[-1].dictionary.to_pylist()


def _cells_at(cells: "pd.Series", at: Ints) -> list[str]:
    import pandas as pd

    # To take even a few cells, Arrow would copy the whole column. So each stretch is cut out first.
    stretches = np.split(at, np.flatnonzero(np.diff(at // _STRETCH)) + 1)
    values = [v for k in stretches for v in cells.array[k.min() : k.max() + 1].take(k - k.min()).tolist()]
    return ["" if pd.isna(value) is True else cell_text(value) for value in values]


def _are_blank(cells: "pd.Series") -> Bools:
    blank = cells.isna().to_numpy(bool)
    return blank | cells.isin([""]).to_numpy(bool) if cells.dtype.kind == "O" else blank


def _value(numbers: Numbers, cell: str) -> float:
    try:
        return numbers.read(cell)
    except InputError:
        return np.nan
