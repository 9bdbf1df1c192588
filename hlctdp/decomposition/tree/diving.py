"""Finding good networks by following the LP down one branch, with many choices made at each step."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import UNDECIDED
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.tree.nodes import Node, Tree
from hlctdp.decomposition.tree.rounding import Rounding, is_fractional


class Diving:
    """A dive starts only while there is `credit`, which it spends with its work."""

    def __init__(self, networks: Networks, tree: Tree) -> None:
        self._networks, self._tree, self._data = networks, tree, networks.data
        self.credit, self._best_bound = 0.0, -np.inf

    def improve(self, node: Node, rounding: Rounding, work: int) -> Generator[Spent, None, Rounding | None]:
        """Returns the `rounding` with the sites of the best network on the way, if there is one.

        Close to the incumbent there is little to find, so it then needs as much credit as the node took work.
        """
        data, networks, lp, best, top = self._data, self._networks, rounding, None, -np.inf
        is_close = node.bound - networks.incumbent.cutoff <= data.tuning.branching.widest_gap
        if self.credit < work * is_close:
            return None
        while True:
            region = lp.followed(data, node.region)
            if region is None or region.decisions <= node.region.decisions:
                break
            node = replace(node, region=region, active=np.ones_like(node.active), side=None)
            expansion = self._tree.expand(node, lambda bound: None)
            self.credit -= expansion.work
            yield 1, expansion.work
            if expansion.rest is None or expansion.rounding is None:
                break
            node, lp = expansion.rest, expansion.rounding
            is_whole = not (
                is_fractional(lp.y).any()
                or is_fractional(lp.switched[node.region.switches == UNDECIDED]).any()
            )
            if node.region.has_its_sites or is_whole:
                network = Region.network(data, lp.sites, lp.switched)
                found = networks.evaluate(network, networks.incumbent.cutoff)
                if (bound := min(found.bound, found.proven)) > top:
                    best, top = network, bound
            if is_whole or node.bound - top < data.tuning.guessing.dive_gap:
                break
        if best is not None and top > max(self._best_bound, networks.incumbent.cutoff):
            self._best_bound = top
            yield from networks.dive(best)
        return None if best is None else rounding._replace(sites=best.sites)
