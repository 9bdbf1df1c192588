"""One network with its LP solved: its bound, its cores, and the solutions that it yields."""

import math
from functools import cached_property

import numpy as np

from hlctdp.decomposition.incumbent import Found, Incumbent
from hlctdp.decomposition.leaves.choices import PricedChoices
from hlctdp.decomposition.leaves.knapsack.branching import OVERLOAD
from hlctdp.decomposition.leaves.knapsack.core import Choices, Core, build_core
from hlctdp.decomposition.leaves.knapsack.greedy import greedy
from hlctdp.decomposition.leaves.network_lp import NetworkLP
from hlctdp.problem.arrays import Floats, Ints

ROUNDING = 1e-12
"""What rounding may add to a bound or take from it, as a share of the terms that it is made of."""


class Leaf:
    """All figures but `total_bound` are the routes' profit, so that no set-up cost can blur them.

    `bound` holds for this network's solutions that beat the incumbent, and falls as proofs come in.
    Cores have only the `enforced` capacities, which merges many columns. At first those are the ones with a
    price. Any other joins them once a solution overfills it.
    """

    def __init__(self, lp: NetworkLP, priced: PricedChoices, incumbent: Incumbent) -> None:
        self.data, self.priced, self.incumbent, self._lp = lp.data, priced, incumbent, lp
        self.capacity, self._setup_cost = lp.capacity, lp.setup_cost
        self.rounding = ROUNDING * min(priced.magnitude, 1 + abs(priced.bound))
        self.lp_bound = self.bound = priced.bound + (ROUNDING * priced.magnitude - self.rounding)
        self.enforced = priced.prices > 0

    @property
    def total_bound(self) -> float:
        """The bound less the set-up costs, or -inf if the network is proven to have no solution."""
        if self.bound <= self.data.floor * (1 - 1e-6):
            return -math.inf
        return self.bound - self._setup_cost

    def lower_bound_to(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    @property
    def cutoff(self) -> float:
        return max(self.incumbent.cutoff + self._setup_cost, self.data.floor)

    @property
    def to_beat(self) -> float:
        return max(self.incumbent.profit + self._setup_cost, self.data.floor)

    @property
    def is_open(self) -> bool:
        return self.total_bound != -math.inf and not self.bound <= self.cutoff + self.rounding

    def round_greedily(self) -> None:
        """Offer a first solution."""
        self.offer(self.priced.choices, greedy(self.priced.choices, self.priced.loss, self.capacity))

    @property
    def choices(self) -> Choices:
        """Every choice that a solution better than the incumbent can make. Cores are made of these."""
        return self._all_choices.choices

    def core(self, lowest: float) -> tuple[Core, Floats]:
        """The core of the solutions that earn more than `lowest`, and the prices of its rows."""
        budget, rows = max(self.lp_bound - lowest, 0) + self.rounding, self.enforced
        core = build_core(self.choices, self._all_choices.loss, budget, self.data.twin, self.capacity, rows)
        return core, self.priced.prices[rows]

    def closest_choices(self, margin: float) -> tuple[PricedChoices, Floats]:
        """The choices that lose little, or at most `margin` of their scale, and their losses.

        Where they are too many, the losses are infinite for all but those that lose least for their scale.
        """
        tuning = self.data.tuning.packing
        priced = self._lp.at(self.priced.prices, margin, tuning.little_loss / max(len(self.data.source), 1))
        choices, loss = priced.choices, priced.loss
        share = loss / np.repeat(self.data.commodities.scale, np.diff(choices.start))
        last = min(len(choices.start) + tuning.dive_choices, len(loss) - 1)
        return priced, np.where(share <= np.partition(share, last)[last], loss, np.inf)

    @cached_property
    def _all_choices(self) -> PricedChoices:
        return self._lp.at(self.priced.prices, absolute=max(self.lp_bound - self.to_beat, 0) + self.rounding)

    def offer(self, choices: Choices, picked: Ints) -> None:
        """Hand a solution to the incumbent. If it overfills hubs, enforce their capacities instead."""
        data, none = self.data, len(self.capacity)
        first, last, load = choices.first[picked], choices.last[picked], choices.load[picked]
        loads = (np.bincount(first, load, none + 1) + np.bincount(last, load, none + 1))[:none] / (
            1 + 2 * OVERLOAD
        )
        overfull, served = loads > self.capacity, first < none
        earned = float(choices.profit[picked].sum())
        if overfull.any() or earned <= data.floor:
            self.enforced = self.enforced | overfull
            return

        # Each hub pays for the lowest level that holds its load. One without a route closes if it may.
        hub: Ints = data.site_hub[self._lp.sites]
        setup_cost = data.setup_cost[
            ((data.site_hub == hub[:, None]) & (data.capacity >= loads[:, None])).argmax(axis=1)
        ]
        level, end = choices.level[picked[served]], choices.end[picked[served]]
        stays = data.hub_required[hub] | (np.bincount(np.append(first[served], end), minlength=none) > 0)
        spare = np.flatnonzero(~stays)[np.argsort(setup_cost[~stays], kind="stable")]
        stays[spare[: max(data.min_hubs - stays.sum(), 0)]] = True
        profit, path = earned - float(setup_cost[stays].sum()), (hub[first[served]], hub[end])
        profit -= data.cost_of_pairs(hub[stays])
        if len(links := data.link_cost):  # only those that a route uses are paid
            profit -= float(links.ravel()[np.unique(path[0] * len(links) + path[1])].sum())
        if profit > self.incumbent.profit + self.rounding:
            commodity = data.source[np.searchsorted(choices.start, picked[served], side="right") - 1]
            routes = np.column_stack([commodity, *path, level])
            self.incumbent.offer(Found(profit, hub[stays], routes))
