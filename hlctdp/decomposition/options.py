"""Options: the ways to serve a commodity at one demand level, through one site or two.

They are never listed in full. `scan` finds those that are best at given prices, and rules out most of the
others a site at a time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data, min_plus
from hlctdp.decomposition.jit import inline_kernel
from hlctdp.decomposition.switches import OFF, Switches
from hlctdp.problem.arrays import Bools, Floats, Ints

Singles = NDArray[np.float32]
Records = NDArray[np.void]

FOUND = np.dtype([("reduced", np.float64), ("code", np.uint64)], align=True)
"""An option and its reduced profit. With one hub, its first and last site are the same."""
LOWEST = -1e300
"""Below every real profit, and above the -inf of an option that does not exist."""
LANES = 8
"""How many sites a vectorised loop tries in the time of one."""


class Legs(NamedTuple):
    """The three legs of a route, for S sites. The time to a site includes its transit time."""

    node: Ints  # (S,)
    capacity: Floats  # (S,)
    first_cost: Floats  # (n, S)
    transfer_cost: Floats  # (S, S)
    last_cost: Floats  # (n, S)
    first_time: Floats  # (n, S)
    transfer_time: Floats  # (S, S), infinite within a hub
    last_time: Floats  # (n, S)
    onward_time: Floats  # (n, S) the least time from a site, through a second one, to a node
    inward_time: Floats  # (n, S) the least time from a node, through a first site, to a second one
    loads_last: bool  # a route's demand also counts at its last hub
    toll_per_side: bool  # a route pays a toll to the allocation of each of its ends, and none to a site
    may_reroute: bool  # a commodity may change its hubs, whatever the others do
    has_links: bool  # links cost something

    @classmethod
    def of(cls, data: Data, sites: Ints, forced: Bools, switches: Switches) -> "Legs":
        """A leg takes an infinite time if its switch is off, or if it breaks the first/last hub rule."""
        hub, transit = data.site_hub[sites], data.transit_time[sites]
        is_open = np.zeros(len(data.first_cost), np.bool_)
        is_open[data.hub_node[forced]] = True
        first_time, last_time = data.first_time.take(hub, axis=1) + transit, data.last_time.take(hub, axis=1)
        is_barred = is_open[:, None] & (np.arange(len(is_open))[:, None] != data.hub_node[hub])
        transfer_time = np.where(
            hub[:, None] == hub, np.inf, data.transfer_time[hub].take(hub, axis=1) + transit
        )
        is_off, has_links = switches.take(hub, axis=1) == OFF, len(switches) > data.places
        if data.places:
            is_barred |= is_off[: data.places]
        first_time[is_barred] = last_time[is_barred] = np.inf
        if has_links:
            transfer_time[is_off[data.places + hub]] = np.inf
        return cls(
            data.hub_node[hub], data.capacity[sites],
            data.first_cost.take(hub, axis=1), data.transfer_cost[hub].take(hub, axis=1),
            data.last_cost.take(hub, axis=1), first_time, transfer_time, last_time,
            min_plus(last_time, transfer_time.T), min_plus(first_time, transfer_time),
            data.loads_last, data.places > 0, data.places == 0, has_links,
        )  # fmt: skip


class Prices(NamedTuple):
    """The price of each site's capacity, and the least that the rest of a two-hub route costs at those."""

    capacity: Floats  # (S,) mu
    by_place: Floats  # (n, S) pi, or one row of zeros without a toll for each side
    onward: Floats  # (n, S) from a site, through a second one, to a node
    inward: Floats  # (n, S) from a node, through a first site, to a second one

    @classmethod
    def of(cls, legs: Legs, mu: Floats, pi: Singles | Floats | None = None) -> "Prices":
        transfer = np.where(np.isinf(legs.transfer_time), -LOWEST, legs.transfer_cost)
        first, last = legs.first_cost + mu, legs.last_cost + mu * legs.loads_last
        first[np.isinf(legs.first_time)] = last[np.isinf(legs.last_time)] = -LOWEST
        if pi is None or not legs.toll_per_side:
            pi = np.zeros((len(first) if legs.toll_per_side else 1, len(mu)))
        return cls(
            mu, np.ascontiguousarray(pi, np.float64), min_plus(last, transfer.T), min_plus(first, transfer)
        )


class Scan(NamedTuple):
    """What one scan is given and finds, and its working arrays."""

    first_toll: Floats  # (S,) lambda, which the caller sets
    last_toll: Floats  # (S,) the same array, except under single allocation
    link_toll: Floats  # (S, S), or without link costs one row of zeros
    detour: Floats  # (2,) nu: the price of a first hub that is not the origin, and likewise for the last
    found: Records
    head: Floats  # (S,) what a route pays up to and at its first site
    tail: Floats  # (S,) what it pays at and after its last site
    alone: Floats  # (S,) the reduced profit of the one-hub route
    as_first: Floats  # (S,) a bound on the reduced profit of two-hub routes that start there
    as_last: Floats  # (S,)
    shortlist: NDArray[np.uint64]  # (3, S + 1) the sites that are worth trying first, last and alone

    @classmethod
    def of(cls, legs: Legs, levels: int) -> "Scan":
        sites, toll = len(legs.node), np.zeros(len(legs.node))
        tolls = (
            toll,
            toll.copy() if legs.toll_per_side else toll,
            np.zeros((sites if legs.has_links else 1, sites)),
        )
        found = np.empty(levels * sites * (sites + 1) + 1, FOUND)
        return cls._make(
            [*tolls, np.zeros(2), found, *np.empty((5, sites)), np.empty((3, sites + 1), np.uint64)]
        )


@inline_kernel
def scan(
    rows: Commodities, c: int, legs: Legs, prices: Prices, work: Scan, best: float, margin: float, guess: bool
) -> tuple[float, int]:
    """Raise `best` to the commodity's best reduced profit, and list the options within `margin` of that.

    reduced = profit - demand * mu at its sites - lambda at its sites and link - nu at the ends it leaves.
    The higher `best` is at the start, the more is ruled out; `guess` tries the likeliest routes first.
    Returns the best and the length of `work.found`, which may also hold options below the margin.
    """
    i, j, found, size = rows.origin[c], rows.destination[c], work.found, np.uint64(0)
    firsts, lasts, singles = work.shortlist[0], work.shortlist[1], work.shortlist[2]
    for r in range(rows.demand.shape[1]):
        income, rate, deadline = rows.income[c, r], rows.rate[c, r], rows.deadline[c, r]
        if rows.ceiling[c, r] < least_within(best, margin):
            continue
        bound_by_site(rows, c, r, legs, prices, work)
        if guess:
            best = max(best, _likeliest(rows, c, r, legs, work))
        least, hopes = least_within(best, margin), 0
        for s in range(len(legs.node)):  # unlike the next loop, this one is vectorised
            hopes += (work.as_first[s] >= least) | (work.alone[s] >= least)
        if not hopes:
            continue
        first_count = last_count = single_count = np.uint64(0)
        for s in range(len(legs.node)):
            firsts[first_count] = lasts[last_count] = singles[single_count] = s
            first_count += np.uint64(work.as_first[s] >= least)
            last_count += np.uint64(work.as_last[s] >= least)
            single_count += np.uint64(work.alone[s] >= least)
        for t in range(single_count):
            a = singles[t]
            found[size].reduced, found[size].code = work.alone[a], _code(a, a, r)
            best, size = max(best, work.alone[a]), size + np.uint64(1)

        if LANES * last_count > len(legs.node) + 4 * LANES and first_count > 2:
            first_count, last_count = _sift(rows, c, r, legs, work, first_count, least_within(best, margin))
        last_time, tail = legs.last_time[j], work.tail
        for t in range(first_count):
            a, least = firsts[t], least_within(best, margin)
            left, spent, code = income - work.head[a], legs.first_time[i, a], _code(a, np.uint64(0), r)
            cost, time = legs.transfer_cost[a], legs.transfer_time[a]
            toll = work.link_toll[a if legs.has_links else np.uint64(0)]
            for u in range(last_count):
                b, option = lasts[u], found[size]
                reduced = min(
                    left - rate * cost[b] - toll[b] - tail[b],
                    unless_late(deadline - (spent + time[b] + last_time[b])),
                )
                option.reduced, option.code = reduced, code + b
                size += np.uint64(reduced >= least)
                best = max(best, reduced)
    return best, int(np.int64(size))


@inline_kernel
def _sift(
    rows: Commodities, c: int, r: int, legs: Legs, work: Scan, first_count: np.uint64, least: float
) -> tuple[np.uint64, np.uint64]:
    """Shorten both shortlists to the sites of two-hub routes that reach `least`. Returns their lengths.

    It tries every last site, which is quicker than following a long shortlist, since it is vectorised.
    """
    firsts, lasts, tail = work.shortlist[0], work.shortlist[1], work.tail
    rate, deadline, last_time = rows.rate[c, r], rows.deadline[c, r], legs.last_time[rows.destination[c]]
    kept = last_count = np.uint64(0)
    for b in range(len(tail)):
        lasts[b] = 0  # for now, how many such routes end there
    for t in range(first_count):
        a, hits = firsts[t], np.uint64(0)
        left, spent = rows.income[c, r] - work.head[a], legs.first_time[rows.origin[c], a]
        cost, time = legs.transfer_cost[a], legs.transfer_time[a]
        for b in range(len(tail)):
            is_on_time = spent + time[b] + last_time[b] <= deadline
            hit = np.uint64((left - rate * cost[b] - tail[b] >= least) & is_on_time)
            lasts[b] += hit
            hits += hit
        firsts[kept] = a
        kept += np.uint64(hits > 0)
    for b in range(len(tail)):
        hits = lasts[b]
        lasts[last_count] = b
        last_count += np.uint64((hits > 0) & (work.as_last[b] >= least))
    return kept, last_count


@inline_kernel
def unless_late(time_to_spare: float) -> float:
    """Infinity, which is negative if the time is. A branch here would often be mispredicted.

    Adding 0 turns -0.0, which is on time, into 0.0.
    """
    return np.copysign(np.inf, time_to_spare + 0.0)


@inline_kernel
def _code(first: np.uint64, last: np.uint64, level: int) -> np.uint64:
    """An option in one word, so that a scan stores it at once."""
    return np.uint64(level) << np.uint64(32) | first << np.uint64(16) | last


@inline_kernel
def decode(code: np.uint64) -> tuple[Any, Any, Any]:
    """An option's first site, last site and demand level."""
    return np.uint16(code >> np.uint64(16)), np.uint16(code), np.uint32(code >> np.uint64(32))


@inline_kernel
def _likeliest(rows: Commodities, c: int, r: int, legs: Legs, work: Scan) -> float:
    """The best reduced profit of the one-hub routes and of the route through the two likeliest sites."""
    a = b = 0
    best = top_first = top_last = -np.inf
    for s in range(len(legs.node)):
        best = max(best, work.alone[s])
        a, top_first = (s, work.as_first[s]) if work.as_first[s] > top_first else (a, top_first)
        b, top_last = (s, work.as_last[s]) if work.as_last[s] > top_last else (b, top_last)
    if (
        min(top_first, top_last) > -np.inf
        and route_time(legs, rows.origin[c], a, b, rows.destination[c]) <= rows.deadline[c, r]
    ):
        between = rows.rate[c, r] * legs.transfer_cost[a, b] + work.link_toll[a * legs.has_links, b]
        best = max(best, rows.income[c, r] - work.head[a] - between - work.tail[b])
    return best


@inline_kernel
def least_within(best: float, margin: float) -> float:
    """best - margin, less rounding. An option that does not exist stays below it."""
    return max(best - margin - 1e-12 * abs(best), LOWEST)


@inline_kernel
def bound_by_site(rows: Commodities, c: int, r: int, legs: Legs, prices: Prices, work: Scan) -> None:
    """Fill the arrays by site, for one demand level. A route that breaks a rule pays infinity.

    A two-hub route cannot start at the destination or end at the origin: that end would be an open hub
    in the wrong place.
    """
    i, j, node = rows.origin[c], rows.destination[c], legs.node
    demand, income, rate, deadline = (
        rows.demand[c, r],
        rows.income[c, r],
        rows.rate[c, r],
        rows.deadline[c, r],
    )
    off_origin, off_destination = work.detour[0], work.detour[1]
    first_cost, last_cost, mu = legs.first_cost[i], legs.last_cost[j], prices.capacity
    first_toll, last_toll, pays_twice = work.first_toll, work.last_toll, 1.0 * legs.toll_per_side
    first_time, last_time, capacity = legs.first_time[i], legs.last_time[j], legs.capacity
    head, tail, alone, as_first, as_last = work.head, work.tail, work.alone, work.as_first, work.as_last
    pi_origin, pi_destination = (
        prices.by_place[i * legs.toll_per_side],
        prices.by_place[j * legs.toll_per_side],
    )
    received = demand * legs.loads_last * (i != j)
    for s in range(len(node)):
        rent = demand * mu[s] + (0.0 if demand <= capacity[s] else np.inf)
        head[s] = rate * first_cost[s] + (0.0 if node[s] == i else off_origin) + first_toll[s] + rent
        head[s] += demand * pi_origin[s]
        last_leg = rate * last_cost[s] + (0.0 if node[s] == j else off_destination)
        last_leg += received * pi_destination[s]
        tail[s] = last_leg + last_toll[s] + (rent if legs.loads_last else 0.0)
        late = 0.0 if first_time[s] + last_time[s] <= deadline else np.inf
        alone[s] = income - head[s] - last_leg - pays_twice * last_toll[s] - late
    weight, onward, onward_time = min(demand, rate), prices.onward[j], legs.onward_time[j]
    for s in range(len(node)):
        allowed = (first_time[s] + onward_time[s] <= deadline) & (node[s] != j)
        as_first[s] = income - head[s] - weight * onward[s] - (0.0 if allowed else np.inf)
    inward, inward_time = prices.inward[i], legs.inward_time[i]
    for s in range(len(node)):
        allowed = (inward_time[s] + last_time[s] <= deadline) & (node[s] != i)
        as_last[s] = income - tail[s] - weight * inward[s] - (0.0 if allowed else np.inf)


@inline_kernel
def route_cost(legs: Legs, i: int, a: int, b: int, j: int) -> float:
    """For one unit from node i through the sites a and b to node j."""
    return legs.first_cost[i, a] + legs.transfer_cost[a, b] + legs.last_cost[j, b]


@inline_kernel
def route_time(legs: Legs, i: int, a: int, b: int, j: int) -> float:
    """Likewise, with the transit times."""
    return legs.first_time[i, a] + (0.0 if a == b else legs.transfer_time[a, b]) + legs.last_time[j, b]


@inline_kernel
def is_dominated(legs: Legs, i: int, a: int, b: int, j: int, deadline: float) -> bool:
    """Whether one of a route's two sites alone, or the reverse order, can always stand in for it.

    That route must be on time, cost no more, and obey the first and last hub rule whenever this one does.
    It must also need no other switch, and load no other hub.
    """
    if a == b or not legs.may_reroute:
        return False
    cost, free_start, free_end = route_cost(legs, i, a, b, j), legs.node[a] != i, legs.node[b] != j
    free_start &= legs.loads_last
    if free_start and route_cost(legs, i, b, b, j) <= cost and route_time(legs, i, b, b, j) <= deadline:
        return True
    if free_end and route_cost(legs, i, a, a, j) <= cost and route_time(legs, i, a, a, j) <= deadline:
        return True
    reverse = route_cost(legs, i, b, a, j)
    no_dearer = reverse < cost or (reverse == cost and legs.node[b] < legs.node[a])
    is_free = free_start and free_end and not legs.has_links
    return is_free and no_dearer and route_time(legs, i, b, a, j) <= deadline
