"""The optimality conditions. Each marks routes without which an optimal solution remains, on any instance.

A rule that replaces a route by another may change only the ends that `routes.replaceable_hubs` leaves free.
"""

from collections.abc import Callable

import numpy as np

from hlctdp.formulations.routes import Batch
from hlctdp.problem.arrays import SLACK, Bools

Rules = tuple[str, ...]


def dominated(routes: Batch) -> Bools:
    """C1: the last hub alone (a), or the same hubs in reverse (b), is no costlier and no slower.

    The reverse order replaces a route only if it needs no link that costs.
    """
    reversible = routes.free_start & routes.free_end & routes.no_worse(routes.m, routes.k)
    reversible &= ~routes.needs_link.swapaxes(1, 2)
    tie = reversible & reversible.swapaxes(1, 2)
    by_reverse = reversible & ~(tie & (routes.k < routes.m))
    by_last_hub = routes.free_start & routes.no_worse(routes.m, routes.m)
    return routes.two_hubs & (by_last_hub | by_reverse)


def unprofitable(routes: Batch) -> Bools:
    """C2: the route costs all that an optional commodity pays, or earns no more than its direct route."""
    data, c = routes.data, routes.c
    margin = routes.revenue - data.cost_factor[c, routes.r] * routes.cost
    is_idle = ~routes.required & (margin <= 0)
    return (
        is_idle | (routes.demand * margin <= data.outside[c]) & data.falls_back[c]
        if data.falls_back.any()
        else is_idle
    )


def late(routes: Batch) -> Bools:
    """C3: the route misses the deadline even with its hubs at their fastest."""
    fastest = routes.data.transit_time[:, 0]
    return routes.time + (fastest[routes.k] + routes.two_hubs * fastest[routes.m]) > routes.deadline


def mirrored(routes: Batch) -> Bools:
    """C4: the first hub alone is no costlier and no slower, or the route breaks the first/last hub rule."""
    data, c = routes.data, routes.c
    by_first_hub = routes.free_end & routes.no_worse(routes.k, routes.k)
    backwards = (routes.m == data.origin_hub[c]) | (routes.k == data.destination_hub[c])
    return routes.two_hubs & (by_first_hub | backwards)


def unservable(routes: Batch) -> Bools:
    """A1 to A3: no demand and no need to serve, or more demand than a hub that it loads can ever hold."""
    largest = routes.data.capacity.max(axis=1) * SLACK
    pointless = (routes.demand == 0) & ~routes.required
    room = np.minimum(largest[routes.k], largest[routes.m if routes.data.loads_last_hub else routes.k])
    return pointless | (routes.demand > room)


RULES: dict[str, Callable[[Batch], Bools]] = {
    "c1": dominated,
    "c2": unprofitable,
    "c3": late,
    "c4": mirrored,
    "a": unservable,
}
PRESETS: dict[str, Rules] = {"none": (), "paper": ("c1", "c2", "c3"), "full": tuple(RULES)}
DEFAULT_PRESET = "full"
