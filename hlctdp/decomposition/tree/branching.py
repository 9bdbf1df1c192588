"""Splitting a region in two, on the choice that is expected to lower the bound most on both sides."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tree.rounding import NEARLY, Rounding, is_fractional
from hlctdp.problem.arrays import Bools, Floats, Ints

LEAST_SIZE = 0.01
"""What each level adds to a site's size beside its set-up cost, as a share of the dearest site's."""
LARGEST_FALL = 0.1
"""A side without any solution counts as lowering the bound by this."""
DOWN, UP = range(2)


class Side(NamedTuple):
    """One side of a split, and the money that it moves in the LP's solution."""

    direction: int
    choice: int
    moved: float


class Splitter:
    """The choices are numbered: first each site, then the number of hubs, then each switch.

    A side is expected to lower the bound in proportion to the money that it moves. That proportion, known as
    a pseudocost, is learnt for each choice. One that is yet to be tried goes by the others of its kind.
    """

    def __init__(self, data: Data) -> None:
        self._data, self._tuning = data, data.tuning.branching
        allocations = data.places * len(data.hub_node)
        self._kind = np.repeat(np.arange(4), [len(data.site_hub), 1, allocations, data.link_cost.size])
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
            return [(part, None) for part in self._parts(region, len(data.site_hub), middle - 0.5)]
        choices, moved, is_split = self._candidates(region, lp, active)
        score = (moved * self._pseudocosts(choices)).prod(axis=0)
        at = np.lexsort((score, is_split))[-1]
        parts = self._parts(region, choices[at], total)
        sides = [Side(way, choices[at], moved[way, at]) if is_split[at] else None for way in (UP, DOWN)]
        return list(zip(parts, sides, strict=True))

    def _pseudocosts(self, choices: Ints) -> Floats:
        by_kind = np.array(
            [[np.bincount(self._kind, row, 4) for row in a] for a in (self._ratios, self._trials)]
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

        count = len(data.site_hub)
        choices = np.concatenate([sites[is_open], np.full(len(part), count), count + 1 + waiting])
        sizes = np.concatenate([size[is_open], usual, worth])
        moved = np.hstack([[down[is_open], up[is_open]], usual * [part, 1 - part], worth * [on, 1 - on]])
        is_split = is_fractional(np.concatenate([upper[is_open], part, on]))
        if is_open.any() and not is_split.any():  # the sites are settled before any switch
            sizes[is_open.sum() :] = moved[:, is_open.sum() :] = 0
        return choices, moved.clip(min=0) + np.outer([1e-3, 1e-6], sizes), is_split

    def _parts(self, region: Region, choice: int, total: float) -> list[Region]:
        """Up, and then down."""
        count, sites = len(self._data.site_hub), region.sites
        if choice == count:
            return [replace(region, min_hubs=int(total) + 1), replace(region, max_hubs=int(total))]
        if choice > count:
            tables = [region.switches.copy() for _ in range(2)]
            tables[0].flat[choice - count - 1], tables[1].flat[choice - count - 1] = ON, OFF
            return [replace(region, switches=table) for table in tables]
        hub = self._data.site_hub[choice]
        other, is_lower = self._data.site_hub[sites] != hub, sites < choice
        with_hub = region.forced | (np.arange(len(region.forced)) == hub)
        return [
            replace(region, sites=sites[other | ~is_lower], forced=with_hub),
            replace(region, sites=sites[other | is_lower]),
        ]


def can_split(data: Data, region: Region, active: Bools) -> bool:
    return bool(active[data.site_hub[region.sites]].sum() > region.forced.sum())
