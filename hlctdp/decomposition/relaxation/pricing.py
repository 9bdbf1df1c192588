"""Pricing: each commodity's part of the Lagrangian bound, and the options that join the working set."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.jit import inline_kernel, lean_kernel
from hlctdp.decomposition.options import (
    Legs,
    Prices,
    Records,
    Scan,
    decode,
    is_dominated,
    least_within,
    route_cost,
    route_time,
    scan,
)
from hlctdp.decomposition.relaxation.multipliers import (
    DIVERGED,
    LINK_TOLL,
    OPTION,
    ActiveSites,
    BlockState,
)
from hlctdp.decomposition.relaxation.weights import LEAST, MAX_WEIGHT
from hlctdp.problem.arrays import Floats, Ints

MOST_LINKS = 50_000
"""A commodity keeps no more tolls for links than this, so that an option can number them."""
CLOSE = 0.25
"""Within this share of the margin all options are taken. Beyond it, only those that lead at a site are."""


class Priced(NamedTuple):
    """What pricing finds for one block."""

    best: Floats  # (C,) u, at least the reduced profit of each option over the active sites
    toll: Floats  # (E, S) the sum of lambda
    link: Floats  # (K + 1, K + 1) the sum of the tolls for each link
    rule: Floats  # (K + 1,) the sum of nu
    stiffness: Floats  # (S,) the sum of demand ** 2 / weight over the commodities that may use the site
    reach: Floats  # (S,) the sum of their weights
    link_reach: Floats  # (K + 1, K + 1) likewise for each link
    place_weight: Floats  # (n,) and for each place
    place_stiffness: Floats  # (n,) as for a site
    stranded: Ints  # (1,) how many required commodities have no option


class PriceSettings(NamedTuple):
    """Shares of a commodity's weight."""

    margin: float  # an option joins the working set if it loses at most this
    least_toll: float  # what a required commodity pays at least for its places' `home` sites
    home: Ints  # (n,) under single allocation, the site to which each place leans


class _PriceScratch(NamedTuple):
    """Working arrays of one commodity."""

    leader: NDArray[np.uint64]  # (2, S) the best option that is not dominated, with each site first and last
    lead: Floats  # (2, S) its reduced profit
    heaviest: Floats  # (S,) the largest demand on each site in the working set, or -1
    link_number: Ints  # (K + 1, K + 1) each link's toll among the commodity's, from 1, or 0


def price(
    rows: Commodities,
    block: BlockState,
    sites: ActiveSites,
    legs: Legs,
    prices: Prices,
    settings: PriceSettings,
) -> tuple[Priced, BlockState]:
    """The sums, and the block with a new working set of options."""
    size, count, pairs = len(rows.origin), len(sites.capacity), sites.tolled.shape
    out = Priced(
        best=np.empty(size),
        toll=np.zeros((max(len(settings.home), 1), count)),
        link=np.zeros(pairs),
        rule=np.zeros(len(sites.forced) + 1),
        stiffness=np.zeros(count),
        reach=np.zeros(count),
        link_reach=np.zeros(pairs),
        place_weight=np.zeros(len(sites.undecided)),
        place_stiffness=np.zeros(len(sites.undecided)),
        stranded=np.zeros(1, np.int64),
    )
    room = len(block.options) + size * 3 * count + 1
    new = block._replace(
        start=np.zeros(size + 1, np.int64),
        options=np.empty(room, OPTION),
        link_start=np.zeros(size + 1, np.int64),
        links=np.empty(len(block.links) + room * legs.has_links, LINK_TOLL),
    )
    leader = np.zeros((2, count), np.uint64)
    scratch = _PriceScratch(leader, np.empty((2, count)), np.full(count, -1.0), np.zeros(pairs, np.int64))
    _price(rows, block, sites, legs, prices, settings, Scan.of(legs, rows.demand.shape[1]), scratch, out, new)
    return out, new._replace(options=_first(new.options, new.start), links=_first(new.links, new.link_start))


def _first(records: Records, start: Ints) -> Records:
    return records[: start[-1]].view(np.uint8).copy().view(records.dtype)  # bytes are copied faster


@lean_kernel
def _price(
    rows: Commodities, block: BlockState, sites: ActiveSites, legs: Legs, prices: Prices,
    settings: PriceSettings, work: Scan, scratch: _PriceScratch, out: Priced, new: BlockState,
) -> None:  # fmt: skip
    """For each commodity, u = the best reduced profit of all its options, or what it earns without a hub.

    The sums of the multipliers are taken here, in double precision, from the very numbers that gave u.
    So the bound holds whatever the steps did.
    """
    for c in range(len(rows.origin)):
        _take_tolls(rows, c, block, sites, settings, work, out)
        if legs.has_links:
            _take_links(c, block, sites, work, scratch, out, new)
        weight, ceiling, heaviest = float(np.float64(block.weight[c])), -np.inf, 0.0
        for r in range(rows.demand.shape[1]):
            ceiling, heaviest = max(ceiling, rows.ceiling[c, r]), max(heaviest, rows.demand[c, r])
        held = _hold(rows, c, sites, legs, prices, block, work, new)
        best, margin = max(held, rows.outside[c]), settings.margin * weight
        best, found = scan(rows, c, legs, prices, work, best, margin, held == -np.inf)
        if best == -np.inf:  # any value is a bound; this one doubles the weight
            best = ceiling - 2 * weight / LEAST
            out.stranded[0] += 1
        out.best[c] = best
        count = _rank(rows, c, legs, work.found, found, scratch, best, margin)
        _select(rows, c, sites, legs, work.found, count, scratch, new)

        block.weight[c] = weight = min(max(weight, LEAST * (ceiling - best)), MAX_WEIGHT)
        for place in (rows.origin[c], rows.destination[c]):
            out.place_weight[place] += weight
            out.place_stiffness[place] += heaviest**2 / weight
        if legs.has_links:
            _give_links(c, sites, work, scratch, out, new)
        for s in range(len(legs.node)):
            out.stiffness[s] += max(scratch.heaviest[s], 0.0) ** 2 * (1 / weight)
            out.reach[s] += weight if (scratch.heaviest[s] >= 0) | (work.first_toll[s] > 0) else 0.0
            scratch.heaviest[s] = -1


@inline_kernel
def _take_tolls(
    rows: Commodities,
    c: int,
    block: BlockState,
    sites: ActiveSites,
    settings: PriceSettings,
    work: Scan,
    out: Priced,
) -> None:
    """Hand lambda and nu to the scan, and add them to the sums.

    A multiplier that has overflowed starts again from 0. A required commodity pays exactly one toll for each
    of its places, so raising all of those alike changes no bound. It leaves room for cheaper ones in lifting.
    """
    for side in range(2):
        node = rows.destination[c] if side else rows.origin[c]
        hub = sites.undecided[node]
        is_valid = hub < len(sites.forced) and block.rule[c, side] < DIVERGED
        work.detour[side] = block.rule[c, side] = block.rule[c, side] if is_valid else 0
        out.rule[hub] += work.detour[side]
        if side and not sites.toll_per_side:
            break
        toll, taken = block.toll[c, side * sites.last_start :], work.last_toll if side else work.first_toll
        total, rise = out.toll[node if sites.toll_per_side else 0], np.float32(0)
        if (
            sites.toll_per_side
            and rows.required[c]
            and toll[settings.home[node]] < settings.least_toll * rows.scale[c]
        ):
            rise = np.float32(settings.least_toll * rows.scale[c] - toll[settings.home[node]])
        for s in range(len(taken)):
            toll[s] = (toll[s] if toll[s] < DIVERGED else np.float32(0)) + rise
            taken[s] = toll[s]
            total[s] += taken[s]


@inline_kernel
def _take_links(
    c: int,
    block: BlockState,
    sites: ActiveSites,
    work: Scan,
    scratch: _PriceScratch,
    out: Priced,
    new: BlockState,
) -> None:
    """Likewise for the positive tolls of undecided links, which it also keeps."""
    size = new.link_start[c]
    for t in range(block.link_start[c], min(block.link_start[c + 1], block.link_start[c] + MOST_LINKS)):
        link = block.links[t]
        k, m = sites.position[link.first], sites.position[link.last]
        if sites.tolled[k, m] and 0 < link.toll < DIVERGED:
            new.links[size], size = link, size + 1
            scratch.link_number[k, m] = size - new.link_start[c]
            out.link[k, m] += link.toll
            _set_link_toll(sites, work, k, m, link.toll)
    new.link_start[c + 1] = size


@inline_kernel
def _give_links(
    c: int, sites: ActiveSites, work: Scan, scratch: _PriceScratch, out: Priced, new: BlockState
) -> None:
    """Give each option of the working set its link's toll, a new one of 0 if need be. Clears the scan's."""
    begin, size = new.link_start[c], new.link_start[c + 1]
    for o in range(new.start[c], new.start[c + 1]):
        option = new.options[o]
        first, last = sites.hub[option.first], sites.hub[_last_site(option, sites)]
        k, m = sites.position[first], sites.position[last]
        if sites.tolled[k, m] and not scratch.link_number[k, m]:
            new.links[size].toll, new.links[size].first, new.links[size].last = 0, first, last
            size += 1
            scratch.link_number[k, m] = size - begin
        option.link = scratch.link_number[k, m]
    for t in range(begin, size):
        k, m = sites.position[new.links[t].first], sites.position[new.links[t].last]
        scratch.link_number[k, m] = 0
        out.link_reach[k, m] += new.weight[c]
        _set_link_toll(sites, work, k, m, 0.0)
    new.link_start[c + 1] = size


@inline_kernel
def _set_link_toll(sites: ActiveSites, work: Scan, k: int, m: int, toll: float) -> None:
    """It holds between all levels of the two hubs."""
    for a in range(sites.hub_start[k], sites.hub_start[k + 1]):
        for b in range(sites.hub_start[m], sites.hub_start[m + 1]):
            work.link_toll[a, b] = toll


@inline_kernel
def _last_site(option: Any, sites: ActiveSites) -> int:
    """From the option's last column."""
    last = np.int64(option.last) - sites.last_start
    return int(last if last < len(sites.hub) else np.int64(option.first))


@inline_kernel
def _rank(
    rows: Commodities,
    c: int,
    legs: Legs,
    found: Records,
    size: int,
    scratch: _PriceScratch,
    best: float,
    margin: float,
) -> int:
    """Keep in `found` the options that are not dominated, and are close to the best or lead at a site.

    Returns their number, which is at most three for each site.
    """
    leader, lead, sites = scratch.leader, scratch.lead, len(legs.node)
    is_close, valid, close, count = least_within(best, CLOSE * margin), np.uint64(0), 0, np.uint64(0)
    for s in range(sites):
        lead[0, s] = lead[1, s] = least_within(best, margin)
    for o in range(size):
        reduced, code = found[o].reduced, found[o].code
        a, b, r = decode(code)
        if reduced > min(lead[0, a], lead[1, b], is_close) and not is_dominated(
            legs, rows.origin[c], a, b, rows.destination[c], rows.deadline[c, r]
        ):
            leader[0, a] = valid if reduced > lead[0, a] else leader[0, a]
            leader[1, b] = valid if reduced > lead[1, b] else leader[1, b]
            lead[0, a], lead[1, b] = max(lead[0, a], reduced), max(lead[1, b], reduced)
            found[valid].reduced, found[valid].code = reduced, code
            valid += np.uint64(1)
    for v in range(valid):
        a, b, _ = decode(found[v].code)
        close += found[v].reduced > is_close
        found[count].code, leads = found[v].code, (leader[0, a] == v) | (leader[1, b] == v)
        count += np.uint64(leads | (found[v].reduced > is_close) & (close <= sites))
    return int(np.int64(count))


@inline_kernel
def _hold(
    rows: Commodities,
    c: int,
    sites: ActiveSites,
    legs: Legs,
    prices: Prices,
    block: BlockState,
    work: Scan,
    new: BlockState,
) -> float:
    """Start the working set with the allowed options whose x > 0. Returns a little less than their best."""
    i, j = rows.origin[c], rows.destination[c]
    size, best = new.start[c], -np.inf
    for o in range(block.start[c], block.start[c + 1]):
        option = block.options[o]
        a, b = int(np.int64(option.first)), _last_site(option, sites)
        if not option.x > 0 or route_time(legs, i, a, b, j) == np.inf:
            continue
        new.options[size], size = option, size + 1
        rent = prices.capacity[a] + prices.capacity[b] * legs.loads_last * (a != b)
        rent += prices.by_place[i * legs.toll_per_side, a]
        rent += prices.by_place[j * legs.toll_per_side, b] * legs.loads_last * (i != j)
        paid = work.first_toll[a] + work.last_toll[b] * ((a != b) | legs.toll_per_side)
        paid += work.detour[0] * option.leaves_origin + work.detour[1] * option.leaves_destination
        paid += work.link_toll[a * legs.has_links, b] + option.demand * rent
        best = max(best, option.profit - paid - 1e-6 * (abs(option.profit) + paid))
    new.start[c + 1] = size
    return best


@inline_kernel
def _select(
    rows: Commodities,
    c: int,
    sites: ActiveSites,
    legs: Legs,
    found: Records,
    count: int,
    scratch: _PriceScratch,
    new: BlockState,
) -> None:
    """Add the chosen options to the commodity's working set, and note the load that each site may get."""
    i, j, options, none = rows.origin[c], rows.destination[c], new.options, len(legs.node)
    begin, held = new.start[c], new.start[c + 1]
    size = held
    for t in range(count):
        (a, b, r), option = decode(found[t].code), options[size]
        option.x, option.profit = 0, rows.income[c, r] - rows.rate[c, r] * route_cost(legs, i, a, b, j)
        option.first, option.link = a, 0
        option.last = none if a == b and not legs.toll_per_side else sites.last_start + b
        option.demand = rows.demand[c, r]
        option.leaves_origin, option.leaves_destination = legs.node[a] != i, legs.node[b] != j
        is_new = True
        for o in range(begin, held):
            other = options[o]
            same_route = (other.first == option.first) & (other.last == option.last)
            is_new &= not (same_route & (other.demand == option.demand) & (other.profit == option.profit))
        size += is_new
    new.start[c + 1] = size
    for o in range(begin, size):
        demand, a, b = options[o].demand, options[o].first, _last_site(options[o], sites)
        scratch.heaviest[a] = max(scratch.heaviest[a], demand)
        scratch.heaviest[b] = max(scratch.heaviest[b], demand * legs.loads_last)
