"""A solution of the LP, and the networks near it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.covering import unmet_covers
from hlctdp.decomposition.switches import ON, UNDECIDED
from hlctdp.problem.arrays import Bools, Floats, Ints

NEARLY = 0.02
"""A value this close to 0 or 1 counts as whole."""


def is_fractional(values: Floats) -> Bools:
    return (values > NEARLY) & (values <= 1 - NEARLY)


class Rounding(NamedTuple):
    """An LP solution, and the sites of the network that is nearest to it."""

    y: Floats  # by site of the instance
    switched: Floats  # how far each switch is on
    sites: Ints
    value: float  # about what the LP earns

    @classmethod
    def of(cls, data: Data, region: Region, y: Floats, switched: Floats, value: float) -> "Rounding":
        """As many hubs as the LP opens in all, the most open ones, each at its likeliest level."""
        sites, hub, own = region.sites, data.site_hub[region.sites], np.zeros_like(y)
        own[sites], first = y[sites], run_starts(hub)
        opened = np.add.reduceat(y[sites], first) + region.forced[hub[first]]
        count = np.clip(round(own.sum()), max(region.min_hubs, region.forced.sum(), 1), region.max_hubs)
        likeliest = sites[np.lexsort((-y[sites], hub))[first]]
        chosen = likeliest[np.argsort(-opened, kind="stable")[:count]]
        return cls(own, switched, on_time(data, chosen, own), value)

    def given_hubs(self, data: Data) -> Floats:
        """`switched`, with each link as a share of how far both its hubs are open, or 1 if they are not."""
        switched = self.switched.copy()
        if len(links := switched[data.places :]):
            opened = np.bincount(data.site_hub, self.y)
            both = np.minimum.outer(opened, opened)
            links[:] = np.where(both > NEARLY, links / both.clip(min=NEARLY), 1)
        return switched

    def followed(self, data: Data, region: Region) -> Region | None:
        """A step of a dive. It makes the choices that are whole, and the likeliest others, sites first."""
        if not region.has_its_sites:
            hub, y = data.site_hub[region.sites], self.y[region.sites]
            is_chosen = _likeliest(y, data.tuning.guessing.dive_share)
            is_chosen &= y == np.maximum.reduceat(y, first := run_starts(hub))[hub[first].searchsorted(hub)]
            forced = region.forced.copy()
            forced[hub[is_chosen]] = True
            stays = is_chosen | (((y > NEARLY) | region.forced[hub]) & ~np.isin(hub, hub[is_chosen]))
            return replace(region, sites=region.sites[stays], forced=forced).narrowed(data)
        switches, is_waiting = region.switches.copy(), region.switches == UNDECIDED
        switches[_likeliest(self.switched * is_waiting, data.tuning.guessing.dive_share)] = ON
        return replace(region, switches=switches).narrowed(data)


def on_time(data: Data, sites: Ints, y: Floats) -> Ints:
    """These sites, sorted, with those that their unmet covers call for. Where y is high, it is preferred.

    A new site takes the place of its hub's other level or, if the hubs are too many, of the least open one.
    """
    if not data.has_deadlines:
        return np.sort(sites)
    hub, liking = data.site_hub, (y + NEARLY) * data.site_exists
    is_open, is_new = np.zeros((2, len(hub)), np.bool_)
    is_open[sites] = True
    while True:
        order = np.lexsort((-liking, ~is_open))[: data.site_exists.sum()]
        called = unmet_covers(data, is_open.astype(float), order).sum(axis=0) * liking * ~is_new
        if not called[site := called.argmax()]:
            return np.flatnonzero(is_open)
        is_open[hub == hub[site]] = False
        is_open[site] = is_new[site] = True
        if is_open.sum() > data.max_hubs:
            if not len(spare := np.flatnonzero(is_open & ~is_new & ~data.hub_required[hub])):
                return np.sort(sites)
            is_open[spare[liking[spare].argmin()]] = False


def _likeliest(values: Floats, share: float) -> Bools:
    """Those that are 1, and the largest others: this share of those above a half, but one at least."""
    flat = np.where(is_fractional(values), values, 0).ravel()
    ranked = np.argsort(-flat, kind="stable")[: max(int(share * (flat > 0.5).sum()), 1)]
    is_chosen = values > 1 - NEARLY
    is_chosen.flat[ranked] |= flat[ranked] > 0
    return is_chosen
