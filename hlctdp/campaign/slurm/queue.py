"""The user's jobs, as `squeue` lists them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from hlctdp.campaign.slurm.commands import NoAnswerError, RefusedError, ask, failure, on_cluster, user

GONE = "GONE"
"""Our state for a job that Slurm no longer lists. It forgets a job `MinJobAge` seconds after its end."""
CUT_OFF = "CUT_OFF"
"""Our state for a job that failed because it could not reach the controller."""
LOST = (GONE, CUT_OFF, "PREEMPTED", "NODE_FAIL", "BOOT_FAIL")
"""The ends that say nothing about the job itself."""
ENDED = (*LOST, "COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "DEADLINE", "SPECIAL_EXIT")

_NEVER_STARTS = re.compile(
    r"Partition(TimeLimit|NodeLimit|Config)|MaxMemPerLimit|BadConstraints|(QOS|Account)NotAllowed|InvalidQOS"
    r"|(QOS|Assoc)Max\w*Per(Job|Node)|QOSMin|DependencyNeverSatisfied"
)
_LAUNCH_FAILED = re.compile(r"requeued.held|JobHoldMaxRequeue")
_FULL = re.compile(
    r"Submit(Job|ted)\w*Limit|MaxSubmit|MaxJobCount|temporarily (unable to accept|unavailable)|queue full"
    r"|Unable to create job record"
)
_POLICY = re.compile(r"Job violates accounting/QOS policy")
_NAMED_LIMIT = re.compile(r"(QOS|Assoc)(Max|Min|Grp)")


@dataclass(frozen=True)
class Entry:
    """A job's state in Slurm's words, and the reason for which it is pending."""

    state: str
    reason: str = ""

    @property
    def alive(self) -> bool:
        return self.state not in ENDED

    @property
    def never_starts(self) -> bool:
        return (self.state == "PENDING" and bool(_NEVER_STARTS.search(self.reason))) or self.launch_failed

    @property
    def launch_failed(self) -> bool:
        """Slurm holds such a job for good, although a new one may well start."""
        return self.alive and bool(_LAUNCH_FAILED.search(self.reason))

    @property
    def is_in_passage(self) -> bool:
        """It neither waits for its turn nor has it. Any state that we do not know should not last either."""
        return self.alive and self.state not in ("PENDING", "RUNNING", "SUSPENDED")

    def agrees_with(self, refusal: str) -> bool:
        """Whether its reason names the same thing as a refusal of a like job, such as a QOS or an account."""
        words = {word.lower() for word in re.findall(r"QOS|[A-Z]?[a-z]{5,}", self.reason)}
        return any(word in refusal.lower() for word in words) and "not available" not in refusal

    def names_any(self, names: set[str]) -> bool:
        return not names.isdisjoint(re.split(r"[\s(),]+", self.reason.strip(" ()")))

    @property
    def words(self) -> str:
        return self.state if self.reason in ("", "None") else self.reason


class Queue(dict[str, Entry]):
    """By job number."""

    def __missing__(self, job: str) -> Entry:
        return Entry(GONE)


def read_queue(clusters: Iterable[str | None] = (), seconds: float | None = None) -> Queue | None:
    """None if Slurm does not answer, which is not the same as an empty queue."""
    command = (
        "squeue",
        "--format=%i|%T|%r",
        "--states=all",
        "--noheader",
        "--all",
        "--array",
        "--user",
        user(),
    )
    queue = Queue()
    for cluster in set(clusters) or {None}:
        try:
            lines = ask(*command, *on_cluster(cluster), seconds=seconds).splitlines()
        except NoAnswerError:
            return None
        for job, *facts in (map(str.strip, line.split("|", 2)) for line in lines if "|" in line):
            queue[job] = Entry(*facts)
    return queue


def is_full(refusal: str) -> bool:
    """Whether `sbatch` refused a job only because too many are in the queue.

    Some versions of Slurm name no limit, and give the same words for a full queue as for a job that is
    too large. The queue then counts as full if the user has a job in it.
    """
    if _FULL.search(refusal):
        return True
    unnamed = _POLICY.search(refusal) and not _NAMED_LIMIT.search(refusal)
    return bool(unnamed) and any(entry.alive for entry in (read_queue() or Queue()).values())


def is_cut_off(log: Iterable[str]) -> bool:
    """Whether a job's log shows that its `srun` got no answer from the controller."""
    return any(not isinstance(failure(line), RefusedError) for line in log if line.startswith("srun: "))


def describe_end(job: str, state: str) -> str:
    ours = {GONE: "is no longer in the queue", CUT_OFF: "could not reach Slurm's controller"}
    return f"Slurm job {job} {ours.get(state, f'ended as {state}')}"
