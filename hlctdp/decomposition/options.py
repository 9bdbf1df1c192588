"""Options: the ways to serve a commodity that are on time, fit their sites, pay, and are not dominated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import kernel
from hlctdp.problem.arrays import Bools, Floats, Ints

_BATCH = 4_000_000


class Options(NamedTuple):
    """Options `start[c]` to `start[c + 1]` belong to commodity c. `first` and `last` index `sites`."""

    start: Ints
    first: NDArray[np.int32]
    last: NDArray[np.int32]
    level: NDArray[np.int32]
    profit: Floats


def option_batches(data: Data, sites: Ints, hub_is_open: Bools) -> Iterator[tuple[int, Options]]:
    """The options over `sites`, for one run of commodities after another, each with its first commodity."""
    commodities, levels = data.demand.shape
    step = max(1, _BATCH // max(1, levels * len(sites) ** 2))
    for begin in range(0, commodities, step):
        yield begin, Options(*_list(data, sites, hub_is_open, begin, min(begin + step, commodities)))


@kernel
def _list(data: Data, sites: Ints, hub_is_open: Bools, begin: int, end: int) -> tuple:
    """List the options of commodities `begin` to `end`.

    A two-hub route is dropped if one of its sites alone, or the reverse order, is on time, costs no more
    and obeys the first and last hub rule whenever the route itself does.
    """
    count, levels = len(sites), data.demand.shape[1]
    room = (end - begin) * count * count * levels
    start = np.zeros(end - begin + 1, np.int64)
    first, last, level = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    profit = np.empty(room)
    cost, time, demand, revenue, deadline = data.cost, data.time, data.demand, data.revenue, data.deadline
    node, transit, capacity = data.site_node[sites], data.transit_time[sites], data.capacity[sites]
    size = 0
    for c in range(begin, end):
        i, j = data.origin[c], data.destination[c]
        starts_at_hub = data.origin_hub[c] >= 0 and hub_is_open[data.origin_hub[c]]
        ends_at_hub = data.destination_hub[c] >= 0 and hub_is_open[data.destination_hub[c]]
        top_revenue, top_deadline = revenue[c].max(), deadline[c].max()
        for a in range(count):
            k = node[a]
            if (starts_at_hub and k != i) or cost[i, k] >= top_revenue or time[i, k] > top_deadline:
                continue
            for b in range(count):
                m = node[b]
                if (ends_at_hub and m != j) or (a != b and (m in (k, i) or k == j)):
                    continue
                unit_cost = cost[i, k] + data.alpha * cost[k, m] + cost[m, j]
                waiting = transit[a] if a == b else transit[a] + transit[b]
                taken = time[i, k] + data.gamma * time[k, m] + time[m, j] + waiting
                if unit_cost >= top_revenue or taken > top_deadline:
                    continue
                rival = np.nan  # the time of the fastest route that can stand in for this one
                if a != b:
                    if k != i and cost[i, m] + cost[m, j] <= unit_cost:
                        rival = np.fmin(rival, time[i, m] + time[m, j] + transit[b])
                    if m != j and cost[i, k] + cost[k, j] <= unit_cost:
                        rival = np.fmin(rival, time[i, k] + time[k, j] + transit[a])
                    reverse = cost[i, m] + data.alpha * cost[m, k] + cost[k, j]
                    if k != i and m != j and (reverse < unit_cost or (reverse == unit_cost and m < k)):
                        rival = np.fmin(rival, time[i, m] + data.gamma * time[m, k] + time[k, j] + waiting)
                for r in range(levels):
                    gain = demand[c, r] * (revenue[c, r] - unit_cost)
                    fits = demand[c, r] <= min(capacity[a], capacity[b])
                    if gain > 0 and fits and taken <= deadline[c, r] and not rival <= deadline[c, r]:
                        first[size], last[size], level[size], profit[size] = a, b, r, gain
                        size += 1
        start[c - begin + 1] = size
    return start, first[:size].copy(), last[:size].copy(), level[:size].copy(), profit[:size].copy()
