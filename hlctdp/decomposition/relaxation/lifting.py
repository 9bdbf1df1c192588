"""Sequential lifting: multipliers for the inactive hubs, under which none of their options is a best one.

Hub after hub gets the least lambda that covers its options with the active sites and with the hubs before
it. Only the sums of these multipliers are kept, so an inactive hub takes no memory for each commodity.
A commodity that pays for a link now may pay as much for an inactive hub's links, and the hub only the rest.
Side 0 of a route is its first hub, and side 1 its last. Under single allocation each side has its own lambda.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import inline_kernel, lean_kernel
from hlctdp.decomposition.options import Legs, Prices, Records, Scan, Singles, bound_by_site, unless_late
from hlctdp.decomposition.region import run_starts
from hlctdp.decomposition.relaxation.multipliers import BlockState
from hlctdp.problem.arrays import Floats, Ints

PARTNER = np.dtype([("paid", np.float64), ("time", np.float64), ("site", np.uint64)], align=True)
"""A site that a two-hub route may pair with a later one: what its end of the route pays, and takes."""
TRIALS = np.linspace(-1, 3, 17)
"""The changes of an inactive hub's mu that are considered, in units of its lambda's assumed spread."""
SPREAD, LEAST_KEPT = 0.5, 0.9
"""That spread, as a share of the mean lambda per unit of load, and the least share of mu that is kept."""


class Lifted(NamedTuple):
    """The result for one block, S active sites and H inactive hubs, by payee."""

    toll: Floats  # (E, H) the sum of lambda
    load: Floats  # (E, H) the demand of the options that set it
    surplus: Floats  # (E, S + H) how far each lambda can fall before its commodity's best changes, summed
    link: Floats  # (H, 2, S + H) the tolls for the hub's link to each earlier site, and from it; or no rows
    each: Singles  # (C, sides with a lambda, H) lambda, or no rows if that is not wanted


class _LiftScratch(NamedTuple):
    """Working arrays of one commodity, by demand level, side and site. The first three are from a `Scan`."""

    paid: Floats  # (R, 2, S + H) its head and tail
    paired: Floats  # (R, 2, S + H) its as_first and as_last
    alone: Floats  # (R, S + H)
    worth: Floats  # (2, S + H) the largest of `paired` and `alone`
    partners: Records  # (R, 2, S + H + 1)
    listed: Ints  # (R, 2) how many partners there are
    link_toll: Floats  # (S + H,)
    transfer_cost: Floats  # (2, S + H, S + H) from each site, and to it, so that both are read along a row
    transfer_time: Floats


def lift(
    rows: Commodities,
    block: BlockState,
    best: Floats,
    legs: Legs,
    prices: Prices,
    transfer: Floats,
    keep: bool,
    by_link: bool,
) -> Lifted:
    """`legs` and `prices` cover the active sites and then one site for each inactive hub."""
    sites, levels, sides = len(legs.node), rows.demand.shape[1], 1 + legs.toll_per_side
    hubs, payees = (
        sites - (block.toll.shape[1] - 1) // sides,
        len(legs.first_cost) if legs.toll_per_side else 1,
    )
    each = np.zeros((len(best) * keep, sides, hubs), np.float32)
    toll, load = np.zeros((2, payees, hubs))
    out = Lifted(toll, load, np.zeros((payees, sites)), np.zeros((hubs * by_link, 2, sites)), each)
    scratch = _LiftScratch(
        np.empty((levels, 2, sites)), np.empty((levels, 2, sites)), np.empty((levels, sites)),
        np.empty((2, sites)), np.empty((levels, 2, sites + 1), PARTNER), np.zeros((levels, 2), np.int64),
        np.zeros(sites), transfer[0], transfer[1],
    )  # fmt: skip
    _lift(rows, block, best, legs, prices, Scan.of(legs._replace(has_links=False), 0), scratch, out)
    return out


def better_prices(data: Data, sites: Ints, mu: Floats, toll: Floats, load: Floats) -> Floats:
    """For the sites of inactive hubs, the mu at which the hub's best level is expected to gain least.

    It takes lambda per unit of load to be spread exponentially. Any mu gives a valid bound.
    """
    hub = data.site_group[sites]
    starts, spread = run_starts(hub), SPREAD * np.divide(toll, load, out=mu / 2, where=load > 0)[:, None]
    trial = np.maximum(mu[:, None] + spread * TRIALS, LEAST_KEPT * mu[:, None])
    fall = np.exp(np.divide(mu[:, None] - trial, spread, out=np.zeros_like(trial), where=spread > 0))
    gain = load[:, None] * spread * fall + trial * data.capacity[sites, None] - data.setup_cost[sites, None]
    return trial[starts, np.maximum.reduceat(gain, starts).argmin(axis=1)][hub[starts].searchsorted(hub)]


def transfers(legs: Legs) -> Floats:
    """The cost and the time of the legs between sites, each also transposed."""
    return np.array([[matrix, matrix.T] for matrix in (legs.transfer_cost, legs.transfer_time)])


@lean_kernel
def _lift(
    rows: Commodities, block: BlockState, best: Floats, legs: Legs, prices: Prices, work: Scan,
    scratch: _LiftScratch, out: Lifted,
) -> None:  # fmt: skip
    """lambda of an inactive hub = max(0, its best reduced profit with the sites before it - u).

    The surplus of a site is u - its best reduced profit with any site. Tolls for links are left out, which
    can only make lambda larger and the surplus smaller, though that is never less than 0.
    """
    active = len(legs.node) - out.toll.shape[1]
    for c in range(len(best)):
        for s in range(active):
            work.first_toll[s], work.last_toll[s] = (
                block.toll[c, s],
                block.toll[c, s + active * legs.toll_per_side],
            )
        work.detour[0], work.detour[1] = block.rule[c, 0], block.rule[c, 1]
        _prepare(rows, c, legs, prices, work, scratch)
        for_link = 0.0
        for t in range(block.link_start[c], block.link_start[c + 1] if len(out.link) else 0):
            for_link = max(for_link, block.links[t].toll)
        for s in range(len(legs.node)):
            if max(scratch.worth[0, s], scratch.worth[1, s]) > best[c]:
                first, last = (
                    _cover(rows, c, s, legs, scratch, best[c], for_link, out) if s >= active else (0.0, 0.0)
                )
                _add_partner(rows, c, s, 0, legs, scratch, first, best[c])
                _add_partner(rows, c, s, 1, legs, scratch, last, best[c])
        if legs.toll_per_side:
            _add_surplus_by_side(rows, c, active, legs, work, scratch, best[c], out)
            continue
        for s in range(active):
            if work.first_toll[s] > 0:
                top = max(best[c] - work.first_toll[s], _best_alone(rows, c, s, scratch)[0])
                for side in range(2):
                    top = _best_paired(rows, c, s, side, legs, scratch, top)[0]
                out.surplus[0, s] += max(best[c] - top, 0.0)


@inline_kernel
def _prepare(
    rows: Commodities, c: int, legs: Legs, prices: Prices, work: Scan, scratch: _LiftScratch
) -> None:
    """Bound the reduced profit through each site, with lambda = 0 at the inactive hubs."""
    for side in range(2):
        for s in range(len(legs.node)):
            scratch.worth[side, s] = -np.inf
    for r in range(rows.demand.shape[1]):
        scratch.listed[r, 0] = scratch.listed[r, 1] = 0
        if rows.deadline[c, r] >= 0:
            paid, paired, alone = scratch.paid[r], scratch.paired[r], scratch.alone[r]
            level = Scan(
                work.first_toll, work.last_toll, work.link_toll, work.detour, work.found,
                paid[0], paid[1], alone, paired[0], paired[1], work.shortlist,
            )  # fmt: skip
            bound_by_site(rows, c, r, legs, prices, level)
            for side in range(2):
                worth, on_side = scratch.worth[side], paired[side]
                for s in range(len(worth)):
                    top = alone[s] if alone[s] > on_side[s] else on_side[s]
                    worth[s] = top if top > worth[s] else worth[s]


@inline_kernel
def _cover(
    rows: Commodities,
    c: int,
    s: int,
    legs: Legs,
    scratch: _LiftScratch,
    best: float,
    for_link: float,
    out: Lifted,
) -> tuple[float, float]:
    """An inactive hub's least lambda on each side. Two different ones share what it gains alone."""
    h = s - (len(legs.node) - out.toll.shape[1])
    alone, alone_demand = _best_alone(rows, c, s, scratch)
    floor = (best if legs.toll_per_side else max(best, alone)) + for_link
    first, first_demand = _best_paired(rows, c, s, 0, legs, scratch, floor)
    last, last_demand = _best_paired(rows, c, s, 1, legs, scratch, floor if legs.toll_per_side else first)
    first, last = max(first - for_link - best, 0.0), max(last - for_link - best, 0.0)
    last_demand *= legs.loads_last
    if legs.toll_per_side:
        rest = max(alone - best - first - last, 0.0) / 2
        first, last = first + rest, last + rest
        out.toll[rows.destination[c], h] += last
        out.load[rows.destination[c], h] += last_demand
    else:
        first, first_demand = last, (last_demand or first_demand)
    payee = rows.origin[c] * legs.toll_per_side
    out.toll[payee, h] += first
    out.load[payee, h] += first_demand or alone_demand * (alone > best)
    if len(out.each):
        out.each[c, 0, h], out.each[c, -1, h] = first, last
    for side in range(2 * (for_link > 0)):
        _pay_links(rows, c, s, side, legs, scratch, best + (last if side else first), out.link[h, side])
    return first, last


@inline_kernel
def _pay_links(
    rows: Commodities,
    c: int,
    s: int,
    side: int,
    legs: Legs,
    scratch: _LiftScratch,
    covered: float,
    total: Floats,
) -> None:
    """Each link gets the most by which an option through it beats what is `covered`."""
    cost, time, toll = scratch.transfer_cost[side, s], scratch.transfer_time[side, s], scratch.link_toll
    for r in range(rows.demand.shape[1]):
        spare = rows.deadline[c, r] - _leg_time(rows, c, s, side, legs)
        left = rows.income[c, r] - scratch.paid[r, side, s] - covered
        for t in range(scratch.listed[r, 1 - side] * (scratch.paired[r, side, s] > covered)):
            partner = scratch.partners[r, 1 - side, np.uint64(t)]
            excess = left - partner.paid - rows.rate[c, r] * cost[partner.site]
            if excess > toll[partner.site] and spare - partner.time - time[partner.site] >= 0:
                total[partner.site] += excess - toll[partner.site]
                toll[partner.site] = excess
    for r in range(rows.demand.shape[1]):
        for t in range(scratch.listed[r, 1 - side]):
            toll[scratch.partners[r, 1 - side, np.uint64(t)].site] = 0


@inline_kernel
def _add_surplus_by_side(
    rows: Commodities,
    c: int,
    active: int,
    legs: Legs,
    work: Scan,
    scratch: _LiftScratch,
    best: float,
    out: Lifted,
) -> None:
    """Under single allocation lambda may fall below 0, as long as not serving the commodity stays covered.

    A partner that is not listed gives at most u - lambda. Both sides of a trip to itself share one surplus.
    """
    share = 0.5 if rows.origin[c] == rows.destination[c] else 1.0
    for side in range(2):
        toll, worth = work.last_toll if side else work.first_toll, scratch.worth[side]
        surplus = out.surplus[rows.destination[c] if side else rows.origin[c]]
        lowest = max(best - 4 * rows.scale[c], rows.outside[c])
        for s in range(len(worth)):
            top = min(worth[s], best)
            if s < active and top > best - toll[s]:
                top = max(best - toll[s], _best_alone(rows, c, s, scratch)[0])
                top = min(_best_paired(rows, c, s, side, legs, scratch, top)[0], best)
            surplus[s] += share * (best - max(top, lowest - toll[s]))


@inline_kernel
def _best_alone(rows: Commodities, c: int, s: int, scratch: _LiftScratch) -> tuple[float, float]:
    """The best reduced profit of the site's one-hub routes, and its demand."""
    top, demand = -np.inf, 0.0
    for r in range(rows.demand.shape[1]):
        if rows.deadline[c, r] >= 0 and scratch.alone[r, s] > top:
            top, demand = scratch.alone[r, s], rows.demand[c, r]
    return top, demand


@inline_kernel
def _best_paired(
    rows: Commodities, c: int, s: int, side: int, legs: Legs, scratch: _LiftScratch, top: float
) -> tuple[float, float]:
    """The site's best reduced profit on this side of a partner, and its demand, or else `top` and 0."""
    demand, cost, time = 0.0, scratch.transfer_cost[side, s], scratch.transfer_time[side, s]
    for r in range(rows.demand.shape[1]):
        if rows.deadline[c, r] >= 0 and scratch.paired[r, side, s] > top:
            rate, left, least = (
                rows.rate[c, r],
                rows.deadline[c, r] - _leg_time(rows, c, s, side, legs),
                np.inf,
            )
            for t in range(scratch.listed[r, 1 - side]):
                partner = scratch.partners[r, 1 - side, np.uint64(t)]
                on_time = unless_late(left - partner.time - time[partner.site])
                least = min(least, max(partner.paid + rate * cost[partner.site], -on_time))
            reduced = rows.income[c, r] - scratch.paid[r, side, s] - least
            top, demand = (reduced, rows.demand[c, r]) if reduced > top else (top, demand)
    return top, demand


@inline_kernel
def _add_partner(
    rows: Commodities, c: int, s: int, side: int, legs: Legs, scratch: _LiftScratch, toll: float, best: float
) -> None:
    """List the site on this side, at each demand level at which it may beat `best` despite its new toll."""
    for r in range(rows.demand.shape[1]):
        partner = scratch.partners[r, side, scratch.listed[r, side]]
        partner.paid, partner.site = scratch.paid[r, side, s] + toll, s
        partner.time = _leg_time(rows, c, s, side, legs)
        scratch.listed[r, side] += (rows.deadline[c, r] >= 0) & (scratch.paired[r, side, s] - toll > best)


@inline_kernel
def _leg_time(rows: Commodities, c: int, s: int, side: int, legs: Legs) -> float:
    """From the origin to the site, or from the site to the destination."""
    return legs.last_time[rows.destination[c], s] if side else legs.first_time[rows.origin[c], s]
