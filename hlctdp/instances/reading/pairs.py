"""Long lists: one row per origin and destination, with one or more columns of values."""

from collections import Counter
from functools import partial

import numpy as np

from hlctdp.instances.reading.columns import data_rows, is_total_row
from hlctdp.instances.reading.limits import MAX_MATRICES, require_node_count
from hlctdp.instances.reading.matrix import Matrix, cell_value
from hlctdp.instances.reading.numbers import is_number
from hlctdp.instances.reading.sections import Section, usual_width
from hlctdp.instances.reading.sheet import Row, Sheet, node_name
from hlctdp.instances.reading.words import name_key, quoted, role_named
from hlctdp.problem.arrays import Floats, Ints


def looks_like_pairs(body: list[Row]) -> bool:
    """Whether rows without a known header are `origin destination value...`, and not a small matrix."""
    width = usual_width(body)
    if not 3 <= width <= 6:
        return False
    if len(body) > 3 * width + 3:
        return True
    if all(row.at(0) and row.at(1) and not is_number(row.at(1)) and not is_number(row.at(0)) for row in body):
        return len({row.at(0) for row in body} & {row.at(1) for row in body}) > 0
    ends = [(name_key(row.at(0)), name_key(row.at(1))) for row in body if not is_total_row(row)]
    ids = {end for pair in ends for end in pair}
    counted = any(ids == set(map(str, range(start, start + len(ids)))) for start in (0, 1))
    hollow = all(name_key(row.at(k % width)) in ("", "0") for k, row in enumerate(body))
    return counted and not hollow and len(set(ends)) == len(ends) >= len(ids) * (len(ids) - 1) / 2


def read_pairs(sheet: Sheet, section: Section) -> list[Matrix]:
    """One matrix per column of values. Numbered nodes are sorted; named ones keep their first order."""
    header, titles, layout = _header(section)
    sheet.note_skipped([row for row in titles if role_named(" ".join(row.filled)) is None or len(titles) > 1])
    rows = data_rows(sheet, header, section.body)
    ends = section.ends or (0, 1)
    nodes, pairs = _index(sheet, rows, ends)
    columns = [
        column
        for column in range(min(len(header.cells), MAX_MATRICES))
        if column not in ends
        and (role_named(header.cells[column]) or any(is_number(row.at(column)) for row in rows[:1000]))
    ]
    if not columns:
        raise sheet.error("the list has no column of numbers beside its origins and destinations", rows[0])
    titled = role_named(" ".join(titles[-1].filled)) if titles else None
    return [
        Matrix(
            sheet=sheet,
            title=f"column {quoted(header.cells[column]) if header.cells[column] else column + 1}"
            + (f" from line {rows[0].line}" if titled else ""),
            layout="sections" if titled and layout == "long list" and len(columns) == 1 else layout,
            role=role_named(header.cells[column]) or (titled if len(columns) == 1 else None),
            size=len(nodes),
            nodes=nodes,
            sparse=True,
            read=partial(_values, sheet, rows, pairs, column, len(nodes)),
        )
        for column in columns
    ]


def _header(section: Section) -> tuple[Row, list[Row], str]:
    """The header, blank if there is none; the titles above it; the layout's name."""
    width = usual_width(section.body)
    if section.heading:
        last, above = section.heading[-1], section.heading[:-1]
        if last.cells[0] == "param" and len(last.cells) == width - 1:
            return Row(last.line, ["i", "j", *last.cells[1:]]), above, "AMPL rows"
        if section.ends or (len(last.cells) == width and len(last.filled) > 2):
            return last, above, "long list"
    return Row(0, [""] * width), section.heading, "long list"


def _index(sheet: Sheet, rows: list[Row], ends: tuple[int, int]) -> tuple[tuple[str, ...], Ints]:
    """The nodes, and the positions of each row's origin and destination."""
    keys, names = dict[str, str](), dict[str, str]()
    uses = Counter(row.at(column) for column in ends for row in rows)
    for column in ends:
        for row in rows:
            if row.at(column) not in keys:
                name = sheet.name(row, column)
                keys[row.at(column)] = name_key(name)
                names.setdefault(name_key(name), name)
                with sheet.blamed(row):
                    require_node_count(max(len(names), 2))
    for cell, _ in reversed(uses.most_common()):  # a node goes by its commonest spelling
        names[keys[cell]] = node_name(cell)
    with sheet.blamed():
        require_node_count(len(names))
    numbered = all(key.isdecimal() for key in names)
    order = sorted(names, key=lambda key: (len(key), key)) if numbered else list(names)
    position = {key: index for index, key in enumerate(order)}
    pairs = np.array([[position[keys[row.at(column)]] for row in rows] for column in ends])

    first_line = np.zeros((len(order), len(order)), dtype=np.int64)
    for row, i, j in zip(rows, *pairs.tolist(), strict=True):
        if first_line[i, j]:
            pair = f"{quoted(names[order[i]])} to {quoted(names[order[j]])}"
            raise sheet.error(f"{pair} is given twice, first at line {first_line[i, j]}", row)
        first_line[i, j] = row.line
    return tuple(names[key] for key in order), pairs


def _values(sheet: Sheet, rows: list[Row], pairs: Ints, column: int, size: int) -> Floats:
    values = np.full((size, size), np.nan)
    for row, i, j in zip(rows, *pairs.tolist(), strict=True):
        if column >= len(row.cells) and sheet.separator and i != j:
            raise sheet.error(f"the row ends after {len(row.cells)} values", row)
        values[i, j] = cell_value(sheet, row, column, diagonal=i == j)
    return values
