"""Zones: hubs that lie close together, and so can stand in for each other.

Closing one of them hardly lowers the bound, since the LP opens its neighbour. Limiting their number does.
"""

from functools import cached_property

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Quota, Region
from hlctdp.decomposition.tree.rounding import is_fractional
from hlctdp.problem.arrays import Bools, Floats, Ints

SLACK = 0.1
"""A count this close to a whole number, or to its quota, is taken to be there."""
TOUCHING = 0.03
"""Added to each distance, as a share of the mean, so that hubs in one spot are no special case."""


class Zones:
    """Each is a cluster of hubs with a level, and holds their sites from that level up."""

    def __init__(self, data: Data) -> None:
        self._data, self._tuning = data, data.tuning.branching
        self._levels = int(data.site_level.max(initial=0)) + 1
        self.count = max(len(data.hub_node) - 1, 0) * self._levels

    def undecided(self, region: Region, y: Floats, size: Floats) -> tuple[Ints, Floats, Floats]:
        """The zones that y splits, the fraction of each one's count, and the size that it counts with.

        That is the mean `size` of its fractional sites, and more if they are few and far from the others.
        No zone is split while y misses a quota. So each split brings a new quota, and the tree ends.
        """
        partly, hub = np.flatnonzero(is_fractional(y)), self._data.site_hub
        hubs, at = np.unique(hub[partly], return_inverse=True)
        if len(hubs) < 2 or any(quota.has @ y < quota.need - SLACK for quota in region.quotas):
            return np.empty(0, np.int64), np.empty(0), np.empty(0)
        of_hub, used = y[partly, None] * (at[:, None] == np.arange(len(hubs))), np.flatnonzero(y)
        every = np.arange(self.count)
        part, has = self._has(every, used) @ y[used] % 1, self._has(every, partly)
        inside = has @ of_hub
        zones = np.flatnonzero((part > SLACK) & (part < 1 - SLACK) & ((inside > 0).sum(axis=1) > 1))
        inside, total = inside[zones], inside[zones].sum(axis=1)

        share, distance = of_hub.sum(axis=0) / of_hub.sum(), self._distance[np.ix_(hubs, hubs)]
        distance = distance / (share @ distance @ share or 1) + TOUCHING
        usual = share @ np.where(np.eye(len(hubs)), np.inf, distance).min(axis=1)
        apart = np.array([distance[row > 0][:, row == 0].min(initial=1) for row in inside]) / usual
        mean = has[zones] @ (y[partly] * size[region.sites.searchsorted(partly)]) / total
        focus, tuning = (inside**2).sum(axis=1) / total**2, self._tuning
        return zones, part[zones], mean * tuning.zone_weight * (apart * focus) ** tuning.zone_power

    def quotas(self, zone: int, y: Floats) -> tuple[Quota, Quota]:
        """More of its sites than y opens, and fewer."""
        has = 1.0 * self._has(np.array([zone]), np.arange(len(y)))[0]
        return Quota(has, int(has @ y) + 1), Quota(-has, -int(has @ y))

    def _has(self, zones: Ints, sites: Ints) -> Bools:
        """Which of these sites each of these zones holds."""
        data, (cluster, level) = self._data, np.divmod(zones[:, None], self._levels)
        return np.asarray(self._clusters[cluster, data.site_hub[sites]] & (data.site_level[sites] >= level))

    @cached_property
    def _distance(self) -> Floats:
        """There and back, without what a hub costs by itself."""
        cost = np.nan_to_num(self._data.first_cost[self._data.hub_node]).clip(0, 1e100)
        return np.asarray(cost + cost.T - np.add.outer(cost.diagonal(), cost.diagonal())).clip(min=0)

    @cached_property
    def _clusters(self) -> Bools:
        """By average linkage. SciPy has that too, but its import takes longer than most searches."""
        members, clusters = np.eye(len(self._distance), dtype=np.bool_), []
        distance = np.where(members, np.inf, self._distance)
        for _ in range(len(members) - 1):
            a, b = divmod(int(distance.argmin()), len(members))
            distance[a] = distance[:, a] = np.average(distance[[a, b]], 0, members[[a, b]].sum(axis=1))
            distance[b] = distance[:, b] = np.inf
            members[a] |= members[b]
            clusters.append(members[a].copy())
        return np.array(clusters)
