"""Matrices written out in rows: bare or labelled, alone or stacked."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hlctdp.instances.reading.cells import words
from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import first_repeat, is_void, name_key, role_named
from hlctdp.instances.reading.limits import MAX_MATRICES, require_node_count
from hlctdp.instances.reading.matrices.margins import counts_up, frame
from hlctdp.instances.reading.matrices.matrix import ORIGINS_IN_COLUMNS, ORIGINS_IN_ROWS, Entries, Matrix
from hlctdp.instances.reading.matrices.sections import MatrixSection
from hlctdp.instances.reading.tables.choices import TableChoices
from hlctdp.instances.reading.tables.direction import origins_are_columns
from hlctdp.instances.reading.tables.spare import account
from hlctdp.instances.reading.tables.totals import ends_in_total
from hlctdp.problem.arrays import Floats


class _Grid(NamedTuple):
    """The rows of the first nodes, each node's column or None, and the nodes' names, if any."""

    rows: list[Row]
    columns: Sequence[int | None]
    nodes: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None

    @property
    def across(self) -> list[int]:
        """The nodes that have a column, from left to right."""
        placed = sorted((column, k) for k, column in enumerate(self.columns) if column is not None)
        return [k for _, k in placed]

    @property
    def is_square(self) -> bool:
        return len(self.rows) == len(self.columns) and None not in self.columns


def read_grids(sheet: Sheet, section: MatrixSection, choices: TableChoices) -> list[Matrix]:
    titles, header, body, columns = frame(sheet, section)
    grids = [_headed(sheet, header, titles, body, columns)] if header else _unheaded(sheet, body, columns)
    with sheet.blamed(body[0]):
        require_node_count(len(grids[0].columns))
    if titles and grids[0].labels and set(grids[0].labels) <= set(titles[-1].cells):
        titles.pop()
    corner = [header.at(columns[0])] if header else []
    headings = [" ".join(cell for cell in row.filled if cell != "param") for row in titles[-1:]]
    role = next(filter(None, map(role_named, corner + headings)), None) if len(grids) == 1 else None
    sheet.note_skipped(titles if role is None or len(titles) > 1 else [])
    above = titles[-1].cells[columns[0] + 1 :] if header and titles else []
    turned = origins_are_columns("".join(corner), above, choices)
    kind = "labelled matrix" if grids[0].nodes else "matrix"
    return [
        Matrix(
            sheet=sheet,
            title=f"the matrix from {'row' if sheet.title else 'line'} {grid.rows[0].line}",
            layout="stacked matrices" if len(grids) > 1 else kind,
            role=role,
            size=len(grid.columns),
            nodes=grid.nodes,
            labels=grid.labels,
            sparse=not grid.is_square,
            raw=not grid.is_square,
            direction=ORIGINS_IN_COLUMNS if turned else ORIGINS_IN_ROWS,
            orders=(grid.across, range(len(grid.rows))) if turned else (range(len(grid.rows)), grid.across),
            read=partial(_entries, sheet, grid, turned),
        )
        for grid in grids
    ]


def _headed(sheet: Sheet, header: Row, titles: list[Row], body: list[Row], used: list[int]) -> _Grid:
    """Columns are matched to rows by label, and either may have nodes that the other lacks."""
    corner, numbered_rows = header.at(used[0]), any(is_number(row.at(used[0])) for row in body)
    is_name = corner and is_number(corner) == any(is_number(header.at(column)) for column in used[1:])
    if len(used) == len(body) and numbered_rows and corner and (is_name or _has_empty_diagonal(body, used)):
        sheet.note("this row names the columns, and the rows follow its order", header)
        return _Grid(body, used, _distinct(sheet, [(sheet.name(header, k), header, k) for k in used]))
    stubs = used[: 2 if _has_two_stubs(header, body, used) else 1]
    columns = used[len(stubs) :]
    if not columns:
        raise sheet.error("the matrix has no values", header)
    higher = titles[-1] if titles else header  # a pivot table names its subtotals one line higher
    tops = [(sheet.name(header if header.at(k) else higher, k), header, k) for k in columns]
    across = _distinct(sheet, tops)
    where = words.positions(across)
    fits = {k: sum(name_key(row.at(k)) in where for row in body) for k in stubs}
    stub = max(stubs, key=lambda k: (fits[k], len({row.at(k) for row in body})))
    down = _distinct(sheet, [(sheet.name(r, stub if r.at(stub) else stubs[0]), r, stub) for r in body])
    has_row = words.positions(down)
    nodes = (*down, *(name for name in across if name_key(name) not in has_row))
    grid = _Grid(body, [columns[where[key]] if key in where else None for key in map(name_key, nodes)], nodes)
    if len(stubs) == 1 or not grid.is_square or not all(row.at(k) for row in body for k in stubs):
        account(sheet, header, {*stubs} - {stub}, {})
        return grid
    # Of two columns of names, numbers identify the nodes and words label them. Repeated words are regions.
    sides = [tuple(sheet.name(row, k) for row in body) for k in stubs]
    sides.sort(key=lambda names: (first_repeat(names) is not None, not all(map(str.isdecimal, names))))
    are_regions = first_repeat(sides[1]) is not None and not all(map(str.isdecimal, sides[0]))
    account(sheet, header, [k for k in stubs if are_regions and sheet.name(body[0], k) == sides[1][0]], {})
    return grid._replace(nodes=sides[0], labels=None if are_regions else sides[1])


def _has_empty_diagonal(body: list[Row], used: list[int]) -> bool:
    return all(is_void(row.at(k)) or name_key(row.at(k)) == "0" for row, k in zip(body, used, strict=False))


def _has_two_stubs(header: Row, body: list[Row], used: list[int]) -> bool:
    """Whether the second column names the rows too, as an id beside a name or a city beside its region."""
    if len(used) < 3:
        return False
    second = header.at(used[1])
    texts = sum(not is_void(cell := row.at(used[1])) and not is_number(cell) for row in body)
    is_node = name_key(second) in {name_key(row.at(used[0])) for row in body}
    return not is_node and (not second or bool(words.meaning(second, words.NODE)) or 2 * texts > len(body))


def _unheaded(sheet: Sheet, body: list[Row], used: list[int]) -> list[_Grid]:
    side = [row.at(used[0]) for row in body]
    named = not any(is_number(cell) or not cell for cell in side)
    numbered = len(used) == len(body) + 1 and counts_up(list(map(name_key, side)))
    columns = used[1:] if named or numbered else used
    size = len(columns)
    if len(body) == size + 1 and ends_in_total(np.nan_to_num(_values(sheet, _Grid(body, columns)))):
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
    return [
        _Grid(rows, columns, _distinct(sheet, [(sheet.name(row, used[0]), row, used[0]) for row in rows]))
        for rows in blocks
    ]


def _distinct(sheet: Sheet, entries: list[tuple[str, Row, int]]) -> tuple[str, ...]:
    """The names, from entries that give each with its row and column."""
    names = tuple(name for name, _, _ in entries)
    if (repeat := first_repeat(names)) is not None:
        raise sheet.error(f"the node {words.quoted(names[repeat])} appears twice", *entries[repeat][1:])
    return names


def _entries(sheet: Sheet, grid: _Grid, turned: bool) -> Entries:
    values = _values(sheet, grid)
    return Entries.of(values.T if turned else values)


def _values(sheet: Sheet, grid: _Grid) -> Floats:
    """NaN for an empty cell or a dash, and on the diagonal for any other sign of no value."""
    values, across = np.full((max(len(grid.rows), len(grid.columns)), len(grid.columns)), np.nan), grid.across
    cells = [(j, column) for j in across if (column := grid.columns[j]) is not None]
    for i, row in enumerate(grid.rows):
        values[i, across] = [
            np.nan if row.at(k) in words.BLANKS or (i == j and is_void(row.at(k))) else sheet.number(row, k)
            for j, k in cells
        ]
    return values
