"""Tables whose columns are found by their headers."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells import words
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.records import Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import MAX_HEADER_CELLS, Vocabulary, listed, quoted
from hlctdp.instances.reading.tables.choices import ENDS, TableChoices, advice, column_title, columns_flag
from hlctdp.instances.reading.tables.direction import headed_ends
from hlctdp.instances.reading.tables.rows import data_rows, pair_records, require_ends
from hlctdp.instances.reading.tables.spare import account

_HEADER_WITHIN = 50
_YES, _NO = ("yes", "y", "true", "t", "1", "x"), ("no", "n", "false", "f", "0", "")


class HeadedTable(NamedTuple):
    """`columns` has the position of each role that the table fills."""

    sheet: Sheet
    header: Row
    columns: dict[str, int]
    rows: list[Row]

    def cell(self, row: Row, role: str) -> str:
        """Blank if the table has no such column."""
        return row.at(self.columns[role]) if role in self.columns else ""

    def number(self, row: Row, role: str, *, signed: bool = False) -> float:
        return self.sheet.number(row, self.columns[role], signed=signed)

    def yes(self, row: Row, role: str) -> bool:
        answer = words.name_key(self.cell(row, role))
        if answer not in _YES + _NO:
            cause = f"{quoted(self.cell(row, role))} is neither yes nor no"
            raise self.sheet.error(cause, row, self.columns[role])
        return answer in _YES

    def spare_columns(self) -> list[int]:
        rows, taken = [self.header, *self.rows[:50]], {*self.columns.values(), *self.sheet.filtered}
        others = (k for k in range(min(len(self.header.cells), MAX_HEADER_CELLS)) if k not in taken)
        return [k for k in others if any(row.at(k) for row in rows)]

    def lacks(self, roles: Sequence[str], more: str = "") -> InputError:
        """The one refusal for all roles that have no column."""
        cause = f"no column is headed {listed(roles)}; {advice(self.header, roles, self.columns)}{more}"
        return self.sheet.error(cause, self.header)

    def note_columns(self, choices: TableChoices) -> None:
        taken = ", ".join(f"{role} is {column_title(self.header, k)}" for role, k in self.columns.items())
        self.sheet.note(taken)
        guessed = {role: k for role, k in self.columns.items() if role != "node" and not choices.about(role)}
        account(self.sheet, self.header, self.spare_columns(), guessed)


def find_header(sheet: Sheet, vocabulary: Vocabulary, choices: TableChoices) -> tuple[int, set[str]]:
    """The position of the row that names most of the vocabulary, and what it names."""
    named = [set(named_columns(row, vocabulary, choices, False)) for row in sheet.head[:_HEADER_WITHIN]]
    return max(enumerate(named), key=lambda entry: len(entry[1]), default=(0, set()))


def read_table(
    sheet: Sheet, vocabulary: Vocabulary, choices: TableChoices, required: Collection[str] = ()
) -> HeadedTable:
    """The table below the header. Titles, units and totals are noted and left out."""
    position, named = find_header(sheet, vocabulary, choices)
    header, body = sheet.rows[position], sheet.rows[position + 1 :]
    if not named and header.has_number:  # only column numbers can settle a table without a header
        header, body = Row(header.line, [""] * len(header.cells)), sheet.rows
    found = named_columns(header, vocabulary, choices)
    columns = {role: _preferred(sheet, header, role, found[role], vocabulary) for role in found}
    table = HeadedTable(sheet, header, columns, body)
    if missing := [role for role in required if role not in columns]:
        raise table.lacks(missing)
    sheet.note_skipped(sheet.rows[:position])
    if "origin" in columns and "destination" in columns:
        ends = columns["origin"], columns["destination"]
        require_ends(sheet, records := pair_records(sheet, header, Records(body), ends), ends)
        return table._replace(rows=records.rows())
    return table._replace(rows=data_rows(sheet, header, body))


def named_columns(
    header: Row, vocabulary: Vocabulary, choices: TableChoices, by_number: bool = True
) -> dict[str, list[int]]:
    """The columns that could fill each role. What the user chose has no rival."""
    chosen = {r: k for r in vocabulary if (k := choices.column(header, r, by_number=by_number)) is not None}
    if "origin" in vocabulary and len(pairs := headed_ends(header, choices, by_number=by_number)) == 1:
        chosen |= dict(zip(ENDS, pairs[0], strict=True))
    named = {role: [column] for role, column in chosen.items()}
    for column, cell in enumerate(header.cells[:MAX_HEADER_CELLS]):
        role = None if is_number(cell) or column in chosen.values() else words.meaning(cell, vocabulary)
        if role and role not in chosen:
            named.setdefault(role, []).append(column)
    wanted = (role for role in vocabulary if role in chosen or not choices.declines(role))
    return {role: named[role] for role in wanted if role in named}


def _preferred(sheet: Sheet, header: Row, role: str, columns: list[int], vocabulary: Vocabulary) -> int:
    """Of several columns of names, any will do. Of several columns of figures, one must be called `role`."""
    spellings = vocabulary[role].split()
    if len(columns) == 1:
        return columns[0]
    ranks = {column: spellings.index(words.spelling(header.cells[column])) for column in columns}
    first, second = sorted(columns, key=ranks.__getitem__)[:2]
    if role not in ("node", "name") and not ranks[first] == 0 < ranks[second]:
        both, flag = listed([header.cells[first], header.cells[second]]), columns_flag(header, {role: first})
        raise sheet.error(f"the columns {both} both mean {role}; choose one, as in {flag}", header)
    return first
