"""What keeps a demand level from being served by given hubs: time, money or room."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from hlctdp.problem.arrays import Arrays, Bools, Floats, Ints
from hlctdp.problem.best_routes import BLOCK, BestRoutes, HubLegs
from hlctdp.problem.checker import TOLERANCE
from hlctdp.problem.commodity_table import CommodityTable
from hlctdp.problem.instance import Instance


class Obstacle(IntEnum):
    """The first test that all routes fail. Each test is put only to the routes that passed those before."""

    LATE = 0
    UNPROFITABLE = 1
    NO_ROOM = 2
    NONE = 3


@dataclass(frozen=True, kw_only=True)
class Sites:
    """K hubs that routes may use, each at any of L levels. There is at least one."""

    node: Ints  # (K,)
    hub_of: Ints  # (n,) which of the K a node must use as its first and last hub, or -1 for any
    room: Floats  # (K, L) rising
    transit_time: Floats  # (K, L)
    link_cost: Floats  # (K, K) what is still to be paid for using a link


class Obstacles:
    """Tests the routes through `sites`. Demand levels are given by their rows in the commodity table."""

    def __init__(self, instance: Instance, sites: Sites) -> None:
        self._table, self._sites = instance.commodity_table, sites
        owner = self._table.owner
        self._origin, self._destination = self._table.origin[owner], self._table.destination[owner]
        self._deadline = np.nan_to_num(self._table.max_time * (1 + TOLERANCE))  # finite, unlike no route
        quickest = sites.transit_time[:, 0]
        self._delay = np.column_stack(
            [sites.transit_time - quickest[:, None], np.full(len(quickest), np.inf)]
        )
        self._single, self._collected = instance.ties_nodes_to_hubs, not instance.loads_last_hub
        self._time, self._cost = (
            BestRoutes(legs.tied(sites.hub_of)) for legs in times_and_costs(instance, sites)
        )
        if self._single:  # a route from a node to itself then has one hub
            for best in (self._time, self._cost):
                np.fill_diagonal(best.least, (best.legs.first + best.legs.last).min(axis=1))

    def least_time(self, levels: Ints) -> Floats:
        return self._time.least[self._origin[levels], self._destination[levels]]

    def least_unit_cost(self, levels: Ints) -> Floats:
        least = self._cost.least[self._origin[levels], self._destination[levels]]
        return self._table.cost_factor[levels] * least

    def of(self, levels: Ints) -> Ints:
        """The Obstacle of each level, if it were the only one to be added."""
        found = np.full(len(levels), Obstacle.LATE, dtype=np.int64)
        left = np.flatnonzero(self.least_time(levels) <= self._deadline[levels])
        found[left] = Obstacle.UNPROFITABLE
        left = left[self.least_unit_cost(levels[left]) < self._table.revenue[levels[left]]]
        left = left[self._has_route(levels[left], must_fit=False)]
        found[left] = Obstacle.NO_ROOM
        left = left[self._table.demand[levels[left]] <= self._sites.room.max()]
        found[left[self._has_route(levels[left], must_fit=True)]] = Obstacle.NONE
        return found

    def _has_route(self, levels: Ints, *, must_fit: bool) -> Bools:
        """Try the fastest and the cheapest route. Only if both fail, try all whose first hub leaves hope."""
        table, time, cost, hubs = self._table, self._time, self._cost, np.arange(len(self._sites.node))
        i, j, demand = self._origin[levels], self._destination[levels], table.demand[levels]
        deadline, revenue, factor = self._deadline[levels], table.revenue[levels], table.cost_factor[levels]

        def delay(x: Ints, k: Ints | int) -> Floats | float:
            """What hub k adds to the time by being at a level that holds the demand."""
            return self._delay[k, (self._sites.room[k] < demand[x, None]).sum(axis=-1)] if must_fit else 0.0

        def passes(x: Ints, duration: Floats, unit_cost: Floats, link_cost: Floats | float) -> Bools:
            with np.errstate(invalid="ignore"):  # a factor of 0 times the cost of no route
                pays = demand[x] * (revenue[x] - factor[x] * unit_cost) > link_cost
            return (duration <= deadline[x]) & pays

        def serves(x: Ints, k: Ints | int, m: Ints) -> Bools:
            at_last = np.where((k == m) | self._collected, 0, delay(x, m))
            duration, unit_cost = (best.legs.length(i[x], k, m, j[x]) for best in (time, cost))
            allowed = (k == m) | (i[x] != j[x]) | (not self._single)
            return allowed & passes(
                x, duration + delay(x, k) + at_last, unit_cost, self._sites.link_cost[k, m]
            )

        found, left = np.zeros(len(levels), dtype=bool), np.arange(len(levels))
        for best in (time, cost):
            found[left] = serves(left, *best.hubs(i[left], j[left]))
            left = left[~found[left]]
        for k in hubs.tolist():
            duration, unit_cost = (v.legs.first[i[left], k] + v.onward[k, j[left]] for v in (time, cost))
            hopeful = left[passes(left, duration + delay(left, k), unit_cost, 0.0)]
            for x in np.array_split(hopeful, 1 + len(hopeful) * len(hubs) // BLOCK):
                found[x] = serves(x[:, None], k, hubs).any(axis=1)
            left = left[~found[left]]
        return found


def times_and_costs(instance: Instance, sites: Sites) -> tuple[HubLegs, HubLegs]:
    """The times of the legs, with each hub at its quickest level, and their costs per unit."""
    times = HubLegs.of(instance.time, sites.node, (1, instance.gamma, 1)).with_stops(sites.transit_time[:, 0])
    prices = instance.collection, instance.alpha, instance.distribution
    fee = {hub.node: hub.handling_cost for hub in instance.hubs}
    fees = np.array([fee[instance.nodes[node]] for node in sites.node])
    return times, HubLegs.of(instance.cost, sites.node, prices).with_fees(fees)


def direct_obstacles(instance: Instance, levels: Ints) -> tuple[Ints, Floats, Floats]:
    """The Obstacle, the time and the unit cost of each level's direct route. Without any, it is late."""
    if instance.direct is None:
        return np.full(len(levels), Obstacle.LATE), np.full(len(levels), np.inf), np.full(len(levels), np.inf)
    data, table = Arrays.of(instance), instance.commodity_table
    profit, owner = data.direct_profit[data.has_demand_level][levels], table.owner[levels]
    found = np.select([profit > 0, profit > -np.inf], [Obstacle.NONE, Obstacle.UNPROFITABLE], Obstacle.LATE)
    ends = table.origin[owner], table.destination[owner]
    return found, instance.time[ends], table.cost_factor[levels] * instance.direct * instance.cost[ends]


def candidate_sites(instance: Instance) -> Sites | None:
    """Every candidate, while it is empty and its links are free. None if no hub may open."""
    hubs = instance.hubs
    if not hubs or instance.max_hubs == 0:
        return None
    most = max(len(hub.levels) for hub in hubs)
    levels = [hub.levels + hub.levels[-1:] * (most - len(hub.levels)) for hub in hubs]
    return Sites(
        node=np.array([instance.nodes.index(hub.node) for hub in hubs]),
        hub_of=np.full(len(instance.nodes), -1),
        room=np.array([[level.max_load for level in row] for row in levels]) * (1 + TOLERANCE),
        transit_time=np.array([[level.transit_time for level in row] for row in levels], dtype=np.float64),
        link_cost=np.zeros((len(hubs), len(hubs))),
    )


def nearest_to_service(table: CommodityTable, levels: Ints, obstacles: Ints) -> Ints:
    """Of each commodity's `levels`, the position of the one that passes most tests, and then is largest.

    Levels that are served `together` do not compete, so each of those is listed.
    """
    group = service_group(table)[levels]
    order = np.lexsort((-table.demand[levels], -obstacles, group))
    return order[np.diff(group[order], prepend=-1) != 0]


def service_group(table: CommodityTable) -> Ints:
    """(D,) A rising number that the levels share of which at most one can be served."""
    owner = table.owner
    return np.where(table.together[owner], np.arange(len(owner)), table.start[owner])
