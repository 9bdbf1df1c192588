"""Splitting a region in two, on the choice that is expected to lower the bound most on both sides."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tree.rounding import NEARLY, Rounding, is_fractional
from hlctdp.decomposition.tree.zones import Zones
from hlctdp.problem.arrays import Bools, Floats, Ints

LEAST_SIZE = 0.01
"""What each level adds to a site's size beside its set-up cost, as a share of the dearest site's."""
LARGEST_FALL = 0.1
"""A side without any solution counts as lowering the bound by this."""
DOWN, UP = range(2)
KINDS = SITE, NUMBER, ZONE, ALLOCATION, LINK = range(5)


class Side(NamedTuple):
    """One side of a split, and the money that it moves in the LP's solution."""

    direction: int
    choice: int
    moved: float


class Splitter:
    """The choices are numbered, kind after kind. NUMBER is that of all open hubs.

    A side is expected to lower the bound in proportion to the money that it moves. That proportion, known as
    a pseudocost, is learnt for each choice. One that is yet to be tried goes by the others of its kind.
    """

    def __init__(self, data: Data) -> None:
        self._data, self._tuning, self._zones = data, data.tuning.branching, Zones(data)
        counts = [
            len(data.site_hub),
            1,
            self._zones.count,
            data.places * len(data.hub_node),
            data.link_cost.size,
        ]
        self._kind, self._first = np.repeat(KINDS, counts), np.cumsum([0, *counts])
        self._ratios, self._trials = np.zeros((2, 2, len(self._kind)))

    def learn(self, side: Side, fall: float) -> None:
        self._ratios[side.direction, side.choice] += min(max(fall, 0), LARGEST_FALL) / side.moved
        self._trials[side.direction, side.choice] += 1

    def split(self, region: Region, lp: Rounding, active: Bools) -> list[tuple[Region, Side | None]]:
        """The two parts, each with its side if there is something to learn from it."""
        data, total = self._data, float(lp.y.sum())
        least = max(region.min_hubs, region.forced.sum(), 1)
        middle = math.ceil((least + total) / 2 - NEARLY)
        if data.usual_pair_cost and total > least + 0.5 and middle <= region.max_hubs:
            # The bound counts only the links of the fewest hubs that may open.
            return [(part, None) for part in _by_number(region, middle)]
        choices, moved, is_split = self._candidates(region, lp, active)
        score = (moved * self._pseudocosts(choices)).prod(axis=0)
        at = np.lexsort((score, is_split))[-1]
        parts = self._parts(region, choices[at], lp.y)
        sides = [Side(way, choices[at], moved[way, at]) if is_split[at] else None for way in (UP, DOWN)]
        return list(zip(parts, sides, strict=True))

    def _pseudocosts(self, choices: Ints) -> Floats:
        by_kind = np.array(
            [[np.bincount(self._kind, row, len(KINDS)) for row in a] for a in (self._ratios, self._trials)]
        )
        overall = (by_kind[0].sum(axis=1, keepdims=True) + 0.1) / (by_kind[1].sum(axis=1, keepdims=True) + 1)
        usual = ((by_kind[0] + overall) / (by_kind[1] + 1))[:, self._kind[choices]]
        trust = self._tuning.trust
        return np.asarray((self._ratios[:, choices] + trust * usual) / (self._trials[:, choices] + trust))

    def _candidates(self, region: Region, lp: Rounding, active: Bools) -> tuple[Ints, Floats, Bools]:
        """The open choices, the money that each moves down and up, and whether the LP is split over it.

        A site stands for "its hub opens at this level or higher". Each side then moves some of the LP's y to
        another level, or closes it.
        """
        data, tuning, sites = self._data, self._tuning, region.sites
        hub, y, total = data.site_hub[sites], lp.y[sites], float(lp.y.sum())
        first, position = hub.searchsorted(hub), np.arange(len(hub))
        setup_cost = data.setup_cost[sites]
        dearest = setup_cost[active[hub]].max()
        size = setup_cost / (dearest or 1) + (LEAST_SIZE if dearest else 1) * (1 + position - first)
        size *= max(dearest, tuning.hub_weight)

        def from_here_up(values: Floats) -> Floats:
            before = np.cumsum(values) - values
            return np.bincount(hub, values)[hub] - (before - before[first])

        upper, upper_size = from_here_up(y), from_here_up(y * size)
        down = upper_size - upper * np.where(position > first, size[position - 1], 0)
        up = (1 - upper) * size - (upper_size[first] - upper_size)
        is_open = active[hub] & ((position > first) | ~region.forced[hub])

        by_place = np.repeat(tuning.place_weight * data.place_scale[:, None], len(active), axis=1)
        waiting = np.flatnonzero(region.switches == UNDECIDED)
        worth, on = np.concatenate([by_place, data.link_cost]).ravel()[waiting], lp.switched.ravel()[waiting]

        part = np.array([total % 1] if region.min_hubs + NEARLY < total < region.max_hubs - NEARLY else [])
        part = part[is_fractional(part)]
        usual = np.full(len(part), size @ y / (total or 1))
        zones, in_zone, zone_size = self._zones.undecided(region, lp.y, size)

        numbers = np.full(len(part), self._first[NUMBER])
        choices = np.concatenate(
            [sites[is_open], numbers, self._first[ZONE] + zones, self._first[ALLOCATION] + waiting]
        )
        part, usual = np.concatenate([part, in_zone, on]), np.concatenate([usual, zone_size, worth])
        sizes = np.append(size[is_open], usual)
        moved = np.hstack([[down[is_open], up[is_open]], usual * [part, 1 - part]])
        is_split = is_fractional(np.append(upper[is_open], part))
        if is_open.any() and not is_split.any():  # the sites are settled before any switch
            sizes[is_open.sum() :] = moved[:, is_open.sum() :] = 0
        return choices, moved.clip(min=0) + np.outer([1e-3, 1e-6], sizes), is_split

    def _parts(self, region: Region, choice: int, y: Floats) -> list[Region]:
        """Up, and then down."""
        kind, sites = self._kind[choice], region.sites
        if kind == NUMBER:
            return _by_number(region, int(y.sum()) + 1)
        if kind == ZONE:
            quotas = self._zones.quotas(choice - self._first[ZONE], y)
            return [replace(region, quotas=(*region.quotas, quota)) for quota in quotas]
        if kind != SITE:
            tables, at = [region.switches.copy() for _ in range(2)], choice - self._first[ALLOCATION]
            tables[0].flat[at], tables[1].flat[at] = ON, OFF
            return [replace(region, switches=table) for table in tables]
        hub = self._data.site_hub[choice]
        other, is_lower = self._data.site_hub[sites] != hub, sites < choice
        with_hub = region.forced | (np.arange(len(region.forced)) == hub)
        return [
            replace(region, sites=sites[other | ~is_lower], forced=with_hub),
            replace(region, sites=sites[other | is_lower]),
        ]


def _by_number(region: Region, least: int) -> list[Region]:
    return [replace(region, min_hubs=least), replace(region, max_hubs=least - 1)]


def can_split(data: Data, region: Region, active: Bools) -> bool:
    return bool(active[data.site_hub[region.sites]].sum() > region.forced.sum())
