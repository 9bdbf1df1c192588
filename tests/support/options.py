"""The decomposition's options by plain enumeration, and F3's LP over them, solved by HiGHS."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.arrays import Arrays


class Option(NamedTuple):
    commodity: int
    sites: tuple[int, ...]
    demand: float
    profit: float
    leaves: tuple[bool, bool]  # the first hub is not the origin; the last is not the destination


def whole_region(instance, **tuning):
    data = Data.of(Arrays.of(instance), Tuning(**tuning))
    return data, Region.whole(data)


def every_network(data):
    """With at least one hub, which are numbered as their sites and their nodes."""
    count, template = len(data.hub_node), Region.whole(data).switches
    for is_open in map(np.array, list(product([False, True], repeat=count))[1:]):
        hubs = np.flatnonzero(is_open)
        homes = product(*([i] if i in hubs else hubs for i in range(data.places)))
        links = [(data.places + k, m) for k in hubs for m in hubs if k != m and len(template) > data.places]
        for home, built in product(homes, product([ON, OFF], repeat=len(links))):
            switches = np.where(template == UNDECIDED, OFF, template).astype(np.int8)
            switches[np.arange(data.places), np.array(home, int)] = ON
            for link, state in zip(links, built, strict=True):
                switches[link] = state
            yield Region(hubs, is_open, len(hubs), len(hubs), switches)


def every_option(data, region):
    """All that are on time, fit their sites and keep the first/last hub rule at the hubs that must open."""
    rows, must_open = data.commodities, set(data.hub_node[region.forced])
    for c, r, a, b in product(*map(range, rows.demand.shape), region.sites, region.sites):
        i, j, k, m, sites = rows.origin[c], rows.destination[c], *data.site_hub[[a, b]], tuple({a: 0, b: 0})
        first, last = data.hub_node[[k, m]]
        time = data.first_time[i, k] + data.transfer_time[k, m] + data.last_time[j, m]
        if (
            (a == b or (k != m and first != j and last != i))
            and (first == i or i not in must_open)
            and (last == j or j not in must_open)
            and time + data.transit_time[list(sites)].sum() <= rows.deadline[c, r]
            and rows.demand[c, r] <= data.capacity[list(sites[: 1 + int(data.loads_last)])].min()
        ):
            cost = data.first_cost[i, k] + data.transfer_cost[k, m] + data.last_cost[j, m]
            profit = rows.income[c, r] - rows.rate[c, r] * cost
            yield Option(c, sites, rows.demand[c, r], profit, (first != i, last != j))


def lp_optimum(data, region):
    """The optimum of the LP relaxation of F3 in a region, or None if it is infeasible.

    Its variables are x by option, y by site, z by place and site, and w by two hubs.
    """
    options, rows, hub = list(every_option(data, region)), data.commodities, data.site_hub[region.sites]
    cost = {("x", o): -option.profit for o, option in enumerate(options)}
    cost |= {("y", s): data.setup_cost[s] for s in region.sites}
    cost |= {("z", i, s): 0 for i in np.flatnonzero(data.place_scale) for s in region.sites}
    cost |= {("w", *link): price for link, price in np.ndenumerate(data.switch_cost[data.places :])}
    constraints = []

    def between(low, terms, high):
        row = np.array([terms.get(variable, 0) for variable in cost], float)
        constraints.extend([(row, high), (-row, -low)])

    def ys(sites):
        return {("y", s): 1 for s in sites}

    for c, ends in enumerate(zip(rows.origin, rows.destination, strict=True)):
        own = {("x", o): option for o, option in enumerate(options) if option.commodity == c}
        between(float(rows.required[c]), dict.fromkeys(own, 1), 1)
        for (side, node), s in product(enumerate(ends), region.sites if data.places else ()):
            between(-1, {x: o.sites[-side] == s for x, o in own.items()} | {("z", node, s): -1}, 0)
        for s in () if data.places else region.sites:
            between(-1, {x: s in o.sites for x, o in own.items()} | {("y", s): -1}, 0)
        for side, node in enumerate(() if data.places else ends):
            at_node = ys(region.sites[data.hub_node[hub] == node])
            between(0, {x: o.leaves[side] for x, o in own.items()} | at_node, 1)
        for link in np.ndindex(data.switch_cost[data.places :].shape):
            on_link = {x: tuple(data.site_hub[list(o.sites)]) == link for x, o in own.items()}
            between(-1, on_link | {("w", *link): -1}, 0)
    for i in np.flatnonzero(data.place_scale):
        between(1, {("z", i, s): 1 for s in region.sites}, 1)
        for s, node in zip(region.sites, data.hub_node[hub], strict=True):
            between(-float(node != i), {("z", i, s): 1, ("y", s): -1}, 0)
    for s in region.sites:
        load = {
            ("x", o): v.demand * (s in v.sites[: 1 + int(data.loads_last)]) for o, v in enumerate(options)
        }
        between(-data.capacity[s], load | {("y", s): -data.capacity[s]}, 0)
    for k in set(hub):
        between(float(region.forced[k]), ys(region.sites[hub == k]), 1)
    between(region.min_hubs, ys(region.sites), region.max_hubs)
    matrix, limits = map(np.array, zip(*constraints, strict=True))
    result = linprog(list(cost.values()), matrix, limits, bounds=(0, 1), method="highs")
    return -result.fun if result.success else None
