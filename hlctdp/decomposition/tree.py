"""The tree over hubs: bound a node, fix what the bounds allow, and split what is left."""

import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.memory import WARM_START_BYTES
from hlctdp.decomposition.relaxation import Bounds, Descent, Point, Region, Relaxer
from hlctdp.problem.arrays import Floats, Ints

ROOT_PASSES, MIN_PASSES, MAX_PASSES = 20, 3, 16
PATIENCE = 4
"""A node gets another pass if this many more, at the last one's rate, would prune it."""


@dataclass(frozen=True)
class Node:
    """A region, a bound on its profit, and where the search for its multipliers starts."""

    bound: float
    region: Region
    start: Point
    depth: int = 0


@dataclass(frozen=True)
class Expansion:
    """The highest bound of all that was cut off, the children, and the sites that the LP uses or favours."""

    discarded: float
    children: list[Node] = field(default_factory=list)
    support: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    rounded: Ints = field(default_factory=lambda: np.empty(0, np.int64))


class Tree:
    """Expands nodes, and keeps their stored multipliers within a memory budget."""

    def __init__(self, relaxer: Relaxer, incumbent: Incumbent) -> None:
        self._relaxer, self._incumbent, self._data = relaxer, incumbent, relaxer.data
        self._stored_bytes = 0

    def expand(self, node: Node, on_bound: Callable[[float], None]) -> Expansion:
        """`on_bound` hears of the node's bound after every pass."""
        descent = Descent(self._relaxer, node.region, node.start)
        bounds, cutoff = self._bounds(node, descent, on_bound), self._incumbent.cutoff
        if bounds.total <= cutoff:
            return Expansion(bounds.total)

        site_hub, forced = self._data.site_hub, node.region.forced.copy()
        keep, needed = bounds.if_open > cutoff, bounds.if_closed <= cutoff
        discarded = np.concatenate([bounds.if_open[~keep], bounds.if_closed[needed]]).max(initial=-math.inf)
        sites, y = node.region.sites[keep], descent.mean_y[keep]
        forced[descent.hubs[needed]] = True
        if not len(sites) or not np.isin(np.flatnonzero(forced), site_hub[sites]).all():
            return Expansion(discarded)

        region, start = Region(sites, forced), self._warm_start(node, descent)
        parts = [region] if region.is_network else self._split(region, y)
        children = [Node(bounds.total, part, start, node.depth + 1) for part in parts if len(part.sites)]
        return Expansion(discarded, children, sites[y > 0.01], _rounded(sites, y, site_hub))

    def _bounds(self, node: Node, descent: Descent, on_bound: Callable[[float], None]) -> Bounds:
        """The least of the bounds of every pass, and of the parent's."""
        bounds, trail = descent.bounds.capped(node.bound), list[float]()
        while bounds.total > self._incumbent.cutoff and not self._settled(trail, node.depth):
            latest = descent.advance()
            bounds = bounds.tightened(latest)
            trail.append(min([*trail[-1:], latest.total]))
            on_bound(bounds.total)
        return bounds

    def _settled(self, trail: list[float], depth: int) -> bool:
        if depth == 0:
            return len(trail) >= ROOT_PASSES
        if len(trail) < MIN_PASSES:
            return False
        return (
            len(trail) >= MAX_PASSES
            or PATIENCE * (trail[-2] - trail[-1]) < trail[-1] - self._incumbent.cutoff
        )

    def _warm_start(self, node: Node, descent: Descent) -> Point:
        """The node's own point while there is room for it, or else the one that it started from."""
        point = descent.point()
        if self._stored_bytes + point.nbytes > WARM_START_BYTES and node.depth > 0:
            return node.start
        self._account(point.nbytes)
        weakref.finalize(point, self._account, -point.nbytes)
        return point

    def _account(self, change: int) -> None:
        self._stored_bytes += change

    def _split(self, region: Region, y: Floats) -> list[Region]:
        """Branch on whether a hub opens, or on the level of one that must: costly and fractional first."""
        sites, forced = region.sites, region.forced
        hub, setup_cost = self._data.site_hub[sites], self._data.setup_cost[sites]
        opened, has_rivals = np.bincount(hub, y)[hub], np.bincount(hub)[hub] > 1
        on_hub = opened * (1.05 - opened) + 1e-3
        on_level = np.where(has_rivals, 0.5 * y * (1.01 - y) + 1e-4, -1)
        stake = setup_cost / (setup_cost.max() or 1) + 0.01
        chosen = int((stake * np.where(forced[hub], on_level, on_hub)).argmax())
        same_hub, is_chosen = hub == hub[chosen], sites == sites[chosen]
        if forced[hub[chosen]]:
            return [Region(sites[~same_hub | is_chosen], forced), Region(sites[~is_chosen], forced)]
        with_hub = forced | (np.arange(len(forced)) == hub[chosen])
        return [Region(sites, with_hub), Region(sites[~same_hub], forced)]


def _rounded(sites: Ints, y: Floats, site_hub: Ints) -> Ints:
    """The hubs that are more than half open, each at its likeliest level."""
    order = np.lexsort((-y, site_hub[sites]))
    _, first = np.unique(site_hub[sites], return_index=True)
    return sites[order[first]][np.add.reduceat(y, first) > 0.5]
