"""The part of the relaxation for single allocation. An allocation collects tolls, as a site otherwise does.

A place takes the allocation z with the most tolls, less a fee rho for the row z <= y, and a site collects
those fees. An open hub serves itself, so its own place has the row z = y.

A place with more demand than a site holds could spread it over several, each with a small z. So its load at
the site may be at most z times the capacity. That row has the price pi, and pays z as a toll does.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.fitting import fitting
from hlctdp.decomposition.jit import approximate_inline_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites, Sums
from hlctdp.decomposition.relaxation.projection import LOWEST, ONE, ZERO, threshold_of
from hlctdp.decomposition.switches import FREE, OFF
from hlctdp.problem.arrays import Bools, Floats, Ints


class SavedAllocations(NamedTuple):
    """What another region starts from, by place and by site of the instance."""

    z: Singles
    fee: Singles
    pi: Singles

    @classmethod
    def origin(cls, data: Data) -> "SavedAllocations":
        return cls._make(np.zeros((3, data.places, len(data.site_hub)), np.float32))


class Allocations(NamedTuple):
    """For P places and S active sites."""

    z: Singles  # (P, S)
    z_ahead: Singles
    z_mean: Singles  # over the steps of a pass
    fee: Singles
    pi: Singles
    capacity: Singles  # (S,)
    allowed: Bools
    own_place: Ints  # (S,)
    moved: Singles  # (S,)


class AllocationSteps(NamedTuple):
    z: Floats  # (P,), and 0 for a place without commodities
    fee: Floats  # (P,)
    pi: Floats  # (P, S), and 0 where the place fits the site


class Allocating:
    """Under multiple allocation all its arrays are empty, and it adds nothing to a bound."""

    def __init__(
        self, data: Data, region: Region, sites: Ints, lp: ActiveSites, start: SavedAllocations
    ) -> None:
        self._data, self._region, self._sites, self._lp, self._start = data, region, sites, lp, start
        self._fits = np.zeros((data.places, len(data.site_hub)), np.bool_)
        if data.places:
            self._fits[:, region.sites] = fitting(data, region.sites, region.forced, region.switches)
        z, fee, pi = (table.take(sites, axis=1) for table in start)
        allowed = self._allowed(sites)
        self.overfills = (data.place_demand[:, None] > lp.capacity) & allowed
        self.variables = Allocations(
            z, z.copy(), z.copy(), fee, pi * self.overfills, lp.capacity.astype(np.float32), allowed,
            data.hub_node[lp.hub], np.empty(len(sites), np.float32),
        )  # fmt: skip
        self._worth = np.zeros(data.places)  # eta: what each place's best allocation gains

    @property
    def home(self) -> Ints:
        """The active site to which each place leans."""
        return self.variables.z.argmax(axis=1)

    def pi_at(self, sites: Ints) -> Floats:
        """For inactive sites: what each place pays on average now, if it would overfill their whole group."""
        now, data = self.variables, self._data
        mean = (now.pi * now.z).sum(axis=1, keepdims=True).astype(float)
        return np.asarray(mean * (data.place_demand[:, None] > data.group_capacity[sites]))

    def settle(self, toll: Floats) -> tuple[float, float]:
        """Take the sums of the active tolls. Returns what the places add to the bound, and its size."""
        if not self._data.places:
            return 0.0, 0.0
        now = self.variables
        for values in (now.z, now.z_mean, now.fee):
            values[~(np.abs(values) < DIVERGED)] = 0
        worth = np.where(now.allowed, toll - now.fee, -np.inf).max(axis=1)
        self._worth = np.where(worth > -np.inf, worth, 0)
        return float(self._worth.sum()), float(np.abs(self._worth).sum())

    def fees(self, toll: Floats, sites: Ints) -> Floats:
        """What the sites collect from each payee. For a place, the least rho at which it prefers none."""
        if not self._data.places:
            return toll
        gain = toll - self._worth[:, None]
        return np.where(self._is_own(sites), gain, np.maximum(gain, 0)) * self._allowed(sites)

    def if_on(self, if_open: Floats, toll: Floats, surplus: Floats) -> Floats:
        """The bound with each place allocated to each hub. The arguments are by site of the region."""
        sites, bounds = self._region.sites, np.full((self._data.places, len(self._region.forced)), -np.inf)
        starts = run_starts(hub := self._data.site_hub[sites])
        loss = np.maximum(self._worth[:, None] - toll, 0) * ~self._is_own(sites) + surplus
        bounds[:, hub[starts]] = np.maximum.reduceat(if_open - loss, starts, axis=1)
        return bounds

    def mean(self) -> Floats:
        """How far each place was allocated to each hub during the last pass."""
        value, starts = np.zeros((self._data.places, len(self._region.forced))), self._lp.hub_start[:-1]
        value[:, self._lp.hub[starts]] = np.add.reduceat(self.variables.z_mean, starts, axis=1)
        return value

    def saved(self, entering: Ints, toll: Floats) -> SavedAllocations:
        """`toll` holds the lifted tolls of the sites that are `entering`."""
        if not self._data.places:
            return self._start
        saved, now = SavedAllocations._make(map(np.zeros_like, self._start)), self.variables
        saved.z[:, self._sites], saved.fee[:, self._sites], saved.pi[:, self._sites] = now.z, now.fee, now.pi
        if len(entering):
            saved.fee[:, entering], saved.pi[:, entering] = self.fees(toll, entering), self.pi_at(entering)
        return saved

    def _allowed(self, sites: Ints) -> Bools:
        switches = self._region.switches[: self._data.places].take(self._data.site_hub[sites], axis=1)
        return np.asarray((switches != OFF) & (switches != FREE) & self._fits.take(sites, axis=1))

    def _is_own(self, sites: Ints) -> Bools:
        return np.asarray(
            np.arange(self._data.places)[:, None] == self._data.hub_node[self._data.site_hub[sites]]
        )


@approximate_inline_kernel
def move_allocations(
    now: Allocations, site_ahead: Singles, sums: Sums, steps: AllocationSteps, step: int, count: int
) -> None:
    """z += step * (tolls - rho), projected. Then rho += step * (z - y), both ahead."""
    sites, moved = len(now.moved), now.moved
    for i in range(len(now.z)):
        z, fee, pi, top = now.z[i], now.fee[i], now.pi[i], LOWEST
        for s in range(sites):
            if step and steps.pi[i, s]:
                excess = -now.capacity[s] * now.z_ahead[i, s]
                for b in range(len(sums.toll)):
                    excess += sums.place_load[b, i, s]
                pi[s] = max(pi[s] + steps.pi[i, s] * excess, 0.0)
            moved[s] = pi[s] * now.capacity[s] - fee[s]
        for b in range(len(sums.toll)):
            for s in range(sites):
                moved[s] += sums.toll[b, i, s]
        for s in range(sites):
            moved[s] = z[s] + np.float32(steps.z[i]) * moved[s] if now.allowed[i, s] else LOWEST
            top = max(top, moved[s])
        threshold = threshold_of(moved, sites, top - ONE)
        for s in range(sites):
            new = max(moved[s] - threshold, ZERO)
            now.z_ahead[i, s], z[s] = new + new - z[s], new
            now.z_mean[i, s] += new / count
            raised = fee[s] + steps.fee[i] * (now.z_ahead[i, s] - site_ahead[s])
            fee[s] = (raised if now.own_place[s] == i else max(raised, 0.0)) if now.allowed[i, s] else 0.0
