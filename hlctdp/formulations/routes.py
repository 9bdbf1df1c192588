"""The cost and the time of routes: of chosen ones, or of all the routes of a few commodities."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hlctdp.formulations.model import Positions
from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats

BATCH = 2**19
"""About how many routes are looked at together. Memory follows this, not the number of routes."""


def unit_cost(data: Arrays, c: Positions, k: Positions, m: Positions) -> Floats:
    """The paper's C_ijkm, for commodities c."""
    return _length(data, data.cost, data.alpha, c, k, m)


def travel_time(data: Arrays, c: Positions, k: Positions, m: Positions) -> Floats:
    """The paper's T_ijkm, for commodities c."""
    return _length(data, data.time, data.gamma, c, k, m)


def net_profit(data: Arrays, c: Positions, k: Positions, m: Positions, r: Positions) -> Floats:
    """What commodities c earn at levels r, less the cost of their routes."""
    return data.demand[c, r] * (data.revenue[c, r] - unit_cost(data, c, k, m))


def _length(data: Arrays, arc: Floats, discount: float, c: Positions, k: Positions, m: Positions) -> Floats:
    first, last = data.hub_node[k], data.hub_node[m]
    return arc[data.origin[c], first] + discount * arc[first, last] + arc[last, data.destination[c]]


class Batch:
    """Every route of some consecutive commodities. All arrays broadcast to the axes (c, k, m, r)."""

    def __init__(self, data: Arrays, commodities: range) -> None:
        self.data, self.start = data, commodities.start
        hubs, levels = np.arange(len(data.hub_node)), np.arange(data.demand.shape[1])
        self.c, self.k, self.m, self.r = np.ix_(np.array(commodities), hubs, hubs, levels)
        self.two_hubs: Bools = self.k != self.m
        self.starts_at_hub: Bools = self.k == data.origin_hub[self.c]
        self.ends_at_hub: Bools = self.m == data.destination_hub[self.c]
        self.demand, self.revenue = data.demand[self.c, self.r], data.revenue[self.c, self.r]
        self.deadline = data.max_time[self.c, self.r] * SLACK
        self.exists = np.broadcast_to(
            data.has_demand_level[self.c, self.r], (len(commodities), len(hubs), len(hubs), len(levels))
        )

    @cached_property
    def cost(self) -> Floats:
        return unit_cost(self.data, self.c, self.k, self.m)

    @cached_property
    def time(self) -> Floats:
        return travel_time(self.data, self.c, self.k, self.m)

    def no_worse(self, k: Positions, m: Positions) -> Bools:
        """Whether the route through k and m is no costlier and no slower than each route."""
        cost, time = unit_cost(self.data, self.c, k, m), travel_time(self.data, self.c, k, m)
        return (cost <= self.cost) & (time <= self.time)


def batches(data: Arrays, copies: int = 1) -> Iterator[Batch]:
    """All commodities, a few at a time; fewer if the caller makes several `copies` of each route."""
    count, levels = data.demand.shape
    step = max(1, BATCH // max(1, len(data.hub_node) ** 2 * levels * copies))
    for start in range(0, count, step):
        yield Batch(data, range(start, min(start + step, count)))
