"""The cost and the time of routes: of chosen ones, or of all the routes of a few commodities."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hlctdp.formulations.model import Positions
from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats, Ints

BATCH = 2**19
"""About how many routes are looked at together. Memory follows this, not the number of routes."""


def unit_cost(data: Arrays, c: Positions, k: Positions, m: Positions) -> Floats:
    """The paper's C_ijkm, for commodities c, with the handling at the hubs."""
    handling = data.handling_cost[k] + (k != m) * data.handling_cost[m]
    return _length(data, data.cost, (data.collection, data.alpha, data.distribution), c, k, m) + handling


def travel_time(data: Arrays, c: Positions, k: Positions, m: Positions) -> Floats:
    """The paper's T_ijkm, for commodities c."""
    return _length(data, data.time, (1.0, data.gamma, 1.0), c, k, m)


def net_profit(data: Arrays, c: Positions, k: Positions, m: Positions, r: Positions) -> Floats:
    """What commodities c earn at levels r, less the cost of their routes."""
    return data.demand[c, r] * (data.revenue[c, r] - data.cost_factor[c, r] * unit_cost(data, c, k, m))


def link_cost(data: Arrays, k: Positions, m: Positions) -> Floats:
    """What is paid once if any route goes from hub k to hub m. It is 0 where they are the same."""
    if data.link_cost is None:
        return np.zeros(np.broadcast_shapes(k.shape, m.shape))
    return data.link_cost[data.hub_node[k], data.hub_node[m]]


def replaceable_hubs(data: Arrays, c: Positions, k: Positions, m: Positions) -> tuple[Bools, Bools]:
    """Whether a route may start at its last hub instead, and end at its first, whatever the other routes are.

    A route that does not start at its origin shows that the origin is not an open hub, so the first/last hub
    rule leaves it free, and likewise for the destination.
    """
    free_start, free_end = k != data.origin_hub[c], m != data.destination_hub[c]
    return free_start & data.may_drop_first_hub, free_end & data.may_drop_last_hub


def places(data: Arrays) -> tuple[Ints, Ints]:
    """The origins and the destinations, with the nodes counted on through the futures."""
    return data.origin + len(data.cost) * data.future, data.destination + len(data.cost) * data.future


def allocated_nodes(data: Arrays) -> Bools:
    """(F n,) The places that must keep to one hub: under single allocation, the ends of the commodities."""
    return np.isin(np.arange(len(data.cost) * len(data.failed)), places(data)) & data.ties_nodes_to_hubs


def _length(
    data: Arrays, arc: Floats, factors: tuple[float, float, float], c: Positions, k: Positions, m: Positions
) -> Floats:
    first, last = data.hub_node[k], data.hub_node[m]
    legs = arc[data.origin[c], first], arc[first, last], arc[last, data.destination[c]]
    return factors[0] * legs[0] + factors[1] * legs[1] + factors[2] * legs[2]


class Batch:
    """Every route of some consecutive commodities. All arrays broadcast to the axes (c, k, m, r)."""

    def __init__(self, data: Arrays, commodities: range) -> None:
        self.data, self.start = data, commodities.start
        hubs, levels = np.arange(len(data.hub_node)), np.arange(data.demand.shape[1])
        self.c, self.k, self.m, self.r = np.ix_(np.array(commodities), hubs, hubs, levels)
        self.two_hubs: Bools = self.k != self.m
        self.needs_link: Bools = link_cost(data, self.k, self.m) > 0
        self.required: Bools = data.required[self.c]
        self.free_start, self.free_end = replaceable_hubs(data, self.c, self.k, self.m)
        self.demand, self.revenue = data.demand[self.c, self.r], data.revenue[self.c, self.r]
        self.deadline = data.max_time[self.c, self.r] * SLACK
        future = data.future[self.c]
        is_down = data.failed[future, self.k] | data.failed[future, self.m]
        self.exists = data.has_demand_level[self.c, self.r] & ~is_down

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
