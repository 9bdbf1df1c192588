"""Running a search on worker threads, while this one keeps time, checks solutions and reports."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace

from hlctdp.decomposition.compile import load_kernels
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.tasks import Search
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import assemble
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Progress, Result
from hlctdp.problem.solution import Status

REPORT_SECONDS = 0.25
REPORT_SHARE = 0.1
"""The most of the time that checking and reporting large solutions may take from the search."""
QUIET_SECONDS = 2.0
"""How long a search that has not moved goes without a report."""


class Supervisor:
    """Nothing here feeds back into the search but its end, so one worker always takes the same steps."""

    def __init__(self, instance: Instance, controls: Controls, on_progress: OnProgress | None) -> None:
        self._instance, self._controls, self._on_progress = instance, controls, on_progress
        created = time.perf_counter()
        self._search = Search(Data.of(Arrays.of(instance)), controls.gap)
        if controls.log_file is not None:
            controls.log_file.parent.mkdir(parents=True, exist_ok=True)
        self._checked = self._search.incumbent.best
        self._solution = assemble(instance, [])
        self._last = Progress(seconds=0.0, nodes=0, objective=0.0, bound=self._search.agenda.bound())
        self._started = time.perf_counter()
        self._build_seconds = self._started - created  # compiling says nothing about the instance

    def run(self) -> Result:
        agenda, stopped_by = self._search.agenda, self._search_until_stopped()
        self._report(final=True)
        status: Status = "optimal" if agenda.bound() <= self._search.incumbent.cutoff else stopped_by
        return Result(
            solution=replace(self._solution, status=status, bound=self._last.bound),
            solver="none",
            nodes=self._last.nodes,
            seconds=self._last.seconds,
            build_seconds=self._build_seconds,
        )

    def _search_until_stopped(self) -> Status:
        """Why the search ended, in case that its gap is still open."""
        with ThreadPoolExecutor(self._controls.threads) as threads:
            try:
                load_kernels()
                self._started = time.perf_counter()
                self._emit(replace(self._last, solution=self._solution))
                return self._watch([threads.submit(self._search.work) for _ in range(self._controls.threads)])
            except KeyboardInterrupt:
                return "interrupted"
            except MemoryError:
                return "memory_limit"
            finally:
                self._search.agenda.stop()

    def _watch(self, workers: list[Future[None]]) -> Status:
        deadline = self._started + (self._controls.time_limit or math.inf)
        pause = REPORT_SECONDS
        while wait(workers, timeout=min(pause, max(deadline - time.perf_counter(), 0))).not_done:
            if time.perf_counter() >= deadline:
                return "time_limit"
            before = time.thread_time()
            self._report()
            pause = max(REPORT_SECONDS, (time.thread_time() - before) / REPORT_SHARE)
        for worker in workers:
            worker.result()
        return "error"  # every task is done, so only a leaf that ran out of precision can have left a gap

    def _report(self, final: bool = False) -> None:
        search, improved = self._search, None
        if (best := search.incumbent.best) is not self._checked:
            self._solution = improved = assemble(self._instance, best[1].tolist())
            self._checked = best
        objective = self._solution.objective or 0.0
        now = Progress(
            seconds=time.perf_counter() - self._started,
            nodes=search.nodes,
            objective=objective,
            bound=max(float(search.agenda.bound()), objective),
            solution=improved,
        )
        if (
            final
            or improved
            or now.bound != self._last.bound
            or now.seconds > self._last.seconds + QUIET_SECONDS
        ):
            self._emit(now)

    def _emit(self, progress: Progress) -> None:
        self._last = progress
        if self._controls.log_file is not None:
            with self._controls.log_file.open("a", encoding="utf-8") as log:
                print(
                    f"{progress.seconds:9.2f} s {progress.nodes:13,} nodes   "
                    f"profit {progress.objective:.10g}   bound {progress.bound:.10g}",
                    file=log,
                )
        if self._on_progress is not None:
            self._on_progress(progress)
