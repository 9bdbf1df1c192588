"""The Lagrangian relaxation of F3 at one tree node: its data, and the bound that multipliers give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.jit import inline_kernel, kernel
from hlctdp.decomposition.pool import Packed, Pool
from hlctdp.problem.arrays import Bools, Floats, Ints

Singles = NDArray[np.float32]


class Relaxation(NamedTuple):
    """S sites of K hubs, and C commodities, in units where total scale and total demand are about 1."""

    weight: Floats  # (C,) the commodity's share of the total scale
    usage: Floats  # (C, R) demand per unit of weight
    ends: Ints  # (C, 2) the undecided hub at the origin and at the destination, or K
    capacity: Floats  # (S,)
    setup_cost: Floats  # (S,)
    hub_start: Ints  # (K + 1,) the sites of a hub are adjacent
    forced: Bools  # (K,) the hub must open


class Multipliers(NamedTuple):
    """Site S stands for "no second hub" and its multipliers stay 0."""

    link: Singles  # (C, S + 1) lambda, per unit of weight
    capacity: Floats  # (S + 1,) mu
    rule: Singles  # (C, 2) nu, per unit of weight


class WorkingSet(NamedTuple):
    """A subsequence of the pool, with the value of each option in the current primal point."""

    start: Ints
    options: Packed
    x: Singles


class _Scratch(NamedTuple):
    """Working arrays of one commodity."""

    reduced: Floats  # by option
    top: Floats  # (S + 1,) the best reduced profit through each site
    heaviest: Floats  # (S + 1,) the largest usage of each site by a chosen option
    rule_price: Floats  # (4,) by an option's two flags


@inline_kernel
def longest_run(start: Ints) -> int:
    longest = 0
    for c in range(len(start) - 1):
        longest = max(longest, start[c + 1] - start[c])
    return longest


@kernel
def price(
    lp: Relaxation, pool: Pool, dual: Multipliers, held: WorkingSet, margin: float, chosen: WorkingSet
) -> tuple[float, Floats, Floats, Floats]:
    """Price every option, and fill `chosen` with those `held` or within `margin` of their commodity's best.

    Returns the commodities' part of the bound, sum_c weight (max(0, max_o reduced(o)) + nu), and by site:
    its gain; the part of that gain that goes when lambda is lowered as far as no commodity's best changes;
    and the squared norm of its capacity row over the chosen options.
    """
    sites, link, rule = len(lp.capacity), dual.link, dual.rule
    scratch = _Scratch(
        np.empty(longest_run(pool.start)), np.empty(sites + 1), np.zeros(sites + 1), np.zeros(4)
    )
    gain, surplus, norm = np.zeros(sites), np.zeros(sites), np.zeros(sites)
    total, rule_total = 0.0, np.zeros(len(lp.forced) + 1)
    for c in range(len(lp.weight)):
        best, end, unseen = _reduce(lp, pool, dual, held, scratch, c, margin)
        _choose(lp, pool, held, chosen, scratch, c, end, best - margin)
        weight = lp.weight[c]
        total += weight * (best + scratch.rule_price[3])
        for side in range(2):
            rule_total[lp.ends[c, side]] += weight * rule[c, side]
        for s in range(sites):
            paid = np.float64(link[c, s])
            gain[s] += weight * paid
            surplus[s] += weight * min(paid, best - max(scratch.top[s], unseen - paid))
            norm[s] += weight * scratch.heaviest[s] ** 2
            scratch.heaviest[s] = 0

    for k in range(len(lp.forced)):
        for s in range(lp.hub_start[k], lp.hub_start[k + 1]):
            gain[s] += dual.capacity[s] * lp.capacity[s] - lp.setup_cost[s] - rule_total[k]
    return total, gain, surplus, norm


@inline_kernel
def _reduce(
    lp: Relaxation, pool: Pool, dual: Multipliers, held: WorkingSet, scratch: _Scratch, c: int, margin: float
) -> tuple[float, np.uint64, float]:
    """reduced(o) = value - usage * mu at its sites - lambda at its sites - nu at the ends that it leaves.

    Prices only subtract and values fall, so the scan ends where no option can be chosen any more.
    Returns max(0, max reduced), that end, and the value of the first option not seen.
    """
    begin, end = np.uint64(pool.start[c]), np.uint64(pool.start[c + 1])
    usage, mu, link, top, rule_price = (
        lp.usage[c],
        dual.capacity,
        dual.link[c],
        scratch.top,
        scratch.rule_price,
    )
    rule_price[1], rule_price[2] = dual.rule[c, 1], dual.rule[c, 0]
    rule_price[3] = rule_price[1] + rule_price[2]
    for s in range(len(top)):
        top[s] = -np.inf
    best = 0.0
    last_held = held.options[held.start[c + 1] - 1].value if held.start[c] < held.start[c + 1] else np.inf
    for o in range(begin, end):
        option = pool.options[o]
        if option.value < best - margin and option.value < last_held:
            return best, np.uint64(o), np.float64(option.value)
        a, b = option.first, option.last
        value = option.value - usage[np.uint64(option.kind >> 2)] * (mu[a] + mu[b])
        value = value - link[a] - link[b] - rule_price[np.uint64(option.kind & 3)]
        scratch.reduced[o - begin], best = value, max(best, value)
        top[a], top[b] = max(top[a], value), max(top[b], value)
    return best, end, -np.inf


@inline_kernel
def _choose(
    lp: Relaxation,
    pool: Pool,
    held: WorkingSet,
    chosen: WorkingSet,
    scratch: _Scratch,
    c: int,
    end: np.uint64,
    least: float,
) -> None:
    """Append the commodity's options that are held, with their x, or whose reduced profit reaches `least`."""
    begin, h, size = np.uint64(pool.start[c]), held.start[c], chosen.start[c]
    for o in range(begin, end):
        option = pool.options[o]
        is_held = h < held.start[c + 1] and option.value == held.options[h].value
        if is_held:
            other = held.options[h]
            is_held = option.first == other.first and option.last == other.last and option.kind == other.kind
        if is_held or scratch.reduced[o - begin] >= least:
            chosen.options[size], chosen.x[size] = option, held.x[h] if is_held else 0
            size, h = size + 1, h + is_held
            for site in (option.first, option.last):
                scratch.heaviest[site] = max(scratch.heaviest[site], lp.usage[c, np.uint64(option.kind >> 2)])
    chosen.start[c + 1] = size
