"""The part of the relaxation for links. Like a site, a link w is built if its tolls pay for it."""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import approximate_inline_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites
from hlctdp.decomposition.switches import ON, UNDECIDED
from hlctdp.problem.arrays import Floats, Ints


class Links(NamedTuple):
    """Each is (K + 1, K + 1), for K active hubs."""

    w: Singles
    w_ahead: Singles
    w_mean: Singles  # over the steps of a pass
    cost: Floats


class Linking:
    """Without link costs all its arrays are empty, and it adds nothing to a bound."""

    def __init__(self, data: Data, region: Region, lp: ActiveSites, start: Singles) -> None:
        self._data, self._region, self._lp = data, region, lp
        self._states, self._at = (
            region.switches[data.places :],
            np.ix_(*[lp.hub[lp.hub_start[:-1]][: len(lp.tolled)]] * 2),
        )
        w, cost = np.zeros(lp.tolled.shape, np.float32), np.zeros(lp.tolled.shape)
        w[:-1, :-1], cost[:-1, :-1] = start[self._at], data.link_cost[self._at]
        self.variables, self._gain = Links(w, np.zeros_like(w), w.copy(), cost), np.zeros(start.shape)

    def settle(self, toll: Floats) -> tuple[float, float]:
        """Take the sums of the active tolls. Returns what the links add to the bound, and its size."""
        for values in (self.variables.w, self.variables.w_mean):
            values[~(np.abs(values) < DIVERGED)] = 0
        self._gain = -self._data.link_cost
        self._gain[self._at] += toll[:-1, :-1] * (self._states[self._at] == UNDECIDED)
        terms = self._gain[(self._states == ON) | (self._gain > 0)]
        return float(terms.sum()), float(np.abs(terms).sum() + toll.sum())

    def lifted(self, hubs: Ints, toll: Floats) -> Floats:
        """What each inactive hub gains by its links. `toll` is as in `Lifted`, for these hubs."""
        first, last = np.broadcast_arrays(hubs[:, None], np.append(self._lp.hub, hubs))
        links = np.stack([first, last], axis=1), np.stack([last, first], axis=1)
        gain = toll - self._data.link_cost[links]
        np.maximum.at(self._gain, links, gain.clip(max=0))
        return np.asarray(gain.clip(min=0).sum(axis=(1, 2)))

    def bounds(self, total: float, if_open: Floats) -> tuple[Floats, Floats]:
        """Those with each link on, and off. `if_open` is by site of the region."""
        starts = run_starts(hub := self._data.site_hub[self._region.sites])
        with_hub = np.full(len(self._region.forced), -np.inf)
        with_hub[hub[starts]] = np.maximum.reduceat(if_open, starts)
        with_both = np.minimum.outer(with_hub[: len(self._gain)], with_hub)
        return with_both + np.minimum(self._gain, 0), total - np.maximum(self._gain, 0)

    def spread(self, values: Singles) -> Singles:
        """By two hubs of the instance."""
        table = np.zeros(self._gain.shape, np.float32)
        table[self._at] = values[:-1, :-1]
        return table


@approximate_inline_kernel
def move_links(now: Links, toll: Floats, step: Floats, count: int) -> None:
    """w += step * (tolls - cost), clipped, in one of the `count` steps of a pass."""
    for k in range(len(now.w)):
        for m in range(len(now.w)):
            built = min(max(now.w[k, m] + step[k, m] * (toll[k, m] - now.cost[k, m]), 0.0), 1.0)
            now.w_ahead[k, m], now.w[k, m] = 2 * built - now.w[k, m], built
            now.w_mean[k, m] += built / count
