"""The one place that schedules tasks, on any number of threads."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from hlctdp.decomposition.tuning import Tuning
from hlctdp.decomposition.workers import SharedMap

T = TypeVar("T")
U = TypeVar("U")


class StoppedError(Exception):
    """Ends a long task early, once the search is told to stop."""


class StallError(RuntimeError):
    """A step left its task where it was, and so could repeat for ever."""


class Task(Protocol):
    """Some of the search space. `bound` holds for it, and may fall while the task waits or runs."""

    @property
    def bound(self) -> float: ...

    @property
    def progress(self) -> int:
        """Its work so far, or the decisions that it has made. Among equal bounds the least is next."""

    @property
    def work(self) -> int:
        """What its steps have taken so far, in units of about 10 ns."""

    @property
    def is_urgent(self) -> bool:
        """Whether it goes first whatever its bound."""

    @property
    def is_wide(self) -> bool:
        """Whether it has work for all threads, so that no second such task should run beside it."""

    def step(self) -> Iterable["Task"]:
        """Do a short piece of work, and return the tasks that cover what is left."""


def _rank(task: Task) -> tuple[float, int]:
    return (-math.inf, 0) if task.is_urgent else (-task.bound, task.progress)


class TaskQueue:
    """The best bound goes first. The queue enforces these rules:

    - Every solution that could beat the closed parts belongs to a waiting or a running task, at every moment.
    - A step that leaves a task of its own kind has made progress. Otherwise the search ends with an error.
    - The task that has waited longest gets `fair_share` of all work, so that none can starve another.
    - `before_step` runs on the task's thread before each step, and at no other time.
    """

    def __init__(self, first: Task, threads: int, tuning: Tuning, before_step: Callable[[], None]) -> None:
        self._threads, self._fair_share, self._before_step = threads, tuning.fair_share, before_step
        self._closed, self.stopped, self._lent, self.spent = -math.inf, threading.Event(), 0, 0
        self._owed = -tuning.fair_share * tuning.first_wait  # work, to the task that has waited longest
        self._waiting: dict[int, Task] = {}  # by ticket, the oldest first
        self._ranked: list[tuple[tuple[float, int], int]] = []  # a heap, which may hold spent tickets too
        self._running: dict[Task, bool] = {}  # and whether it runs for having waited longest
        self._batches: list[SharedMap] = []
        self._tickets, self._changed = itertools.count(), threading.Condition()
        self._add(first)

    def close(self, bound: float) -> None:
        """Record the bound of a part that will not be searched."""
        with self._changed:
            self._closed = max(self._closed, _valid(bound))

    def bound(self) -> float:
        with self._changed:
            return max([self._closed, *(_valid(t.bound) for t in (*self._running, *self._waiting.values()))])

    def stop(self) -> None:
        with self._changed:
            self.stopped.set()
            self._changed.notify_all()

    def lend(self, threads: int) -> None:
        """From the next step on, leave so many threads idle, for work outside the queue."""
        with self._changed:
            self._lent = threads
            self._changed.notify_all()

    def share(self, function: Callable[[T], U], items: Sequence[T]) -> list[U]:
        """Apply a function to the items, with the help of threads that have no task."""

        def unless_stopped(item: T) -> U:
            if self.stopped.is_set():
                raise StoppedError
            return function(item)

        if len(items) < 2 or self._threads == 1:
            return [unless_stopped(item) for item in items]
        batch = SharedMap(unless_stopped, items)
        with self._changed:
            self._batches.append(batch)
            self._changed.notify_all()
        batch.work()
        with self._changed:
            self._batches.remove(batch)
        return batch.results()

    def work(self) -> None:
        """Run tasks until none is left or `stop` is called. A task that raises stays in the bound."""
        try:
            while (task := self._take()) is not None:
                if isinstance(task, SharedMap):
                    task.work()
                else:
                    self._step(task)
        except StoppedError:
            pass
        finally:
            self.stop()

    def step_once(self) -> bool:
        """In place of `work`, for a search within another search's task. False if no task is left."""
        if (task := self._take()) is not None and not isinstance(task, SharedMap):
            self._step(task)
        return task is not None

    def _step(self, task: Task) -> None:
        self._before_step()
        before, work, followers = task.progress, task.work, list(task.step())
        if any(type(follower) is type(task) and not follower.progress > before for follower in followers):
            raise StallError(f"a step of {type(task).__name__} made no progress")
        with self._changed:
            self.spent += (spent := max(task.work - work, 1))
            self._owed += spent * (self._fair_share - self._running.pop(task))
            for follower in followers:
                self._add(follower)
            self._changed.notify_all()

    def _add(self, task: Task) -> None:
        self._waiting[ticket := next(self._tickets)] = task
        heapq.heappush(self._ranked, (_rank(task), ticket))

    def _take(self) -> Task | SharedMap | None:
        """Helping a running task comes before starting another, whose work may turn out to be needless."""
        with self._changed:
            while not self.stopped.is_set() and (self._waiting or self._running):
                if batch := next((batch for batch in self._batches if batch.needs_help), None):
                    return batch
                if self._waiting and len(self._running) + self._lent < self._threads:
                    task = self._waiting[ticket := self._next_ticket()]
                    if not (task.is_wide and any(other.is_wide for other in self._running)):
                        self._running[self._waiting.pop(ticket)] = self._owed > 0
                        return task
                self._changed.wait()
            return None

    def _next_ticket(self) -> int:
        if self._owed > 0:
            return next(iter(self._waiting))
        while True:
            rank, ticket = self._ranked[0]
            if ticket not in self._waiting:
                heapq.heappop(self._ranked)
            elif (now := _rank(self._waiting[ticket])) > rank:
                heapq.heapreplace(self._ranked, (now, ticket))
            else:
                return ticket


def _valid(bound: float) -> float:
    """A NaN proves nothing."""
    return math.inf if math.isnan(bound) else bound
