"""Cutting a sheet into runs of data, each with the titles and headers above it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import is_bracketed, name_key, role_named
from hlctdp.instances.reading.limits import MAX_MATRICES, MAX_MATRIX, MAX_TITLE_ROWS
from hlctdp.instances.reading.tables.choices import ENDS, MATRIX_ROLES, TableChoices
from hlctdp.instances.reading.tables.direction import headed_ends, position_columns

_WORDS_IN_HEADER = 8
"""More words than this between blanks are prose."""

_LETTERS_IN_HEADER = 6
"""In a longer row, i and j, or o and d, are the names of nodes."""


class MatrixSection(NamedTuple):
    """Data under its heading, whose last row may be a header.

    `is_list` says that the header names an origin and a destination column. A matrix's nodes are in `names`.
    """

    heading: list[Row]
    body: list[Row]
    is_list: bool = False
    names: frozenset[str] = frozenset()


class _Shape(NamedTuple):
    """What a sheet's rows with numbers are like, and what the user has said about its columns."""

    width: int  # how many cells they mostly fill
    named: bool  # whether most start with a word
    starts: Counter[str]  # how many start with each name
    choices: TableChoices


def usual_width(rows: Iterable[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def split_sections(sheet: Sheet, rows: list[Row], choices: TableChoices) -> list[MatrixSection]:
    """A row in the midst of data stays there unless it is plainly a heading, so bad rows raise errors."""
    sample = [Row(row.line, row.filled) for row in rows[:2000] if row.has_number]
    named = 2 * sum(is_number(row.cells[0]) for row in sample) < len(sample)
    starts = Counter(name_key(row.cells[0]) for row in sample)
    shape = _Shape(usual_width(sample), named, starts, choices)
    sections = [MatrixSection([], [])]
    for row in rows:
        section = sections[-1]
        if section.body and _interrupts(sheet, row, section, shape):
            if len(sections) > MAX_MATRICES:
                raise sheet.error(f"more than the limit of {MAX_MATRICES} tables in one sheet", row)
            sections.append(
                MatrixSection([], [row]) if is_number(row.cells[0]) else _below(sheet, [], row, shape)
            )
        elif section.body:
            section.body.extend([] if _is_comment(row) else [row])
        elif _opens_data(sheet, row, section, shape):
            section.body.append(row)
        else:
            sections[-1] = _below(sheet, section.heading, row, shape)
    if not sections[-1].body and len(sections) > 1:
        sheet.note_skipped(sections.pop().heading)
    return [section for section in sections if section.body]


def _below(sheet: Sheet, heading: list[Row], row: Row, shape: _Shape) -> MatrixSection:
    """The section that starts below one more row of heading."""
    if len(heading) == MAX_TITLE_ROWS:
        raise sheet.error(f"no data within the limit of {MAX_TITLE_ROWS} rows of text", row)
    if sheet.separator == " ":
        row = Row(row.line, row.cells[1:]) if row.cells[0] == "#" and any(row.cells[1:]) else row
        return MatrixSection([*heading, row], [], _heads_list(sheet, row, shape))
    names = frozenset(name_key(cell) for cell in row.cells[1 : 2 * MAX_MATRIX] if cell)
    return MatrixSection(
        [*heading, row], [], _heads_list(sheet, row, shape), names if len(names) > 1 else frozenset()
    )


def _heads_list(sheet: Sheet, row: Row, shape: _Shape) -> bool:
    """Whether the row is a header that names an origin and a destination, or a column that the user chose."""
    choices, filled = shape.choices, row.filled
    ends = [row.cells[k] for end in ENDS if (k := choices.column(row, end, by_number=False)) is not None]
    has_value = any(choices.column(row, role, by_number=False) is not None for role in MATRIX_ROLES)
    if (
        len(ends) == 2
        and not has_value
        and len(filled) > 2
        and all(shape.starts[name_key(c)] == 1 for c in filled[1:])
    ):
        return False  # a matrix, two of whose nodes are called like the chosen columns
    if (len(ends) == 2 or has_value) and len(filled) > 2 and (not row.has_number or (has_value and ends)):
        return True
    if sheet.separator == " " and (len(filled) > _WORDS_IN_HEADER or row.has_number):
        return False
    if len(filled) > 3 and not row.has_number and position_columns(row, choices):
        return True
    if len(filled) < (3 if shape.width > 2 else 2) or not (
        pairs := headed_ends(row, choices, by_number=False)
    ):
        return False
    ends = [row.cells[column] for column in pairs[0]]
    if max(map(len, ends)) == 1:
        return len(row.filled) <= _LETTERS_IN_HEADER and not row.has_number
    # A node called "TO" or "source" is no header: it starts some other row too.
    return all(shape.starts[name_key(end)] <= (row.has_number and end == row.filled[0]) for end in ends)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return first in ("#", "//", "%") or first.startswith(("# ", "##", "// ", "% "))


def _is_matrix_row(row: Row, section: MatrixSection) -> bool:
    """Whether the row starts with a node of the header, however few values follow."""
    return not section.is_list and name_key(row.filled[0]) in section.names


def _opens_data(sheet: Sheet, row: Row, section: MatrixSection, shape: _Shape) -> bool:
    filled = row.filled
    numbers = sum(map(is_number, filled))
    if _heads_list(sheet, row, shape):
        return False
    if section.is_list and (numbers or sheet.separator != " "):
        return True
    if section.is_list and len(filled) == len(section.heading[-1].filled) and shape.choices.counts:
        return True
    below_header = section.names and numbers and len(row.cells) > 2 and not section.heading[-1].has_number
    if (below_header or _is_matrix_row(row, section)) and numbers == len(filled) - 1:
        return True
    if not numbers or filled[0] == "param" or _is_comment(row):
        return False
    if numbers == len(filled) or (len(filled) > 2 and 2 * numbers > len(filled)):
        return True
    if not shape.named and not is_number(filled[0]):
        return False
    if sheet.separator == " ":
        return len(filled) == shape.width and is_number(filled[-1])
    return len(row.cells) > 2 and len(filled) >= min(shape.width - 1, 4)


def _interrupts(sheet: Sheet, row: Row, section: MatrixSection, shape: _Shape) -> bool:
    first, body = row.cells[0], section.body
    if is_number(first):  # only the count of nodes, repeated before a further matrix
        counts = first == str(len(body) - 1) and row.filled == body[0].filled == [first]
        return counts and len(body[-1].filled) > 1
    if first == "param" or _repeats_numbered_header(row, section):
        return True
    if _is_matrix_row(row, section) and (first or len(row.filled) == 1):
        return False
    if row.has_number:  # only a title such as "Flow 2024"
        return len(row.filled) == 2 < len(body[-1].filled) - 1 and role_named(first) is not None
    if section.is_list:
        other_header = _heads_list(sheet, row, shape) and row.cells != section.heading[-1].cells
        return other_header or (len(row.filled) == 1 and role_named(first) is not None)
    if is_bracketed(first) and len(row.filled) == 1 and section.names:
        return False  # the "(blank)" of a pivot table
    if len(body) == 1 and len(body[0].filled) > 1:
        return False  # the second of two header rows
    if sheet.separator == " ":
        return len(row.cells) != len(body[-1].cells) or role_named(first) is not None
    repeats = bool(section.heading) and row.cells[1:] == section.heading[-1].cells[1:]
    return len(row.filled) == 1 or not first or repeats or role_named(first) is not None


def _repeats_numbered_header(row: Row, section: MatrixSection) -> bool:
    """Whether a whole matrix has passed, and the row is its header 1, 2, ... once more."""
    same = not section.is_list and row.at(1) in ("0", "1") and row.cells[1:] == section.body[0].cells[1:]
    return same and len(section.body) == len(row.filled) + (not row.cells[0])
