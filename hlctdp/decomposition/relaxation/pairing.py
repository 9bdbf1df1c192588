"""The part of the relaxation for pairs of open hubs, which pay G for the links that required demand forces.

Beside a hub that must open, G is just more set-up cost. Two free hubs have a variable v for y_k * y_m, with
the rows of the reformulation-linearisation technique (Adams and Sherali). If q of the free hubs must open:

    v_km <= y_k                    with the multiplier `subsidy`, which the pair pays to hub k
    v_km >= y_k + y_m - 1          with `fine`, which both hubs pay
    sum_m v_km >= (q - 1) * y_k    with `due`, which hub k pays for each partner that it must have
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import approximate_inline_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites
from hlctdp.decomposition.relaxation.siting import Centre
from hlctdp.problem.arrays import Bools, Floats, Ints

V, SUBSIDY, FINE = range(3)


class SavedPairs(NamedTuple):
    """What another region starts from, by hub of the instance."""

    table: Floats  # (3, K, K) v, subsidy and fine
    due: Floats  # (K,)

    @classmethod
    def origin(cls, data: Data) -> "SavedPairs":
        cost = data.pair_cost
        return cls(np.zeros((3, *cost.shape), np.float32), np.full(len(cost), data.usual_pair_cost / 2))


class Pairs(NamedTuple):
    """The F free hubs among the active ones."""

    position: Ints  # (F,) among the active hubs
    cost: Floats  # (F, F)
    tolled: Bools  # (F, F) the pair collects the tolls of this link
    reach: Floats  # (F, F) the weight of the commodities that may pay those
    beside_forced: Floats  # (F,)
    partners: float  # q - 1
    table: Floats  # (3, F, F)
    due: Floats  # (F,)
    excess: Floats  # (F,) working space
    weight: float  # that of each row, as a commodity has one


class Pairing:
    """Without forced links all its arrays are empty, and it adds nothing to a bound."""

    def __init__(self, data: Data, region: Region, lp: ActiveSites, start: SavedPairs) -> None:
        self._data, self._start, cost = data, start, data.pair_cost
        forced, position = region.forced[: len(cost)], np.flatnonzero(~lp.forced & bool(len(cost)))
        self._hubs = hubs = lp.hub[lp.hub_start[position]]
        self._beside_forced, self._settled = cost @ forced, float(forced @ cost @ forced) / 2
        self._partners = [
            max(limit - int(forced.sum()) - 1, 0) for limit in (region.min_hubs, region.max_hubs)
        ]
        self._lp, self._at = lp, np.ix_(hubs, hubs)
        partners, between = self._partners[0], cost[self._at]
        table = start.table.take(hubs, axis=1).take(hubs, axis=2).astype(np.float64)
        due = start.due[hubs] * bool(partners)
        at_stake = np.triu(np.abs(between - np.add.outer(due, due)) + table[SUBSIDY:].sum(axis=0), 1)
        usual = float(np.median(at_stake[at_stake > 0])) if at_stake.any() else 0.0
        tolled = (data.forced_cost[self._at] > 0) & bool(len(lp.tolled))
        self.variables = Pairs(
            position, between, tolled, np.zeros(tolled.shape), self._beside_forced[hubs], float(partners),
            table, due, np.zeros(len(hubs)), data.tuning.gradient.pair_weight * usual,
        )  # fmt: skip

    @property
    def reach(self) -> Floats:
        """For each active hub, the weight of the rows that move its y."""
        now, reach = self.variables, np.zeros(len(self._lp.forced))
        reach[now.position] = now.weight * (len(now.due) + now.partners)
        return reach

    def settle(self, link: Floats, link_reach: Floats) -> tuple[Floats, float, float]:
        """What each active site pays, what the pairs add to the bound, and the size of those terms.

        A pair that gains hands that on to its two hubs, which it needs open.
        """
        now, paid = self.variables, np.zeros(len(self._lp.forced))
        for values in (now.table, now.due):
            values[~(values < DIVERGED)] = 0
        (_, subsidy, fine), tolls = now.table, np.zeros(now.cost.shape)
        if len(link):
            tolls, now.reach[:] = (
                sums[np.ix_(now.position, now.position)] * now.tolled for sums in (link, link_reach)
            )
        income = tolls - subsidy + now.due
        gain = np.maximum(income + income.T + fine - now.cost, 0)
        np.fill_diagonal(gain, 0)
        paid[now.position] = (
            now.beside_forced + now.partners * now.due + (fine - subsidy - gain / 2).sum(axis=1)
        )
        size = now.table[SUBSIDY:].sum() + len(now.due) * now.due.sum() + self._settled
        return paid.repeat(np.diff(self._lp.hub_start)), float(fine.sum() / 2 - self._settled), float(size)

    def lifted(self, sites: Ints) -> Floats | float:
        """What these inactive sites pay at least: for their cheapest partners, less what those pay."""
        if not len(cost := self._data.pair_cost):
            return 0.0
        hubs, at = np.unique(self._data.site_hub[sites], return_inverse=True)
        shares = np.hstack(
            [cost[np.ix_(hubs, self._hubs)] - self.variables.due, cost[np.ix_(hubs, hubs)] / 2]
        )
        shares[np.arange(len(hubs)), len(self._hubs) + np.arange(len(hubs))] = np.inf
        (least, most), shares = self._partners, np.sort(shares, axis=1)[:, :-1]
        paid = shares[:, :least].sum(axis=1) + shares[:, least:most].clip(max=0).sum(axis=1)
        return np.asarray(self._beside_forced[hubs] + paid)[at]

    def saved(self) -> SavedPairs:
        saved = SavedPairs(np.zeros_like(self._start.table), self._start.due.copy())
        saved.table[:, self._at[0], self._at[1]] = self.variables.table
        if self.variables.partners:
            saved.due[self._hubs] = self.variables.due
        return saved


@approximate_inline_kernel
def move_pairs(
    now: Pairs,
    sites: ActiveSites,
    centre: Centre,
    link_toll: Floats,
    link_ahead: Singles,
    primal: float,
    dual: float,
) -> None:
    """v += step * gain, clipped. Each multiplier += step * violation ahead. The hubs' income follows."""
    v, subsidy, fine, count = now.table[V], now.table[SUBSIDY], now.table[FINE], len(now.due)
    sigma = dual * now.weight
    for k in range(count):
        now.excess[k] = now.partners * centre.hub_ahead[now.position[k]]
    for k in range(count):
        for m in range(k):
            first, last = now.position[k], now.position[m]
            y_k, y_m = centre.hub_ahead[first], centre.hub_ahead[last]
            gain = now.due[k] + now.due[m] - now.cost[k, m] - subsidy[k, m] - subsidy[m, k] + fine[k, m]
            gain += link_toll[first, last] if now.tolled[k, m] else 0.0
            gain += link_toll[last, first] if now.tolled[m, k] else 0.0
            weight = now.weight + (now.reach[k, m] + now.reach[m, k]) / 4
            new = min(max(v[k, m] + (primal / weight * gain if weight else 0.0), 0.0), 1.0)
            ahead, v[k, m] = 2 * new - v[k, m], new
            if now.tolled[k, m]:
                link_ahead[first, last] = ahead
            if now.tolled[m, k]:
                link_ahead[last, first] = ahead
            subsidy[k, m] = max(subsidy[k, m] + sigma * (ahead - y_k), 0.0)
            subsidy[m, k] = max(subsidy[m, k] + sigma * (ahead - y_m), 0.0)
            fine[k, m] = fine[m, k] = max(fine[k, m] + sigma * (y_k + y_m - 1 - ahead), 0.0)
            now.excess[k] -= ahead
            now.excess[m] -= ahead
    for k in range(count):
        now.due[k] = max(now.due[k] + sigma * now.excess[k] * 2 / (count + now.partners), 0.0)
        paid = now.beside_forced[k] + now.partners * now.due[k]
        for m in range(count):
            paid += fine[k, m] - subsidy[k, m]
        for s in range(sites.hub_start[now.position[k]], sites.hub_start[now.position[k] + 1]):
            centre.income[s] -= paid
