"""Snakemake's Slurm executor, extended so that it never waits in silence, nor for a job that cannot end.

The plugin turns resources into options. This class decides when to submit, and what a job's state means.
"""

import asyncio
import contextlib
import sys
import threading
import time
from collections.abc import AsyncIterator, Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from hlctdp.campaign.internals import renew_resources, wildcards_of
from hlctdp.campaign.planning.waiting import Backoff
from hlctdp.campaign.slurm import checks
from hlctdp.campaign.slurm.commands import NoAnswerError, OutageError, ask, on_cluster, user
from hlctdp.campaign.slurm.interrupts import repeat_ctrl_c_until
from hlctdp.campaign.slurm.job_script import ScriptingExecutor, runs_of, sample_of
from hlctdp.campaign.slurm.limits import barred_names
from hlctdp.campaign.slurm.placement import placement_of
from hlctdp.campaign.slurm.queue import (
    CUT_OFF,
    GONE,
    Entry,
    Queue,
    describe_end,
    is_cut_off,
    is_full,
    read_queue,
)
from hlctdp.campaign.slurm.submissions import Submission, load_submissions, log_tail
from hlctdp.campaign.slurm.tracking import Tracker, Verdict
from hlctdp.campaign.store.folders import RunFolder

LONGEST_POLL_SECONDS = 45
POLL_GROWTH = 1.1
"""While nothing happens, the time between two looks at the queue grows by this factor."""
QUEUE_TIMEOUT_SECONDS = 60
REFUSED_POLLS = 15
"""For how many of the shortest polls a job is offered again that `sbatch` refuses while it takes others."""
REPEAT_SECONDS = 3600
"""How long a reason for waiting is not told again."""
_WAKE_SECONDS = 0.2


class Executor(ScriptingExecutor):
    """A job that is held back counts as active, but has no Slurm number. Each poll offers it again."""

    def __init__(self, workflow: Any, logger: Any) -> None:
        self.last_failure = ""
        self._shortest_poll: int = workflow.executor_settings.init_seconds_before_status_checks
        self._poll_seconds: float = self._shortest_poll
        self._submitters = ThreadPoolExecutor(2)
        self._trackers: dict[Any, Tracker] = {}
        self._gate = Backoff()  # pauses all jobs, while Slurm takes none
        self._stopping = threading.Event()
        self._queue: Queue | None = None
        self._silent = False
        self._earlier: dict[str, list[str]] = {}
        self._hopeless: dict[Any, str] = {}
        self._notes: dict[Any, str] = {}
        self._told: dict[str, float] = {}
        self._next_trial: dict[Any, float] = {}
        self._clusters: set[str | None] = set()
        self._starts: set[str] = set()
        super().__init__(workflow, logger)
        repeat_ctrl_c_until(self._stopping)

    # Submitting

    def run_job(self, job: Any) -> None:
        with contextlib.suppress(RuntimeError):  # the pool has been shut down
            self._submitters.submit(self._offer, job)

    def get_account_arg(self, job: Any) -> Iterator[str]:
        """For job arrays. Slurm knows the default account, which the plugin would guess from past jobs."""
        yield from super().get_account_arg(job) if job.resources.get("slurm_account") else [""]

    def _offer(self, job: Any) -> None:
        if self._stopping.is_set():
            return
        try:
            if self._tracker(job).finished():
                self._succeed(SubmittedJobInfo(job))
            elif job in self._hopeless:
                self.report_job_error(SubmittedJobInfo(job), self._hopeless[job])
            elif obstacle := self._obstacle(job):
                self._hold(job, obstacle)
            else:
                self._submit(job)
        except Exception as error:  # the pool would swallow it, and the job would never end
            self._fail_unsubmitted(job, f"The job could not be submitted: {error}")

    def _submit(self, job: Any) -> None:
        order, (label, log) = self.renew_order(job), self.label_and_log(job)
        self._clusters.add(order.placement.cluster)
        try:
            number = self.sbatch.submit(order, self.format_job_exec(job), label, log)
        except NoAnswerError as error:
            if self._stopping.is_set():
                return
            if self.sbatch.shorten(order, str(error)):
                self._submit(job)
            elif why := self._pause_after(job, error):
                self._hold(job, why)
            else:
                self._fail_unsubmitted(job, f"Slurm did not take the job: {error}")
            return
        log = log.with_name(f"{number}.log")
        self.logger.info(f"Job {job.jobid} has been submitted with SLURM jobid {number} (log: {log}).")
        self.report_job_submission(SubmittedJobInfo(job, number, {"slurm_logfile": log}))

    def _pause_after(self, job: Any, error: NoAnswerError) -> str | None:
        """Why the job waits, unless patience has run out. All is taken to pass but a fault of the job."""
        pause, why = self._gate, "Slurm takes no jobs now"
        if isinstance(error, OutageError):
            why = "Slurm cannot be reached"
        elif is_full(str(error)):
            why = "the queue is full"
        elif not pause.pausing and self.sbatch.is_to_blame(self.order_of(job)):
            pause, why = self._tracker(job).refusals, "sbatch refuses it"
        pause.why = f"{why} ({error})"
        return pause.why if pause.pausing or pause.extend() else None

    def _fail_unsubmitted(self, job: Any, cause: str) -> None:
        self._record(job, end="FAILED", note=cause)
        self.report_job_error(SubmittedJobInfo(job), f"{cause}\n")

    def report_job_submission(self, job_info: SubmittedJobInfo, register_job: bool = True) -> None:
        job, log = job_info.job, job_info.aux["slurm_logfile"]
        with contextlib.suppress(OSError):
            log.touch()  # when any start ends, the plugin removes the log folders that are empty
        self._gate.reset()
        self._tracker(job).submitted()
        self._clusters.add(placement_of(job.resources).cluster)
        self._notes.pop(job, None)
        self._record(job, slurm_job=job_info.external_jobid, log=str(log))
        super().report_job_submission(job_info, register_job)

    def report_job_error(self, job_info: SubmittedJobInfo, msg: str = "", **details: Any) -> None:
        self.last_failure = msg
        self._trackers.pop(job_info.job, None)
        super().report_job_error(job_info, msg, **details)

    def _obstacle(self, job: Any) -> str | None:
        tracker = self._tracker(job)
        for run_id in tracker.job.requests if tracker.job else ():
            earlier = {one: self._queue[one] for one in self._earlier.get(run_id, ())} if self._queue else {}
            for number, entry in list(earlier.items()):
                is_idle = entry.never_starts or (entry.is_in_passage and not RunFolder(run_id).running())
                if is_idle and self._scancel(number, cluster=placement_of(job.resources).cluster):
                    del earlier[number]
            alive = [one for one in earlier.values() if one.alive]
            if alive or RunFolder(run_id).running():
                state = alive[0].words if alive else "RUNNING"
                return f"another start of the workflow has a job for it ({state})"
        return next((one.why for one in (tracker.refusals, tracker.licence, self._gate) if one.pausing), None)

    def _hold(self, job: Any, why: str) -> None:
        self._tell(why, f"A job is held back, because {why}. It will be submitted later.")
        if self._notes.get(job) != why:
            self._notes[job] = why
            self._record(job, note=why)
        self.keep_active(job)

    def _tell(self, reason: str, message: str) -> None:
        if time.monotonic() >= self._told.get(reason, 0) and not self._stopping.is_set():
            self._told[reason] = time.monotonic() + REPEAT_SECONDS
            self.logger.warning(message)

    def take_over(self, run_ids: Set[str]) -> None:
        """Heed the jobs that other starts have in the queue for these runs, and forget the ended ones."""
        submissions = [one for one in load_submissions() if not run_ids.isdisjoint(one.runs)]
        self._clusters |= {one.cluster for one in submissions}
        self._queue = read_queue(self._clusters) if submissions else None
        for one in submissions:
            if one.slurm_job and not one.end and (self._queue is None or self._queue[one.slurm_job].alive):
                for run_id in one.runs:
                    self._earlier.setdefault(run_id, []).append(one.slurm_job)
            else:
                one.forget()

    # Watching

    async def check_active_jobs(self, active_jobs: list[SubmittedJobInfo]) -> AsyncIterator[SubmittedJobInfo]:
        if not active_jobs:
            self._poll_seconds = self._shortest_poll
            return
        queue, offered = self._look(), []
        pause = min(POLL_GROWTH * self._poll_seconds, LONGEST_POLL_SECONDS)
        for info in active_jobs:
            verdict = self._judge(info, queue) if info.external_jobid else "resubmit"
            if verdict == "wait":
                yield info
            elif verdict == "resubmit":
                offered.append(info.job)
            if verdict != "wait" and info.external_jobid:
                self._gate.reset()
                pause = 0
        self._poll_seconds = max(pause, self._shortest_poll)
        for job in offered:
            self.run_job(job)

    def _look(self) -> Queue | None:
        queue = read_queue(self._clusters, QUEUE_TIMEOUT_SECONDS)
        if queue is None:
            self._tell("silence", "squeue does not answer. Until it does, only finished runs are noticed.")
        else:
            self._queue = queue
            if self._silent:
                self._gate.reset()
        self._silent = queue is None
        return queue

    def _judge(self, info: SubmittedJobInfo, queue: Queue | None) -> Verdict:
        """Acts on the verdict too, except for submitting again."""
        job, number, log = info.job, info.external_jobid, info.aux["slurm_logfile"]
        tracker, entry = self._tracker(job), None if queue is None else queue[number]
        if entry and entry.state == "FAILED" and is_cut_off(log_tail(log)):
            entry = Entry(CUT_OFF)
        verdict = tracker.judge(number, entry, reached_end=self.end_mark(job).exists())
        if verdict == "succeed":
            self._succeed(info)
            return verdict
        if entry is None or self._stopping.is_set():
            return "wait"
        state, cause = entry.state, describe_end(number, entry.state)
        cluster = placement_of(job.resources).cluster
        if verdict == "wait" and tracker.overdue():
            self._tell(
                entry.words, f"Slurm job {number} has waited for over a minute. Slurm says: {entry.words}"
            )
            if self._never_starts(job, number, entry) and self._scancel(number, cluster=cluster):
                state, cause = "FAILED", f"Slurm job {number} could never start ({entry.reason})"
                verdict = self._after_cancelling(job, entry, cause)
            elif tracker.stuck(number) and self._scancel(number, cluster=cluster):
                state, cause, verdict = GONE, f"Slurm job {number} was stuck as {state}", tracker.lost()
        elif verdict != "wait" and state == GONE:  # in case it is merely hidden from us
            with contextlib.suppress(NoAnswerError):
                ask("scancel", "--quiet", *on_cluster(cluster), number)
        if verdict != "wait":
            self._record(job, slurm_job=number, log=str(log), end=state, note=cause)
        if verdict == "resubmit":
            self.logger.info(f"{cause}, with work left. That is submitted again, and spends no retry.")
            renew_resources(job)
        elif verdict == "fail":
            tail = "".join(f"    {line}\n" for line in log_tail(log))
            self.report_job_error(info, f"{cause}. Its log is {log}\n{tail}", aux_logs=[str(log)])
        return verdict

    def _never_starts(self, job: Any, number: str, entry: Entry) -> bool:
        """With several partitions, Slurm gives the reason of just one of them."""
        if not self._tracker(job).steady() or "," in (placement_of(job.resources).partition or ""):
            return False
        if entry.never_starts or entry.state != "PENDING":
            return entry.never_starts
        # Slurm has countless reasons. A job is hopeless if Slurm would now refuse it, and for that reason.
        key, now = (entry.reason, placement := placement_of(job.resources)), time.monotonic()
        if now >= self._next_trial.get(key, 0):
            with contextlib.suppress(NoAnswerError):
                if (refusal := checks.refusal(sample_of(job), self.sbatch)) and entry.agrees_with(refusal):
                    return True
                if entry.names_any(barred_names(number, placement.cluster)):
                    return True
            self._next_trial[key] = now + REPEAT_SECONDS
        return False

    def _after_cancelling(self, job: Any, entry: Entry, cause: str) -> Verdict:
        """A job that would be the same as before is not submitted again."""
        if entry.launch_failed:
            return self._tracker(job).lost()
        if self.sbatch.shorten(self.order_of(job), entry.reason):
            return "resubmit"
        self._hopeless[job] = f"{cause}, so it is not submitted again.\n"
        return "fail"

    def _succeed(self, info: SubmittedJobInfo) -> None:
        if submission := _submission(info.job):
            submission.forget()
        if info.aux and not self.executor_settings.keep_successful_logs:
            info.aux["slurm_logfile"].unlink(missing_ok=True)
        self._notes.pop(info.job, None)
        self.report_job_success(info)

    async def sleep(self) -> None:
        for _ in range(round(self._poll_seconds / _WAKE_SECONDS)):
            if not self._stopping.is_set():
                await asyncio.sleep(_WAKE_SECONDS)

    def _tracker(self, job: Any) -> Tracker:
        refusals = Backoff(REFUSED_POLLS * self._shortest_poll, self._shortest_poll)
        return self._trackers.setdefault(job, Tracker(runs_of(job), refusals=refusals))

    def _record(self, job: Any, **facts: str) -> None:
        if submission := _submission(job, **facts):
            self._starts.add(submission.start)
            submission.save()

    # Ending

    def cancel(self) -> None:
        """Cancel by name, which also reaches a job whose `sbatch` was interrupted before it answered."""
        by_name = f"--name={self.job_name}"
        print(f"Cancelling this start's jobs. If any are left, run: scancel {by_name}", file=sys.stderr)
        self._stop_submitting()
        if self.makes_arrays:
            self.shutdown()  # which waits for the plugin's own submissions
        cancelled = [
            self._scancel("--user", user(), by_name, cluster=one) for one in self._clusters or [None]
        ]
        if all(cancelled):
            for submission in load_submissions():
                # Only the log of a job that has failed is still of interest.
                if submission.start in self._starts and not (submission.end and submission.log):
                    submission.forget()
        self.shutdown()

    def shutdown(self) -> None:
        self._stop_submitting()
        super().shutdown()

    def _stop_submitting(self) -> None:
        self._stopping.set()
        self._submitters.shutdown(cancel_futures=True)

    def _scancel(self, *jobs: str, cluster: str | None) -> bool:
        try:
            ask("scancel", *on_cluster(cluster), *jobs)
        except NoAnswerError as error:
            print(f"Could not cancel the jobs: {error}", file=sys.stderr)
            return False
        return True


def _submission(job: Any, **facts: str) -> Submission | None:
    if (solve := runs_of(job)) is None:
        return None
    start, cluster = wildcards_of(job)["start"], placement_of(job.resources).cluster
    return Submission(start=start, runs=list(solve.requests), cluster=cluster, **facts)
