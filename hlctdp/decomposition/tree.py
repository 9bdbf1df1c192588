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
import os
P=eval("dict(%s)"%os.environ.get("P",""))

ROOT_PASSES, MIN_PASSES, MAX_PASSES = P.get("rp",16), P.get("minp",3), P.get("maxp",12)
PATIENCE = P.get("pat",4)
"""A node gets another pass if this many more, at the last one's rate, would prune it."""


@dataclass(frozen=True)
class Node:
    bound: float
    region: Region
    start: Point
    depth: int = 0
    origin: tuple = ()


@dataclass(frozen=True)
class Expansion:
    """The highest bound of all that was cut off, the children, and the sites that the LP uses or favours."""

    discarded: float
    children: list[Node] = field(default_factory=list)
    support: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    rounded: Ints = field(default_factory=lambda: np.empty(0, np.int64))


class Tree:
    def __init__(self, relaxer: Relaxer, incumbent: Incumbent) -> None:
        self._relaxer, self._incumbent, self._data = relaxer, incumbent, relaxer.data
        self._stored_bytes = 0
        self.passes=self.nodes=0
        self.pc=np.zeros((2,2,self._data.site_hub[-1]+1))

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
        parts = [(region,())] if region.is_network else self._split(region, y)
        children = [Node(bounds.total, part, start, node.depth + 1, o and (*o,self.last)) for part,o in parts if len(part.sites)]
        if P.get('tl'): print(node.depth,len(sites),forced.sum(),'%.4f %.4f'%(node.bound/1e9,bounds.total/1e9),'ws',descent.work.start[-1]//len(descent.lp.weight),len(descent.pool.options)//len(descent.lp.weight),parts[0][1],'Y %.1f'%y.sum(),self.passes)
        return Expansion(discarded, children, sites[y > 0.01], _rounded(sites, y, site_hub))

    def _bounds(self, node: Node, descent: Descent, on_bound: Callable[[float], None]) -> Bounds:
        """The least of the bounds of every pass, and of the parent's."""
        bounds, trail = descent.bounds.capped(node.bound), list[float]()
        while bounds.total > self._incumbent.cutoff and not self._settled(trail, node.depth):
            latest = descent.advance()
            bounds = bounds.tightened(latest)
            trail.append(min([*trail[-1:], latest.total]))
            on_bound(bounds.total)
        self.passes+=len(trail); self.nodes+=1; self.last=trail[-1] if trail else 0
        if P.get('tr'): print('   ',*['%.4f'%(t/1e9) for t in trail])
        if node.origin and trail:
            k,side,dist,before=node.origin
            self.pc[0,side,k]+=dist; self.pc[1,side,k]+=max(before-trail[-1],0)
        return bounds

    def _settled(self, trail: list[float], depth: int) -> bool:
        if depth == 0:
            return len(trail) >= ROOT_PASSES
        if len(trail) < MIN_PASSES:
            return False
        return len(trail) >= MAX_PASSES or PATIENCE * (trail[-2] - trail[-1]) < trail[-1] - self._incumbent.cutoff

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
        """Branch on whether a hub opens, or on the level of a hub that must."""
        sites, forced = region.sites, region.forced
        hub = self._data.site_hub[sites]
        opened, levels = np.bincount(hub, y, len(forced)), np.bincount(hub, minlength=len(forced))
        stake = self._data.setup_cost[sites]
        rule=P.get("rule",0)
        if rule==1: stake=stake*0+1
        if rule==2: stake=stake**2
        Y=opened[hub]
        on_hub = Y * (P.get("top",1.05) - Y) + 1e-3
        on_level = np.where(levels[hub] > 1, P.get("lv",0.5) * y * (1.01 - y) + 1e-4, -1)
        if rule==3:
            pc=self.pc; mean=(pc[1].sum(1)+1)/(pc[0].sum(1)+1e-3); rate=(pc[1]+.3*mean[:,None])/(pc[0]+.3)/mean[:,None]
            stake=np.sqrt(rate[0]*rate[1])[hub]**P.get("pw",1)*stake**P.get("gw",0)
        if rule==4:
            w=self._relaxer.weight; d=self._data
            stake=(np.bincount(d.origin_hub+1,w,len(forced)+1)+np.bincount(d.destination_hub+1,w,len(forced)+1))[1:][hub]**P.get("pw",1)
        score = stake * np.where(forced[hub], on_level, on_hub)
        chosen = int(score.argmax())
        same_hub = hub == hub[chosen]
        if forced[hub[chosen]]:
            is_site = sites == sites[chosen]
            inside, outside = Region(sites[~same_hub | is_site], forced), Region(sites[~is_site], forced)
            return [(inside,()), (outside,())]
        inside = Region(sites, forced | (np.arange(len(forced)) == hub[chosen]))
        outside = Region(sites[~same_hub], forced)
        return [(inside,(hub[chosen],1,1-Y[chosen])),(outside,(hub[chosen],0,Y[chosen]))]


def _rounded(sites: Ints, y: Floats, site_hub: Ints) -> Ints:
    """The hubs that are more than half open, each at its likeliest level."""
    order = np.lexsort((-y, site_hub[sites]))
    _, first = np.unique(site_hub[sites], return_index=True)
    return sites[order[first]][np.add.reduceat(y, first) > 0.5]
