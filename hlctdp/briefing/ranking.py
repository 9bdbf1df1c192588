"""The best sets of hubs in order, by Lawler's partition.

Once the best set of a region is known, all its other sets fall into new regions: the first lacks one of its
hubs, the second keeps that hub and lacks the next, and so on, and the last keeps them all and adds more.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.solver import Solver
from hlctdp.problem.checker import check
from hlctdp.problem.instance import Instance
from hlctdp.problem.operation import kept_open, with_hubs
from hlctdp.problem.solution import Solution


@dataclass(frozen=True)
class _Region:
    """No set in it earns above `bound`, nor over the gap above `reach`. `best` is the best one found."""

    opened: frozenset[str] = frozenset()
    closed: frozenset[str] = frozenset()
    fewest: int = 0
    bound: float = math.inf
    reach: float = math.inf
    best: Solution | None = None

    def answered(self, answer: Answer, cutoff: float | None = None) -> "_Region":
        if answer.status == "infeasible":
            return replace(self, bound=-math.inf, reach=-math.inf, best=None)
        bound = min(self.bound, math.inf if answer.bound is None else answer.bound)
        proven = cutoff if answer.profit is None else answer.profit
        reach = min(self.reach, proven if answer.is_proven and proven is not None else bound)
        return replace(
            self, bound=bound, reach=reach, best=None if answer.profit is None else answer.solution
        )

    def others(self, instance: Instance, hubs: list[str]) -> Iterator["_Region"]:
        kept = self.opened | {hub.node for hub in instance.hubs if hub.required}
        for hub in hubs:
            if hub not in kept:
                yield replace(self, opened=kept, closed=self.closed | {hub})
                kept |= {hub}
        if instance.max_hubs is None or len(hubs) < instance.max_hubs:
            yield replace(self, opened=kept, fewest=len(hubs) + 1)

    def of(self, instance: Instance) -> Instance:
        hubs = [
            kept_open(h) if h.node in self.opened else h for h in instance.hubs if h.node not in self.closed
        ]
        return with_hubs(instance, hubs, min_hubs=self.fewest or instance.min_hubs)


class Ranking:
    """The `count` best networks that any search has found, and what is proven of each rank."""

    def __init__(self, best: Answer, count: int) -> None:
        self._instance, self._count, self._first = best.instance, count, best
        self._found, self._lock = list[Solution](), threading.Lock()
        self._regions = [_Region().answered(best)]
        self._limits: list[tuple[float, float]] = []  # the bound and the reach of each rank so far
        self.offer(best)

    def offer(self, answer: Answer) -> None:
        """Keep its network, if the instance allows it and it is among the best."""
        found = replace(answer.solution, status="feasible", bound=None)
        if found.objective is None or not check(self._instance, found).ok:
            return
        with self._lock:
            ranked = sorted([*self._found, found], key=lambda one: -(one.objective or 0))
            sets = [frozenset(hub.node for hub in one.hubs) for one in ranked]
            self._found = [one for at, one in enumerate(ranked) if sets[at] not in sets[:at]][: self._count]

    def advance(self, solver: Solver) -> None:
        """Settle the next rank."""
        known = [region for region in self._regions if region.best]
        if not known:
            return
        self._limits.append(self._limit())
        taken = max(known, key=lambda region: (region.best and region.best.objective) or 0)
        self._regions.remove(taken)

        def search(region: _Region) -> _Region:
            cutoff = self._found[-1].objective if len(self._found) == self._count else None
            self.offer(answer := solver.solve(region.of(self._instance), cutoff=cutoff))
            return region.answered(answer, cutoff)

        hubs = [hub.node for hub in taken.best.hubs] if taken.best else []
        self._regions += solver.each(search, list(taken.others(self._instance, hubs)))

    def _limit(self) -> tuple[float, float]:
        """The best set outside any k sets earns at least as much as the one that comes after the k best."""
        limits = [(region.bound, region.reach) for region in self._regions] or [(-math.inf, -math.inf)]
        return max(bound for bound, _ in limits), max(reach for _, reach in limits)

    def answers(self, solver: Solver) -> list[Answer]:
        """The best network, and the others in order. One is proven only if all before it are."""
        answers, is_proven = [], True
        for found, (bound, reach) in zip(
            self._found, self._limits + [self._limit()] * self._count, strict=False
        ):
            profit = found.objective or 0.0
            is_proven &= profit >= reach or bound - profit <= solver.gap * abs(profit)
            status = "optimal" if is_proven else solver.ending
            answers.append(
                Answer(self._instance, found, status, max(bound, profit) if bound < math.inf else None)
            )
        if not self._first.is_proven:
            return answers or [self._first]
        others = [one for one in answers if set(one.nodes) != set(self._first.nodes)]
        return [self._first, *others[: self._count - 1]]  # another may be ahead of it by less than the gap

    @property
    def is_complete(self) -> bool:
        """Whether no rank is missing but those for which there is no set."""
        return (
            len(self._found) == self._count
            or self._limit()[0] == -math.inf
            or not any(region.best is None and region.bound > -math.inf for region in self._regions)
        )
