"""Bounding a tree node: gradient steps on a working set, with all options priced in between."""

import threading
from dataclasses import dataclass

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.gradient import Steps, iterate
from hlctdp.decomposition.lagrangian import Multipliers, Relaxation, WorkingSet, price
from hlctdp.decomposition.pool import LEAVES_DESTINATION, LEAVES_ORIGIN, OPTION, Pool, restrict
from hlctdp.problem.arrays import Bools, Floats, Ints

# Profits are scaled to at most 1 per commodity and to 1 in all, so these hold in any units.
OPTION_STEP, SITE_STEP, LINK_STEP = 3.0, 22.0, 0.03
CAPACITY_STEP = 0.25
"""A site's step for mu, times the squared norm of its capacity row in the primal steps' metric."""
DAMPING = 0.7
"""What the primal steps are multiplied by when the bound has risen twice in a row."""
MARGIN = 0.03
"""How far below its commodity's best an option may be and still join the working set."""
STEPS_PER_PASS = 20
ROUNDING = 1e-11
"""Added to every bound, as a share of the sums that it is made of."""


@dataclass(frozen=True)
class Region:
    """A set of networks: the sites that may open, and the hubs that must."""

    sites: Ints
    forced: Bools

    @property
    def is_network(self) -> bool:
        return bool(len(self.sites) == self.forced.sum())


@dataclass(frozen=True)
class Point:
    """A primal-dual point over `sites`, from which a search of a smaller region can start."""

    sites: Ints
    dual: Multipliers
    y: Floats
    support: WorkingSet

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.dual, *self.support))


@dataclass(frozen=True)
class Bounds:
    """Upper bounds on a region's profit: in all, with each of its sites open, and with each hub closed."""

    total: float
    if_open: Floats
    if_closed: Floats

    def capped(self, total: float) -> "Bounds":
        return Bounds(min(self.total, total), self.if_open, self.if_closed)

    def tightened(self, other: "Bounds") -> "Bounds":
        if_open, if_closed = (
            np.minimum(self.if_open, other.if_open),
            np.minimum(self.if_closed, other.if_closed),
        )
        return Bounds(min(self.total, other.total), if_open, if_closed)


class Relaxer:
    """What all nodes share: the pool, the scales, and scratch arrays for each thread."""

    def __init__(self, data: Data, pool: Pool, scale: Floats) -> None:
        self.data, self.pool, self.money = data, pool, float(scale.sum())
        self.all_sites = np.arange(len(data.site_hub))
        demand = np.where((scale[:, None] > 0) & (data.demand <= data.capacity.max()), data.demand, 0)
        total_demand = demand.max(axis=1).sum()
        self.weight = scale / self.money
        self.usage = demand / total_demand / np.where(scale > 0, self.weight, 1)[:, None]
        self.capacity = np.minimum(data.capacity / total_demand, 1)
        self._local = threading.local()

    def room(self) -> tuple[np.ndarray, WorkingSet]:
        """Arrays as long as the pool. Only the pages that get written take memory."""
        if not hasattr(self._local, "room"):
            size = len(self.pool.options)
            work = WorkingSet(
                np.zeros_like(self.pool.start), np.empty(size, OPTION), np.empty(size, np.float32)
            )
            self._local.room = np.empty(size, OPTION), work
        return self._local.room

    def origin(self) -> Point:
        """The point where everything is 0."""
        commodities, sites = len(self.weight), len(self.all_sites)
        link, rule = np.zeros((commodities, sites + 1), np.float32), np.zeros((commodities, 2), np.float32)
        empty = WorkingSet(np.zeros_like(self.pool.start), np.empty(0, OPTION), np.empty(0, np.float32))
        return Point(self.all_sites, Multipliers(link, np.zeros(sites + 1), rule), np.zeros(sites), empty)


class Descent:
    """The search for good multipliers in one region."""

    def __init__(self, relaxer: Relaxer, region: Region, start: Point) -> None:
        data, sites = relaxer.data, region.sites
        self.money, self.sites = relaxer.money, sites
        self.hubs, first_site = np.unique(data.site_hub[sites], return_index=True)
        forced = region.forced[self.hubs]
        undecided = np.full(len(region.forced) + 1, len(self.hubs))
        undecided[self.hubs[~forced]] = np.flatnonzero(~forced)
        self.lp = Relaxation(
            relaxer.weight,
            relaxer.usage,
            np.column_stack([undecided[data.origin_hub], undecided[data.destination_hub]]),
            relaxer.capacity[sites],
            data.setup_cost[sites] / self.money,
            np.append(first_site, len(sites)),
            forced,
        )
        is_open = np.append(region.forced, False)
        barred = LEAVES_ORIGIN * is_open[data.origin_hub] + LEAVES_DESTINATION * is_open[data.destination_hub]
        room, self.work = relaxer.room()
        self.pool = restrict(relaxer.pool, _positions(relaxer.all_sites, sites), barred, room)

        kept = np.append(np.searchsorted(start.sites, sites), len(start.sites))
        rule = start.dual.rule * (self.lp.ends < len(self.hubs))
        self.dual = Multipliers(start.dual.link.take(kept, axis=1), start.dual.capacity[kept], rule)
        self.y = start.y[kept[:-1]]
        self.mean_y = self.y.copy()
        self.support = _restricted_support(start.support, _positions(start.sites, sites), barred)
        self._damping, self._rises = 1.0, 0
        self.bounds = self._price()

    def advance(self) -> Bounds:
        """One pass: gradient steps, then the bounds of the new multipliers."""
        option, site = OPTION_STEP * self._damping, SITE_STEP * self._damping
        stiffness = OPTION_STEP * self._norm + SITE_STEP * self.lp.capacity**2
        steps = Steps(option, site, LINK_STEP, CAPACITY_STEP / np.maximum(stiffness, 1e-30))
        self.mean_y = iterate(self.lp, self.work, self.y, self.dual, steps, STEPS_PER_PASS)
        self.support = _subset(self.work, self.work.x[: self.work.start[-1]] > 0)
        before, self.bounds = self.bounds.total, self._price()
        self._rises = self._rises + 1 if self.bounds.total > before else 0
        if self._rises >= 2:
            self._damping *= DAMPING
        return self.bounds

    def point(self) -> Point:
        return Point(self.sites, self.dual, self.y, self.support)

    def _price(self) -> Bounds:
        lp = self.lp
        served, gain, surplus, self._norm = price(lp, self.pool, self.dual, self.support, MARGIN, self.work)
        if not np.isfinite(served + gain.sum()):  # the steps overflowed, so these multipliers prove nothing
            return Bounds(np.inf, np.full(len(gain), np.inf), np.full(len(lp.forced), np.inf))
        best_gain = np.maximum.reduceat(gain, lp.hub_start[:-1])
        hub_term = np.where(lp.forced, best_gain, np.maximum(best_gain, 0))
        size = 1 + served + np.maximum(gain + lp.setup_cost, 0).sum()
        total = served + hub_term.sum() + ROUNDING * size
        if_open = total - np.repeat(hub_term, np.diff(lp.hub_start)) + gain - surplus
        if_closed = np.where(lp.forced, -np.inf, total - hub_term)
        return Bounds(total * self.money, if_open * self.money, if_closed * self.money)


def _positions(old: Ints, new: Ints) -> Ints:
    """Where each of the `old` sites stands among the `new`, or -1; then the same for "no second hub"."""
    position = np.full(len(old) + 1, -1)
    position[np.searchsorted(old, new)] = np.arange(len(new))
    position[-1] = len(new)
    return position


def _subset(work: WorkingSet, keep: Bools) -> WorkingSet:
    kept = np.flatnonzero(keep)
    return WorkingSet(np.searchsorted(kept, work.start), work.options.take(kept), work.x[kept])


def _restricted_support(support: WorkingSet, position: Ints, barred: Ints) -> WorkingSet:
    first, last = position[support.options["first"]], position[support.options["last"]]
    breaks_rule = support.options["kind"] & np.repeat(barred, np.diff(support.start))
    keep = (first >= 0) & (last >= 0) & (breaks_rule == 0)
    result = _subset(support, keep)
    result.options["first"], result.options["last"] = first[keep], last[keep]
    return result
