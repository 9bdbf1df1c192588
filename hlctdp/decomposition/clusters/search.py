"""Iterated local search: change a hub, let the places settle, and keep the result if it is about as good."""

import math
from collections.abc import Iterator

import numpy as np

from hlctdp.decomposition.clusters.settling import Layout
from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.tree.rounding import Rounding, on_time
from hlctdp.problem.arrays import Floats

MOVES = {"shift": 0.4, "swap": 0.15, "add": 0.15, "drop": 0.15, "resize": 0.15}
"""Each with its chance. A shift moves a hub within its cluster, and a swap to anywhere."""


class ClusterSearch:
    """It runs while there is `credit`, which it spends with its work and earns with better layouts."""

    def __init__(self, networks: Networks) -> None:
        self._networks, self._data, self._tuning = networks, networks.data, networks.data.tuning.clustering
        self._rng, self._failures = np.random.default_rng(0), 0
        self.credit = float(self._tuning.first_work * self._data.size)
        self._best = self._now = Layout.of(self._data, np.empty(0, np.int64))

    def improve(self, rounding: Rounding) -> Iterator[Spent]:
        """Start from a rounded LP solution if that is better, or if the search has stalled. Else go on."""
        data, tuning, settler = self._data, self._tuning, self._networks.settler
        size = data.typical.place_scale[data.hub_node[data.site_hub]] + 1e-9
        liking = (rounding.y + size / size.sum() * rounding.y.sum()) * data.site_exists
        start, known = Layout.of(data, rounding.sites, rounding.switched), self._best
        start = start._replace(mu=self._now.mu, profit=self._now.profit)
        is_stalled = self._failures > tuning.patience * len(self._now.sites)
        least = -math.inf if is_stalled else self._now.value
        while self.credit >= 0:
            before, top = settler.work, self._now.value
            if (layout := settler.settled(start, least)).value > least:
                self._now = layout
            self._failures = (
                0 if least == -math.inf or layout.value > top + tuning.tolerance else self._failures + 1
            )
            if layout.value > max(self._best.value, self._networks.incumbent.profit) + tuning.tolerance:
                self.credit += tuning.reward * (settler.work - before)
            self._best = max(self._best, layout, key=lambda one: one.value)
            self.credit -= settler.work - before
            yield 0, settler.work - before
            if rounding.value - self._best.value < tuning.close:
                break
            start = self._shaken(self._now, liking)
            least = self._now.value + tuning.temperature * math.log(1 - self._rng.random())
        if self._best is not known and self._best.value > self._networks.incumbent.profit:
            yield from self._networks.adopt(self._best)

    def _shaken(self, now: Layout, liking: Floats) -> Layout:
        """With one random move, if there is any. New sites are drawn by their `liking`."""
        data, rng, hub_of = self._data, self._rng, self._data.site_hub
        hubs, level = hub_of[now.sites], np.arange(len(hub_of)) - hub_of.searchsorted(hub_of)
        old = now.sites[at := rng.integers(len(hubs))]
        is_closed, may_close = ~np.isin(hub_of, hubs), not data.hub_required[hubs[at]]
        in_cluster = (now.home[0, data.hub_node[hub_of]] == hubs[at]) & (level == level[old])
        new_sites = {
            "shift": liking * is_closed * in_cluster * may_close,
            "swap": liking * is_closed * may_close,
            "add": liking * is_closed * (len(hubs) < data.max_hubs),
            "drop": np.ones(1) * (may_close and len(hubs) > max(data.min_hubs, 1)),
            "resize": liking * (hub_of == hubs[at]) * (level != level[old]),
        }
        if not (chances := np.array([MOVES[name] * sites.any() for name, sites in new_sites.items()])).any():
            return now
        move = list(MOVES)[rng.choice(len(MOVES), p=chances / chances.sum())]
        sites, home, mu = np.delete(now.sites, [at] * (move != "add")), now.home.copy(), now.mu.copy()
        if move != "drop":
            new = rng.choice(len(new_sites[move]), p=new_sites[move] / new_sites[move].sum())
            hub, distance = hub_of[new], data.first_cost + data.last_cost
            mu[:, hub] = mu[np.arange(len(mu)), home[:, data.hub_node[hub]]]
            if move in ("shift", "resize"):
                home[home == hubs[at]] = hub
            else:
                nearest = distance[:, hub_of[sites]].min(axis=1, initial=np.inf)
                present = distance[np.arange(len(distance)), home]
                home[distance[:, hub] < np.where(np.isin(home, hub_of[sites]), present, nearest)] = hub
            sites = np.append(sites, new)
        return now._replace(sites=on_time(data, sites, liking / liking.max()), home=home, mu=mu)
