"""Closing a leaf's gap from both sides: proofs that lower its bound, and hunts that raise the incumbent.

The work of a proof grows about tenfold for every half of the tolerance that it goes deeper. So it pays
to stop it one tolerance short of the optimum, and to find the optimum by a search that proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from hlctdp.decomposition.leaf import Leaf, Spent
import os
P=eval("dict(%s)"%os.environ.get("P",""))
LOG=P.get("log",0)

FIRST_ALLOWANCE = 200_000


class Closing:
    """The two searches of one leaf. They may run on two threads."""

    def __init__(self, leaf: Leaf) -> None:
        self.leaf = leaf
        self._proofs = [(leaf.bound, 0)]  # each bound proven, with the work that its proof took
        self._stuck = False
        self._record = np.zeros((2, len(leaf.data.twin)))

    def prove(self) -> Iterator[Spent]:
        """Lower the bound in steps, each about three times the work of the last, until the leaf is closed."""
        leaf, incumbent = self.leaf, self.leaf.incumbent
        step, allowance = 1e-5 * leaf.gross, float(FIRST_ALLOWANCE)
        while leaf.is_open:
            target = leaf.bound - step if leaf.bound - 1.5 * step > incumbent.cutoff else -np.inf

            def aim(target: float = target) -> tuple[float, float, float]:
                floor = max(target, incumbent.cutoff)
                return floor, floor, 0.0

            search = yield from leaf.search(aim, self._record, allowance)
            if LOG: print('   prove',len(leaf.sites),'%.2f'%((leaf.lp_bound-aim()[0])/leaf.lp_bound*1e5),search.finished,search.nodes,search.work//max(search.nodes,1),'inc %.2f'%((leaf.lp_bound-incumbent.profit)/leaf.lp_bound*1e5),flush=True)
            self._record *= np.minimum(1, P.get("mem",1e9) / np.maximum(self._record[0], 1))
            if not search.finished:
                step, allowance = min(step, leaf.bound - incumbent.cutoff) * 0.7, allowance * 2
                continue
            floor, left = aim()[0], search.abandoned - leaf.setup_cost
            leaf.bound = min(leaf.bound, max(floor, left))
            if left > floor + leaf.rounding:
                self._stuck = True
                return  # out of memory or of precision: the bound stands as it is
            growth = (search.work + FIRST_ALLOWANCE / 10) / (self._proofs[-1][1] + FIRST_ALLOWANCE / 10)
            step *= np.clip(np.log(3) / np.log(max(growth, 1.01)), 0.5, 2)
            allowance = max(allowance, 8 * search.work)
            self._proofs.append((leaf.bound, search.work))

    def hunt(self) -> Iterator[Spent]:
        """Search ever more widely among the nearly integral nodes just beyond what is proven."""
        leaf, incumbent = self.leaf, self.leaf.incumbent
        width, tolerated = 1e-3 * leaf.gross, float(np.sqrt(leaf.choices.load.mean()))
        allowance, spent = float(FIRST_ALLOWANCE), 0
        record = self._record if P.get("share",0) else np.zeros_like(self._record)
        while leaf.is_open and not self._stuck:
            floor = min(bound for bound, work in self._proofs if work <= allowance / P.get("fl",4)) - leaf.rounding
            lowest = floor - width

            def aim(floor: float = floor, lowest: float = lowest, tolerated: float = tolerated) -> tuple[float, float, float]:
                reach = max(lowest, incumbent.profit)
                return max(floor, reach), reach, max(floor - reach, 0) / tolerated

            if not P.get("share",0): record[:]=self._record
            search = yield from leaf.search(aim, record, allowance)
            if LOG: print('      hunt','%.2f'%((leaf.lp_bound-floor)/leaf.lp_bound*1e5),'%.0f'%tolerated,search.finished,search.nodes,search.work//max(search.nodes,1),'inc %.2f'%((leaf.lp_bound-incumbent.profit)/leaf.lp_bound*1e5),flush=True)
            spent += search.work + FIRST_ALLOWANCE // 20
            if search.finished:
                tolerated *= 1.5 if search.work < allowance / 10 else 1.15
                width *= 2 if lowest > incumbent.profit else 1
            else:
                tolerated /= 1.2
            allowance = max(allowance, spent / P.get("al",3))
