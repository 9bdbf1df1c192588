"""Given hubs: the prices of capacity that suit an allocation, and the moves of places that pay at those.

At given prices, each commodity takes the level that earns most less rent. A hub cannot shed its hard load,
the least demand of required commodities, so it pays a fine for an excess of that instead.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import approximate_inline_kernel, approximate_kernel
from hlctdp.decomposition.relaxation.gradient import clear
from hlctdp.problem.arrays import Bools, Floats, Ints

Positions = NDArray[np.uint32]
SENT, RECEIVED = range(2)
ALL, HARD = range(2)
INCOME, RATE, DEMAND, DEADLINE = range(4)
STRANDED = 30.0, 5e-3
"""A required commodity without a route counts as losing this multiple of its scale, and this much more."""
FASTER, SLOWER = 1.3, 0.45
"""The step of a price changes by these factors, as the price keeps or changes its direction."""
FULL = 0.9
"""A fine is paid from this share of the capacity on, so that even the least excess costs dearly."""


class Ends(NamedTuple):
    """The E ends of the commodities, by place and then by side. A trip to the place itself is only sent."""

    start: Ints  # (2 n + 1,)
    other: Positions  # (E,) the place at the other end
    levels: Floats  # (E, R, 4)
    outside: Floats  # (E,)
    required: Bools  # (E,)

    @classmethod
    def of(cls, data: Data) -> "Ends":
        rows = data.commodities
        back = np.flatnonzero(rows.origin != rows.destination)
        key = np.append(2 * rows.origin + SENT, 2 * rows.destination[back] + RECEIVED)
        order = key.argsort(kind="stable")
        row = np.append(np.arange(len(rows.origin)), back)[order]
        return cls(
            key[order].searchsorted(np.arange(2 * data.places + 1)),
            np.append(rows.destination, rows.origin[back])[order].astype(np.uint32),
            np.stack([rows.income, rows.rate, rows.demand, rows.deadline], axis=2)[row],
            np.where(rows.required, -STRANDED[0] * rows.scale - STRANDED[1], rows.outside)[row],
            rows.required[row],
        )


class Clusters(NamedTuple):
    """K open hubs. The tables of legs have a part for each side, which starts from that side's place."""

    access_cost: Floats  # (2, n, K)
    access_time: Floats
    transfer_cost: Floats  # (2, K, K)
    transfer_time: Floats
    is_built: Bools  # (2, K, K)
    link_cost: Floats  # (K, K), or without rows
    loads_last: float
    capacity: Floats  # (K,)
    fine: float  # for a unit of hard load, and also the highest price
    slope: Floats  # (K,) by how much a unit of load is expected to raise the price
    home: Positions  # (n,) each place's hub
    mu: Floats  # (K,)
    load: Floats  # (2, K) as `reprice` leaves it
    spare: Floats  # (3, 2, K) working space
    link_gain: Floats  # (K, K) likewise


@approximate_kernel
def reprice(ends: Ends, now: Clusters, rounds: int, enough: float, tolerance: float) -> tuple[float, int]:
    """Move the prices, and build the links that pay. Returns about the allocation's profit, and the rounds.

    It ends once the next step promises less than the `tolerance`, or little beside the distance to `enough`.
    """
    load, mu, profit, doubt, done = now.load, now.mu, np.inf, np.inf, 0
    step, before, moved = now.spare[0, 0], now.spare[0, 1], now.spare[1, 0]
    for k in range(len(mu)):
        step[k], before[k], moved[k] = 1.0, 0.0, mu[k]
    while done < rounds and (
        doubt > max(tolerance, (enough - profit) / 5) or (done < 2 and len(now.link_cost))
    ):
        for k in range(len(mu)):
            mu[k] = moved[k]
        clear(load)
        clear(now.link_gain)
        bound = doubt = 0.0
        for i in range(len(now.home)):
            bound += _earnings(ends, now, i, now.home[i], len(now.access_cost) - 1, load)
        for k in range(len(now.link_cost)):
            for m in range(len(mu)):
                gain = now.link_gain[k, m] - now.link_cost[k, m]
                bound += max(gain, 0.0) - now.link_gain[k, m] * now.is_built[SENT, k, m]
                now.is_built[SENT, k, m] = now.is_built[RECEIVED, m, k] = gain >= 0
        for k in range(len(mu)):
            excess = load[ALL, k] - max(now.capacity[k], load[HARD, k])
            bound -= mu[k] * excess + _fine(now, k, load[HARD, k])
            step[k], before[k] = step[k] * (SLOWER if excess * before[k] < 0 else FASTER), excess
            change = step[k] * (now.slope[k] + mu[k] / now.capacity[k]) * excess
            moved[k] = min(max(mu[k] + change, 0.0), now.fine)
            doubt += (moved[k] - mu[k]) * excess
        profit, done = min(profit, bound), done + 1
    return profit - doubt / 2, done


@approximate_kernel
def tabulate(ends: Ends, now: Clusters, earned: Floats, loads: Floats) -> None:
    """What each place's commodities would earn with it at each hub, and how they would load all hubs."""
    for i in range(len(now.home)):
        for k in range(len(now.mu)):
            earned[i, k] = _earnings(ends, now, i, np.uint32(k), len(now.access_cost), loads[i, k])


@approximate_kernel
def sweep(ends: Ends, now: Clusters, places: Ints, choices: Positions) -> int:
    """Move each of the places to the best of its `choices` of hubs. Returns how many have moved."""
    load, old, new, best, count = now.load, now.spare[0], now.spare[1], now.spare[2], 0
    sides = len(now.access_cost)
    for i in places:
        clear(old)
        home = now.home[i]
        earned = _earnings(ends, now, i, home, sides, old)
        top = earned - _rent(now, old, old) + 1e-12
        for k in choices[i]:
            if k == now.home[i]:
                continue
            clear(new)
            earned = _earnings(ends, now, i, k, sides, new)
            worth = earned - _rent(now, old, new)
            if worth > top:
                top, home = worth, k
                for m in range(len(now.mu)):
                    best[ALL, m], best[HARD, m] = new[ALL, m], new[HARD, m]
        if home != now.home[i]:
            now.home[i], count = home, count + 1
            for k in range(len(now.mu)):
                load[ALL, k] += best[ALL, k] - old[ALL, k]
                load[HARD, k] += best[HARD, k] - old[HARD, k]
    return count


@approximate_inline_kernel
def _earnings(ends: Ends, now: Clusters, i: int, k: int | np.uint32, sides: int, load: Floats) -> float:
    """Of place i at hub k, on so many sides. It adds up their `load`, and for one side the links' gains."""
    total = 0.0
    for side in range(sides):
        own = own_hard = 0.0
        for e in range(ends.start[2 * i + side], ends.start[2 * i + side + 1]):
            j = ends.other[e]
            m = np.uint32(k if j == i else now.home[j])
            cost = (
                now.access_cost[side, i, k] + now.transfer_cost[side, k, m] + now.access_cost[1 - side, j, m]
            )
            time = (
                now.access_time[side, i, k] + now.transfer_time[side, k, m] + now.access_time[1 - side, j, m]
            )
            here, there = (now.loads_last * (k != m), 1.0) if side else (1.0, now.loads_last * (k != m))
            rent, best, demand, least = now.mu[k] * here + now.mu[m] * there, ends.outside[e], 0.0, np.inf
            for r in range(ends.levels.shape[1]):
                level = ends.levels[e, r]
                profit = level[INCOME] - level[RATE] * cost - level[DEMAND] * rent
                is_better = (time <= level[DEADLINE]) & (profit > best)
                best, demand = (profit if is_better else best), (level[DEMAND] if is_better else demand)
                least = min(least, level[DEMAND] if time <= level[DEADLINE] else np.inf)
            if sides == 1:
                now.link_gain[k, m] += best - ends.outside[e]
            if not now.is_built[side, k, m]:
                best, demand = ends.outside[e], 0.0
            hard = min(least, demand) * ends.required[e]
            total, own, own_hard = total + best + demand * rent, own + demand * here, own_hard + hard * here
            load[ALL, m] += demand * there
            load[HARD, m] += hard * there
        load[ALL, k] += own
        load[HARD, k] += own_hard
    return total


@approximate_inline_kernel
def _rent(now: Clusters, old: Floats, new: Floats) -> float:
    """What the hubs lose if a place brings the `new` loads for the `old`, as prices follow the load."""
    total = 0.0
    for k in range(len(now.mu)):
        load, hard = (
            now.load[ALL, k] - old[ALL, k] + new[ALL, k],
            now.load[HARD, k] - old[HARD, k] + new[HARD, k],
        )
        price = max(now.mu[k] + now.slope[k] * (load - max(now.capacity[k], hard)), 0.0)
        total += price * price / (2 * now.slope[k]) + _fine(now, k, hard)
    return total


@approximate_inline_kernel
def _fine(now: Clusters, k: int, hard: float) -> float:
    return now.fine * (hard - FULL * now.capacity[k]) if hard > now.capacity[k] else 0.0
