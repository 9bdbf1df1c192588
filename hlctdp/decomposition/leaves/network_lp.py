"""The LP of one network, whose hubs, levels and switches are all fixed."""

import math

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.leaves.choices import PricedChoices, list_choices
from hlctdp.decomposition.leaves.knapsack.core import whole
from hlctdp.decomposition.leaves.knapsack.search import lp_prices
from hlctdp.decomposition.options import Legs
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import ON
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Floats

MARGINS = (0.04, 0.08, 0.16, 0.4, math.inf)
"""How far below its best, as a share of its scale, a commodity's choices are listed in each round."""
SOLVED = 1e-9
"""The LP is solved once the choices that were left out raise the bound by at most this share."""


class NetworkLP:
    """Lists choices as they are needed. Bounds are on the routes' profit, before set-up costs."""

    def __init__(self, data: Data, network: Region, share: Share) -> None:
        self.data, self.sites, self._share = data, network.sites, share
        self.capacity, switched = data.capacity[self.sites], data.switch_cost[network.switches == ON]
        self.setup_cost = float(data.setup_cost[self.sites].sum() + switched.sum())
        self.setup_cost += data.cost_of_pairs(data.site_hub[self.sites])
        self._legs = Legs.of(data, self.sites, network.forced, network.switches)

    def at(self, prices: Floats, relative: float = MARGINS[0], absolute: float = 0) -> PricedChoices:
        """The choices near each commodity's best at these prices, with a bound that covers all choices."""
        choices = list_choices(
            self.data, self._legs, prices, self._share, relative=relative, absolute=absolute
        )
        return PricedChoices.of(choices, prices, self.capacity)

    def solve(self, guess: Floats | None, enough: float) -> tuple[PricedChoices, bool]:
        """The best prices, and whether they are optimal. It may stop once the bound is down to `enough`.

        From a guess, the LP is solved over the choices near the best (Marsten's boxstep method). The box
        widens until no choice outside it matters.
        """
        if guess is None:
            return self._optimal(self.at(np.zeros(len(self.sites)), math.inf)), True
        best = self.at(guess)
        for margin in MARGINS[1:]:
            if best.bound <= enough:
                return best, False
            inside = self._optimal(best)
            new = self.at(inside.prices, margin)
            if new.bound - inside.bound <= SOLVED * new.magnitude:
                return new, True
            best = new if new.bound < best.bound else self.at(best.prices, margin)
        return self._optimal(best), True

    def _optimal(self, listed: PricedChoices) -> PricedChoices:
        return PricedChoices.of(
            listed.choices, lp_prices(whole(listed.choices, self.capacity)), self.capacity
        )
