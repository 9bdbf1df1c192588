"""Each commodity's weight: the money that counts like one unit of x, in its steps and its margin.

No fixed weight suits. Most tolls stay far below their commodity's scale, while a required commodity may have
to pay for a whole hub. So each weight follows how far its multipliers move beside its x, as the primal weight
of Applegate and others' PDLP does.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.jit import approximate_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.relaxation.multipliers import BlockState
from hlctdp.problem.arrays import Floats

LEAST, MOST, GROWTH = 0.2, 20.0, 6.0
"""A weight is at least this share of the commodity's scale, and of all that it pays. It rises above the scale
only as far as a multiple of the dearest toll. That multiple grows with the toll's share of the scale, up to
the most, since a high weight widens the working set."""
MAX_WEIGHT = 1e20


class Before(NamedTuple):
    """A block's variables at the start of a pass."""

    x: Singles
    toll: Singles
    rule: Singles
    link_toll: Singles

    @classmethod
    def of(cls, block: BlockState) -> "Before":
        return cls(
            block.options["x"].copy(), block.toll.copy(), block.rule.copy(), block.links["toll"].copy()
        )


@approximate_kernel
def reweigh(
    block: BlockState, before: Before, scale: Floats, balance: float, still: float, speed: float
) -> None:
    """weight *= (balance * |change of multipliers| / weight / |change of x|) ** speed, within limits."""
    for c in range(len(scale)):
        if block.start[c] == block.start[c + 1]:
            continue
        dual = primal = dearest = 0.0
        for t in range(block.toll.shape[1]):
            dual += (block.toll[c, t] - before.toll[c, t]) ** 2
            dearest = max(dearest, block.toll[c, t])
        for side in range(2):
            dual += (block.rule[c, side] - before.rule[c, side]) ** 2
            dearest = max(dearest, block.rule[c, side])
        for t in range(block.link_start[c], block.link_start[c + 1]):
            dual += (block.links[t].toll - before.link_toll[t]) ** 2
            dearest = max(dearest, block.links[t].toll)
        for o in range(block.start[c], block.start[c + 1]):
            primal += (block.options[o].x - before.x[o]) ** 2
        weight = block.weight[c]
        ratio = (balance * np.sqrt(dual) / weight + still) / (np.sqrt(primal) + still)
        weight *= max(ratio, 0.1) ** speed if np.isfinite(ratio) else 1.0
        most = max(scale[c], dearest * min(MOST, GROWTH * dearest / scale[c]))
        block.weight[c] = min(max(weight, LEAST * scale[c]), most, MAX_WEIGHT)
