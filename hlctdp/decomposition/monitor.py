"""Running a search on worker threads, while this one keeps time, checks solutions and reports."""

import math
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from hlctdp import clock
from hlctdp.decomposition.compile import load_kernels
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Found
from hlctdp.decomposition.small import Rival
from hlctdp.decomposition.small.turns import Turns
from hlctdp.decomposition.tree.tasks import BranchAndBound
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import assemble
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Progress, Result
from hlctdp.problem.solution import Solution
from hlctdp.problem.status import Status

REPORT_SECONDS = 0.25
REPORT_SHARE = 0.1
"""The most of the time that checking and reporting large solutions may take from the search."""
QUIET_SECONDS = 2.0
"""How long a search that has not moved goes without a report."""
GAVE_UP = "the search of one network ran out of memory or precision"


class Monitor:
    """Nothing here feeds back into the search but its end, so one worker always takes the same steps."""

    def __init__(
        self, instance: Instance, controls: Controls, on_progress: OnProgress | None, tuning: Tuning
    ) -> None:
        self._instance, self._controls, self._on_progress = instance, controls, on_progress
        self._tuning, self._solution = tuning, controls.start or Solution(status="interrupted")
        self._checked: Found | None = None
        self._last = Progress(seconds=0.0, nodes=0, objective=None, bound=None)
        self._started = self._next_check = self._build_seconds = 0.0
        self._status: Status | None = None  # why it ended, if it did not run its course
        self._cause: str | None = None

    def run(self, rival: Rival | None) -> Result:
        if self._controls.log_file is not None:
            self._controls.log_file.parent.mkdir(parents=True, exist_ok=True)
        search, status = None, self._status
        with self._surviving():
            search = self._prepare()
        if search is not None:
            self._search_until_stopped(search, rival)
            self._report(search, final=True)
            status = search.verdict()
        if self._cause or not (status or self._status):
            status, self._cause = "error", self._cause or GAVE_UP
        return Result(
            solution=replace(
                self._solution, status=status or self._status or "error", bound=self._last.bound
            ),
            solver="none",
            nodes=self._last.nodes,
            seconds=self._last.seconds,
            build_seconds=self._build_seconds,
            cause=self._cause,
        )

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Whatever ends the method's own code becomes the status. The caller's code is never run in here."""
        try:
            yield
        except KeyboardInterrupt:
            self._status = "interrupted"
        except MemoryError:
            self._status = "memory_limit"
        except Exception as error:
            self._status = "error"
            self._cause = self._cause or f"{type(error).__name__}: {error}"
            self._log(traceback.format_exc())

    def _prepare(self) -> BranchAndBound:
        load_kernels()  # compiling says nothing about the instance, so no clock counts it
        created, controls = clock.now(), self._controls
        data = Data.of(Arrays.of(self._instance), self._tuning)
        search = BranchAndBound(data, controls.gap, controls.threads)
        start, none = self._solution, np.empty(0, np.int64)
        for profit, known in ((start.objective, start), (controls.cutoff, Solution(status="interrupted"))):
            if profit is not None:
                search.incumbent.offer(Found(data.from_money(profit), none, none, known))
        self._started = self._next_check = clock.now()
        self._build_seconds = self._started - created
        return search

    def _search_until_stopped(self, search: BranchAndBound, rival: Rival | None) -> None:
        workers: list[Future[None]] = []
        with ThreadPoolExecutor(self._controls.threads + 1) as threads:
            try:
                self._report(search)
                workers += [threads.submit(search.queue.work) for _ in range(self._controls.threads)]
                if rival and search.data.is_small:
                    workers.append(threads.submit(Turns(search, rival, self._controls).run))
                self._watch(search, workers)
            except KeyboardInterrupt:
                self._status = "interrupted"
            finally:
                search.queue.stop()
        for worker in workers:
            with self._surviving():
                worker.result()

    def _watch(self, search: BranchAndBound, workers: list[Future[None]]) -> None:
        deadline = self._started + (self._controls.time_limit or math.inf)
        while (
            not self._status and wait(workers, min(REPORT_SECONDS, max(deadline - clock.now(), 0))).not_done
        ):
            if clock.now() >= deadline:
                self._status = "time_limit"
            elif self._controls.stop and self._controls.stop.is_set():
                self._status = "interrupted"
            else:
                self._report(search)

    def _report(self, search: BranchAndBound, final: bool = False) -> None:
        if not (final or self._on_progress or self._controls.log_file):
            return
        improved, before = None, time.thread_time()
        best, bound = search.incumbent.best, search.data.in_money(search.bound())
        if best is not None and best is not self._checked and (final or clock.now() >= self._next_check):
            with self._surviving():
                self._solution = improved = best.checked or assemble(self._instance, best.routes, best.hubs)
                self._checked = best
        objective = self._solution.objective
        bound = float(bound if objective is None else max(bound, objective))
        now = Progress(
            seconds=clock.now() - self._started,
            nodes=search.nodes,
            objective=objective,
            bound=bound if math.isfinite(bound) else None,
            solution=improved,
        )
        is_news = final or improved or now.bound != self._last.bound
        if is_news or now.seconds > self._last.seconds + QUIET_SECONDS:
            self._emit(now)
        if improved:
            self._next_check = clock.now() + (time.thread_time() - before) / REPORT_SHARE

    def _emit(self, now: Progress) -> None:
        self._last = now
        profit, bound = ("none" if value is None else f"{value:.10g}" for value in (now.objective, now.bound))
        self._log(f"{now.seconds:9.2f} s {now.nodes:13,} nodes   profit {profit}   bound {bound}")
        if self._on_progress is not None:
            self._on_progress(now)

    def _log(self, text: str) -> None:
        if self._controls.log_file is not None:
            with self._controls.log_file.open("a", encoding="utf-8") as log:
                print(text, file=log)
