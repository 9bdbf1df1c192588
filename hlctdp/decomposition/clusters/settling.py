"""A good allocation of the places to given sites, in each future: prices and moves take turns."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.clusters.moves import FULL, HARD, SENT, Clusters, Ends, reprice, sweep
from hlctdp.decomposition.clusters.packing import repacked
from hlctdp.decomposition.data import Data
from hlctdp.problem.arrays import Bools, Floats, Ints

OVERHEAD = 60_000
"""The work of settling one future, beside that for its commodities."""


class Layout(NamedTuple):
    """Sites, and how F futures use them. Hubs are numbered as in the instance."""

    sites: Ints
    home: Ints  # (F, n) each place's hub. One that is not open stands for the nearest that is
    mu: Floats  # (F, K)
    links: Bools  # (K, K) those that pay
    profit: Floats  # (F,) an estimate, before the costs of the sites
    value: float  # of all futures together, after those

    @classmethod
    def of(cls, data: Data, sites: Ints, switched: Floats | None = None) -> "Layout":
        """A start, with the places where `switched` has them."""
        futures, hubs, places = len(data.futures), len(data.hub_node), data.typical.places
        allocated = np.zeros((places, hubs)) if switched is None or not data.places else switched[:places]
        home = np.pad(allocated, ((0, 0), (1, 0))).argmax(axis=1) - 1
        mu, links = np.zeros((futures, hubs)), np.ones((hubs, hubs), np.bool_)
        return cls(sites, np.tile(home, (futures, 1)), mu, links, np.full(futures, math.inf), -math.inf)

    def switched(self, data: Data) -> Floats:
        """As for `Region.network`."""
        allocated = self.home[0, : data.places, None] == np.arange(len(self.links))
        return np.vstack([allocated, self.links[: len(data.link_cost)]]).astype(float)


class Settler:
    """`work` adds up what it has taken."""

    def __init__(self, data: Data) -> None:
        self._data, self._tuning, self.work = data, data.tuning.clustering, 0
        self._ends, self._rng = dict[int, Ends](), np.random.default_rng(0)

    @cached_property
    def _margin(self) -> float:
        """What is usually at stake for a unit of demand."""
        rows = self._data.typical.commodities
        return float(rows.scale.sum() / (rows.demand.max(axis=1).sum() or 1)) or 1.0

    def settled(self, start: Layout, enough: float = -math.inf) -> Layout:
        """It gives up once a future does so badly that the layout is unlikely to reach `enough`."""
        data, hub = self._data, self._data.site_hub[start.sites]
        fixed = float(data.setup_cost[start.sites].sum()) + data.cost_of_pairs(hub)
        home, mu, profit = start.home.copy(), start.mu.copy(), start.profit.copy()
        links, (first, group) = np.zeros_like(start.links), data.groups(hub)
        is_known = np.isfinite(profit).all() and enough > -math.inf
        fall = data.tail.mean(profit + data.bases) - fixed - enough if is_known else math.inf
        for g, f in enumerate(first):
            least = profit[f] - fall - abs(fall) * (len(first) > 1) if is_known else -math.inf
            earned, now = self._settle(data.futures[f], start, f, least)
            home[group == g], profit[group == g] = hub[now.home], earned
            mu[np.ix_(group == g, hub)] = now.mu
            links[np.ix_(hub, hub)] |= now.is_built[SENT]
            if earned < least:
                return start._replace(value=-math.inf)
        return Layout(start.sites, home, mu, links, profit, data.tail.mean(profit + data.bases) - fixed)

    def _settle(self, future: Data, start: Layout, f: int, enough: float) -> tuple[float, Clusters]:
        tuning, rng = self._tuning, self._rng
        if future.kind not in self._ends:
            self._ends[future.kind] = Ends.of(future)
        ends, now = self._ends[future.kind], self._clusters(future, start, f)
        distance = np.where(np.isinf(now.access_time[SENT]), np.inf, now.access_cost.sum(axis=0))
        now.home[:] = np.where(now.home < len(now.mu), now.home, distance.argmin(axis=1))
        own = future.hub_node[future.site_hub[start.sites]]
        now.home[own] = np.arange(len(own))
        choices = np.ascontiguousarray(distance.argsort(axis=1)[:, : tuning.nearest], np.uint32)
        free, best, top, last = np.delete(np.arange(future.places), own), now, -math.inf, -math.inf
        self.work, packings = self.work + OVERHEAD, 0
        for left in range(tuning.sweeps, -1, -1):
            profit, rounds = reprice(ends, now, tuning.price_rounds, enough, tuning.tolerance)
            self.work += rounds * len(ends.other) // 2
            if profit > top:
                top = profit
                best = now._replace(home=now.home.copy(), mu=now.mu.copy(), is_built=now.is_built.copy())
            else:
                now.slope[:] *= 2
            if not left or top + tuning.hope * abs(profit - last) < enough:
                break
            if len(own) > tuning.nearest:
                choices[:, -1] = rng.integers(len(own), size=len(choices))
            excess, last, packed = now.load[HARD] - now.capacity, profit, None
            if (excess > 0).any() and packings < tuning.packings:
                least = enough - profit - now.fine * ((excess + (1 - FULL) * now.capacity) @ (excess > 0))
                packed = repacked(future, ends, now, own, least, packings > 0)
                self.work += tuning.packing_work + len(own) * len(ends.other)
                packings = tuning.packings if packed is None else packings + 1
            if packed is not None:
                now.home[:], last = packed, -math.inf
                continue
            self.work += choices.shape[1] * len(ends.other)
            if not sweep(ends, now, rng.permutation(free), choices):
                break
        return top, best

    def _clusters(self, future: Data, start: Layout, f: int) -> Clusters:
        hub, transit = future.site_hub[start.sites], future.transit_time[start.sites]
        between, count, capacity = np.ix_(hub, hub), len(hub), future.capacity[start.sites].clip(min=1e-12)
        cost, time = future.transfer_cost[between], future.transfer_time[between] + transit
        np.fill_diagonal(time, 0)
        position = np.full(len(future.hub_node) + 1, count, np.uint32)
        position[hub] = np.where(future.failed[hub], count, np.arange(count))
        return Clusters(
            np.array([future.first_cost[:, hub], future.last_cost[:, hub]]),
            np.array([future.first_time[:, hub] + transit, future.last_time[:, hub]]),
            np.array([cost, cost.T]), np.array([time, time.T]), np.ones((2, count, count), np.bool_),
            future.link_cost[between] if len(future.link_cost) else np.zeros((0, count)),
            float(future.loads_last), capacity, self._tuning.fine * self._margin,
            self._tuning.slope * self._margin / capacity, position[start.home[f]], start.mu[f, hub],
            np.zeros((2, count)), np.zeros((3, 2, count)), np.zeros((count, count)),
        )  # fmt: skip
