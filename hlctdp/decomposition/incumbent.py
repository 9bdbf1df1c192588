"""The best solution so far, which all threads share."""

import threading

import numpy as np

from hlctdp.problem.arrays import Ints

FINEST_GAP = 1e-9
"""A smaller gap is lost in rounding, so it is taken as this one."""


class Incumbent:
    """`best` is the profit and the routes, as rows of (commodity, first hub, last hub, demand level)."""

    def __init__(self, gap: float) -> None:
        self.gap = max(gap, FINEST_GAP)
        self.best: tuple[float, Ints] = 0.0, np.empty((0, 4), np.int64)
        self._lock = threading.Lock()

    @property
    def profit(self) -> float:
        return self.best[0]

    @property
    def cutoff(self) -> float:
        """What cannot earn more than this needs no search. A thousandth of the gap is left for rounding."""
        return self.profit * (1 + 0.999 * self.gap)

    def offer(self, profit: float, routes: Ints) -> None:
        with self._lock:
            if profit > self.profit:
                self.best = profit, routes
