"""Primal-dual hybrid gradient steps. They only propose multipliers, so single precision costs no proof."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.jit import approximate_inline_kernel, approximate_kernel
from hlctdp.decomposition.lagrangian import Multipliers, Relaxation, Singles, WorkingSet, longest_run
from hlctdp.problem.arrays import Floats

ZERO, ONE = np.float32(0), np.float32(1)


class Steps(NamedTuple):
    """Step sizes for options, for sites, for lambda and nu, and for each site's mu."""

    option: float
    site: float
    link: float
    capacity: Floats


class _Sums(NamedTuple):
    """What one step passes between the sites and the commodities. "Ahead" is 2 new - old."""

    link: Singles  # (S + 1,) sum of weight * lambda
    rule: Singles  # (K + 1,) sum of weight * nu
    site_ahead: Singles  # (S + 1,)
    hub_ahead: Singles  # (K + 1,)
    load_ahead: Singles  # (S + 1,)
    rent: Singles  # (S + 1,) mu


class _Scratch(NamedTuple):
    """Working arrays of one commodity."""

    moved: Singles
    rivals: Singles
    rival_at: NDArray[np.uint64]
    used_ahead: Singles  # (S + 1,)
    rule_price: Singles  # (4,) by an option's two flags


@approximate_kernel
def iterate(
    lp: Relaxation, work: WorkingSet, y: Floats, dual: Multipliers, steps: Steps, count: int
) -> Floats:
    """Take `count` steps in place, and return the mean of y over them.

    x and y move along their reduced profits and are projected on their simplices. Each multiplier then
    moves along the violation of its row at 2 new - old.
    """
    weight, usage, mu = lp.weight.astype(np.float32), lp.usage.astype(np.float32), dual.capacity
    sites, longest, mean = len(y), max(len(y), longest_run(work.start)), np.zeros(len(y))
    by_site, by_hub = np.zeros((5, sites + 1), np.float32), np.zeros((2, len(lp.forced) + 1), np.float32)
    by_option, rule_price = np.empty((2, longest), np.float32), np.zeros(4, np.float32)
    sums = _Sums(by_site[0], by_hub[0], by_site[1], by_hub[1], by_site[2], by_site[3])
    scratch = _Scratch(by_option[0], by_option[1], np.empty(longest, np.uint64), by_site[4], rule_price)
    tau, sigma = np.float32(steps.option), np.float32(steps.link)
    for c in range(len(weight)):
        _move_multipliers(lp, dual, sums, scratch, c, weight[c], ZERO, (ZERO, ZERO))  # fills the sums

    for _ in range(count):
        _move_sites(lp, y, mu, sums, scratch.moved, steps.site)
        for s in range(sites):
            mean[s] += y[s] / count
            sums.link[s], sums.load_ahead[s], sums.rent[s] = 0, 0, mu[s]
        sums.rule[:] = 0
        for c in range(len(weight)):
            size, floor = _move_options(work, dual, sums, scratch, usage[c], c, tau)
            leaving = _project_options(work, sums, scratch, usage[c], weight[c], size, floor)
            _move_multipliers(lp, dual, sums, scratch, c, weight[c], sigma, leaving)
        for s in range(sites):
            violation = sums.load_ahead[s] - lp.capacity[s] * sums.site_ahead[s]
            mu[s] = max(0.0, mu[s] + steps.capacity[s] * violation)
    return mean


@approximate_inline_kernel
def _move_sites(lp: Relaxation, y: Floats, mu: Floats, sums: _Sums, moved: Singles, step: float) -> None:
    """y += step * gain, projected on sum y <= 1 for each hub, or on sum y = 1 for one that must open."""
    for k in range(len(lp.forced)):
        begin, end, top = lp.hub_start[k], lp.hub_start[k + 1], -np.inf
        for s in range(begin, end):
            gain = mu[s] * lp.capacity[s] - lp.setup_cost[s] + sums.link[s] - sums.rule[k]
            moved[s - begin] = y[s] + step * gain
            top = max(top, moved[s - begin])
        threshold = _threshold(moved, end - begin, np.float32(top - 1 if lp.forced[k] else max(top - 1, 0)))
        sums.hub_ahead[k] = 0
        for s in range(begin, end):
            new = min(max(moved[s - begin] - threshold, ZERO), ONE)
            sums.site_ahead[s], y[s] = 2 * new - y[s], new
            sums.hub_ahead[k] += sums.site_ahead[s]


@approximate_inline_kernel
def _move_options(
    work: WorkingSet,
    dual: Multipliers,
    sums: _Sums,
    scratch: _Scratch,
    usage: Singles,
    c: int,
    tau: np.float32,
) -> tuple[int, np.float32]:
    """x + tau * reduced for one commodity. Lists as rivals the options that are or may become positive.

    Returns their number, and a floor for the projection's threshold: it is at least that of any subset.
    """
    begin, end, x, link, rule = (
        np.uint64(work.start[c]),
        np.uint64(work.start[c + 1]),
        work.x,
        dual.link[c],
        dual.rule[c],
    )
    moved, rule_price, rent = scratch.moved, scratch.rule_price, sums.rent
    rule_price[1], rule_price[2], rule_price[3] = rule[1], rule[0], rule[0] + rule[1]
    top, support_sum, support = ZERO, ZERO, ZERO
    for o in range(begin, end):
        option = work.options[o]
        a, b = option.first, option.last
        reduced = option.value - usage[np.uint64(option.kind >> 2)] * (rent[a] + rent[b])
        value = x[o] + tau * (reduced - link[a] - link[b] - rule_price[np.uint64(option.kind & 3)])
        moved[o - begin], top, on = value, max(top, value), np.float32(x[o] > 0)
        support_sum, support = support_sum + on * value, support + on

    floor, size = max(ZERO, top - ONE, (support_sum - ONE) / max(support, ONE)), np.uint64(0)
    for o in range(begin, end):
        scratch.rivals[size], scratch.rival_at[size] = moved[o - begin], o
        size += np.uint64((moved[o - begin] > floor) | (x[o] > 0))
    return int(np.int64(size)), floor


@approximate_inline_kernel
def _project_options(
    work: WorkingSet,
    sums: _Sums,
    scratch: _Scratch,
    usage: Singles,
    weight: np.float32,
    size: int,
    floor: np.float32,
) -> tuple[np.float32, np.float32]:
    """Project the rivals on sum x <= 1 and add up their use of sites. Returns how much avoids each end."""
    threshold, leaves_origin, leaves_destination = _threshold(scratch.rivals, size, floor), ZERO, ZERO
    for t in range(size):
        o, new = scratch.rival_at[t], max(scratch.rivals[t] - threshold, ZERO)
        option, ahead = work.options[o], new + new - work.x[o]
        work.x[o] = new
        for site in (option.first, option.last):
            scratch.used_ahead[site] += ahead
            sums.load_ahead[site] += ahead * weight * usage[np.uint64(option.kind >> 2)]
        leaves_origin += ahead * np.float32(option.kind >> 1 & 1)
        leaves_destination += ahead * np.float32(option.kind & 1)
    return leaves_origin, leaves_destination


@approximate_inline_kernel
def _move_multipliers(
    lp: Relaxation,
    dual: Multipliers,
    sums: _Sums,
    scratch: _Scratch,
    c: int,
    weight: np.float32,
    sigma: np.float32,
    leaving: tuple[np.float32, np.float32],
) -> None:
    """lambda += sigma * (use of the site - y) and nu += sigma * (leaving + hub's y - 1), clipped at 0."""
    link, rule, used = dual.link[c], dual.rule[c], scratch.used_ahead
    for s in range(len(lp.capacity)):
        paid = max(ZERO, link[s] + sigma * (used[s] - sums.site_ahead[s]))
        link[s], used[s] = paid, ZERO
        sums.link[s] += weight * paid
    for side in range(2):
        k = lp.ends[c, side]
        if k < len(lp.forced):
            rule[side] = max(ZERO, rule[side] + sigma * (leaving[side] + sums.hub_ahead[k] - ONE))
            sums.rule[k] += weight * rule[side]


@approximate_inline_kernel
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
