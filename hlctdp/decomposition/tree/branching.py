"""Splitting a region in two, and rounding its LP solution to a network."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.problem.arrays import Bools, Floats, Ints

NEARLY = 0.02
"""A value this close to 0 or 1 counts as whole."""
LEAST_SIZE = 0.01
"""What each level adds to a site's size beside its set-up cost, as a share of the dearest site's."""


class Rounding(NamedTuple):
    """A network near an LP solution, and the sites whose y is 1 in that solution, or fractional."""

    sites: Ints
    whole: Ints
    fractional: Ints
    switched: Floats  # how far each switch is on


def split(data: Data, region: Region, y: Floats, switched: Floats, active: Bools) -> list[Region]:
    """Branch on the hub or the switch whose fraction moves the most money. The likelier side comes first."""
    if data.usual_pair_cost and y.sum() > (least := max(region.min_hubs, region.forced.sum(), 1)) + 0.5:
        middle = math.ceil((least + y.sum()) / 2 - NEARLY)  # the bound counts only the fewest hubs' links
        if middle <= region.max_hubs:
            return [replace(region, min_hubs=middle), replace(region, max_hubs=middle - 1)]
    is_waiting, has_hub = region.switches == UNDECIDED, can_split(data, region, active)
    if not is_waiting.any():
        return _split_hubs(data, region, y, active)
    by_place = np.repeat(data.tuning.branching.place_weight * data.place_scale[:, None], len(active), axis=1)
    size, doubt = np.concatenate([by_place, data.link_cost]), switched * (1 - switched)
    score = np.where(is_waiting, size * (doubt + 1e-3 * switched + 1e-6), -1)
    at = np.unravel_index(score.argmax(), score.shape)
    on_hubs = (np.maximum(data.setup_cost[region.sites], data.tuning.branching.hub_weight) * y * (1 - y))[
        is_fractional(y)
    ].max(initial=0)
    if has_hub and (on_hubs > score[at] or not is_fractional(switched[at])):
        return _split_hubs(data, region, y, active)
    tables = [region.switches.copy() for _ in range(2)]
    tables[0][at], tables[1][at] = (ON, OFF) if switched[at] >= 0.5 else (OFF, ON)
    return [replace(region, switches=table) for table in tables]


def is_fractional(values: Floats) -> Bools:
    return (values > NEARLY) & (values <= 1 - NEARLY)


def _split_hubs(data: Data, region: Region, y: Floats, active: Bools) -> list[Region]:
    """Branch on whether an active hub opens at a given level or higher, or on how many hubs open.

    Each side moves some of the LP's y to another level, or closes it. The split that moves the most set-up
    cost on both sides, by their geometric mean, is taken. `y` is by site of the region.
    """
    sites, hub, total = region.sites, data.site_hub[region.sites], float(y.sum())
    first, position = hub.searchsorted(hub), np.arange(len(hub))
    setup_cost, tuning = data.setup_cost[sites], data.tuning.branching
    size = setup_cost / (setup_cost[active[hub]].max() or 1) + LEAST_SIZE * (1 + position - first)

    def from_here_up(values: Floats) -> Floats:
        before = np.cumsum(values) - values
        return np.bincount(hub, values)[hub] - (before - before[first])

    upper, upper_size = from_here_up(y), from_here_up(y * size)
    down = upper_size - upper * np.where(position > first, size[position - 1], 0)
    up = (1 - upper) * size - (upper_size[first] - upper_size)
    score = (np.maximum(down, 0) + 1e-3 * size) * np.maximum(up, 0)
    allowed = active[hub] & ((position > first) | ~region.forced[hub])
    at = int(np.where(allowed, score, -1).argmax())

    on_count = tuning.count_weight * (total % 1) * (1 - total % 1) * (size @ y / (total or 1)) ** 2
    if on_count > score[at] and region.min_hubs + NEARLY < total < region.max_hubs - NEARLY:
        return [replace(region, min_hubs=int(total) + 1), replace(region, max_hubs=int(total))]
    other, is_lower = hub != hub[at], sites < sites[at]
    with_hub = region.forced | (np.arange(len(region.forced)) == hub[at])
    return [
        replace(region, sites=sites[other | ~is_lower], forced=with_hub),
        replace(region, sites=sites[other | is_lower]),
    ]


def can_split(data: Data, region: Region, active: Bools) -> bool:
    return bool(active[data.site_hub[region.sites]].sum() > region.forced.sum())


def rounded(data: Data, region: Region, y: Floats, switched: Floats) -> Rounding:
    """As many hubs as the LP opens in all, the most open ones, each at its likeliest level."""
    sites, hub = region.sites, data.site_hub[region.sites]
    first = run_starts(hub)
    opened = np.add.reduceat(y, first) + region.forced[hub[first]]
    count = np.clip(round(y.sum()), max(region.min_hubs, region.forced.sum(), 1), region.max_hubs)
    chosen = np.sort(sites[np.lexsort((-y, hub))[first]][np.argsort(-opened, kind="stable")[:count]])
    return Rounding(chosen, sites[y > 1 - NEARLY], sites[is_fractional(y)], switched)
