"""The search for good multipliers in one region: gradient steps, with pricing in between.

The futures share the sites and the links, and count for those by their weights. Any weights that the tail
allows give a bound, so they are multipliers like the others. An ordinary instance has one future.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import methodcaller

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.region import Quota, Region, run_starts
from hlctdp.decomposition.relaxation.bounds import Bounds, choose_hubs
from hlctdp.decomposition.relaxation.covering import Quotas, unmet_covers
from hlctdp.decomposition.relaxation.gradient import Steps
from hlctdp.decomposition.relaxation.linking import Linking
from hlctdp.decomposition.relaxation.multipliers import DIVERGED, positions
from hlctdp.decomposition.relaxation.pairing import Pairing, SavedPairs
from hlctdp.decomposition.relaxation.routing import Routing, SavedRouting
from hlctdp.decomposition.relaxation.siting import Centre
from hlctdp.decomposition.relaxation.stepping import Shared, move_network
from hlctdp.decomposition.switches import ON, UNDECIDED
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Bools, Floats, Ints

LEAST_DAMPING, RECOVERY = 0.3, 1.05
"""Damped steps never vanish, and they recover by this factor in each pass that lowers the bound."""
ROUNDING = 1e-11
"""Added to every bound, as a share of the sums that it is made of."""


@dataclass(frozen=True)
class Point:
    """A primal-dual point, from which the search in the same region, or in a part of it, can start."""

    y: Floats  # for all sites of the instance
    gain: Floats  # likewise
    w: Singles  # by two hubs of the instance
    pairs: SavedPairs
    quotas: Quotas
    futures: list[SavedRouting]  # or one that stands for all
    weights: Floats | None  # of the futures
    damping: float

    @classmethod
    def origin(cls, data: Data) -> "Point":
        y, w = np.zeros(len(data.site_hub)), np.zeros(data.link_cost.shape, np.float32)
        futures = [SavedRouting.origin(data.typical)]
        return cls(y, -data.setup_cost, w, SavedPairs.origin(data), Quotas.none(data), futures, None, 1.0)

    def without_tolls(self) -> "Point":
        """A start for other commodities, in any number of futures."""
        return replace(self, futures=[self.futures[0].without_tolls()], weights=None)

    @property
    def nbytes(self) -> int:
        futures = {id(future): future for future in self.futures}.values()
        return sum(future.nbytes for future in futures) + sum(
            array.nbytes for array in (self.w, *self.pairs, *self.quotas)
        )


class Relaxation:
    """Only the sites of the `active` hubs take part in the steps. The others are covered by lifting."""

    def __init__(self, data: Data, region: Region, active: Bools, start: Point, share: Share) -> None:
        self._data, self._region, self._share, self._tuning = data, region, share, data.tuning.gradient
        fixed_costs = data.setup_cost[region.sites].sum() + data.switch_cost.sum() + data.pair_cost.sum()
        self.floor = data.floor - 1.001 * float(fixed_costs)  # below every solution
        is_active = active[data.site_hub[region.sites]]
        self.sites, self.inactive = region.sites[is_active], region.sites[~is_active]
        self._y, self.gain = np.zeros_like(start.y), start.gain.copy()

        first, self._group = data.groups(data.site_hub[region.sites])

        def routing(f: int) -> Routing:
            future, saved = data.futures[f], start.futures[f % len(start.futures)]
            return Routing(future, region.within(future), self.sites, self.inactive, saved, share)

        self.routings = share(routing, first)
        self._lp = lp = self.routings[0].lp
        self._centre = Centre.of(start.y[self.sites], lp)
        self._linking, self._pairing = (
            Linking(data, region, lp, start.w),
            Pairing(data, region, lp, start.pairs),
        )
        self.mean_y, self._quotas = self._centre.y.copy(), start.quotas
        self._for_quotas = np.zeros(len(self.gain))
        self._weights = data.first_weights if start.weights is None else start.weights
        self._damping, self._rises, self._passes, self.work = start.damping, 0, 0, 0
        share(Routing.price, self.routings)
        self._settle()

    def advance(self) -> None:
        """One pass: gradient steps, and then pricing."""
        tuning, routings, centre, links = self._tuning, self.routings, self._centre, self._linking.variables
        self._move_weights()
        least = tuning.least_reach_single if self._data.typical.places else tuning.least_reach
        site_step = tuning.site_step / np.maximum(
            self._mean(r.reach for r in routings) + self._pairing.reach, least
        )
        link_step = tuning.link_step / np.maximum(self._link_reach, tuning.least_link_reach) * self._lp.tolled
        incomes = np.zeros((len(routings), len(self.sites))), np.zeros((len(routings), *links.w.shape))
        quotas = self._quotas.steps(
            self.sites, site_step.repeat(np.diff(self._lp.hub_start)), tuning.quota_step
        )
        shared = Shared(
            self._lp, centre, links, self._pairing.variables, quotas, self._weight, *incomes,
            np.zeros(links.w.shape), site_step * self._damping, link_step * self._damping,
            Steps(tuning.option_step * self._damping, tuning.toll_step),
        )  # fmt: skip
        centre.y_total[:] = links.w_mean[:] = 0
        centre.income[:] = self._for_quotas[self.sites] - self._for_pairs
        self._share(
            lambda g: routings[g].begin_pass(shared, g, site_step, self._damping), range(len(routings))
        )
        if len(routings) == 1 == len(routings[0].blocks):
            routings[0].move_with(shared)
        else:
            for step in range(tuning.steps_per_pass):
                move_network(shared, tuning.steps_per_pass)
                self._share(methodcaller("move", step), routings)
        self.mean_y = centre.y_total / tuning.steps_per_pass

        before = self.active_bounds.total
        self._share(Routing.end_pass, routings)
        self._settle()
        rise = self.active_bounds.total - before
        self._rises = self._rises + 1 if rise > 0 else 0
        if self._rises >= 2 or (self._passes and rise > tuning.sharp_rise):
            self._damping = max(self._damping * tuning.damping, LEAST_DAMPING)
        elif rise < 0:
            self._damping = min(self._damping * RECOVERY, 1.0)
        self._passes += 1

    def bounds(self) -> Bounds:
        """The bounds of the whole region, by lifting."""
        data, sites, inactive = self._data, self._region.sites, self.inactive
        lowest, counting = self._by_promise(inactive), np.flatnonzero(self._weight).tolist()
        covered = self._share(lambda g: self.routings[g].cover(lowest, self.mean_y), counting)

        def mean(name: str) -> Floats:
            return np.asarray(
                sum(self._weight[g] * getattr(c, name) for g, c in zip(counting, covered, strict=True))
            )

        self.gain[sites] = mean("income") + self._for_quotas[sites] - data.setup_cost[sites]
        self.gain[self.sites] -= self._for_pairs
        self.gain[inactive] -= self._pairing.lifted(inactive)
        if len(link := mean("link")):
            at = positions(data.site_group[inactive], data.site_group[lowest], -1)
            self.gain[inactive] += self._linking.lifted(data.site_hub[lowest], link)[at]
        bounds = choose_hubs(self._served, self.gain[sites], data.site_hub[sites], self._region)
        if_open = np.asarray(bounds.if_open) - (0 if data.typical.places else mean("surplus")[0])
        bounds = bounds._replace(if_open=if_open)
        if len(data.switch_cost):
            if_on, if_off = self._linking.bounds(bounds.total, if_open)
            if data.places:
                allocated = self.routings[0].allocating.if_on(if_open, covered[0].toll, covered[0].surplus)
                if_on, if_off = (
                    np.vstack([allocated, if_on]),
                    np.vstack([np.full(allocated.shape, bounds.total), if_off]),
                )
            bounds = bounds._replace(if_on=if_on, if_off=if_off)
        return bounds.proven(self.floor)

    def switched(self) -> Floats:
        """How far each switch was on during the last pass."""
        allocated = self.routings[0].allocating.mean()[: self._data.places]
        value = np.vstack([allocated, self._linking.spread(self._linking.variables.w_mean)])
        return np.where(self._region.switches == UNDECIDED, value, self._region.switches == ON)

    def point(self, entering: Ints) -> Point:
        """The current point, with lifted multipliers for the inactive sites that are `entering`."""
        saved = self._share(methodcaller("saved", entering, self._by_promise(entering)), self.routings)
        self._y[self.sites], w = self._centre.y, self._linking.spread(self._linking.variables.w)
        futures = [saved[group] for group in self._group]
        return Point(
            self._y, self.gain, w, self._pairing.saved(), self._quotas, futures, self._weights, self._damping
        )

    def _by_promise(self, sites: Ints) -> Ints:
        """The lowest site of each group among these, from the group that gains most."""
        starts = run_starts(self._data.site_group[sites])
        return sites[starts[np.argsort(-np.maximum.reduceat(self.gain[sites], starts), kind="stable")]]

    def _mean(self, values: Iterable[Floats | float]) -> Floats:
        """Over the groups of futures. One without weight has no say, even if its figures have overflowed."""
        return np.asarray(
            sum(weight * value for weight, value in zip(self._weight, values, strict=True) if weight)
        )

    def _move_weights(self) -> None:
        """Weight goes to the futures that earn least with the sites and links as they are."""
        tail, w = self._data.tail, self._linking.variables.w_mean
        if not tail.is_mean and self.mean_y.any():
            earned = np.array([r.served + r.income @ self.mean_y + (r.link * w).sum() for r in self.routings])
            earned = np.nan_to_num(earned[self._group] + self._data.bases).clip(-1e6, 1e6)
            self._weights = tail.nearest(self._weights - self._tuning.tail_step * tail.most.mean() * earned)
        self._weight = np.bincount(self._group, self._weights).astype(float)

    def _renew_quotas(self) -> None:
        """Sites outside the region come last, so that they take no place from those within."""
        y, quotas = np.zeros(len(self.gain)), list(self._region.quotas)
        y[self.sites] = self.mean_y
        if self._data.has_deadlines:
            rank = np.where(self._data.site_exists, 2, 3)
            rank[self.sites], rank[self.inactive] = 0, 1
            order = np.lexsort((-self.gain, rank, -y))[: (rank < 3).sum()]
            quotas += [Quota(1.0 * has, 1) for has in unmet_covers(self._data, y, order)]
        if quotas or len(self._quotas.need):
            self._quotas = self._quotas.renewed(quotas, y)
        self._for_quotas = self._quotas.kappa @ self._quotas.has

    def _settle(self) -> None:
        """Add up what pricing has found."""
        data, lp, routings = self._data, self._lp, self.routings
        self._weight = np.bincount(self._group, self._weights).astype(float)
        for values in (self._centre.y, self.mean_y):
            values[~(values < DIVERGED)] = 0
        self.work += sum(routing.work for routing in routings)
        link, self._link_reach = (
            self._mean(r.link for r in routings),
            self._mean(r.link_reach for r in routings),
        )
        linked, link_size = self._linking.settle(link)
        self._for_pairs, paired, pair_size = self._pairing.settle(link, self._link_reach)
        self._renew_quotas()
        gain = self.gain[self.sites] = (
            self._mean(r.income for r in routings)
            + self._for_quotas[self.sites]
            - lp.setup_cost
            - self._for_pairs
        )
        size = (
            1
            + link_size
            + pair_size
            + self._quotas.kappa @ np.abs(self._quotas.has).sum(axis=1)
            + self._mean(r.size for r in routings)
            + self._weights @ np.abs(data.bases)
        )
        served = self._mean(r.served for r in routings) + self._weights @ data.bases
        served += linked + paired - self._quotas.kappa @ self._quotas.need
        self._served = float(served) + ROUNDING * float(size)
        self.active_bounds = choose_hubs(self._served, gain, lp.hub, self._region).proven(self.floor)
        if any(routing.is_stranded for routing in routings) and not len(self.inactive):
            self.active_bounds = Bounds.uniform(-np.inf)
