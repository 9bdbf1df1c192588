"""Finding good networks early, by local search on their LP bounds."""

import math
from collections.abc import Iterator

import numpy as np

from hlctdp.decomposition.closing import Closing
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.leaf import Leaf
from hlctdp.problem.arrays import Ints

NEAREST = 5
"""How many of the closest hubs may take an open hub's place."""
WORTH_CLIMBING = 0.005
"""How far below the best network another may be, as a share, for a local search to start from it."""
GLANCE = 1_000_000
"""The work of the hunt in a network that is the best so far."""


class Scout:
    """Hubs that a move brings in are taken from the `promising` sites."""

    def __init__(self, data: Data, incumbent: Incumbent) -> None:
        self.data, self.incumbent = data, incumbent
        self.promising = np.empty(0, np.int64)
        self._bounds: dict[bytes, float] = {}
        self._summit = -math.inf

    def appraise(self, sites: Ints) -> float:
        """A network's LP bound. The first time, its greedy solution goes to the incumbent."""
        if (key := sites.tobytes()) not in self._bounds:
            self._bounds[key] = Leaf(self.data, sites, self.incumbent).bound
        return self._bounds[key]

    def climb(self, sites: Ints) -> Iterator[int]:
        """From a good enough network, take moves while they raise the bound. Yields each step's nodes."""
        value, move = self.appraise(sites), 0
        if value < self._summit - WORTH_CLIMBING * abs(self._summit):
            return
        around, failures = list(self._neighbours(sites)), 0
        while failures < len(around):
            other = around[move % len(around)]
            if self.appraise(other) > value:
                sites, value, around, failures = other, self.appraise(other), list(self._neighbours(other)), 0
            else:
                move, failures = move + 1, failures + 1
            yield 0
        if value > self._summit:
            self._summit, spent = value, 0
            for nodes, work in Closing(Leaf(self.data, sites, self.incumbent)).hunt():
                yield nodes
                if (spent := spent + work) > GLANCE:
                    return

    def _neighbours(self, sites: Ints) -> Iterator[Ints]:
        """The networks with one hub dropped, resized, swapped for one nearby, or added."""
        data = self.data
        closed = self.promising[~np.isin(data.site_hub[self.promising], data.site_hub[sites])]
        for position, site in enumerate(sites):
            others = np.delete(sites, position)
            if len(others):
                yield others
            levels = np.flatnonzero(data.site_exists & (data.site_hub == data.site_hub[site]))
            node, candidates = data.site_node[site], data.site_node[closed]
            nearest = np.argsort(data.cost[node, candidates] + data.cost[candidates, node], kind="stable")
            for replacement in (*levels[levels != site], *closed[nearest[:NEAREST]]):
                yield np.sort(np.append(others, replacement))
        for site in closed:
            yield np.sort(np.append(sites, site))
