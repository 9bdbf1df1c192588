"""The Lagrangian relaxation of F3 at one tree node: its data, and the bound that multipliers give."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.jit import kernel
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


@kernel
def price(
    lp: Relaxation, pool: Pool, dual: Multipliers, held: WorkingSet, margin: float, chosen: WorkingSet
) -> tuple[float, Floats, Floats, Floats]:
    """Price every option, and fill `chosen` with those `held` or within `margin` of their commodity's best.

    Returns the commodities' part of the bound, sum_c weight (max(0, max_o reduced(o)) + nu), and by site:
    its gain; the part of that gain that goes when lambda is lowered as far as no commodity's best changes;
    and the squared norm of its capacity row over the chosen options.
    """
    weight, usage, ends, link, mu, rule = lp.weight, lp.usage, lp.ends, dual.link, dual.capacity, dual.rule
    start, options, held_start, held_options, held_x = pool.start, pool.options, held.start, held.options, held.x
    chosen_start, chosen_options, chosen_x = chosen.start, chosen.options, chosen.x
    sites, longest = len(lp.capacity), 0
    for c in range(len(weight)):
        longest = max(longest, start[c + 1] - start[c])
    reduced, top, heaviest = np.empty(longest), np.empty(sites + 1), np.zeros(sites + 1)
    gain, surplus, norm = np.zeros(sites), np.zeros(sites), np.zeros(sites)
    rule_total, rule_price = np.zeros(len(lp.forced) + 1), np.zeros(4)
    total, size = 0.0, 0

    for c in range(len(weight)):
        begin, end = np.uint64(start[c]), np.uint64(start[c + 1])
        h, held_end = held_start[c], held_start[c + 1]
        last_held = held_options[held_end - 1].value if h < held_end else np.float32(np.inf)
        rule_price[1], rule_price[2] = rule[c, 1], rule[c, 0]
        rule_price[3] = rule_price[1] + rule_price[2]
        top[:] = -np.inf
        best, unseen = 0.0, -np.inf
        for o in range(begin, end):
            option = options[o]
            if option.value < best - margin and option.value < last_held:
                end, unseen = o, option.value  # prices only subtract, so no later option matters
                break
            a, b = option.first, option.last
            value = option.value - usage[c, np.uint64(option.kind >> 2)] * (mu[a] + mu[b])
            value = value - link[c, a] - link[c, b] - rule_price[np.uint64(option.kind & 3)]
            reduced[o - begin], best = value, max(best, value)
            top[a], top[b] = max(top[a], value), max(top[b], value)

        for o in range(begin, end):
            option = options[o]
            is_held = h < held_end and option.value == held_options[h].value
            if is_held:
                other = held_options[h]
                is_held = option.first == other.first and option.last == other.last and option.kind == other.kind
            if is_held or reduced[o - begin] >= best - margin:
                chosen_options[size], chosen_x[size] = option, held_x[h] if is_held else 0
                size, h = size + 1, h + is_held
                used = usage[c, np.uint64(option.kind >> 2)]
                heaviest[option.first] = max(heaviest[option.first], used)
                heaviest[option.last] = max(heaviest[option.last], used)
        chosen_start[c + 1] = size

        share = weight[c]
        total += share * (best + rule_price[3])
        rule_total[ends[c, 0]] += share * rule[c, 0]
        rule_total[ends[c, 1]] += share * rule[c, 1]
        for s in range(sites):
            paid = np.float64(link[c, s])
            gain[s] += share * paid
            surplus[s] += share * min(paid, best - max(top[s], unseen - paid))
            norm[s] += share * heaviest[s] * heaviest[s]
            heaviest[s] = 0

    for k in range(len(lp.forced)):
        for s in range(lp.hub_start[k], lp.hub_start[k + 1]):
            gain[s] += mu[s] * lp.capacity[s] - lp.setup_cost[s] - rule_total[k]
    return total, gain, surplus, norm
