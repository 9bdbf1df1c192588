"""The frame around a matrix: its titles, its header, and the totals and remarks at its edges."""

from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import is_void, name_key, quoted, role_named
from hlctdp.instances.reading.limits import MAX_MATRIX
from hlctdp.instances.reading.matrices.sections import MatrixSection, usual_width
from hlctdp.instances.reading.tables.rows import is_units
from hlctdp.instances.reading.tables.totals import is_total, is_total_row
from hlctdp.problem.instance import MAX_NODES

_MARGINS = 4
"""Columns beside a matrix: two of names, one of totals and one of remarks."""


def frame(sheet: Sheet, section: MatrixSection) -> tuple[list[Row], Row | None, list[Row], list[int]]:
    """The titles, the header if any, the rows less totals, and the columns that are in use."""
    titles, body = list(section.heading), list(section.body)
    if len(body[0].filled) > MAX_MATRIX + _MARGINS:
        cause = f"a row of {len(body[0].filled)} values is past the limit of {MAX_NODES} nodes"
        raise sheet.error(f"{cause}, or {MAX_MATRIX} before --nodes cuts them", body[0])
    _join_header_rows(sheet, titles, body)
    if len(body) > 2 and is_total_row(body[-1]):
        sheet.note_skipped([body.pop()])
    width = usual_width(body[1:] or body) if sheet.separator else max(len(row.cells) for row in body)
    used = sorted({column for row in body for column, cell in enumerate(row.cells) if cell})
    header = _take_header(sheet, titles, body, used, width)
    _require_even(sheet, body, width)
    if header:
        used = sorted({*used, *(column for column, cell in enumerate(header.cells) if cell)})
        if is_total(header.at(used[-1])):
            sheet.note(f"the column {quoted(header.at(used.pop()))} is not data")
        used = _without_remarks(sheet, header, body, used)
    return titles, header, body, used


def _join_header_rows(sheet: Sheet, titles: list[Row], body: list[Row]) -> None:
    """Leave the header as the last of the titles, if units or the name of the rows come below it."""
    if len(titles) > 1 and is_units(titles[-1]) and len(set(titles[-1].filled)) == 1 < len(titles[-1].filled):
        sheet.note_skipped([titles.pop()])
    lone = len(titles) > 1 and sheet.separator != " " and titles[-1].filled == titles[-1].cells[:1]
    if lone and _names_rows(titles[-2], body, [0]) > 1:
        corner = titles.pop().cells[0]  # pandas gives the name of the rows a line of its own
        titles[-1] = Row(titles[-1].line, [f"{corner} / {titles[-1].cells[0]}", *titles[-1].cells[1:]])


def _take_header(sheet: Sheet, titles: list[Row], body: list[Row], used: list[int], width: int) -> Row | None:
    """Remove the row that labels the columns from the end of the titles or the start of the body."""
    if titles and any(titles[-1].cells[: used[0]]) and _names_rows(titles[-1], body, used[:1]) > 1:
        line, cells = titles.pop()  # a title may stand left of the corner
        titles += [Row(line, cells[: used[0]]), Row(line, [""] * used[0] + cells[used[0] :])]
    header, named = None, bool(titles) and _is_named_header(titles[-1], body, used)
    starts_with_node = named and body[0].at(used[0]) in filter(None, titles[-1].cells[used[0] + 1 :])
    if not starts_with_node and _is_numbered_header(body, used, width, named):
        header = body.pop(0)
        if not body[0].has_number and len(body) > 1:
            body.pop(0)
    elif named:
        header = titles.pop()
    if header and header.cells[0] == "param":
        header = Row(header.line, header.cells[1:])
    if header and sheet.separator and len(header.cells) == width - 1 and len(body) in (width - 1, width - 2):
        header = Row(header.line, ["", *header.cells])
    return header


def _without_remarks(sheet: Sheet, header: Row, body: list[Row], used: list[int]) -> list[int]:
    """A last column of words is either the rows' names, which go first, or remarks, which go."""
    last = used[-1]
    if len(used) <= len(body) or any(is_number(row.at(last)) for row in body):
        return used
    if len(used) > len(body) + 1 and name_key(header.at(last)) not in {
        name_key(row.at(k)) for row in body for k in used[:2]
    }:
        sheet.note(f"the column {quoted(header.at(last))} is not data")
        return used[:-1]
    are_names = all(row.at(last) for row in body) and any(is_number(row.at(used[0])) for row in body)
    return [last, *used[:-1]] if are_names else used


def _is_numbered_header(body: list[Row], used: list[int], width: int, below_names: bool) -> bool:
    """Whether the first row, for all its numbers, labels the columns."""
    if len(body) < 2 or len(used) < 2:
        return False
    first, rest = body[0], body[1:]
    corner, keys = first.at(used[0]), [name_key(cell) for cell in first.filled if is_number(cell)]
    across = {name_key(first.at(column)) for column in used[1:]}
    if (
        len(rest) > 1
        and not all(map(is_number, across))
        and across == {name_key(row.at(used[0])) for row in rest}
    ):
        return not is_number(corner)  # names, of which some are numbers
    if len(set(keys)) < len(keys) or not all(key.isdecimal() for key in keys):
        return False
    counts = counts_up(keys)
    sides = [{name_key(row.at(column)) for row in rest if row.has_number} for column in used[:2]]
    if not is_number(corner) and not is_void(corner):
        if below_names:
            return set(keys) in sides
        numbered_rows = 2 * sum(is_number(row.at(used[0])) for row in rest) >= len(rest)
        is_square = len(keys) == sum(row.has_number for row in rest) > 1
        return numbered_rows or (is_square and (counts or set(keys) in sides or len(body) == len(used)))
    if len(rest) == 1:
        return False
    if is_number(corner):
        return len(rest) == len(keys) and (counts or len(first.cells) == width - 1)
    if all(is_void(row.at(column)) for row, column in zip(body, used, strict=False)):
        # A bare symmetric matrix with a blank diagonal looks just like a labelled one.
        rising = len(keys) > 3 and keys == sorted(keys, key=lambda key: (len(key), key))
        return set(keys) in sides and (counts or rising)
    is_stack = len(body) > len(used) and len(body) % len(used) == 0
    return counts or set(keys) in sides or not is_stack


def counts_up(keys: list[str]) -> bool:
    """Whether the keys are 0, 1, 2, ... or 1, 2, 3, ..., in any order."""
    return any(set(keys) == set(map(str, range(start, start + len(keys)))) for start in (0, 1))


def _is_named_header(row: Row, body: list[Row], used: list[int]) -> bool:
    labelled = not any(is_number(other.at(used[0])) for other in body)
    shared = _names_rows(row, body, used[:2])
    if len(row.filled) < max(len(used) - 2, 2) and not (labelled and shared > 1):
        return False
    if labelled or row.cells[0] == "param" or shared > 1:
        return bool(shared) or len(row.filled) >= len(used) - 1
    return len(row.filled) == len(used) and role_named(" ".join(row.filled)) is None


def _names_rows(header: Row, body: list[Row], columns: list[int]) -> int:
    """How many of the header's cells come again in these columns."""
    return len(set(map(name_key, header.filled)) & {name_key(row.at(k)) for row in body for k in columns})


def _require_even(sheet: Sheet, body: list[Row], width: int) -> None:
    for row in body if sheet.separator else []:
        # A blank diagonal leaves the last row one short, if its trailing separator was trimmed.
        short = len(row.cells) < width - (row is body[-1] and sheet.separator != " ")
        if short or any(row.cells[width:]):
            raise sheet.error(f"ragged matrix: {len(row.cells)} cells, where other rows have {width}", row)
