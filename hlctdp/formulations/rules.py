"""The optimality conditions. Each marks routes without which an optimal solution remains, on any instance.

A rule that replaces a route by another must respect the first/last hub rule: a route that does not start
at its origin shows that the origin is not an open hub, and likewise for the destination.
"""

from collections.abc import Callable

import numpy as np

from hlctdp.formulations.routes import Batch
from hlctdp.problem.arrays import SLACK, Bools


def dominated(routes: Batch) -> Bools:
    """C1: the last hub alone (a), or the same hubs in reverse (b), is no costlier and no slower."""
    reversible = ~routes.starts_at_hub & ~routes.ends_at_hub & routes.no_worse(routes.m, routes.k)
    tie = reversible & reversible.swapaxes(1, 2)
    by_reverse = reversible & ~(tie & (routes.k < routes.m))
    by_last_hub = ~routes.starts_at_hub & routes.no_worse(routes.m, routes.m)
    return routes.two_hubs & (by_last_hub | by_reverse)


def unprofitable(routes: Batch) -> Bools:
    """C2: the route costs all that the commodity pays."""
    return routes.revenue <= routes.cost


def late(routes: Batch) -> Bools:
    """C3: the route misses the deadline even with its hubs at their fastest."""
    fastest = routes.data.transit_time[:, 0]
    return routes.time + (fastest[routes.k] + routes.two_hubs * fastest[routes.m]) > routes.deadline


def mirrored(routes: Batch) -> Bools:
    """C4: the first hub alone is no costlier and no slower, or the route breaks the first/last hub rule."""
    by_first_hub = ~routes.ends_at_hub & routes.no_worse(routes.k, routes.k)
    backwards = (routes.starts_at_hub | routes.ends_at_hub).swapaxes(1, 2)
    return routes.two_hubs & (by_first_hub | backwards)


def unservable(routes: Batch) -> Bools:
    """A1 to A3: there is no demand, or more than one of the route's hubs can ever hold."""
    largest = routes.data.capacity.max(axis=1) * SLACK
    return (routes.demand == 0) | (routes.demand > np.minimum(largest[routes.k], largest[routes.m]))


RULES: dict[str, Callable[[Batch], Bools]] = {
    "c1": dominated,
    "c2": unprofitable,
    "c3": late,
    "c4": mirrored,
    "a": unservable,
}
PRESETS: dict[str, tuple[str, ...]] = {"none": (), "paper": ("c1", "c2", "c3"), "full": tuple(RULES)}
DEFAULT_PRESET = "full"
