"""Tables whose columns are found by their headers."""

import re
from collections.abc import Collection
from typing import NamedTuple

from hlctdp.instances.reading.numbers import is_number
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import Vocabulary, is_total, listed, meaning, quoted

_HEADER_WITHIN = 50


class Table(NamedTuple):
    sheet: Sheet
    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def number(self, row: Row, key: str, *, signed: bool = False) -> float:
        return self.sheet.number(row, self.columns[key], signed=signed)


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> tuple[int, set[str]]:
    """The position of the row that names most of the vocabulary, and what it names."""
    named = [
        {key for cell in row.cells[:100] if (key := meaning(cell, vocabulary))}
        for row in sheet.rows[:_HEADER_WITHIN]
    ]
    return max(enumerate(named), key=lambda entry: len(entry[1]), default=(0, set()))


def read_table(sheet: Sheet, vocabulary: Vocabulary, required: Collection[str]) -> Table:
    """The table below the header. Titles, units, totals and unknown columns are noted and left out."""
    position, named = find_header(sheet, vocabulary)
    header = sheet.rows[position]
    if missing := [key for key in required if key not in named]:
        raise sheet.error(f"no column is headed {listed(missing)}; found {listed(header.filled)}", header)
    columns, unknown = dict[str, int](), list[str]()
    for column, cell in enumerate(header.cells):
        if (key := meaning(cell, vocabulary)) is None:
            unknown += [cell] if cell else []
        elif columns.setdefault(key, column) != column:
            both = listed([header.cells[columns[key]], cell])
            raise sheet.error(f"the columns {both} both mean {key}; rename or remove one", header)
    if unknown:
        sheet.note(f"columns not used: {listed(unknown)}")
    sheet.note_skipped(sheet.rows[:position])
    return Table(sheet, header, columns, data_rows(sheet, header, sheet.rows[position + 1 :]))


def data_rows(sheet: Sheet, header: Row, rows: list[Row]) -> list[Row]:
    """The rows below a header, less units, totals, footnotes and repeats of the header."""
    kept, skipped = list[Row](), list[Row]()
    wide = len(header.filled) > 2
    for position, row in enumerate(rows):
        if (
            (position == 0 and is_units(row))
            or row.cells == header.cells
            or is_total_row(row)
            or (row is rows[-1] and _is_unlabelled_total(header, row))
            or (wide and _is_remark(row))
        ):
            skipped.append(row)
        elif any(row.cells[len(header.cells) :]) and sheet.separator:
            cause = f"{len(row.cells)} cells under a header of {len(header.cells)}"
            raise sheet.error(f"{cause}; quote any value that holds {quoted(sheet.separator)}", row)
        elif len(row.cells) < len(header.filled) and sheet.separator == " ":
            raise sheet.error(f"{len(row.cells)} values under a header of {len(header.filled)}", row)
        else:
            kept.append(row)
    sheet.note_skipped(skipped)
    if not kept:
        raise sheet.error("there are no rows below the header", header)
    return kept


def is_total_row(row: Row) -> bool:
    return is_total(row.at(0)) or is_total(row.at(1)) or (not row.cells[0] and is_total(row.filled[0]))


def _is_unlabelled_total(header: Row, row: Row) -> bool:
    return (
        len(header.filled) > 2
        and all(header.cells[:2])
        and not any(row.cells[:2])
        and all(map(is_number, row.filled))
    )


def is_units(row: Row) -> bool:
    bracketed = any(re.fullmatch(r"\(.*\)|\[.*\]", cell) for cell in row.cells)
    return not row.has_number and (bracketed or row.cells[0] in ("", "-"))


def _is_remark(row: Row) -> bool:
    """A comment, or a lone phrase such as a footnote."""
    first = row.cells[0]
    if first.startswith("# ") or first == "#":
        return True
    return not any(row.cells[1:]) and " " in first and not is_number(first)
