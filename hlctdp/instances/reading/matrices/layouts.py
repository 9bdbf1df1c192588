"""Telling the layouts apart: from a sheet to the matrices in it."""

import re

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import name_key, quoted, role_named, suggests
from hlctdp.instances.reading.limits import MAX_MATRICES, require_node_count
from hlctdp.instances.reading.matrices.counted import looks_like_ap, read_ap, read_wrapped
from hlctdp.instances.reading.matrices.grids import read_grids
from hlctdp.instances.reading.matrices.matrix import Matrix
from hlctdp.instances.reading.matrices.pairs import is_hollow, list_header, looks_like_pairs, read_pairs
from hlctdp.instances.reading.matrices.sections import MatrixSection, split_sections, usual_width
from hlctdp.instances.reading.tables.choices import TableChoices
from hlctdp.instances.reading.tables.direction import headed_ends, list_advice, list_ends, position_columns
from hlctdp.instances.reading.tables.rows import odd_rows
from hlctdp.instances.reading.tables.totals import unfolded


def read_matrices(sheet: Sheet, choices: TableChoices) -> list[Matrix]:
    """Every matrix of the sheet, in order. There is at least one."""
    matrices = _long_list(sheet, choices) or _in_sections(sheet, choices)
    for matrix in matrices if sheet.title else []:
        alone = len(matrices) == 1
        matrix.title = f"sheet {quoted(sheet.title)}" + ("" if alone else f", {matrix.title}")
        matrix.role = (role_named(sheet.title) if alone else None) or matrix.role
    return matrices


def _long_list(sheet: Sheet, choices: TableChoices) -> list[Matrix]:
    """Those of a sheet in bulk, if its head is one list and no odd row further down starts another."""
    if not (bulk := sheet.bulk) or len(sections := _sections(sheet, sheet.head, choices)) != 1:
        return []
    header, body = list_header(sections[0])[0], sections[0].body
    if not _is_list(sections[0], choices) or body[0].line < bulk.lines[0]:
        return []
    bulk, axes = bulk.from_line(body[0].line), position_columns(header, choices)
    odd = odd_rows(bulk, header, list_ends(sheet, header, body, choices, axes) or axes.columns[::2])
    probes = [row for row in bulk.rows(sorted({*odd, *odd[:-1] + 1})) if row.line > sheet.head[-1].line]
    start = [row for row in sheet.head if row.line <= body[:200][-1].line]
    if len(_sections(sheet, start + probes, choices)) != 1:
        return []
    return read_pairs(sheet, sections[0], choices, bulk)


def _in_sections(sheet: Sheet, choices: TableChoices) -> list[Matrix]:
    matrices, announced = list[Matrix](), None
    for section in _outline(sheet) or _sections(sheet, sheet.rows, choices):
        if not section.is_list and (count := _count(sheet, section.body[0])):
            announced = count
            del section.body[0]
        if section.body:
            matrices += _read_section(sheet, section, announced, choices)
        if len(matrices) > MAX_MATRICES + 1:
            raise sheet.error(f"more than the limit of {MAX_MATRICES} matrices in one sheet")
    if not matrices:
        raise sheet.error("no matrix and no list of origins, destinations and values was found")
    if announced and announced != (found := max(matrix.size for matrix in matrices)):
        raise sheet.error(f"the file announces {announced} nodes but holds {found}")
    return matrices


def _sections(sheet: Sheet, rows: list[Row], choices: TableChoices) -> list[MatrixSection]:
    """Rows to be counted need have no number. If no header is known, a first row like no other is one."""
    may_be_words = (
        choices.counts and len(rows) > 1 and (usual_width(rows[:20]) == 2 or choices.about("origin"))
    )
    if not may_be_words or any(section.is_list for section in split_sections(sheet, rows[:50], choices)):
        return split_sections(sheet, rows, choices)
    is_data = rows[0].has_number or any({*rows[0].filled} & {*row.cells} for row in rows[1:1000])
    start = 0 if is_data else 1
    return [MatrixSection(rows[:start], rows[start:], is_list=True)]


def _outline(sheet: Sheet) -> list[MatrixSection]:
    """The compact form of a pivot table, as a list: under a header of two cells, rows of `name figure`."""
    rows = sheet.rows
    start = stop = next((k + 1 for k in reversed(range(len(rows))) if rows[k].has_number), 0)
    while start and len(rows[start - 1].filled) == 2 and is_number(rows[start - 1].at(1)):
        start -= 1
    if stop - start < 3 or not start or (header := rows[start - 1]).has_number or len(header.filled) != 2:
        return []
    if headed_ends(header, TableChoices([])) or not (pairs := unfolded(sheet, rows[start:stop])):
        return []
    sheet.note_skipped(rows[: start - 1] + rows[stop:])
    header = Row(header.line, ["outer rows", "inner rows", header.at(1)])
    return [MatrixSection([header], pairs, is_list=True)]


def _is_list(section: MatrixSection, choices: TableChoices) -> bool:
    told = (choice for role in ("origin", "origin_latitude", "origin_x") for choice in choices.about(role))
    numbered_ends = any(choice.header.isdecimal() for choice in told)
    if section.is_list or numbered_ends or looks_like_pairs(section):
        return True
    # A few rows of numbered places look like a matrix, but for its empty diagonal and its header.
    is_list = choices.are_links and choices.matrix_role != "flow"
    if section.heading:
        figures = [cell for cell in section.heading[-1].filled[2:] if re.fullmatch(r"\D{3,}", cell)]
        is_list |= any(suggests(cell, choices.matrix_role) for cell in figures)
    fits = _may_be_list(section) if section.heading else usual_width(section.body) == 3
    return is_list and fits and not is_hollow(section.body)


def _count(sheet: Sheet, row: Row) -> int | None:
    """The number of nodes, if the row is a lone whole number in the first column."""
    key = name_key(row.cells[0])
    if len(row.filled) != 1 or not key.isdecimal() or key == "0" or (sheet.separator and len(row.cells) == 2):
        return None
    with sheet.blamed(row):
        require_node_count(float(key))
    return int(float(key))


def _read_section(
    sheet: Sheet, section: MatrixSection, announced: int | None, choices: TableChoices
) -> list[Matrix]:
    body = section.body
    if announced and not section.is_list and not looks_like_ap(body, announced):
        _require_only_matrices(sheet, body, announced)
    if _is_list(section, choices):
        return read_pairs(sheet, section, choices)
    if announced and looks_like_ap(body, announced):
        sheet.note_skipped(section.heading)
        return read_ap(sheet, body, announced)
    if announced and not announced <= usual_width(body) <= announced + 3:
        sheet.note_skipped(section.heading[:-1])
        matrices = read_wrapped(sheet, body, announced)
        if len(matrices) == 1 and section.heading:
            matrices[0].role = role_named(" ".join(section.heading[-1].filled))
        return matrices
    advice = ""
    if _may_be_list(section):
        advice = f"; if this is a list, {list_advice(section.heading[-1], body, (0, 1), choices)}"
    try:
        matrices = read_grids(sheet, section, choices)
    except InputError as error:
        raise InputError(error.cause + advice, place=error.place, file=error.file) from None
    for matrix in matrices:
        matrix.advice = advice * matrix.raw
    return matrices


def _require_only_matrices(sheet: Sheet, body: list[Row], n: int) -> None:
    """Refuse whole matrices among other blocks of figures, which could be anything."""
    others = [row for row in body if len(row.cells) - (not row.cells[-1]) != n != len(row.cells)]
    is_wrapped = sum(len(row.filled) for row in body) in (n * n, 2 * n * n, 3 * n * n)
    if not is_wrapped and len(body) - len(others) in (2 * n, 3 * n) and usual_width(others or body) < n:
        cause = f"beside its matrices of {n} nodes, the file has {len(others)} shorter rows from here on"
        raise sheet.error(f"{cause}, whose meaning it does not give; delete them", others[0])


def _may_be_list(section: MatrixSection) -> bool:
    """Whether it has a full header that names none of its rows."""
    header = section.heading[-1] if section.heading else Row(0, [])
    names = {name_key(row.at(k)) for row in section.body for k in (0, 1)}
    return len(header.filled) > 2 and all(header.cells[:2]) and not names & set(map(name_key, header.filled))
