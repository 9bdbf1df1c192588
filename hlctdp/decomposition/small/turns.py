"""A MILP solver and the annealing take turns with the tree. Whichever closes the gap ends the search."""

import math

import numpy as np

from hlctdp import clock
from hlctdp.decomposition.incumbent import Found
from hlctdp.decomposition.small import Rival
from hlctdp.decomposition.small.annealing import Annealing
from hlctdp.decomposition.tree.tasks import BranchAndBound
from hlctdp.errors import InputError
from hlctdp.problem.search import Controls, Progress


class Turns:
    """Runs on a thread of its own, and idles one of the tree's threads for as long as it works."""

    def __init__(self, search: BranchAndBound, rival: Rival, controls: Controls) -> None:
        self._search, self._rival, self._controls = search, rival, controls
        self._tuning, self._annealing = search.data.tuning.small, Annealing(search.data)
        self._resumed = clock.now()

    def run(self) -> None:
        search, deadline = self._search, self._resumed + (self._controls.time_limit or math.inf)
        if search.queue.stopped.wait(self._tuning.head_start) or (left := deadline - clock.now()) <= 0:
            return
        controls = Controls(gap=0.99 * self._controls.gap, time_limit=left if left < math.inf else None)
        search.queue.lend(1)
        self._resumed = clock.now()
        try:
            if self._rival(controls, self._hear, self._pause).status == "infeasible":
                search.second_bound = -math.inf
            if search.verdict():
                search.queue.stop()
        except (MemoryError, InputError):  # the MILP is too large, and the tree goes on alone
            search.second_bound = math.inf
        finally:
            search.queue.lend(0)

    def _hear(self, now: Progress) -> None:
        scaled, none = self._search.data.from_money, np.empty(0, np.int64)
        if now.solution is not None and now.objective is not None:
            self._search.incumbent.offer(Found(scaled(now.objective), none, none, now.solution))
        self._search.second_bound = math.inf if now.bound is None else scaled(now.bound)

    def _pause(self) -> bool:
        """Give the others their share of the solver's latest turn. Returns whether the search is over."""
        search, queue, seconds = self._search, self._search.queue, clock.now() - self._resumed
        if seconds >= self._tuning.turn:
            end = clock.now() + seconds * self._tuning.annealing_time
            is_plain = not (
                len(search.data.switch_cost) or len(search.data.pair_cost) or search.data.stated_futures
            )
            while is_plain and clock.now() < end and not queue.stopped.is_set():
                search.incumbent.refresh()
                if found := self._annealing.step(search.incumbent.profit):
                    search.incumbent.offer(found)
            if self._controls.threads == 1:
                queue.lend(0)
                queue.stopped.wait(seconds * self._tuning.tree_time)
                queue.lend(1)
            self._resumed = clock.now()
        return queue.stopped.is_set()
