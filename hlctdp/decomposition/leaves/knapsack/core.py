"""The core: the only choices that a solution within a given distance of the LP bound can make."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.jit import inline_kernel, kernel
from hlctdp.decomposition.leaves.knapsack.columns import COLUMN, Knapsack, Records, load_on
from hlctdp.problem.arrays import Bools, Floats, Ints

MAX_PAIRINGS = 100
"""Twins become one item only if it gets at most this many columns, since each two of them are compared."""


class Choices(NamedTuple):
    """Choices `start[c]` to `start[c + 1]` belong to commodity c. One past the last hub means none."""

    start: Ints
    first: Ints  # the hubs that it loads
    last: Ints
    end: Ints  # the route's last hub, loaded or not
    level: Ints  # of demand
    load: Floats
    profit: Floats


@dataclass(frozen=True)
class Core:
    """A knapsack over the undecided commodities, and the way back from its columns to their choices."""

    knapsack: Knapsack
    sources: Ints  # (columns, 2) choices, or -1
    commodity: Ints  # (items,) the first commodity of each item
    settled: Ints  # the choices of the commodities that have only one
    settled_profit: float

    def choices(self, columns: Ints) -> Ints:
        """All commodities' choices, given each item's column."""
        picked = self.sources[columns].ravel()
        return np.concatenate([self.settled, picked[picked >= 0]])


def whole(choices: Choices, capacity: Floats) -> Core:
    """Every choice as a column and every commodity as an item, with all capacities enforced."""
    columns, paths = _columns(choices.first, choices.last, choices.load, choices.profit, len(capacity))
    sources = np.column_stack([np.arange(len(columns)), np.full(len(columns), -1)])
    knapsack = Knapsack(choices.start, columns, paths, capacity, capacity)
    return Core(knapsack, sources, np.arange(len(choices.start) - 1), np.empty(0, np.int64), 0.0)


def build_core(
    choices: Choices, loss: Floats, budget: float, twin: Ints, capacity: Floats, rows: Bools
) -> Core:
    """The choices that lose at most `budget`, with only the capacities in `rows` enforced.

    Twins are merged, and of the columns of an item with equal loads only the most profitable is kept.
    """
    kept = np.flatnonzero(loss <= budget)
    start = np.searchsorted(kept, choices.start)
    counts = np.diff(start)
    kept = kept[np.lexsort((loss[kept], np.repeat(np.arange(len(counts)), counts)))]

    none = int(rows.sum())
    row_of = np.append(np.where(rows, np.cumsum(rows) - 1, none), none)
    first, last = row_of[choices.first[kept]], row_of[choices.last[kept]]
    singles, paths = _columns(first, last, choices.load[kept], choices.profit[kept], none)

    item_start, columns, sources, commodity, settled = _gather(
        start, singles, loss[kept], budget, twin, paths, none
    )
    used = sum(np.bincount(ends[settled], singles["load1"][settled], none + 1) for ends in (first, last))
    knapsack = Knapsack(item_start, columns, paths, capacity[rows] - np.asarray(used)[:none], capacity[rows])
    sources = np.where(sources >= 0, kept[sources], -1)
    return Core(knapsack, sources, commodity, kept[settled], float(singles["profit"][settled].sum()))


def _columns(first: Ints, last: Ints, load: Floats, profit: Floats, none: int) -> tuple[Records, np.ndarray]:
    """Columns of one route each, and the paths that they use."""
    code = np.minimum(first, last) * (none + 1) + np.maximum(first, last)
    in_use = np.bincount(code) > 0
    columns = np.zeros(len(code), COLUMN)
    columns["profit"], columns["load1"], columns["path1"] = profit, load, (np.cumsum(in_use) - 1)[code]
    return columns, np.column_stack(np.divmod(np.flatnonzero(in_use), none + 1)).astype(np.uint32)


@kernel
def _gather(
    start: Ints, singles: Records, loss: Floats, budget: float, twin: Ints, paths: np.ndarray, none: int
) -> tuple:
    """Group the singles, which come least loss first, into items of one commodity or of two twins.

    Of columns with equal loads only the most profitable stays. A pair of singles stays if their losses add up
    to at most `budget`. Returns the items' starts, their columns, the singles in each column, each item's
    first commodity, and the singles of the commodities that have no alternative.
    """
    commodities = len(twin)
    count, distinct = np.zeros(commodities, np.int64), np.empty(len(singles), np.int64)
    for c in range(commodities):
        for o in range(start[c], start[c + 1]):
            repeated = False
            for t in range(start[c], start[c] + count[c]):
                repeated = repeated or _same_loads(singles, o, distinct[t], paths, none)
            if not repeated:
                distinct[start[c] + count[c]] = o
                count[c] += 1

    partner, room = np.full(commodities, -1), 0
    for c in range(commodities):
        if twin[c] >= 0 and min(count[c], count[twin[c]]) > 1 and count[c] * count[twin[c]] <= MAX_PAIRINGS:
            partner[c] = twin[c]
        room += count[c] * (count[partner[c]] if partner[c] > c else 1)

    columns, sources = np.empty(room, singles.dtype), np.empty((room, 2), np.int64)
    item_start, commodity = np.zeros(commodities + 1, np.int64), np.empty(commodities, np.int64)
    settled = np.empty(commodities, np.int64)
    size = items = settled_count = 0
    for c in range(commodities):
        if count[c] == 1:
            settled[settled_count] = distinct[start[c]]
            settled_count += 1
        if count[c] == 1 or 0 <= partner[c] < c:
            continue
        for t in range(count[c]):
            for u in range(count[partner[c]] if partner[c] >= 0 else 1):
                one, other = distinct[start[c] + t], -1
                columns[size], slot = singles[one], size
                if partner[c] >= 0:
                    other = distinct[start[partner[c]] + u]
                    if loss[one] + loss[other] > budget:
                        break
                    column = columns[size]
                    column.profit += singles[other].profit
                    column.load2, column.path2 = singles[other].load1, singles[other].path1
                    slot = item_start[items]
                    while slot < size and not _same_loads(columns, slot, size, paths, none):
                        slot += 1
                if slot == size or columns[size].profit > columns[slot].profit:
                    columns[slot], sources[slot, 0], sources[slot, 1] = columns[size], one, other
                    size += slot == size
        commodity[items], item_start[items + 1] = c, size
        items += 1
    return item_start[: items + 1], columns[:size], sources[:size], commodity[:items], settled[:settled_count]


@inline_kernel
def _same_loads(columns: Records, one: int, other: int, paths: np.ndarray, none: int) -> bool:
    """Whether two columns put equal loads on every row. Only the rows of their paths can differ."""
    a, b = columns[one], columns[other]
    for path in (a.path1, a.path2, b.path1, b.path2):
        for side in range(2):
            row = int(paths[path, side])
            if row != none and load_on(a, paths, row) != load_on(b, paths, row):
                return False
    return True
