"""The switches' part of the relaxation. Like a site, a switch collects tolls and is on if they pay for it.

A link w gains its tolls less its cost. A place takes the allocation z with the most tolls, less a fee rho for
the row z <= y, and a site collects those fees. An open hub serves itself, so its own place has the row z = y.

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
from hlctdp.decomposition.relaxation.bounds import Bounds
from hlctdp.decomposition.relaxation.gradient import Centre
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, ActiveSites, Sums
from hlctdp.decomposition.relaxation.projection import LOWEST, ONE, ZERO, threshold_of
from hlctdp.decomposition.switches import FREE, OFF, ON, UNDECIDED
from hlctdp.problem.arrays import Bools, Floats, Ints


class Saved(NamedTuple):
    """What another region starts from. The first three are by place and by site of the instance."""

    z: Singles
    fee: Singles
    pi: Singles
    w: Singles  # by two hubs of the instance

    @classmethod
    def origin(cls, data: Data) -> "Saved":
        z, fee, pi = np.zeros((3, data.places, len(data.site_hub)), np.float32)
        return cls(z, fee, pi, np.zeros(data.link_cost.shape, np.float32))


class SwitchVariables(NamedTuple):
    """For P places, S active sites and K active hubs. A total is the sum over the steps of a pass."""

    z: Singles  # (P, S)
    z_ahead: Singles
    z_total: Singles
    fee: Singles
    pi: Singles
    capacity: Singles  # (S,)
    allowed: Bools
    own_place: Ints  # (S,)
    moved: Singles  # (S,)
    w: Singles  # (K + 1, K + 1)
    w_ahead: Singles
    w_total: Singles
    cost: Floats


class SwitchSteps(NamedTuple):
    z: Floats  # (P,), and 0 for a place without commodities
    fee: Floats  # (P,)
    pi: Floats  # (P, S), and 0 where the place fits the site
    w: Floats  # (K + 1, K + 1)


class Switching:
    """Without switches all its arrays are empty, and it adds nothing to a bound."""

    def __init__(self, data: Data, region: Region, sites: Ints, lp: ActiveSites, start: Saved) -> None:
        self._data, self._region, self._sites, self._lp, self._start = data, region, sites, lp, start
        self._fits = np.zeros((data.places, len(data.site_hub)), np.bool_)
        if data.places:
            self._fits[:, region.sites] = fitting(data, region.sites, region.forced, region.switches)
        self._links = np.ix_(*[lp.hub[lp.hub_start[:-1]][: len(lp.tolled)]] * 2)
        w, w_ahead, w_total = np.zeros((3, *lp.tolled.shape), np.float32)
        cost = np.zeros(lp.tolled.shape)
        w[:-1, :-1], cost[:-1, :-1] = start.w[self._links], data.link_cost[self._links]
        z, fee = start.z.take(sites, axis=1), start.fee.take(sites, axis=1)
        self.overfills = (data.place_demand[:, None] > lp.capacity) & self._allowed(sites)
        pi = start.pi.take(sites, axis=1) * self.overfills
        self.variables = SwitchVariables(
            z, z.copy(), z.copy(), fee, pi, lp.capacity.astype(np.float32), self._allowed(sites),
            data.hub_node[lp.hub],
            np.empty(len(sites), np.float32), w, w_ahead, w_total + w, cost,
        )  # fmt: skip
        self._worth = np.zeros(data.places)  # eta: what each place's best allocation gains
        self._link_gain = np.zeros(start.w.shape)

    @property
    def home(self) -> Ints:
        """The active site to which each place leans."""
        return self.variables.z.argmax(axis=1)

    def pi_at(self, sites: Ints) -> Floats:
        """For inactive sites: what each place pays on average now, if it would overfill their whole group."""
        now, data = self.variables, self._data
        mean = (now.pi * now.z).sum(axis=1, keepdims=True).astype(float)
        return np.asarray(mean * (data.place_demand[:, None] > data.group_capacity[sites]))

    def settle(self, toll: Floats, link: Floats) -> tuple[float, float]:
        """Take the sums of the active tolls. Returns what places and links add to the bound, and its size."""
        data, now, links = self._data, self.variables, self._region.switches[self._data.places :]
        for values in (now.z, now.z_total, now.fee, now.w, now.w_total):
            values[~(np.abs(values) < DIVERGED)] = 0
        if data.places:
            worth = np.where(now.allowed, toll - now.fee, -np.inf).max(axis=1)
            self._worth = np.where(worth > -np.inf, worth, 0)
        self._link_gain = -data.link_cost
        self._link_gain[self._links] += link[:-1, :-1] * (links[self._links] == UNDECIDED)
        terms = np.append(self._worth, self._link_gain[(links == ON) | (self._link_gain > 0)])
        return float(terms.sum()), float(np.abs(terms).sum() + link.sum())

    def fees(self, toll: Floats, sites: Ints) -> Floats:
        """What the sites collect from each payee. For a place, the least rho at which it prefers none."""
        if not self._data.places:
            return toll
        gain = toll - self._worth[:, None]
        return np.where(self._is_own(sites), gain, np.maximum(gain, 0)) * self._allowed(sites)

    def lifted_links(self, hubs: Ints, toll: Floats) -> Floats:
        """What each inactive hub gains by its links. `toll` is as in `Lifted`, for these hubs."""
        first, last = np.broadcast_arrays(hubs[:, None], np.append(self._lp.hub, hubs))
        links = np.stack([first, last], axis=1), np.stack([last, first], axis=1)
        gain = toll - self._data.link_cost[links]
        np.maximum.at(self._link_gain, links, gain.clip(max=0))
        return np.asarray(gain.clip(min=0).sum(axis=(1, 2)))

    def bounds(self, bounds: Bounds, toll: Floats, surplus: Floats) -> Bounds:
        """The bounds with each switch on and off. `toll` and `surplus` are by site of the region."""
        data, region = self._data, self._region
        hub, if_open = data.site_hub[region.sites], np.asarray(bounds.if_open)
        starts, if_on = run_starts(hub), np.full(region.switches.shape, -np.inf)
        if_off, with_hub = np.full(region.switches.shape, bounds.total), np.full(len(region.forced), -np.inf)
        if data.places:
            loss = np.maximum(self._worth[:, None] - toll, 0) * ~self._is_own(region.sites) + surplus
            if_on[: data.places, hub[starts]] = np.maximum.reduceat(if_open - loss, starts, axis=1)
        if len(self._link_gain):
            with_hub[hub[starts]] = np.maximum.reduceat(if_open, starts)
            if_on[data.places :] = np.minimum.outer(with_hub, with_hub) + np.minimum(self._link_gain, 0)
            if_off[data.places :] -= np.maximum(self._link_gain, 0)
        return bounds._replace(if_on=if_on, if_off=if_off)

    def mean(self) -> Floats:
        """How far each switch was on during the last pass."""
        data, now, lp = self._data, self.variables, self._lp
        value, starts = np.zeros(self._region.switches.shape), lp.hub_start[:-1]
        value[: data.places, lp.hub[starts]] = np.add.reduceat(now.z_total, starts, axis=1)
        value[data.places :][self._links] = now.w_total[:-1, :-1]
        switches = self._region.switches
        return np.where(switches == UNDECIDED, value, switches == ON)

    def saved(self, entering: Ints, toll: Floats) -> Saved:
        """`toll` holds the lifted tolls of the sites that are `entering`."""
        saved, now = Saved._make(map(np.zeros_like, self._start)), self.variables
        saved.z[:, self._sites], saved.fee[:, self._sites] = now.z, now.fee
        saved.w[self._links] = now.w[:-1, :-1]
        saved.pi[:, self._sites], saved.pi[:, entering] = now.pi, self.pi_at(entering)
        if self._data.places and len(entering):
            saved.fee[:, entering] = self.fees(toll, entering)
        return saved

    def _allowed(self, sites: Ints) -> Bools:
        switches = self._region.switches[: self._data.places].take(self._data.site_hub[sites], axis=1)
        return np.asarray((switches != OFF) & (switches != FREE) & self._fits.take(sites, axis=1))

    def _is_own(self, sites: Ints) -> Bools:
        return np.asarray(
            np.arange(self._data.places)[:, None] == self._data.hub_node[self._data.site_hub[sites]]
        )


@approximate_inline_kernel
def move_switches(
    now: SwitchVariables, centre: Centre, sums: Sums, steps: SwitchSteps, share: float, with_pi: bool
) -> None:
    """z += step * (tolls - rho), projected; rho += step * (z - y), both ahead; w += step * gain, clipped.

    The totals get this `share` of the new values.
    """
    count, moved = len(now.moved), now.moved
    for s in range(count):
        centre.income[s] = 0
    for i in range(len(now.z)):
        z, fee, pi, top = now.z[i], now.fee[i], now.pi[i], LOWEST
        for s in range(count):
            if with_pi and steps.pi[i, s]:
                excess = -now.capacity[s] * now.z_ahead[i, s]
                for b in range(len(sums.toll)):
                    excess += sums.place_load[b, i, s]
                pi[s] = max(pi[s] + steps.pi[i, s] * excess, 0.0)
            moved[s] = pi[s] * now.capacity[s] - fee[s]
        for b in range(len(sums.toll)):
            for s in range(count):
                moved[s] += sums.toll[b, i, s]
        for s in range(count):
            moved[s] = z[s] + np.float32(steps.z[i]) * moved[s] if now.allowed[i, s] else LOWEST
            top = max(top, moved[s])
        threshold = threshold_of(moved, count, top - ONE)
        for s in range(count):
            new = max(moved[s] - threshold, ZERO)
            now.z_ahead[i, s], z[s] = new + new - z[s], new
            now.z_total[i, s] += share * new
            raised = fee[s] + steps.fee[i] * (now.z_ahead[i, s] - centre.site_ahead[s])
            fee[s] = (raised if now.own_place[s] == i else max(raised, 0.0)) if now.allowed[i, s] else 0.0
            centre.income[s] += fee[s]
    for k in range(len(now.w)):
        for m in range(len(now.w)):
            gain = -now.cost[k, m]
            for b in range(len(sums.link)):
                gain += sums.link[b, k, m]
            built = min(max(now.w[k, m] + steps.w[k, m] * gain, 0.0), 1.0)
            now.w_ahead[k, m], now.w[k, m] = 2 * built - now.w[k, m], built
            now.w_total[k, m] += share * built
