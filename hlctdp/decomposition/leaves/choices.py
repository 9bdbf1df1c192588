"""The choices that each commodity has in one network, and the bound that prices of capacity give."""

from dataclasses import dataclass

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import lean_kernel
from hlctdp.decomposition.leaves.knapsack.core import Choices
from hlctdp.decomposition.options import (
    Legs,
    Prices,
    Scan,
    decode,
    is_dominated,
    least_within,
    route_cost,
    scan,
)
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Floats

FIRST_ROOM = 12
"""The choices per commodity for which there is room at first."""


@dataclass(frozen=True)
class PricedChoices:
    """`loss` is how far each choice's reduced profit is below its commodity's best."""

    choices: Choices
    prices: Floats
    loss: Floats
    bound: float  # on the routes' profit, if no choice that is left out has a better reduced profit
    magnitude: float  # of the terms of that bound

    @classmethod
    def of(cls, choices: Choices, prices: Floats, capacity: Floats) -> "PricedChoices":
        padded = np.append(prices, 0)
        reduced = choices.profit - choices.load * (padded[choices.first] + padded[choices.last])
        best, rent = np.maximum.reduceat(reduced, choices.start[:-1]), float(prices @ capacity)
        loss = np.repeat(best, np.diff(choices.start)) - reduced
        return cls(choices, prices, loss, float(best.sum()) + rent, float(np.abs(best).sum()) + rent)


def list_choices(
    data: Data, legs: Legs, mu: Floats, share: Share, *, relative: float, absolute: float = 0
) -> Choices:
    """The options that lose at most `relative` * scale + `absolute` at these prices, and are not dominated.

    Each commodity's first choice is to use no hub. If it is required, that choice loses so much that any
    solution with it falls below the floor. So every LP is feasible, and its bound tells if it is real.
    """
    prices, penalty = Prices.of(legs, mu), 2 * (data.floor - float(data.commodities.income.sum()))

    def list_block(rows: Commodities) -> Choices:
        work, room = Scan.of(legs, rows.demand.shape[1]), FIRST_ROOM * len(rows.origin)
        while True:
            room += len(work.found)
            out = Choices(
                np.zeros(len(rows.origin) + 1, np.int64), *np.empty((4, room), np.int64), *np.empty((2, room))
            )
            done = _list(rows, legs, prices, work, float(relative), float(absolute), penalty, out)
            if done == len(rows.origin):
                return Choices._make([out.start, *(array[: out.start[-1]] for array in out[1:])])
            room = int(1.5 * room * len(rows.origin) / done)

    blocks = share(list_block, data.blocks)
    offsets = np.cumsum([0, *(block.start[-1] for block in blocks)])
    start = np.concatenate(
        [*(block.start[:-1] + at for block, at in zip(blocks, offsets, strict=False)), offsets[-1:]]
    )
    return Choices(start, *(np.concatenate(arrays) for arrays in list(zip(*blocks, strict=True))[1:]))


@lean_kernel
def _list(
    rows: Commodities,
    legs: Legs,
    prices: Prices,
    work: Scan,
    relative: float,
    absolute: float,
    penalty: float,
    out: Choices,
) -> int:
    """Fill `out`, and return for how many commodities it had room."""
    size, none = 0, len(legs.node)
    for c in range(len(rows.origin)):
        if size + len(work.found) > len(out.first):
            return c
        i, j, unserved = rows.origin[c], rows.destination[c], max(penalty, rows.outside[c])
        out.first[size] = out.last[size] = out.end[size] = none
        out.level[size], out.load[size], out.profit[size] = 0, 0, unserved
        size += 1
        margin = relative * rows.scale[c] + absolute
        best, found = scan(rows, c, legs, prices, work, unserved, margin, True)
        least = least_within(best, margin)
        for o in range(found):
            if work.found[o].reduced >= least:
                a, b, r = decode(work.found[o].code)
                profit = rows.income[c, r] - rows.rate[c, r] * route_cost(legs, i, a, b, j)
                if profit > unserved and not is_dominated(legs, i, a, b, j, rows.deadline[c, r]):
                    out.first[size], out.last[size] = a, b if a != b and legs.loads_last else none
                    out.end[size], out.level[size] = b, r
                    out.load[size], out.profit[size] = rows.demand[c, r], profit
                    size += 1
        out.start[c + 1] = size
    return len(rows.origin)
