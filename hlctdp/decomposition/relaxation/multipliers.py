"""The arrays of the relaxation at one tree node, for its S active sites of K active hubs.

A commodity's tolls lambda are in T + 1 columns, of which the last stays 0. Usually there is one for each
site, so T = S. Under single allocation there is one for each site as its first, and one as its last: T = 2 S.
Each toll goes to one of E payees. That is the site itself (E = 1), or else the allocation of the commodity's
origin or destination to the site (E = n). The tolls for links are few, and are listed.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.options import Records, Singles
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.switches import UNDECIDED
from hlctdp.problem.arrays import Bools, Floats, Ints

OPTION = np.dtype(
    [
        ("x", np.float32),
        ("profit", np.float32),
        ("first", np.uint16),  # the column of the first site
        ("last", np.uint16),  # of the last site; T if that would be the same column
        ("demand", np.float32),
        ("leaves_origin", np.bool_),  # the first hub is not the origin
        ("leaves_destination", np.bool_),  # the last hub is not the destination
        ("link", np.uint16),  # which of its commodity's link tolls it pays, from 1, or 0
    ],
    align=True,
)
"""An option of the working set."""
LINK_TOLL = np.dtype([("toll", np.float32), ("first", np.uint16), ("last", np.uint16)], align=True)
"""What a commodity pays for the link between two hubs, which are numbered as in the instance."""
DIVERGED = 1e30
"""A multiplier that is not below this has overflowed, or soon will."""


class ActiveSites(NamedTuple):
    """The active sites."""

    capacity: Floats  # (S,)
    setup_cost: Floats  # (S,)
    hub: Ints  # (S,) as numbered in the instance
    hub_start: Ints  # (K + 1,) the sites of a hub are adjacent
    position: Ints  # each hub of the instance among the active ones, or K
    forced: Bools  # (K,) the hub must open
    undecided: Ints  # (n,) the hub at this node if the first/last hub rule needs a multiplier, or else K
    tolled: Bools  # (K + 1, K + 1) the link is undecided; no rows without link costs
    min_hubs: float
    max_hubs: float
    toll_per_side: bool  # as in `Legs`
    loads_last: bool
    last_start: int  # the first column of the last sites: S with a toll for each side, or else 0

    @classmethod
    def of(cls, data: Data, region: Region, sites: Ints) -> "ActiveSites":
        hub = data.site_hub[sites]
        starts, links = run_starts(hub), region.switches[data.places :]
        hubs, forced = hub[starts], region.forced[hub[starts]]
        undecided, tolled = np.full(len(data.first_cost), len(hubs)), np.zeros((0, 0), np.bool_)
        if not data.places:  # else the rule follows from each hub's allocation to itself
            undecided[data.hub_node[hubs[~forced]]] = np.flatnonzero(~forced)
        if len(links):
            tolled = links[np.ix_(hubs, hubs)] == UNDECIDED
            if len(data.forced_cost):  # beside a hub that must open, the other's own toll will do
                tolled |= (data.forced_cost[np.ix_(hubs, hubs)] > 0) & np.outer(~forced, ~forced)
            tolled = np.pad(tolled, (0, 1))
        return cls(
            data.capacity[sites], data.setup_cost[sites], hub, np.append(starts, len(sites)),
            positions(np.arange(len(region.forced)), hubs, len(hubs)), forced, undecided, tolled,
            float(region.min_hubs), float(region.max_hubs), data.places > 0, data.loads_last,
            len(sites) if data.places else 0,
        )  # fmt: skip


class BlockState(NamedTuple):
    """The multipliers and working set of C commodities."""

    toll: Singles  # (C, T + 1) lambda
    rule: Singles  # (C, 2) nu at the origin and at the destination
    weight: Singles  # (C,) see weights.py
    start: Ints  # (C + 1,) options `start[c]` to `start[c + 1]` belong to commodity c
    options: Records
    link_start: Ints  # (C + 1,) likewise for the link tolls
    links: Records

    @classmethod
    def zero(cls, rows: Commodities, columns: int, first_weight: float) -> "BlockState":
        size = len(rows.origin)
        toll, rule = np.zeros((size, columns + 1), np.float32), np.zeros((size, 2), np.float32)
        start, weight = np.zeros(size + 1, np.int64), (first_weight * rows.scale).astype(np.float32)
        return cls(toll, rule, weight, start, np.empty(0, OPTION), start, np.empty(0, LINK_TOLL))

    def support(self) -> "BlockState":
        """Without the options whose x is 0."""
        return self._with_options(self.options["x"] > 0)

    def moved(self, column: Ints, position: Ints) -> "BlockState":
        """A copy for other sites: new column t was `column[t]`, and old t becomes `position[t]`, or -1."""
        block = self._with_options((position[self.options["first"]] | position[self.options["last"]]) >= 0)
        for end in ("first", "last"):
            block.options[end] = position[block.options[end]]
        return block._replace(
            toll=self.toll.take(column, axis=1), rule=self.rule.copy(), weight=self.weight.copy()
        )

    def _with_options(self, keep: Bools) -> "BlockState":
        kept = np.flatnonzero(keep)
        return self._replace(start=np.searchsorted(kept, self.start), options=self.options.take(kept))


class Sums(NamedTuple):
    """What the commodities of each of B blocks hand over."""

    toll: Singles  # (B, E, S)
    link: Singles  # (B, K + 1, K + 1), or without links (B, 0, 0)
    rule: Floats  # (B, K + 1) nu
    load: Floats  # (B, S)
    place_load: Singles  # (B, E, S) of the places that may overfill a site alone

    @classmethod
    def zero(cls, blocks: int, payees: int, sites: ActiveSites) -> "Sums":
        count = len(sites.hub)
        return cls(
            np.zeros((blocks, payees, count), np.float32),
            np.zeros((blocks, *sites.tolled.shape), np.float32),
            np.zeros((blocks, len(sites.forced) + 1)),
            np.zeros((blocks, count)),
            np.zeros((blocks, payees, count), np.float32),
        )


def positions(items: Ints, among: Ints, absent: int) -> Ints:
    """Where each of the `items` stands `among` the others."""
    position = np.full(max(items.max(initial=0), among.max(initial=0)) + 1, absent)
    position[among] = np.arange(len(among))
    return position[items]
