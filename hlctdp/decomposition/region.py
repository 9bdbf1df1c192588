"""A set of networks, as a node of the tree has it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.fitting import fitting, members
from hlctdp.decomposition.switches import OFF, UNDECIDED, Switches, propagate, rounded_switches, undecided
from hlctdp.problem.arrays import Bools, Floats, Ints


class Quota(NamedTuple):
    """has @ y >= need. With 1 at some sites, so many of them open at least, and with -1, at most."""

    has: Floats
    need: int


@dataclass(frozen=True)
class Region:
    """The sites that may open, in rising order, the hubs that must, limits on numbers, and switches."""

    sites: Ints
    forced: Bools
    min_hubs: int
    max_hubs: int
    switches: Switches
    quotas: tuple[Quota, ...] = ()

    @classmethod
    def whole(cls, data: Data) -> "Region":
        sites = np.flatnonzero(data.site_exists)
        return cls(sites, data.hub_required, data.min_hubs, data.max_hubs, undecided(data))

    @classmethod
    def network(cls, data: Data, sites: Ints, switched: Floats | None = None) -> "Region":
        """The one network with these sites whose switches are nearest to `switched`."""
        forced = np.zeros_like(data.hub_required)
        forced[data.site_hub[sites]] = True
        return cls(sites, forced, len(sites), len(sites), rounded_switches(data, forced, switched))

    @property
    def has_its_sites(self) -> bool:
        return bool(len(self.sites) == self.forced.sum())

    @property
    def is_network(self) -> bool:
        return self.has_its_sites and not (self.switches == UNDECIDED).any()

    @property
    def decisions(self) -> int:
        """A count that grows whenever the region shrinks."""
        left = len(self.sites) + self.max_hubs - self.min_hubs + np.count_nonzero(self.switches == UNDECIDED)
        return int(self.forced.sum() + len(self.quotas) - left)

    def within(self, future: Data) -> "Region":
        """The same networks as one of the futures sees them, which has allocations of its own."""
        if len(self.switches) == len(future.switch_cost):
            return self
        switches = np.vstack([undecided(future)[: future.places], self.switches])
        propagate(
            future,
            switches,
            self.forced.copy(),
            np.isin(np.arange(len(self.forced)), future.site_hub[self.sites]),
        )
        return replace(self, switches=switches)

    def narrowed(self, data: Data) -> "Region | None":
        """The region with all that its choices imply, or None if it holds no network with an open hub."""
        sites, forced, switches = self.sites, self.forced.copy(), self.switches.copy()
        for has, need in self.quotas:
            most_of = np.where(forced, -1.0, 0.0)  # what each hub can add
            np.maximum.at(most_of, data.site_hub[sites], has[sites])
            if most_of.sum() < need:
                return None
            if most_of.sum() == need:
                forced, sites = forced | (most_of > 0), sites[has[sites] == most_of[data.site_hub[sites]]]
        if is_bound := data.required_demand is not None or data.required_deadline is not None:
            fits = fitting(data, sites, forced, switches)
            stays = (fits | ~members(data, sites, switches)).all(axis=0)
            sites, fits = sites[stays], fits[: data.places, stays]
            (place, site), has_site = fits.nonzero(), np.zeros((data.places, len(forced)), np.bool_)
            has_site[place, data.site_hub[sites[site]]] = True
            switches[: data.places][(switches[: data.places] == UNDECIDED) & ~has_site] = OFF
        hub, possible = data.site_hub[sites], np.zeros_like(forced)
        possible[hub] = True
        if len(switches) and not propagate(data, switches, forced, possible):
            return None
        least, most = forced.sum(), possible.sum()
        min_hubs = max(self.min_hubs, _hubs_needed(data, sites[possible[hub]], forced))
        if (forced & ~possible).any() or max(least, min_hubs, 1) > min(most, self.max_hubs):
            return None
        if least == self.max_hubs:
            possible = forced
        elif most == min_hubs:
            forced = possible
        region = Region(sites[possible[hub]], forced, min_hubs, self.max_hubs, switches, self.quotas)
        for future in data.stated_futures:
            if future.required_demand is not None or future.required_deadline is not None:
                if (part := region.within(future).narrowed(future)) is None:
                    return None
                region = replace(part, switches=part.switches[future.places :])
        may_imply_more = (
            is_bound or data.stated_futures or len(switches) or self.quotas
        ) and region.decisions > self.decisions
        return region.narrowed(data) if may_imply_more else region


def _hubs_needed(data: Data, sites: Ints, forced: Bools) -> int:
    """The fewest hubs, the forced ones included, that hold the required demand. An LP would not round up."""
    largest = np.zeros(len(forced))
    np.maximum.at(largest, data.site_hub[sites], data.capacity[sites])
    if (lacking := data.least_load - largest[forced].sum()) <= 0:
        return 0
    return int(forced.sum() + 1 + np.sort(largest[~forced])[::-1].cumsum().searchsorted(lacking))


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values starts."""
    is_first = np.ones(len(values), np.bool_)
    is_first[1:] = values[1:] != values[:-1]
    return is_first.nonzero()[0]
