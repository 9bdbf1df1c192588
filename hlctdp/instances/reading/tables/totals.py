"""Everything by which a total is told from data: its name, or that it is the sum of other figures.

Flow is dropped as a total only on evidence that a misspelt or missing name would not give.
"""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from hlctdp.instances.reading.cells.numbers import is_number
from hlctdp.instances.reading.cells.records import Records
from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import header_words
from hlctdp.problem.arrays import Floats

_NAMES = re.compile(r"(grand |sub|row |column )?(totals?|sum)( general)?:?|summe|gesamt|toplam|totale|σ")
_WORDS = re.compile(r"totaal|(gesamt)?(ergebnis|summe)|suma|summa|razem|celkem|итого?|[合总総小][計计]")
_ALL = ("all", "alle", "tous", "todos")
"""A place's name could hold one of those words, or be one of these, so the figures must agree too."""
_PARTS_BEYOND_CHANCE = 3
"""A place's flows may equal those of one or two others by chance, but hardly the sum of so many."""
_MOST_GROUPS = 20_000
_TOLERANCE = 0.01
"""A total may differ from the sum of its parts by this share, since both are rounded when they are saved."""


def is_total(text: str) -> bool:
    return bool(_NAMES.fullmatch(text.casefold()))


def is_total_row(row: Row) -> bool:
    """Whether the row is called a total. Beside another name, SUM is an airport."""
    names = [row.at(0), row.at(1), *([] if row.at(0) else row.filled[:1])]
    totals = set(filter(is_total, names))
    return bool(totals) and (
        totals != {"SUM"} or all(cell == "SUM" or is_number(cell) for cell in row.filled)
    )


def is_bottom_line(header: Row, last: Row) -> bool:
    """Whether a table's last row has only figures, and none in the two columns that name its rows."""
    is_named = len(header.filled) > 2 and all(header.cells[:2])
    return is_named and not any(last.cells[:2]) and all(map(is_number, last.filled))


def ends_in_total(values: Floats) -> bool:
    return bool(np.allclose(values[:-1].sum(axis=0), values[-1], rtol=_TOLERANCE, atol=0))


def subtotals(sheet: Sheet, pairs: Records, ends: tuple[int, int], rows: list[tuple[int, Row]]) -> list[Row]:
    """Which of a list's `rows` without an inner end are totals. Each stands before a position of the `pairs`.

    Those that are not called so must add up whole groups of pairs, and must not be a few stray rows:
    if one names its group, each group of several pairs must have one.
    """
    outer, inner = ends
    called = [row for _, row in rows if any(is_total(w) for cell in row.cells[:inner] for w in cell.split())]
    lines = {row.line for row in called}
    if not (others := [(position, row) for position, row in rows if row.line not in lines]) or not len(pairs):
        return called
    codes, names = pairs.column(outer)
    bounds = np.flatnonzero(np.diff(codes, prepend=-1, append=-1))
    groups = {names[k] for k in np.unique(codes)}
    needed = {names[k] for k in np.flatnonzero(np.bincount(codes) > 1)} or groups
    named = groups & {row.at(outer) for _, row in rows}
    is_stray = any(row.has_number and row.at(outer) in groups for _, row in others) and not needed <= named
    if is_stray or len(bounds) > _MOST_GROUPS:
        return called

    @cache
    def running(column: int) -> Floats:
        given, figures = pairs.column(column).where(is_number), np.zeros(len(pairs) + 1)
        figures[1:][given] = np.abs(pairs.only(given).numbers(sheet, column, False, signed=True))
        return figures.cumsum()

    def adds_up(row: Row, column: int, position: int) -> bool:
        sums = np.abs(running(column)[bounds[bounds != position]] - running(column)[position])
        return np.isclose(sums, abs(sheet.number(row, column, signed=True)), rtol=_TOLERANCE, atol=0).any()

    return called + [
        row
        for at, row in others
        if all(adds_up(row, k, at) for k in range(inner + 1, len(row.cells)) if is_number(row.at(k)))
    ]


def unfolded(sheet: Sheet, entries: list[Row]) -> list[Row] | None:
    """The pairs in a column of names, if each origin heads its destinations with the sum of their figures."""
    rows, origin, total, reached = list[Row](), "", 0.0, 0.0
    for row in entries:
        if ((value := sheet.number(row, 1)) and math.isclose(reached, total)) or not origin:
            origin, total, reached = row.cells[0], value, 0.0
        else:
            rows.append(Row(row.line, [origin, *row.cells[:2]]))
            reached += value
    everything = math.fsum(sheet.number(row, 2) for row in rows)
    return rows if math.isclose(reached or everything, total) else None  # the last row may be the total


def total_nodes(
    values: Floats,
    names: Sequence[str],
    orders: Sequence[Sequence[int]],
    suspects: set[int],
    resembles_a_place: Callable[[str], object],
) -> list[int]:
    """The `suspects` of a matrix whose row and column are sums of other nodes, given in these `orders`.

    A place that is spelt in another way may equal a sum by chance. So unless its name says "total", a total
    has a name unlike any place's, and is the sum both of rows and of columns, or of three at least.
    Or it shares a word with such a one.
    """
    others = [k for k in range(len(values)) if k not in suspects]
    rows, columns = values[:, others], values.T[:, others]
    down, across = _parts(rows, orders[0], suspects), _parts(columns, orders[1], suspects)
    corners = values.diagonal()
    is_grand = (corners > 0) & np.isclose(corners, rows[others].sum(), rtol=_TOLERANCE, atol=0)
    # A single figure may equal a sum by chance.
    sums = [
        k for k in sorted(down.keys() & across) if np.count_nonzero([rows[k], columns[k]]) > 1 or is_grand[k]
    ]
    words = {k: set(header_words(names[k])) for k in sums}
    called = {k for k in sums if any(is_total(w) or _WORDS.fullmatch(w) for w in words[k])}
    called |= {k for k in sums if names[k].casefold() in _ALL}
    unlike = [k for k in sums if k not in called and words[k] and not resembles_a_place(names[k])]
    has_many_parts = {k for k in unlike if max(down[k], across[k]) >= _PARTS_BEYOND_CHANCE}
    sums_both_ways = {k for k in unlike if is_grand[k] and down[k] and across[k]}
    sure = has_many_parts | sums_both_ways
    return sorted(called | sure | {k for k in unlike if any(words[k] & words[other] for other in sure)})


def _parts(values: Floats, order: Sequence[int], suspects: set[int]) -> dict[int, int]:
    """For each suspect whose row is the sum of no rows, all, or a run beside it: how many have values."""
    parts = values[[k for k in order if k not in suspects]]
    running = np.vstack([np.zeros(values.shape[1]), parts.cumsum(axis=0)])
    overall, counts = running.sum(axis=1), np.append(0, parts.any(axis=1).cumsum())
    found, position = {k: 0 for k in suspects if not values[k].any()}, 0
    for k in order:
        if k not in suspects:
            position += 1
            continue
        far_ends = np.abs(np.abs(overall - overall[position]) - values[k].sum()).argsort()[:2]
        for a, b in [(0, -1), *((end, position) for end in far_ends)]:
            if np.abs(np.abs(running[a] - running[b]) - values[k]).sum() <= _TOLERANCE * values[k].sum():
                found.setdefault(k, abs(counts[a] - counts[b]))
    return found
