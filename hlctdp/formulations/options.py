"""The options of F3: a commodity's first hub k at level l, last hub m at level n, and demand level r."""

from collections.abc import Iterator

import numpy as np

from hlctdp.formulations.elimination import KeptBatch, Tally, members, survivors
from hlctdp.formulations.model import Positions
from hlctdp.formulations.routes import Batch, batches, link_cost, replaceable_hubs, travel_time, unit_cost
from hlctdp.problem.arrays import SLACK, Arrays, Bools

AXES = "ckmrln"
_ROUTE_RULES = ("c2", "c3", "c4", "a")
"""Without C1, which breaks a tie between a route and its reverse in another way than `_worthwhile` does."""


def options(data: Arrays) -> Iterator[tuple[Positions, ...]]:
    """The subscripts of all options that an optimal solution may need, a batch at a time."""
    return (kept.subscripts() for kept in kept_options(data))


def kept_options(data: Arrays) -> Iterator[KeptBatch]:
    return map(_kept, batches(data, copies=data.capacity.shape[1] ** 2))


def _kept(batch: Batch) -> KeptBatch:
    routes = members(batch, survivors(batch, _ROUTE_RULES))
    route, l, n = np.nonzero(_worthwhile(batch.data, *(axis[:, None, None] for axis in routes)))
    c, k, m, r = (axis[route] for axis in routes)
    alive = np.zeros(batch.exists.shape, dtype=bool)
    alive[c - batch.start, k, m, r] = True
    return KeptBatch(
        batch, alive, Tally(len(c)), lambda: (c, k, m, r, l.astype(np.int32), n.astype(np.int32))
    )


def _worthwhile(data: Arrays, c: Positions, k: Positions, m: Positions, r: Positions) -> Bools:
    """For each route and each pair of levels, whether it is feasible and no other option replaces it."""
    levels = np.arange(data.capacity.shape[1])
    l, n = levels[:, None], levels[None, :]
    deadline, demand = data.max_time[c, r] * SLACK, data.demand[c, r]
    first, last = data.transit_time[k, l], data.transit_time[m, n]
    cost = unit_cost(data, c, k, m)

    fits = (demand <= data.capacity[k, l] * SLACK) & (
        (demand <= data.capacity[m, n] * SLACK) | (not data.loads_last_hub)
    )
    fits &= data.has_hub_level[k, l] & data.has_hub_level[m, n]
    on_time = travel_time(data, c, k, m) + (first + (k != m) * last) <= deadline

    free_start, free_end = replaceable_hubs(data, c, k, m)
    last_alone = (unit_cost(data, c, m, m) <= cost) & (travel_time(data, c, m, m) + last <= deadline)
    first_alone = (unit_cost(data, c, k, k) <= cost) & (travel_time(data, c, k, k) + first <= deadline)
    reverse_cost = unit_cost(data, c, m, k)
    reverse = ((reverse_cost < cost) | ((reverse_cost == cost) & (k > m))) & (link_cost(data, m, k) == 0)
    reverse = reverse & (travel_time(data, c, m, k) + (first + last) <= deadline)
    replaced = (free_start & last_alone) | (free_end & first_alone) | (free_start & free_end & reverse)
    return fits & on_time & np.where(k == m, l == n, ~replaced)
