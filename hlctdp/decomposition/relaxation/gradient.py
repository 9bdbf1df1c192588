"""Primal-dual hybrid gradient steps (Chambolle and Pock) on the working set.

x and y move along their reduced profits and are projected on their simplices. Each multiplier then moves
along the violation of its row "ahead", at 2 new - old. The steps only propose multipliers, so single
precision costs no proof.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.jit import approximate_inline_kernel, approximate_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.relaxation.multipliers import ActiveSites, BlockState, Sums
from hlctdp.decomposition.relaxation.projection import LOWEST, ONE, ZERO, threshold_of
from hlctdp.problem.arrays import Bools, Floats

NEARLY_ONE = np.float32(1.00001)


class Steps(NamedTuple):
    """Step sizes. A commodity divides that of x by its weight, and multiplies that of lambda and nu."""

    option: float
    toll: float


class Ahead(NamedTuple):
    """The choices that tolls are paid for, at 2 new - old, and the prices of load."""

    site: Singles  # (S,) y
    hub: Singles  # (K + 1,)
    payee: Singles  # (E, S) y, or z under single allocation
    link: Singles  # (K + 1, K + 1)
    rent: Singles  # (T + 1,) mu at each column
    pi: Singles  # (P, S) what the load of each place pays beside mu
    is_large: Bools  # (P,) the place has a pi


class StepScratch(NamedTuple):
    """Working arrays of one block."""

    moved: Singles  # by option
    rivals: Singles
    rival_at: NDArray[np.uint64]
    load_ahead: Singles  # (T + 1,)
    pi: Singles  # (T + 1,)
    link_toll: Singles  # by an option's link
    link_used_ahead: Singles

    @classmethod
    def of(cls, block: BlockState) -> "StepScratch":
        longest = np.diff(block.start).max(initial=0) + 1
        by_option = [*np.empty((2, longest), np.float32), np.empty(longest, np.uint64)]
        by_link = np.zeros((2, np.diff(block.link_start).max(initial=0) + 1), np.float32)
        return cls._make([*by_option, *np.zeros((2, block.toll.shape[1]), np.float32), *by_link])


@approximate_kernel
def move_commodities(
    rows: Commodities, block: BlockState, sites: ActiveSites, ahead: Ahead, steps: Steps,
    scratch: StepScratch, sums: Sums, b: int,
) -> None:  # fmt: skip
    """x += step * reduced, projected. Then lambda and nu += step * violation, clipped at 0. Sums block b."""
    count, last_start, paid, paid_for_links = len(ahead.site), sites.last_start, sums.toll[b], sums.link[b]
    clear(paid)
    clear(paid_for_links)
    clear(sums.place_load[b])
    for t in range(len(scratch.load_ahead)):
        scratch.load_ahead[t] = ZERO
    for k in range(sums.rule.shape[1]):
        sums.rule[b, k] = 0
    loads = _Loads(np.uint16(last_start), np.float32(sites.loads_last))
    for c in range(len(rows.origin)):
        weight, toll = block.weight[c], block.toll[c]
        tau, sigma = np.float32(steps.option) / weight, np.float32(steps.toll) * weight
        links = block.links[block.link_start[c] : block.link_start[c + 1]]
        for t in range(len(links)):
            scratch.link_toll[t + 1] = links[t].toll
        i, j = rows.origin[c], rows.destination[c]
        has_pi = sites.toll_per_side and (ahead.is_large[i] or ahead.is_large[j])
        received = np.float32(sites.loads_last and i != j)
        for s in range(count * has_pi):
            scratch.pi[s], scratch.pi[last_start + s] = ahead.pi[i, s], ahead.pi[j, s] * received
        lowest = max(tau * np.float32(rows.outside[c]), LOWEST)
        size, threshold = _move_options(block, ahead.rent, scratch, loads, c, tau, lowest, has_pi)
        for t in range(size * has_pi):
            option = block.options[scratch.rival_at[t]]
            load = (2 * max(scratch.rivals[t] - threshold, ZERO) - option.x) * option.demand
            sums.place_load[b, i, option.first] += load
            sums.place_load[b, j, option.last - last_start] += load * received
        leaving = _project_options(block, scratch, loads, c, size, threshold, sigma)

        if sites.toll_per_side:
            _lower_tolls(toll, ahead.payee[i], paid[i], sigma)
            _lower_tolls(toll[last_start:], ahead.payee[j], paid[j], sigma)
        else:
            _lower_tolls(toll, ahead.payee[0], paid[0], sigma)
        for t in range(len(links)):
            k, m = sites.position[links[t].first], sites.position[links[t].last]
            links[t].toll = max(
                ZERO, links[t].toll + sigma * (scratch.link_used_ahead[t + 1] - ahead.link[k, m])
            )
            paid_for_links[k, m] += links[t].toll
            scratch.link_used_ahead[t + 1] = ZERO
        for side in range(2):
            k = sites.undecided[rows.destination[c] if side else rows.origin[c]]
            if k < len(sites.forced):
                violation = leaving[side] + ahead.hub[k] - ONE
                block.rule[c, side] = max(ZERO, block.rule[c, side] + sigma * violation)
                sums.rule[b, k] += block.rule[c, side]
    for s in range(count):
        sums.load[b, s] = scratch.load_ahead[s] + scratch.load_ahead[last_start + s] * sites.toll_per_side


class _Loads(NamedTuple):
    """An option loads its last column by the `last_share`, unless that is the column of its first site."""

    last_start: np.uint16
    last_share: np.float32


@approximate_inline_kernel
def _move_options(
    block: BlockState,
    rent: Singles,
    scratch: StepScratch,
    loads: _Loads,
    c: int,
    tau: np.float32,
    lowest: np.float32,
    has_pi: bool,
) -> tuple[int, np.float32]:
    """x + tau * reduced for one commodity. Lists as rivals the options that are or may become positive.

    Returns their number, and the projection's threshold. That is at least the threshold of any subset, and
    usually equals that of the options that are positive now. The `lowest` is that of using no hub.
    """
    begin, end, options = np.uint64(block.start[c]), np.uint64(block.start[c + 1]), block.options
    toll, moved = block.toll[c], scratch.moved
    at_origin, at_destination = block.rule[c, 0], block.rule[c, 1]
    top, support_sum, support = lowest, ZERO, ZERO
    is_plain = (loads.last_start == 0) & (loads.last_share == ONE) & (len(block.links) == 0)
    for o in range(begin, end):
        option = options[o]
        a, b = option.first, option.last
        at_last, paid = rent[b], toll[a] + toll[b]
        paid += at_origin * np.float32(option.leaves_origin) + at_destination * np.float32(
            option.leaves_destination
        )
        if not is_plain:
            at_last *= loads.last_share * np.float32(b != a + loads.last_start)
            paid += scratch.link_toll[option.link]
            if has_pi:
                paid += option.demand * (scratch.pi[a] + scratch.pi[b])
        value = option.x + tau * (option.profit - option.demand * (rent[a] + at_last) - paid)
        moved[o - begin], top, on = value, max(top, value), np.float32(option.x > 0)
        support_sum, support = support_sum + on * value, support + on

    floor = max(lowest, top - ONE, (support_sum - ONE) / support if support > 0 else lowest)
    size, total = np.uint64(0), ZERO
    for o in range(begin, end):
        value = moved[o - begin]
        scratch.rivals[size], scratch.rival_at[size] = value, o
        size += np.uint64((value > floor) | (options[o].x > 0))
        total += max(value - floor, ZERO)
    count = int(np.int64(size))
    return count, threshold_of(scratch.rivals, count, floor) if total > NEARLY_ONE else floor


@approximate_inline_kernel
def _project_options(
    block: BlockState,
    scratch: StepScratch,
    loads: _Loads,
    c: int,
    size: int,
    threshold: np.float32,
    sigma: np.float32,
) -> tuple[np.float32, np.float32]:
    """x = max(rival - threshold, 0), and lambda += sigma * what x uses. Returns how much avoids each end."""
    toll, leaves_origin, leaves_destination = block.toll[c], ZERO, ZERO
    for t in range(size):
        option, new = block.options[scratch.rival_at[t]], max(scratch.rivals[t] - threshold, ZERO)
        ahead, option.x, a, b = new + new - option.x, new, option.first, option.last
        toll[a] += sigma * ahead
        toll[b] += sigma * ahead
        scratch.link_used_ahead[option.link] += ahead
        load = ahead * option.demand
        scratch.load_ahead[a] += load
        scratch.load_ahead[b] += load * loads.last_share * np.float32(b != a + loads.last_start)
        leaves_origin += ahead * np.float32(option.leaves_origin)
        leaves_destination += ahead * np.float32(option.leaves_destination)
    toll[len(toll) - 1] = ZERO
    return leaves_origin, leaves_destination


@approximate_inline_kernel
def _lower_tolls(toll: Singles, chosen: Singles, total: Singles, sigma: np.float32) -> None:
    """lambda -= sigma * how far its choice is made, clipped at 0."""
    for s in range(len(chosen)):
        toll[s] = paid = max(ZERO, toll[s] - sigma * chosen[s])
        total[s] += paid


@approximate_inline_kernel
def clear(table: Singles | Floats) -> None:
    for row in range(len(table)):
        for column in range(table.shape[1]):
            table[row, column] = ZERO
