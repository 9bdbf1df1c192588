"""The best solution so far, which all threads share, and the snapshot of it on which each thread decides."""

import math
import threading
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.problem.arrays import Ints
from hlctdp.problem.solution import Solution

FINEST_GAP = 1e-9
"""A smaller gap is lost in rounding, so it is taken as this one."""
GAP_AIMED, GAP_PROVEN = 0.998, 0.9999
"""Searches aim at the first share of the gap, so that one that rounding stops short is within the second."""


class Found(NamedTuple):
    """A solution: its open hubs, and its routes as rows of (commodity, first hub, last hub, demand level)."""

    profit: float
    hubs: Ints
    routes: Ints
    checked: Solution | None = None  # in place of the hubs and routes, if it comes from elsewhere


class _Snapshot(threading.local):
    profit = -math.inf


class Incumbent:
    """It starts as the empty network if that is feasible, and otherwise as none.

    `best` is the latest, and is for reports. Tasks read `profit` and `cutoff`, which are the calling thread's
    snapshot: what another thread finds shows there only after `refresh`, which comes between two steps.
    """

    def __init__(self, data: Data, gap: float, slack: float = 0) -> None:
        """A bound that is within the relative `gap`, or within the absolute `slack`, is a proof."""
        self.gap, self._base, self._slack = max(gap, FINEST_GAP), data.base, slack
        self.best: Found | None = None
        self._lock, self._snapshot = threading.Lock(), _Snapshot()
        empty = data.tail.mean(
            data.bases + [math.fsum(future.commodities.outside) for future in data.futures]
        )
        if not (data.min_hubs or data.hub_required.any() or empty == -math.inf):
            self.offer(Found(empty, np.empty(0, np.int64), np.empty((0, 4), np.int64)))

    @property
    def profit(self) -> float:
        """It is -inf without a solution."""
        return self._snapshot.profit

    @property
    def cutoff(self) -> float:
        """What cannot earn more than this needs no search. Without a solution, it is -inf."""
        return self._above(GAP_AIMED)

    def is_proven_by(self, bound: float) -> bool:
        return bound <= self._above(GAP_PROVEN)

    def slack_below(self, bound: float) -> float:
        """What the gap allows at least, whichever profit up to `bound` is found."""
        return 0.99 * min(self.gap, 1) * max(self.profit + self._base, -(bound + self._base), 0)

    def _above(self, share: float) -> float:
        if (whole := self.profit + self._base) == -math.inf:
            return whole
        return self.profit + share * max(whole * (self.gap if whole > 0 else -min(self.gap, 1)), self._slack)

    def refresh(self) -> None:
        if (best := self.best) is not None:
            self._snapshot.profit = best.profit

    def offer(self, found: Found) -> None:
        self._snapshot.profit = max(self.profit, found.profit)
        with self._lock:
            if self.best is None or found.profit > self.best.profit:
                self.best = found
