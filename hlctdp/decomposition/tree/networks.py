"""Evaluating networks by their LP, each at most once."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.clusters.settling import Layout, Settler
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.leaves.leaf import Leaf
from hlctdp.decomposition.leaves.network_lp import NetworkLP
from hlctdp.decomposition.leaves.solver import LeafSolver
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Floats, Ints


class Evaluation(NamedTuple):
    """A bound on a network's profit, and the prices of capacity that give it."""

    bound: float  # finite even without any solution, so that it shows how far a network is from having one
    prices: Floats
    solved: bool  # no other prices give a lower one
    proven: float  # the bound, or -inf if that shows that there is no solution


class Networks:
    """A network is a region with all choices made. A `guide` on a sample guesses the prices of its sites."""

    def __init__(
        self, data: Data, incumbent: Incumbent, share: Share, guide: "Networks | None" = None
    ) -> None:
        self.data, self.incumbent, self._share, self.guide = data, incumbent, share, guide
        self._listed = 0
        self._known: dict[bytes, Evaluation] = {}

    @cached_property
    def settler(self) -> Settler:
        return Settler(self.data)

    @property
    def effort(self) -> int:
        """The commodities of all evaluations so far, with those of the guide."""
        return self._listed + (self.guide.effort if self.guide else 0)

    def network(self, sites: Ints, switched: Floats | None = None) -> Region:
        """A good network with these sites, near `switched`."""
        if self.data.places:
            switched = self.settler.settled(Layout.of(self.data, sites, switched)).switched(self.data)
        return Region.network(self.data, sites, switched)

    def adopt(self, layout: Layout) -> Iterator[Spent]:
        """Look for a solution like this."""
        network = Region.network(self.data, layout.sites, layout.switched(self.data))
        cutoff = self.incumbent.cutoff
        self._known.pop(_key(network), None)  # under futures, it may do better than its network did before
        if self.evaluate(network, cutoff, self._start_from(layout)).bound > cutoff:
            yield from self.dive(network)

    def _start_from(self, layout: Layout) -> Floats:
        """Later evaluations may start from this layout. Returns a guess of its prices."""
        return np.asarray(layout.mu[0, self.data.site_hub[layout.sites]])

    def evaluate(self, network: Region, enough: float = -math.inf, guess: Floats | None = None) -> Evaluation:
        """The LP's bound, or a weaker one of at most `enough`. The incumbent is offered a solution."""
        known = self._known.get(key := _key(network))
        if known is not None and (known.solved or known.bound <= enough):
            return known
        if known is not None:
            guess = known.prices
        elif self.guide is not None:
            guess = self.guide.evaluate(network, guess=guess).prices
        self._known[key] = self._solve(network, enough, guess)
        return self._known[key]

    def _solve(self, network: Region, enough: float, guess: Floats | None) -> Evaluation:
        lp = NetworkLP(self.data, network, self._share)
        priced, solved = lp.solve(guess, enough + lp.setup_cost)
        self._listed += self.data.size
        if (leaf := Leaf(lp, priced, self.incumbent)).is_open and solved:
            leaf.round_greedily()
        return Evaluation(leaf.bound - lp.setup_cost, priced.prices, solved, leaf.total_bound)

    def dive(self, network: Region) -> Iterator[Spent]:
        """Look for a better solution in the network than its evaluation has offered."""
        return LeafSolver(self.leaf(network)).dive()

    def leaf(self, network: Region) -> Leaf:
        lp = NetworkLP(self.data, network, self._share)
        return Leaf(lp, lp.at(self.evaluate(network).prices), self.incumbent)


def _key(network: Region) -> bytes:
    return network.sites.tobytes() + network.switches[:, network.forced].tobytes()
