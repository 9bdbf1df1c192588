"""Matrices written out in rows: bare or labelled, alone or stacked."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hlctdp.instances.reading.columns import is_total_row, is_units
from hlctdp.instances.reading.limits import MAX_MATRICES, require_node_count
from hlctdp.instances.reading.matrix import Matrix, cell_value, first_repeat, is_void, positions
from hlctdp.instances.reading.numbers import is_number
from hlctdp.instances.reading.sections import Section, usual_width
from hlctdp.instances.reading.sheet import Row, Sheet
from hlctdp.instances.reading.words import NODE, is_total, listed, meaning, name_key, quoted, role_named
from hlctdp.problem.arrays import Floats
from hlctdp.problem.instance import MAX_NODES

_MARGINS = 4
"""Columns beside a matrix: two of names, one of totals and one of remarks."""


class _Grid(NamedTuple):
    """Rows of values, the column that belongs to each row's node, and the nodes' names, if any."""

    rows: list[Row]
    columns: list[int]
    nodes: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None


def read_grids(sheet: Sheet, section: Section) -> list[Matrix]:
    titles, header, body, columns = _frame(sheet, section)
    grids = [_headed(sheet, header, body, columns)] if header else _unheaded(sheet, body, columns)
    with sheet.blamed(body[0]):
        require_node_count(len(grids[0].rows))
    if titles and grids[0].labels and set(grids[0].labels) <= set(titles[-1].cells):
        titles.pop()
    corner = [header.at(columns[0])] if header else []
    headings = [" ".join(cell for cell in row.filled if cell != "param") for row in titles[-1:]]
    role = next(filter(None, map(role_named, corner + headings)), None) if len(grids) == 1 else None
    sheet.note_skipped(titles if role is None or len(titles) > 1 else [])
    kind = "labelled matrix" if grids[0].nodes else "matrix"
    return [
        Matrix(
            sheet=sheet,
            title=f"the matrix from {'row' if sheet.title else 'line'} {grid.rows[0].line}",
            layout="stacked matrices" if len(grids) > 1 else kind,
            role=role,
            size=len(grid.rows),
            nodes=grid.nodes,
            labels=grid.labels,
            read=partial(_values, sheet, grid),
        )
        for grid in grids
    ]


def _frame(sheet: Sheet, section: Section) -> tuple[list[Row], Row | None, list[Row], list[int]]:
    """The titles, the header if any, the rows less totals, and the columns that are in use."""
    titles, body = list(section.heading), list(section.body)
    if len(body[0].filled) > MAX_NODES + _MARGINS:
        cause = f"a row of {len(body[0].filled)} values is past the limit of {MAX_NODES} nodes"
        raise sheet.error(cause, body[0])
    if len(titles) > 1 and is_units(titles[-1]) and len(set(titles[-1].filled)) == 1 < len(titles[-1].filled):
        sheet.note_skipped([titles.pop()])
    if len(body) > 2 and is_total_row(body[-1]):
        sheet.note_skipped([body.pop()])
    width = usual_width(body[1:] or body) if sheet.separator else max(len(row.cells) for row in body)
    used = sorted({column for row in body for column, cell in enumerate(row.cells) if cell})
    header = None
    if _is_numbered_header(body, used, width):
        header = body.pop(0)
        if not body[0].has_number and len(body) > 1:
            body.pop(0)
    elif titles and _is_named_header(titles[-1], body, used):
        header = titles.pop()
    if header and header.cells[0] == "param":
        header = Row(header.line, header.cells[1:])
    if header and sheet.separator and len(header.cells) == width - 1 and len(body) in (width - 1, width - 2):
        header = Row(header.line, ["", *header.cells])
    _require_even(sheet, body, width)
    if header:
        used = sorted({*used, *(column for column, cell in enumerate(header.cells) if cell)})
        if is_total(header.at(used[-1])):
            sheet.note(f"the column {quoted(header.at(used.pop()))} is not data")
        used = _without_remarks(sheet, header, body, used)
    return titles, header, body, used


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
    return (
        [last, *used[:-1]]
        if all(row.at(last) for row in body) and any(is_number(row.at(used[0])) for row in body)
        else used
    )


def _is_numbered_header(body: list[Row], used: list[int], width: int) -> bool:
    """Whether the first row, for all its numbers, labels the columns."""
    if len(body) < 3 or len(used) < 2:
        return False
    first, rest = body[0], body[1:]
    corner, keys = first.at(used[0]), [name_key(cell) for cell in first.filled if is_number(cell)]
    across = {name_key(first.at(column)) for column in used[1:]}
    if not all(map(is_number, across)) and across == {name_key(row.at(used[0])) for row in rest}:
        return not is_number(corner)  # names, of which some are numbers
    if len(set(keys)) < len(keys) or not all(key.isdecimal() for key in keys):
        return False
    counts = _counts(keys)
    if is_number(corner):
        return len(rest) == len(keys) and (counts or len(first.cells) == width - 1)
    sides = [{name_key(row.at(column)) for row in rest if row.has_number} for column in used[:2]]
    if not is_void(corner):
        return len(keys) == sum(row.has_number for row in rest) and (
            counts or set(keys) in sides or len(body) == len(used)
        )
    if all(is_void(row.at(column)) for row, column in zip(body, used, strict=False)):
        # A bare symmetric matrix with a blank diagonal looks just like a labelled one.
        rising = len(keys) > 3 and keys == sorted(keys, key=lambda key: (len(key), key))
        return set(keys) in sides and (counts or rising)
    return counts or set(keys) in sides or len(body) == len(used)


def _counts(keys: list[str]) -> bool:
    return any(set(keys) == set(map(str, range(start, start + len(keys)))) for start in (0, 1))


def _is_named_header(row: Row, body: list[Row], used: list[int]) -> bool:
    if len(row.filled) < max(len(used) - 2, 2):
        return False
    labelled = not any(is_number(other.at(used[0])) for other in body)
    shared = set(map(name_key, row.filled)) & {name_key(other.at(k)) for other in body for k in used[:2]}
    if labelled or row.cells[0] == "param" or len(shared) > 1:
        return bool(shared) or len(row.filled) >= len(used) - 1
    return len(row.filled) == len(used) and role_named(" ".join(row.filled)) is None


def _require_even(sheet: Sheet, body: list[Row], width: int) -> None:
    for row in body if sheet.separator else []:
        # A blank diagonal leaves the last row one short, if its trailing separator was trimmed.
        short = len(row.cells) < width - (row is body[-1] and sheet.separator != " ")
        if short or any(row.cells[width:]):
            raise sheet.error(f"ragged matrix: {len(row.cells)} cells, where other rows have {width}", row)


def _headed(sheet: Sheet, header: Row, body: list[Row], used: list[int]) -> _Grid:
    """Columns are matched to rows by label. One or two columns on the left may name the rows."""
    extra = len(used) - len(body)
    if extra == 0 and any(is_number(row.at(used[0])) for row in body) and header.at(used[0]):
        sheet.note("this row names the columns, and the rows follow its order", header)
        return _Grid(body, used, _names(sheet, [(header, column) for column in used]))
    second = header.at(used[1]) if len(used) > 1 else ""
    stub = 2 if extra == 2 and (not second or meaning(second, NODE)) else 1
    across = _names(sheet, [(header, column) for column in used[stub:]])
    sides = [tuple(sheet.name(row, column) for row in body) for column in used[:stub]]
    where = positions(across)
    matching = max(range(stub), key=lambda k: sum(name_key(name) in where for name in sides[k]))
    down = _names(sheet, [(row, used[matching]) for row in body])
    rows = positions(down)
    if rows.keys() != where.keys():
        lone_rows = [name for name in down if name_key(name) not in where]
        lone_columns = [name for name in across if name_key(name) not in rows]
        lacks = [f"no column for {listed(lone_rows)}"] * bool(lone_rows)
        lacks += [f"no row for {listed(lone_columns)}"] * bool(lone_columns)
        raise sheet.error(f"the matrix's rows and columns differ: {'; '.join(lacks)}", header)
    columns = [used[stub + where[name_key(name)]] for name in down]
    # Of two columns of names, numbers identify the nodes and words label them.
    sides.sort(key=lambda names: first_repeat(names) is not None or not all(map(str.isdecimal, names)))
    return _Grid(body, columns, sides[0], sides[1] if stub == 2 else None)


def _unheaded(sheet: Sheet, body: list[Row], used: list[int]) -> list[_Grid]:
    side = [row.at(used[0]) for row in body]
    named = not any(is_number(cell) or not cell for cell in side)
    numbered = len(used) == len(body) + 1 and _counts(list(map(name_key, side)))
    columns = used[1:] if named or numbered else used
    size = len(columns)
    if len(body) == size + 1 and _ends_in_sums(sheet, body, columns):
        sheet.note_skipped([body.pop()])
    if size < 2 or len(body) % size or len(body) > size * MAX_MATRICES:
        raise sheet.error(
            f"{len(body)} rows of {size} values are neither a square matrix, nor a stack of them, "
            "nor a list with columns headed origin and destination"
            + ("; between blanks, a diagonal cannot be left out" if len(body) == size + 1 else ""),
            body[0],
        )
    blocks = [body[start : start + size] for start in range(0, len(body), size)]
    if len(columns) == len(used):
        return [_Grid(rows, columns) for rows in blocks]
    sheet.note("the matrix has no header, so its columns follow the order of its rows", body[0])
    return [_Grid(rows, columns, _names(sheet, [(row, used[0]) for row in rows])) for rows in blocks]


def _ends_in_sums(sheet: Sheet, body: list[Row], columns: list[int]) -> bool:
    values = np.nan_to_num(_values(sheet, _Grid(body, columns)))
    return bool(np.allclose(values[:-1].sum(axis=0), values[-1], rtol=1e-3, atol=0))


def _names(sheet: Sheet, cells: list[tuple[Row, int]]) -> tuple[str, ...]:
    names = tuple(sheet.name(row, column) for row, column in cells)
    if (repeat := first_repeat(names)) is not None:
        raise sheet.error(f"the node {quoted(names[repeat])} appears twice", *cells[repeat])
    return names


def _values(sheet: Sheet, grid: _Grid) -> Floats:
    return np.array(
        [
            [cell_value(sheet, row, column, diagonal=i == j) for j, column in enumerate(grid.columns)]
            for i, row in enumerate(grid.rows)
        ]
    )
