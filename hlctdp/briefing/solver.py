"""Solving many questions side by side, under one time limit."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from hlctdp import clock, machine, methods
from hlctdp.briefing.answer import Answer
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls
from hlctdp.problem.solution import Solution
from hlctdp.problem.status import Status

T = TypeVar("T")
U = TypeVar("U")
MOST_THREADS = 4
"""Unless the user asks for more. Each search has its own memory, and all share Python's global lock."""


class Solver:
    """Each part of the work gets a share of the time that is left, and passes on what it does not use.

    `on_step` hears the name of the part at hand, and the share of all work that is done.
    """

    def __init__(self, time_limit: float | None, gap: float, threads: int | None) -> None:
        threads = min(machine.cores(), MOST_THREADS) if threads is None else threads
        self.stop = threading.Event()
        self._controls = Controls(time_limit=time_limit, gap=gap, threads=threads, stop=self.stop)
        self.on_step: Callable[[str, float], None] = lambda part, done: None
        self._job, self._lock = threading.local(), threading.Lock()
        self._end = self._part_end = math.inf
        self._part, self._done, self._part_done = "", 0.0, 0.0

    @property
    def gap(self) -> float:
        return self._controls.gap

    @property
    def ending(self) -> Status:
        """Why something is not proven."""
        return "interrupted" if self.stop.is_set() else "time_limit"

    def run(self, work: Callable[[], T]) -> T:
        """Do the work on another thread. Ctrl-C ends each search of it at once, but not the work itself."""
        from hlctdp.decomposition.compile import load_kernels

        try:
            load_kernels()
        except KeyboardInterrupt:
            self.stop.set()
        self._end = clock.now() + (self._controls.time_limit or math.inf)
        with ThreadPoolExecutor(1) as thread:
            return self._outcome(thread.submit(work))

    def _outcome(self, running: Future[T]) -> T:
        while True:
            try:
                return running.result()
            except KeyboardInterrupt:
                if running.done():
                    raise
                self.stop.set()

    def begin(self, part: str, share: float) -> None:
        self._part, self._part_end = part, clock.now() + share * (self._end - clock.now())
        self._done, self._part_done = self._part_done, self._part_done + share * (1 - self._part_done)
        self.on_step(part, self._done)

    def each(self, job: Callable[[T], U], items: Sequence[T]) -> list[U]:
        """Like `map`, for a job that calls `solve`. The jobs share the part's time and the threads."""
        threads, waiting = self._controls.threads, list(items)
        step = (self._part_done - self._done) / max(len(items), 1)

        def run(item: T) -> U:
            with self._lock:
                share, now = min(threads / len(waiting), 1), clock.now()
                waiting.pop()
            self._job.end, self._job.threads = (
                now + share * (self._part_end - now),
                threads // len(items) or 1,
            )
            result = job(item)
            with self._lock:
                self._done += step
                self.on_step(self._part, self._done)
            return result

        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(run, items))

    def solve(self, instance: Instance, start: Solution | None = None, cutoff: float | None = None) -> Answer:
        """Within a job of `each`."""
        if self.stop.is_set() or clock.now() >= self._end:
            return Answer(instance, Solution(status=self.ending), self.ending)
        left = max(self._job.end - clock.now(), 1e-3)
        controls = replace(
            self._controls,
            time_limit=left if left < math.inf else None,
            threads=self._job.threads,
            start=start,
            cutoff=cutoff,
        )
        result = methods.solve(instance, controls=controls)
        return Answer(instance, result.solution, result.solution.status, result.solution.bound, result.cause)
