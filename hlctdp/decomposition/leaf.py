"""One network, with every hub and level fixed: its LP bound, and searches of its cores."""

from collections.abc import Callable, Generator

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.knapsack.branching import OVERLOAD
from hlctdp.decomposition.knapsack.core import Choices, build_core, whole
from hlctdp.decomposition.knapsack.greedy import greedy
from hlctdp.decomposition.knapsack.search import CoreSearch
from hlctdp.decomposition.options import option_batches
from hlctdp.problem.arrays import Bools, Floats, Ints

SLICE = 2_000_000
"""The work, about 20 ms, after which a search lets others have their turn."""
START_WORK = 30_000
"""The work that building a core counts for."""
ROUNDING = 1e-12
"""What rounding may add to a bound or take from it, as a share of revenue."""

Spent = tuple[int, int]
"""Nodes and work."""


class Leaf:
    """`bound` holds for this network alone, and falls as proofs come in."""

    def __init__(self, data: Data, sites: Ints, incumbent: Incumbent) -> None:
        self.data, self.sites, self.incumbent = data, sites, incumbent
        self.setup_cost, self.capacity = float(data.setup_cost[sites].sum()), data.capacity[sites]
        self.choices = choices = _choices(data, sites)
        prices = np.append(self._lp_prices(), 0)
        reduced = choices.profit - choices.load * (prices[choices.first] + prices[choices.last])
        best = np.maximum.reduceat(reduced, choices.start[:-1])
        self.loss = np.repeat(best, np.diff(choices.start)) - reduced
        self.gross = float(best.sum() + prices[:-1] @ self.capacity)
        self.rounding = ROUNDING * self.gross
        self.bound = self.lp_bound = self.gross - self.setup_cost
        self.enforced = prices[:-1] > 0
        if self.is_open:
            self._offer(greedy(choices, self.loss, self.capacity))

    @property
    def is_open(self) -> bool:
        return self.bound > self.incumbent.cutoff + self.rounding

    def search(
        self, aim: Callable[[], tuple[float, float, float]], record: Floats, allowance: float
    ) -> Generator[Spent, None, CoreSearch]:
        """Search until done or out of `allowance`, yielding after each slice, and offer what is found.

        `aim` gives the current floor, reach and caution; the reach may only rise. Capacities that the LP
        leaves free are ignored, which merges many columns, until a solution overfills one.
        """
        enforced = self.enforced
        search = self._start(aim()[1], record, enforced)
        yield 0, START_WORK
        while not search.finished and search.work < allowance and self.is_open:
            floor, reach, caution = aim()
            nodes, work, shift = search.nodes, search.work, self.setup_cost
            best = self.incumbent.profit + self.rounding
            found = search.advance(
                floor + shift, reach + shift, caution, best + shift, int(min(SLICE, allowance - work))
            )
            yield search.nodes - nodes, search.work - work
            if found is not None and ((overfull := self._offer(found)) & ~enforced).any():
                self.enforced = enforced = self.enforced | overfull
                search = self._start(aim()[1], record, enforced)
        return search

    def _start(self, reach: float, record: Floats, enforced: Bools) -> CoreSearch:
        budget = max(self.lp_bound - reach, 0) + self.rounding
        core = build_core(self.choices, self.loss, budget, self.data.twin, self.capacity, enforced)
        return CoreSearch(core, record)

    def _offer(self, picked: Ints) -> Bools:
        """Hand a solution to the incumbent, unless it overfills hubs. Returns which ones it overfills."""
        data, choices, none = self.data, self.choices, len(self.sites)
        first, last, load = choices.first[picked], choices.last[picked], choices.load[picked]
        loads = (np.bincount(first, load, none + 1) + np.bincount(last, load, none + 1))[:none] / (
            1 + 2 * OVERLOAD
        )
        if not (overfull := loads > self.capacity).any():
            # Each hub pays for the lowest level that holds its load, or nothing without a load.
            hub: Ints = data.site_hub[self.sites]
            holds = (data.site_hub == hub[:, None]) & (data.capacity >= loads[:, None])
            profit = float(
                choices.profit[picked].sum() - data.setup_cost[holds.argmax(axis=1)][loads > 0].sum()
            )
            served = first < none
            commodity = np.searchsorted(choices.start, picked[served], side="right") - 1
            path = hub[first[served]], hub[np.where(last < none, last, first)[served]]
            if profit > self.rounding:
                self.incumbent.offer(
                    profit, np.column_stack([commodity, *path, choices.level[picked[served]]])
                )
        return overfull

    def _lp_prices(self) -> Floats:
        """The optimal prices of capacity. Routes never earn less than 0, so a cutoff of -1 is none."""
        search = CoreSearch(whole(self.choices, self.capacity), np.zeros((2, len(self.data.twin))))
        search.advance(-1.0, -1.0, 0.0, np.inf, 0)
        return search.root_prices


def _choices(data: Data, sites: Ints) -> Choices:
    """Each commodity's options in this network, after the choice of not serving it."""
    is_open, none = np.zeros(len(data.site_hub), np.bool_), len(sites)
    is_open[data.site_hub[sites]] = True
    batches = [batch for _, batch in option_batches(data, sites, is_open)]
    counts = np.concatenate([np.diff(batch.start) for batch in batches])
    first, last, level, profit = map(np.concatenate, list(zip(*batches, strict=True))[1:])
    load = data.demand[np.repeat(np.arange(len(counts)), counts), level]
    start = np.append(0, np.cumsum(counts))

    def after(unserved: int, values: np.ndarray) -> np.ndarray:
        return np.insert(values, start[:-1], unserved)

    return Choices(
        start + np.arange(len(start)),
        after(none, first.astype(np.int64)),
        after(none, np.where(first == last, none, last).astype(np.int64)),
        after(0, level.astype(np.int64)),
        after(0, load),
        after(0, profit),
    )
