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
    """It runs while there is `credit`, which it earns with the work of the tree, and with better layouts."""

    def __init__(self, networks: Networks) -> None:
        self._networks, self._data, self._tuning = networks, networks.data, networks.data.tuning.clustering
        self._rng, self._failures, self._drought = np.random.default_rng(0), 0, 0
        self.credit = float(self._tuning.first_work * self._data.size)
        self._best = self._now = Layout.of(self._data, np.empty(0, np.int64))

    def improve(self, rounding: Rounding, work: int = 0) -> Iterator[Spent]:
        """Start from a rounded LP solution if that is better, or if the search has stalled. Else go on."""
        data, tuning, settler = self._data, self._tuning, self._networks.settler
        self.credit += tuning.work * work
        size = data.typical.place_scale[data.hub_node[data.site_hub]] + 1e-9
        liking = (rounding.y + size / size.sum() * len(rounding.sites)) * data.site_exists
        start = Layout.of(data, rounding.sites, rounding.switched)._replace(mu=self._now.mu)
        known, least = self._best, -math.inf
        while True:
            before, layout = settler.work, settler.settled(start, least)
            self._judge(layout, least, settler.work - before)
            yield 0, settler.work - before
            is_far = tuning.close < rounding.value - self._best.value < math.inf
            if self.credit < 0 or not is_far:
                break
            start = self._shaken(self._now, liking)
            while self._rng.random() < tuning.further_move:
                start = self._shaken(start, liking)
            least = self._now.value + tuning.temperature * math.log(1 - self._rng.random())
        if self._best is not known and self._best.value > self._networks.incumbent.profit - tuning.tolerance:
            yield from self._networks.adopt(self._best)

    def _judge(self, layout: Layout, least: float, work: int) -> None:
        """A layout without a `least` value is a new start. Work costs more, the longer none was best."""
        tuning, is_start = self._tuning, least == -math.inf
        is_better = layout.value > self._now.value + tuning.tolerance
        is_stalled = self._failures > tuning.patience * len(self._now.sites)
        self._failures = 0 if is_better or (is_start and is_stalled) else self._failures + 1
        if not self._failures or (not is_start and layout.value > least):
            self._now = layout
        if layout.value > max(self._best.value, self._networks.incumbent.profit) + tuning.tolerance:
            self.credit, self._drought = self.credit + tuning.reward * work, 0
        self._best, self._drought = max(self._best, layout, key=lambda one: one.value), self._drought + 1
        self.credit -= 0 if is_start else work * (1 + self._drought / tuning.drought)

    def _shaken(self, now: Layout, liking: Floats) -> Layout:
        """With one random move, if there is any. New sites are drawn by their `liking`."""
        data, rng, hub_of, count = self._data, self._rng, self._data.site_hub, len(now.sites)
        old, is_open = now.sites[rng.integers(count)], np.zeros(len(data.hub_node), np.bool_)
        is_open[hub_of[now.sites]], may_close = True, not data.hub_required[hub_of[old]]
        closed, is_level = liking * ~is_open[hub_of], data.site_level == data.site_level[old]
        new_sites = {
            "shift": closed * (now.home[0, data.hub_node[hub_of]] == hub_of[old]) * is_level * may_close,
            "swap": closed * may_close,
            "add": closed * (count < data.max_hubs),
            "drop": np.ones(1) * (may_close and count > max(data.min_hubs, 1)),
            "resize": liking * (hub_of == hub_of[old]) * ~is_level,
        }
        if not (chances := np.array([MOVES[name] * new_sites[name].any() for name in MOVES])).any():
            return now
        move = list(MOVES)[self._draw(chances)]
        sites, home, mu = now.sites[(now.sites != old) | (move == "add")], now.home.copy(), now.mu.copy()
        is_open[hub_of[old]] = move == "add"
        if move != "drop":
            hub = hub_of[new := self._draw(new_sites[move])]
            mu[:, hub] = mu[np.arange(len(mu)), home[:, data.hub_node[hub]]]
            if move in ("shift", "resize"):
                home[home == hub_of[old]] = hub
            else:
                distance = data.first_cost + data.last_cost
                present, nearest = distance[np.arange(len(distance)), home], distance[:, is_open]
                present = np.where(is_open[home], present, nearest.min(axis=1, initial=np.inf))
                home[distance[:, hub] < present] = hub
            sites = np.append(sites, new)
        return now._replace(sites=on_time(data, sites, liking / liking.max()), home=home, mu=mu)

    def _draw(self, weights: Floats) -> int:
        total = weights.cumsum()
        return int(total.searchsorted(self._rng.random() * total[-1], side="right"))
