"""The open tasks, best bound first, shared by the worker threads."""

import heapq
import itertools
import math
import threading
from collections.abc import Iterable
from typing import Protocol


class Task(Protocol):
    """Some of the search space. `bound` holds for it, and may fall while the task waits or runs."""

    @property
    def bound(self) -> float: ...

    @property
    def turn(self) -> float:
        """Among equal bounds the least goes first. Below 0, the task goes first whatever its bound."""

    def run(self) -> Iterable["Task"]:
        """Do a short piece of work, and return the tasks that cover what is left."""


def _rank(task: Task) -> tuple[float, float]:
    return -math.inf if task.turn < 0 else -task.bound, task.turn


class Agenda:
    """Every network that could beat `closed` belongs to a waiting or a running task, at every moment."""

    def __init__(self, first: Task) -> None:
        self._closed, self._stopped = -math.inf, False
        self._waiting: list[tuple[tuple[float, float], int, Task]] = []
        self._running: list[Task] = []
        self._order, self._changed = itertools.count(), threading.Condition()
        self._add(first)

    def close(self, bound: float) -> None:
        """Record the bound of a part that will not be searched."""
        with self._changed:
            self._closed = max(self._closed, bound)

    def bound(self) -> float:
        with self._changed:
            tasks = [*self._running, *(task for _, _, task in self._waiting)]
            return max([*(task.bound for task in tasks), self._closed])

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()

    @property
    def stopped(self) -> bool:
        return self._stopped

    def work(self) -> None:
        """Run tasks until none is left or `stop` is called. A task that raises stays in the bound."""
        try:
            while (task := self._take()) is not None:
                followers = list(task.run())
                with self._changed:
                    for follower in followers:
                        self._add(follower)
                    self._running.remove(task)
                    self._changed.notify_all()
        finally:
            self.stop()

    def _add(self, task: Task) -> None:
        heapq.heappush(self._waiting, (_rank(task), next(self._order), task))

    def _take(self) -> Task | None:
        with self._changed:
            self._changed.wait_for(lambda: self._stopped or self._waiting or not self._running)
            while self._waiting and not self._stopped:
                rank, _, task = heapq.heappop(self._waiting)
                if _rank(task) <= rank:
                    self._running.append(task)
                    return task
                self._add(task)
            return None
