"""One node of the tree: bound it, fix what the bounds allow, and refine or split what is left."""

import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.leaves.network_lp import NetworkLP
from hlctdp.decomposition.memory import warm_start_bytes
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.relaxation.bounds import Bounds
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tree.branching import Side, Splitter, can_split
from hlctdp.decomposition.tree.rounding import Rounding
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Node:
    """A region, a bound on its profit, its active hubs, and where the search for its multipliers starts."""

    bound: float
    region: Region
    active: Bools
    start: Point
    min_passes: int
    side: Side | None = None  # of the split that made it


@dataclass(frozen=True)
class Expansion:
    """The highest bound of all that was cut off, the `rest` of the node, and its LP solution.

    A rest that is `refined` has more active hubs, and is bounded again before it is split.
    """

    discarded: float
    work: int
    rest: Node | None = None
    refined: bool = False
    rounding: Rounding | None = None


class Tree:
    """Expands nodes, and keeps their stored multipliers within a memory budget."""

    def __init__(self, data: Data, incumbent: Incumbent, share: Share) -> None:
        self.data, self._incumbent, self._share = data, incumbent, share
        self._tuning, self._stored_bytes = data.tuning.branching, 0
        self._splitter = Splitter(data)

    def expand(self, node: Node, on_bound: Callable[[float], None]) -> Expansion:
        """`on_bound` hears of the node's bound whenever it may have fallen."""
        data, tuning, cutoff = self.data, self._tuning, self._incumbent.cutoff
        relaxation = Relaxation(data, node.region, node.active, node.start, self._share)
        bounds, too_loose = self._converge(node, relaxation, on_bound), False
        if bounds.total > cutoff:
            lifted = relaxation.bounds()
            bounds, gap = bounds.tightened(lifted), lifted.total - cutoff
            on_bound(bounds.total)
            too_loose = lifted.total - relaxation.active_bounds.total > min(
                tuning.excess_share * gap, tuning.excess_limit
            )
        if node.side is not None:
            reached = max(min(bounds.total, relaxation.active_bounds.total), cutoff)
            self._splitter.learn(node.side, node.bound - reached)
        if bounds.total <= cutoff:
            return Expansion(bounds.total, relaxation.work)

        region, discarded = _fixed(data, node.region, bounds, cutoff)
        if region is not None and region.has_its_sites:
            region = _without_idle_links(data, region, self._share)
        if region is None:
            return Expansion(discarded, relaxation.work)

        y = np.zeros(len(data.site_hub))
        y[relaxation.sites] = relaxation.mean_y
        rounding, active = (
            Rounding.of(data, region, y, relaxation.switched(), relaxation.active_bounds.total),
            node.active | region.forced,
        )
        entering = np.empty(0, np.int64)
        if len(relaxation.inactive) and (too_loose or not can_split(data, region, active)):
            count = max(
                tuning.least_entering,
                int(tuning.entering_share * active[np.unique(data.site_hub[region.sites])].sum()),
            )
            entering = most_promising(data, region, active, relaxation.gain, count)
            active[data.site_hub[entering]] = True
        start = self._warm_start(node, relaxation.point(entering))
        rest = Node(bounds.total, region, active, start, tuning.least_passes)
        return Expansion(discarded, relaxation.work, rest, bool(len(entering)), rounding)

    def children(self, expansion: Expansion) -> list[Node]:
        """The nodes that cover the rest."""
        if (rest := expansion.rest) is None or expansion.rounding is None:
            return []
        parts: list[tuple[Region, Side | None]] = [(rest.region, None)]
        if not (expansion.refined or rest.region.is_network):
            parts = self._splitter.split(rest.region, expansion.rounding, rest.active)
        return [
            replace(rest, region=region, active=self._enough(region, rest.active), side=side)
            for part, side in parts
            if (region := part.narrowed(self.data)) is not None
        ]

    def _converge(self, node: Node, relaxation: Relaxation, on_bound: Callable[[float], None]) -> Bounds:
        """Make passes while they pay. Returns the least of the parent's bound and those that hold."""
        bounds, trail = Bounds.uniform(node.bound), [math.inf]
        tuning, cutoff = self._tuning, self._incumbent.cutoff
        while True:
            if not len(relaxation.inactive):
                bounds = bounds.tightened(relaxation.active_bounds)
                on_bound(bounds.total)
            latest, passes = relaxation.active_bounds.total, len(trail) - 1
            gap = min(trail[-1], latest) - max(cutoff, relaxation.floor)
            far = tuning.far * (node.bound - latest) if len(relaxation.inactive) else 0.0
            wanted = min(gap, max(tuning.widest_gap, far))
            is_falling = passes > 0 and tuning.patience * (trail[-2] - trail[-1]) >= wanted
            is_unsettled = latest > min(node.bound, trail[-1]) + gap / 10  # it has yet to regain a bound
            goes_on = passes < node.min_passes or (
                passes < tuning.most_passes and (is_falling or is_unsettled)
            )
            if not goes_on or gap <= 0 or bounds.total <= cutoff:
                return bounds
            relaxation.advance()
            trail.append(min(trail[-1], relaxation.active_bounds.total))

    def _enough(self, region: Region, active: Bools) -> Bools:
        """A child needs enough active hubs to make a network, one to spare, and one for each place."""
        hubs = np.unique(self.data.site_hub[region.sites])
        active = active | region.forced
        lacking = max(region.min_hubs + 1 - active[hubs].sum(), 0)
        active[hubs[~active[hubs]][:lacking]] = True
        allowed = region.switches[: self.data.places] != OFF
        active[allowed[~(allowed & active).any(axis=1)].argmax(axis=1)] = True
        return active

    def _warm_start(self, node: Node, point: Point) -> Point:
        """The node's own point while there is room for it, or else the one that it started from."""
        if (
            self._stored_bytes + point.nbytes > warm_start_bytes(self.data.size)
            and node.start.futures[0].blocks
        ):
            return node.start
        self._account(point.nbytes)
        weakref.finalize(point, self._account, -point.nbytes)
        return point

    def _account(self, change: int) -> None:
        self._stored_bytes += change


def _fixed(data: Data, region: Region, bounds: Bounds, cutoff: float) -> tuple[Region | None, float]:
    """The region without the choices that cannot beat the cutoff, and the highest bound of those."""
    if_open, if_closed = (np.broadcast_to(part, region.sites.shape) for part in bounds[1:3])
    closes, needed = if_open <= cutoff, if_closed <= cutoff
    forced, switches, dropped = (
        region.forced.copy(),
        region.switches.copy(),
        [if_open[closes], if_closed[needed]],
    )
    forced[data.site_hub[region.sites[needed]]] = True
    for part, state in ((bounds.if_on, OFF), (bounds.if_off, ON)) if len(switches) else ():
        is_settled = (switches == UNDECIDED) & (part <= cutoff)
        switches[is_settled] = state
        dropped.append(np.broadcast_to(part, switches.shape)[is_settled])
    smaller = replace(region, sites=region.sites[~closes], forced=forced, switches=switches)
    return smaller.narrowed(data), float(np.concatenate(dropped).max(initial=-math.inf))


def _without_idle_links(data: Data, region: Region, share: Share) -> Region | None:
    """Switch off the links that no option uses. No bound would, if they cost less than the gap."""
    if not (region.switches[data.places :] == UNDECIDED).any():
        return region
    hub, switches = data.site_hub[region.sites], region.switches.copy()
    is_idle = (links := switches[data.places :]) == UNDECIDED
    for future in (data.futures[f] for f in data.groups(hub)[0]):
        choices = NetworkLP(future, region.within(future), share).at(np.zeros(len(hub)), math.inf).choices
        served = choices.first < len(hub)
        is_idle[hub[choices.first[served]], hub[choices.end[served]]] = False
    links[is_idle] = OFF
    return replace(region, switches=switches).narrowed(data)


def most_promising(data: Data, region: Region, active: Bools, gain: Floats, count: int) -> Ints:
    """The region's sites of the `count` inactive hubs that gain most."""
    hub = data.site_hub[region.sites]
    ranked = hub[np.argsort(-gain[region.sites], kind="stable")]
    return region.sites[np.isin(hub, list(dict.fromkeys(ranked[~active[ranked]].tolist()))[:count])]
