"""The decomposition's options by plain enumeration, and F3 over them, solved by HiGHS."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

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


class Oracle:
    """F3 with x by option, y by site, z by place and site, and w by two hubs."""

    def __init__(self, data):
        self._data, self._sites = data, np.flatnonzero(data.site_exists)
        options, rows, hub = list(every_option(data, Region.whole(data))), data.commodities, data.site_hub
        links = sum((table for table in (data.link_cost, data.forced_cost) if len(table)), np.zeros((1, 1)))
        cost = {("x", o): -option.profit for o, option in enumerate(options)}
        cost |= {("y", s): data.setup_cost[s] for s in self._sites}
        cost |= {("z", i, s): 0 for i in np.flatnonzero(data.place_scale) for s in self._sites}
        cost |= {("w", *link): price for link, price in np.ndenumerate(links) if price}
        self._cost, self._column, self._rows = list(cost.values()), {v: t for t, v in enumerate(cost)}, []

        def between(low, terms, high):
            self._rows.append((low, terms, high))

        sites, loaded = self._sites, 1 + data.loads_last
        for c, ends in enumerate(zip(rows.origin, rows.destination, strict=True)):
            own = {("x", o): option for o, option in enumerate(options) if option.commodity == c}
            between(float(rows.required[c]), dict.fromkeys(own, 1), 1)
            for (side, node), s in product(enumerate(ends), sites if data.places else ()):
                between(-1, {x: o.sites[-side] == s for x, o in own.items()} | {("z", node, s): -1}, 0)
            for s in () if data.places else sites:
                between(-1, {x: s in o.sites for x, o in own.items()} | {("y", s): -1}, 0)
            for side, node in enumerate(() if data.places else ends):
                at_node = self._ys(data.hub_node[hub] == node)
                between(0, {x: o.leaves[side] for x, o in own.items()} | at_node, 1)
            for link in zip(*links.nonzero(), strict=True):
                on_link = {x: tuple(hub[s] for s in o.sites) == link for x, o in own.items()}
                between(-1, on_link | {("w", *link): -1}, 0)
        for i in np.flatnonzero(data.place_scale):
            between(1, {("z", i, s): 1 for s in sites}, 1)
            for s in sites:
                between(-float(data.hub_node[hub[s]] != i), {("z", i, s): 1, ("y", s): -1}, 0)
        for s in sites:
            load = {("x", o): v.demand * (s in v.sites[:loaded]) for o, v in enumerate(options)}
            between(-data.capacity[s], load | {("y", s): -data.capacity[s]}, 0)
        self._common = self._constraint(self._rows)

    def lp(self, region):
        """The optimum of the LP relaxation in a region, or -inf if it is infeasible."""
        return self._solve(region, 0, region.min_hubs)

    def best(self, region):
        """The profit of the region's best solution with an open hub, or -inf."""
        return self._solve(region, 1, max(region.min_hubs, 1))

    def _solve(self, region, whole, min_hubs):
        data, hub = self._data, self._data.site_hub
        rows = [(0, self._ys(~np.isin(np.arange(len(hub)), region.sites)), 0)]
        rows += [(float(must), self._ys(hub == k), 1) for k, must in enumerate(region.forced)]
        rows += [(min_hubs, self._ys(hub >= 0), region.max_hubs)]
        rows += [(need, {("y", s): has[s] for s in self._sites}, np.inf) for has, need in region.quotas]
        for (row, k), state in np.ndenumerate(region.switches):
            terms = {("z", row, s): 1 for s in self._sites if hub[s] == k}
            terms = terms if row < data.places else {("w", row - data.places, k): 1}
            if state in (ON, OFF) and terms.keys() <= self._column.keys():
                rows.append((float(state == ON), terms, float(state == ON)))
        result = milp(
            np.multiply(self._cost, 1e4),  # far above the solver's absolute gap
            constraints=[self._common, self._constraint(rows)],
            integrality=whole,
            bounds=(0, 1),
            options={"mip_rel_gap": 0},
        )
        assert result.status in (0, 2)
        return -result.fun / 1e4 if result.success else -np.inf

    def _ys(self, is_chosen):
        return {("y", s): 1 for s in self._sites if is_chosen[s]}

    def _constraint(self, rows):
        matrix = np.zeros((len(rows), len(self._cost)))
        for row, (_, terms, _) in zip(matrix, rows, strict=True):
            row[[self._column[variable] for variable in terms]] = list(terms.values())
        return LinearConstraint(csr_array(matrix), [row[0] for row in rows], [row[2] for row in rows])
