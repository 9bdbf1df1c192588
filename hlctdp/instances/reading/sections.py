"""Cutting a sheet into runs of data, each with the titles and headers above it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hlctdp.instances.reading.limits import MAX_MATRICES, MAX_TITLE_ROWS
from hlctdp.instances.reading.numbers import is_number
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import ENDS, meaning, role_named


class Section(NamedTuple):
    """If `ends` is set, the last row of `heading` is a header with these origin and destination columns."""

    heading: list[Row]
    body: list[Row]
    ends: tuple[int, int] | None = None


def usual_width(rows: Iterable[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def split_sections(sheet: Sheet) -> list[Section]:
    """A row in the midst of data stays there unless it is plainly a heading, so bad rows raise errors."""
    width = usual_width(Row(row.line, row.filled) for row in sheet.rows[:2000] if row.has_number)
    sections = [Section([], [])]
    for row in sheet.rows:
        heading, body, ends = sections[-1]
        if body and _interrupts(sheet, row, sections[-1]):
            if len(sections) > MAX_MATRICES:
                raise sheet.error(f"more than the limit of {MAX_MATRICES} tables in one sheet", row)
            sections.append(Section([row], [], _ends(sheet, row)))
        elif body:
            body.extend([] if _is_comment(row) else [row])
        elif (ends and (sheet.separator != " " or row.has_number)) or _opens_data(sheet, row, width):
            body.append(row)
        elif len(heading) == MAX_TITLE_ROWS:
            raise sheet.error(f"no data within the limit of {MAX_TITLE_ROWS} rows of text", row)
        else:
            heading.append(row)
            sections[-1] = Section(heading, body, _ends(sheet, row))
    if not sections[-1].body and len(sections) > 1:
        sheet.note_skipped(sections.pop().heading)
    return [section for section in sections if section.body]


def _ends(sheet: Sheet, row: Row) -> tuple[int, int] | None:
    if not 3 <= len(row.filled) <= (8 if sheet.separator == " " else 100) or row.has_number:
        return None
    # A lone letter may be a node or a distance, so letters count only as the pairs i, j and o, d.
    meanings = [meaning(cell, ENDS) if len(cell) > 1 else None for cell in row.cells]
    if "origin" in meanings and "destination" in meanings:
        return meanings.index("origin"), meanings.index("destination")
    letters = [cell.lower() for cell in row.cells]
    for origin, destination in ("ij", "od") if len(row.filled) <= 6 else ():
        if origin in letters and destination in letters:
            return letters.index(origin), letters.index(destination)
    return None


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return first in ("#", "//", "%") or first.startswith(("# ", "##", "// ", "% "))


def _opens_data(sheet: Sheet, row: Row, width: int) -> bool:
    filled = row.filled
    numbers = sum(map(is_number, filled))
    if not numbers or filled[0] == "param" or _is_comment(row):
        return False
    if numbers == len(filled) or (len(filled) > 2 and 2 * numbers > len(filled)):
        return True
    if sheet.separator == " ":
        return len(filled) == width and is_number(filled[-1])
    return len(row.cells) > 2 and len(filled) >= min(width - 1, 4)


def _interrupts(sheet: Sheet, row: Row, section: Section) -> bool:
    first = row.cells[0]
    if is_number(first):
        return False
    if first == "param" or (row.cells[1:] == section.body[0].cells[1:] and _repeats_header(row, section)):
        return True
    if row.has_number:
        return len(row.filled) == 2 < len(section.body[-1].filled) - 1 and role_named(first) is not None
    if section.ends:
        other_header = _ends(sheet, row) is not None and row.cells != section.heading[-1].cells
        return other_header or (len(row.filled) == 1 and role_named(first) is not None)
    if len(section.body) == 1 and len(section.body[0].filled) > 1:
        return False  # the second of two header rows
    if sheet.separator == " ":
        return len(row.cells) != len(section.body[-1].cells) or role_named(first) is not None
    repeats = bool(section.heading) and row.cells[1:] == section.heading[-1].cells[1:]
    return len(row.filled) == 1 or not first or repeats or role_named(first) is not None


def _repeats_header(row: Row, section: Section) -> bool:
    """Whether a row like the section's first is the header 1, 2, ... of a further matrix."""
    return (
        not section.ends
        and row.at(1) in ("0", "1")
        and len(section.body) == len(row.filled) + (not row.cells[0])
    )
