"""Telling the layouts apart: from a sheet to the matrices in it."""

from hlctdp.instances.reading.counted import looks_like_ap, read_ap, read_wrapped
from hlctdp.instances.reading.grids import read_grids
from hlctdp.instances.reading.limits import MAX_MATRICES, require_node_count
from hlctdp.instances.reading.matrix import Matrix
from hlctdp.instances.reading.pairs import looks_like_pairs, read_pairs
from hlctdp.instances.reading.sections import Section, split_sections, usual_width
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import name_key, quoted, role_named


def read_matrices(sheet: Sheet) -> list[Matrix]:
    """Every matrix of the sheet, in order. There is at least one."""
    matrices, announced = list[Matrix](), None
    for section in split_sections(sheet):
        if not section.ends and (count := _count(sheet, section.body[0])):
            announced = count
            del section.body[0]
        if section.body:
            matrices += _read_section(sheet, section, announced)
        if len(matrices) > MAX_MATRICES:
            raise sheet.error(f"more than the limit of {MAX_MATRICES} matrices in one sheet")
    if not matrices:
        raise sheet.error("no matrix and no list of origins, destinations and values was found")
    if announced and announced != (found := max(matrix.size for matrix in matrices)):
        raise sheet.error(f"the file announces {announced} nodes but holds {found}")
    for matrix in matrices if sheet.title else []:
        alone = len(matrices) == 1
        matrix.title = f"sheet {quoted(sheet.title)}" + ("" if alone else f", {matrix.title}")
        matrix.role = (role_named(sheet.title) if alone else None) or matrix.role
    return matrices


def _count(sheet: Sheet, row: Row) -> int | None:
    """The number of nodes, if the row is a lone whole number in the first column."""
    key = name_key(row.cells[0])
    if len(row.filled) != 1 or not key.isdecimal() or key == "0" or (sheet.separator and len(row.cells) == 2):
        return None
    with sheet.blamed(row):
        require_node_count(float(key))
    return int(float(key))


def _read_section(sheet: Sheet, section: Section, announced: int | None) -> list[Matrix]:
    body = section.body
    if section.ends or looks_like_pairs(body):
        return read_pairs(sheet, section)
    if announced and looks_like_ap(body, announced):
        sheet.note_skipped(section.heading)
        return read_ap(sheet, body, announced)
    if announced and not announced <= usual_width(body) <= announced + 3:
        sheet.note_skipped(section.heading[:-1])
        matrices = read_wrapped(sheet, body, announced)
        if len(matrices) == 1 and section.heading:
            matrices[0].role = role_named(" ".join(section.heading[-1].filled))
        return matrices
    return read_grids(sheet, section)
