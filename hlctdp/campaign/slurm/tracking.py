"""What to do about a job. The store says what is finished, and the queue says what is alive."""

import contextlib
import time
from dataclasses import dataclass, field
from typing import Literal

from hlctdp.campaign.planning.resources import Job
from hlctdp.campaign.planning.waiting import OVERDUE_SECONDS, Backoff, refused_as_busy
from hlctdp.campaign.slurm.queue import GONE, LOST, Entry, describe_end
from hlctdp.campaign.store.attempt import SIGNALLED, Attempt
from hlctdp.campaign.store.folders import RunFolder

MAX_LOSSES = 5
"""A job that is lost more often than this without finishing a run spends a retry."""
STUCK_MINUTES = 10

Verdict = Literal["wait", "succeed", "resubmit", "fail"]


@dataclass
class Tracker:
    """Follows one of Snakemake's attempts at a job through its submissions. A user's rule has no `job`."""

    job: Job | None
    licence: Backoff = field(default_factory=Backoff)
    refusals: Backoff = field(default_factory=Backoff)
    tried: set[str] = field(default_factory=set)
    losses: int = 0
    last_seen: Entry | None = None
    seen_since: float = 0.0
    idle_since: float = field(default_factory=time.monotonic)

    def finished(self) -> bool:
        return self.job is not None and not self.job.unfinished()

    def submitted(self) -> None:
        self.refusals.reset()
        self.last_seen, self.idle_since = None, time.monotonic()

    def overdue(self) -> bool:
        """Whether the job has been in the queue for a minute without running."""
        alive = self.last_seen is not None and self.last_seen.alive
        return alive and time.monotonic() - self.idle_since >= OVERDUE_SECONDS

    def steady(self) -> bool:
        """Whether Slurm's word on the job has stayed the same for long enough to be relied on."""
        return time.monotonic() - self.seen_since >= OVERDUE_SECONDS / 2

    def stuck(self, slurm_job: str) -> bool:
        """Whether the job has stayed for long in a state that should pass, and none of its runs is alive."""
        has_lasted = time.monotonic() - self.seen_since >= STUCK_MINUTES * OVERDUE_SECONDS
        return (
            bool(self.last_seen and self.last_seen.is_in_passage)
            and has_lasted
            and not self._beats(slurm_job)
        )

    def _beats(self, slurm_job: str) -> bool:
        return any(attempt.alive() for attempt in self._last_attempts(slurm_job).values())

    def judge(self, slurm_job: str, entry: Entry | None, *, reached_end: bool = False) -> Verdict:
        """`entry` is None if Slurm did not answer. `reached_end` is the word of a job without runs."""
        again = entry == self.last_seen
        if not again:
            if self.last_seen and self.last_seen.state == "RUNNING":
                self.idle_since = time.monotonic()
            self.last_seen, self.seen_since = entry, time.monotonic()
        if entry and entry.state == "RUNNING":
            self.idle_since = time.monotonic()
        if entry and entry.alive and entry.state != "COMPLETING":
            return "wait"
        if self.finished() or reached_end or (entry and entry.state == "COMPLETED" and self.job is None):
            return "succeed"
        # Slurm may yet requeue a job that looks lost, and a shared disk may be slow to show a result.
        if entry is None or entry.alive or (entry.state in (*LOST, "COMPLETED") and not again):
            return "wait"
        # A job that Slurm does not list cannot be gone while one of its runs still shows a heartbeat.
        if entry.state == GONE and self._beats(slurm_job):
            return "wait"
        self.last_seen = None
        return self._after_end(slurm_job, entry.state)

    def _last_attempts(self, slurm_job: str) -> dict[str, Attempt]:
        made = {run_id: attempts_by(slurm_job, run_id) for run_id in (self.job.requests if self.job else ())}
        return {run_id: attempts[-1] for run_id, attempts in made.items() if attempts}

    def _after_end(self, slurm_job: str, state: str) -> Verdict:
        """Only a failure of the job itself spends one of Snakemake's retries."""
        last = self._last_attempts(slurm_job)
        for attempt in last.values():
            _close(attempt, slurm_job, state)
        left = set(self.job.unfinished() if self.job else ())
        busy = {run_id for run_id, attempt in last.items() if refused_as_busy(attempt)}
        newly_tried = last.keys() - busy - self.tried
        self.tried |= newly_tried
        if last.keys() - left:
            self.losses = 0
            self.licence.reset()
        if state == "CANCELLED":
            return "fail"
        if busy:
            self.licence.why = (
                f"Gurobi's licence is busy or out of reach ({last[min(busy)].facts()['reason']})"
            )
            return "resubmit" if self.licence.extend() else "fail"
        if newly_tried and left - self.tried:
            return "resubmit"
        ends = [last[run_id].facts() for run_id in left & last.keys()]
        failed = any(facts.get("ending") != "interrupted" for facts in ends)
        # Before Slurm 24.05, a job that heeds the signal of its preemption counts as FAILED.
        was_signalled = state == "FAILED" and {facts.get("reason") for facts in ends} == {SIGNALLED}
        return self.lost() if was_signalled or (state in (*LOST, "COMPLETED") and not failed) else "fail"

    def lost(self) -> Verdict:
        self.losses += 1
        return "resubmit" if self.losses <= MAX_LOSSES else "fail"


def attempts_by(slurm_job: str, run_id: str) -> list[Attempt]:
    return [one for one in RunFolder(run_id).attempts() if one.facts().get("slurm_job") == slurm_job]


def _close(attempt: Attempt, slurm_job: str, state: str) -> None:
    """Give an attempt the ending that its supervisor could not write or could not know."""
    ending, reason = attempt.facts().get("ending"), describe_end(slurm_job, state)
    with contextlib.suppress(OSError):
        if state == "OUT_OF_MEMORY" and ending in (None, "interrupted"):
            attempt.note(ending="memory", reason=reason)
        elif ending is None:
            attempt.note(ending="interrupted", reason=reason)
