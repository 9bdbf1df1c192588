"""Primal-dual hybrid gradient steps. They only propose multipliers, so single precision costs no proof."""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.jit import approximate_kernel
from hlctdp.decomposition.lagrangian import Multipliers, Relaxation, Singles, WorkingSet
from hlctdp.problem.arrays import Floats

ZERO, ONE = np.float32(0), np.float32(1)


class Steps(NamedTuple):
    """Step sizes for options, for sites, for lambda and nu, and for each site's mu."""

    option: float
    site: float
    link: float
    capacity: Floats


@approximate_kernel
def iterate(lp: Relaxation, work: WorkingSet, y: Floats, dual: Multipliers, steps: Steps, count: int) -> Floats:
    """Take `count` steps in place, and return the mean of y over them.

    x and y move along their reduced profits and are projected on their simplices. Each multiplier then
    moves along the violation of its row at 2 new - old.
    """
    start, options, x = work.start, work.options, work.x
    link, mu, rule, ends = dual.link, dual.capacity, dual.rule, lp.ends
    weight, usage = lp.weight.astype(np.float32), lp.usage.astype(np.float32)
    tau, sigma = np.float32(steps.option), np.float32(steps.link)
    sites, hubs, longest = len(y), len(lp.forced), len(y)
    for c in range(len(weight)):
        longest = max(longest, start[c + 1] - start[c])
    moved, rivals, rival_at = np.empty(longest, np.float32), np.empty(longest, np.float32), np.empty(longest, np.uint64)
    link_total, site_ahead = np.zeros(sites, np.float32), np.zeros(sites, np.float32)
    rule_total, hub_ahead = np.zeros(hubs + 1, np.float32), np.zeros(hubs + 1, np.float32)
    load, used, rent = np.zeros(sites + 1, np.float32), np.zeros(sites + 1, np.float32), np.zeros(sites + 1, np.float32)
    rule_price, mean = np.zeros(4, np.float32), np.zeros(sites)
    for c in range(len(weight)):
        for s in range(sites):
            link_total[s] += weight[c] * link[c, s]
        for side in range(2):
            rule_total[ends[c, side]] += weight[c] * rule[c, side]

    for _ in range(count):
        _move_sites(lp, y, mu, link_total, rule_total, steps.site, site_ahead, hub_ahead)
        for s in range(sites):
            mean[s] += y[s] / count
            link_total[s], load[s], rent[s] = 0, 0, mu[s]
        rule_total[:] = 0

        for c in range(len(weight)):
            begin, end, share = np.uint64(start[c]), np.uint64(start[c + 1]), weight[c]
            rule_price[1], rule_price[2], rule_price[3] = rule[c, 1], rule[c, 0], rule[c, 0] + rule[c, 1]
            top, support_sum, support = ZERO, ZERO, ZERO
            for o in range(begin, end):
                option = options[o]
                a, b = option.first, option.last
                reduced = option.value - usage[c, np.uint64(option.kind >> 2)] * (rent[a] + rent[b])
                value = x[o] + tau * (reduced - link[c, a] - link[c, b] - rule_price[np.uint64(option.kind & 3)])
                moved[o - begin], top = value, max(top, value)
                on = np.float32(x[o] > 0)
                support_sum, support = support_sum + on * value, support + on

            # The projection's threshold is at least that of any subset, so most options are out already.
            floor = max(ZERO, top - ONE, (support_sum - ONE) / max(support, ONE))
            size = np.uint64(0)
            for o in range(begin, end):
                rivals[size], rival_at[size] = moved[o - begin], o
                size += np.uint64((moved[o - begin] > floor) | (x[o] > 0))
            threshold = _threshold(rivals, np.int64(size), floor)

            leaves_origin, leaves_destination = ZERO, ZERO
            for t in range(size):
                o, new = rival_at[t], max(rivals[t] - threshold, ZERO)
                option, ahead = options[o], new + new - x[o]
                x[o] = new
                flow = ahead * share * usage[c, np.uint64(option.kind >> 2)]
                used[option.first] += ahead
                used[option.last] += ahead
                load[option.first] += flow
                load[option.last] += flow
                leaves_origin += ahead * np.float32(option.kind >> 1 & 1)
                leaves_destination += ahead * np.float32(option.kind & 1)

            for s in range(sites):
                paid = max(ZERO, link[c, s] + sigma * (used[s] - site_ahead[s]))
                link[c, s], used[s] = paid, ZERO
                link_total[s] += share * paid
            for side, leaving in ((0, leaves_origin), (1, leaves_destination)):
                k = ends[c, side]
                if k < hubs:
                    rule[c, side] = max(ZERO, rule[c, side] + sigma * (leaving + hub_ahead[k] - ONE))
                    rule_total[k] += share * rule[c, side]

        for s in range(sites):
            mu[s] = max(0.0, mu[s] + steps.capacity[s] * (load[s] - lp.capacity[s] * site_ahead[s]))
    return mean


@approximate_kernel
def _move_sites(
    lp: Relaxation,
    y: Floats,
    mu: Floats,
    link_total: Singles,
    rule_total: Singles,
    step: float,
    site_ahead: Singles,
    hub_ahead: Singles,
) -> None:
    """One projected step of y; `site_ahead` and `hub_ahead` get 2 new - old."""
    moved = np.empty(len(y), np.float32)
    for k in range(len(lp.forced)):
        begin, end = lp.hub_start[k], lp.hub_start[k + 1]
        top = -np.inf
        for s in range(begin, end):
            gain = mu[s] * lp.capacity[s] - lp.setup_cost[s] + link_total[s] - rule_total[k]
            moved[s - begin] = y[s] + step * gain
            top = max(top, moved[s - begin])
        threshold = _threshold(moved, end - begin, np.float32(top - 1 if lp.forced[k] else max(top - 1, 0)))
        hub_ahead[k] = 0
        for s in range(begin, end):
            new = max(moved[s - begin] - threshold, ZERO)
            site_ahead[s], y[s] = 2 * new - y[s], new
            hub_ahead[k] += site_ahead[s]


@approximate_kernel
def _threshold(values: Singles, size: int, floor: np.float32) -> np.float32:
    """The least t >= floor with sum max(value - t, 0) <= 1, by repeated averaging over the values above t."""
    previous = size + 1
    while True:
        total, above = ZERO, 0
        for t in range(size):
            total += values[t] if values[t] > floor else ZERO
            above += values[t] > floor
        if above == 0 or above >= previous:  # rounding would cycle if this waited for equality
            return floor
        floor, previous = max(floor, (total - ONE) / np.float32(above)), above
