"""Closing a leaf's gap from both sides: proofs that lower its bound, and hunts that raise the incumbent.

The work of a proof grows steeply as it nears the optimum. So it pays to stop the proof one gap tolerance
short of the optimum, and to find the optimum by a search that proves nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.leaf import START_WORK, Leaf, Spent

FIRST_ALLOWANCE = 200_000.0
FIRST_STEP, FIRST_WIDTH = 1e-5, 1e-3
"""How far below the LP bound the first proof and the first hunt go, as shares of the routes' profit."""


@dataclass(frozen=True)
class _Band:
    """Where a search goes: everywhere down to `floor`, and on to `lowest` where nodes are nearly integral."""

    incumbent: Incumbent
    floor: float
    lowest: float
    roughness: float  # of a node at `floor` that is just worth searching

    def for_proof(self) -> tuple[float, float, float]:
        floor = max(self.floor, self.incumbent.cutoff)
        return floor, floor, 0.0

    def for_hunt(self) -> tuple[float, float, float]:
        reach = max(self.lowest, self.incumbent.profit)
        return max(self.floor, reach), reach, max(self.floor - reach, 0) / self.roughness


class Closing:
    """The two searches of one leaf. They may run on two threads."""

    def __init__(self, leaf: Leaf) -> None:
        self.leaf = leaf
        self._proofs = [(leaf.bound, 0)]  # each bound proven, with the work that its proof took
        self._record = np.zeros((2, len(leaf.data.twin)))  # what the proofs have learnt about splitting
        self._stuck = False

    def prove(self) -> Iterator[Spent]:
        """Lower the bound in steps, each about three times the work of the last, until the leaf is closed."""
        leaf, incumbent = self.leaf, self.leaf.incumbent
        step, allowance = FIRST_STEP * leaf.gross, FIRST_ALLOWANCE
        while leaf.is_open and not self._stuck:
            target = leaf.bound - step if leaf.bound - 1.5 * step > incumbent.cutoff else -np.inf
            aim = _Band(incumbent, target, target, 1.0).for_proof
            search = yield from leaf.search(aim, self._record, allowance)
            if not search.finished:
                step, allowance = 0.7 * min(step, leaf.bound - incumbent.cutoff), 2 * allowance
                continue
            floor, abandoned = aim()[0], search.abandoned - leaf.setup_cost
            # A node above the floor is abandoned only for lack of memory or precision. Its bound stands.
            self._stuck = abandoned > floor + leaf.rounding and abandoned >= leaf.bound
            leaf.bound = min(leaf.bound, max(floor, abandoned))
            growth = (search.work + START_WORK) / (self._proofs[-1][1] + START_WORK)
            step *= float(np.clip(np.log(3) / np.log(max(growth, 1.01)), 0.5, 2))
            allowance = max(allowance, 8 * search.work)
            self._proofs.append((leaf.bound, search.work))

    def hunt(self) -> Iterator[Spent]:
        """Search ever more widely among the nearly integral nodes just beyond what is cheap to prove."""
        leaf, incumbent = self.leaf, self.leaf.incumbent
        width, roughness = FIRST_WIDTH * leaf.gross, float(np.sqrt(leaf.choices.load.mean()))
        allowance, spent = FIRST_ALLOWANCE, 0
        while leaf.is_open and not self._stuck:
            floor = min(bound for bound, work in self._proofs if work <= allowance / 4) - leaf.rounding
            band = _Band(incumbent, floor, floor - width, roughness)
            search = yield from leaf.search(band.for_hunt, self._record.copy(), allowance)
            if search.finished:
                roughness *= 1.5 if search.work < allowance / 10 else 1.15
                roughness = min(roughness, 1e3 * float(np.sqrt(leaf.capacity.sum())))
                width *= 2 if band.lowest > incumbent.profit else 1
            else:
                roughness /= 1.2
            spent += search.work + START_WORK
            allowance = max(allowance, spent / 3)
