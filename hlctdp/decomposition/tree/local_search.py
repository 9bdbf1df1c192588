"""Finding good networks early, by local search on their LP bounds."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.tree.networks import Evaluation, Networks
from hlctdp.decomposition.tree.rounding import NEARLY, Rounding, is_fractional, on_time
from hlctdp.problem.arrays import Floats, Ints

LISTING_WORK = 60
"""The work that evaluating a network takes for each commodity."""


class LocalSearch:
    """First-improvement descent, while there is `credit`. It descends on a sample first, if there is one."""

    def __init__(self, networks: Networks) -> None:
        self._networks, self._data = networks, networks.data
        self._tuning = tuning = networks.data.tuning.guessing
        self.credit = float(tuning.first_work[0] + tuning.first_work[1] * self._data.size)
        self._best_bound = -math.inf
        self._switched: Floats | None = None

    def improve(self, rounding: Rounding, work: int = 0) -> Iterator[Spent]:
        """Search from a rounded LP solution, if it is good enough. The `work` that it took earns credit."""
        self.credit += self._tuning.search_work * work
        networks, sites = self._networks, rounding.sites
        self._switched = rounding.given_hubs(self._data)
        worthwhile = self._best_bound - self._tuning.worth_improving * abs(self._best_bound)
        if self._evaluate(networks, sites, min(worthwhile, networks.incumbent.cutoff)).bound <= worthwhile:
            return
        if networks.guide is not None:
            other = yield from self._descend(networks.guide, sites, rounding)
            sites = max(sites, other, key=lambda sites: self._evaluate(networks, sites).bound)
        sites = yield from self._descend(networks, sites, rounding)
        if (bound := self._evaluate(networks, sites).bound) > self._best_bound:
            self._best_bound = bound
            if bound > networks.incumbent.cutoff:
                yield from networks.dive(networks.network(sites, self._switched))

    def _descend(self, networks: Networks, sites: Ints, rounding: Rounding) -> Generator[Spent, None, Ints]:
        current, guide = self._evaluate(networks, sites), networks.guide
        around, failures, move = list(self._neighbours(sites, rounding)), 0, 0
        while failures < len(around) and self.credit > 0:
            other, before = on_time(self._data, around[move % len(around)], rounding.y), networks.effort
            guess, is_better = self._guess(sites, current.prices, other), True
            if guide is not None:
                least = self._evaluate(guide, sites).bound - self._tuning.sampling_error * abs(current.bound)
                is_better = self._evaluate(guide, other, least, guess).bound > least
            if (
                is_better
                and (evaluation := self._evaluate(networks, other, current.bound, guess)).bound
                > current.bound
            ):
                sites, current, around, failures = (
                    other,
                    evaluation,
                    list(self._neighbours(other, rounding)),
                    0,
                )
            else:
                move, failures = move + 1, failures + 1
            self.credit -= (work := LISTING_WORK * (networks.effort - before))
            yield 0, 1 + work
        return sites

    def _evaluate(
        self, networks: Networks, sites: Ints, enough: float = -math.inf, guess: Floats | None = None
    ) -> Evaluation:
        return networks.evaluate(networks.network(sites, self._switched), enough, guess)

    def _guess(self, sites: Ints, prices: Floats, other: Ints) -> Floats:
        """Each site of the other network gets the price of the nearest of these."""
        hub = self._data.site_hub
        return prices[..., self._data.transfer_time[hub[other, None], hub[sites]].argmin(axis=1)]

    def _neighbours(self, sites: Ints, rounding: Rounding) -> Iterator[Ints]:
        """The networks with one fractional site dropped, resized, swapped for one nearby, or added."""
        data, hub, fractional = self._data, self._data.site_hub, np.flatnonzero(is_fractional(rounding.y))
        closed = fractional[~np.isin(hub[fractional], hub[sites])]
        for position in np.flatnonzero(rounding.y[sites] <= 1 - NEARLY):
            others, site = np.delete(sites, position), sites[position]
            replacements = fractional[(hub[fractional] == hub[site]) & (fractional != site)]
            if not data.hub_required[hub[site]]:
                if len(others) >= max(data.min_hubs, 1):
                    yield others
                nearest = np.argsort(data.transfer_time[hub[site], hub[closed]], kind="stable")
                replacements = np.append(replacements, closed[nearest[: self._tuning.nearest]])
            for replacement in replacements:
                yield np.sort(np.append(others, replacement))
        for site in closed if len(sites) < data.max_hubs else ():
            yield np.sort(np.append(sites, site))
