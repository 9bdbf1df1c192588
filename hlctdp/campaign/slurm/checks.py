"""Whether Slurm can ever run a job, asked before any is submitted."""

import math
from dataclasses import dataclass

from hlctdp.campaign.planning.resources import Job
from hlctdp.campaign.slurm.commands import NoAnswerError, OutageError, RefusedError, ask
from hlctdp.campaign.slurm.limits import JobLimits
from hlctdp.campaign.slurm.queue import is_full
from hlctdp.campaign.slurm.sbatch import Order, Sample, Sbatch

LEAST_SOLVER_MB = 100
"""With less, a solver process cannot load its libraries."""

_PROFILE = "in the Slurm profile (profiles/slurm/config.yaml)"
_ELSEWHERE = f"choose another slurm_partition, slurm_account or qos {_PROFILE}"
_NO_NODE = "Requested node configuration is not available"


@dataclass(frozen=True)
class ClusterFinding:
    """A `fatal` one stops the start."""

    text: str
    fatal: bool = True


def check(samples: list[Sample], sbatch: Sbatch) -> list[ClusterFinding]:
    """Slurm accepts many a job that it will never start, so its limits are compared here first."""
    findings = []
    for sample in samples:
        try:
            findings += _excesses(sbatch.order(sample)) or trial(sample, sbatch)
        except NoAnswerError as error:
            findings.append(ClusterFinding(f"{error}, so the jobs could not be tried.", fatal=False))
            break
    return list(dict.fromkeys(findings))


def too_long(job: Job | None, minutes: int, limits: JobLimits) -> str | None:
    if minutes <= limits.minutes.value:
        return None
    allowed = f"{limits.minutes.source} is {limits.minutes.known:,} minutes"
    if job and job.least_minutes > limits.minutes.value:
        seconds = max(request.time_limit for request in job.requests.values())
        needs = f"A run with time_limit {seconds:.12g} needs a wall time of {job.least_minutes:,}"
        return f"{needs} minutes, but {allowed}. Lower time_limit, or {_ELSEWHERE}."
    return f"A job asks for {minutes:,} minutes, but {allowed}. Lower its resource runtime, or {_ELSEWHERE}."


def _excesses(order: Order) -> list[ClusterFinding]:
    limits, job = order.limits, order.sample.job
    texts = [too_long(job, order.minutes, limits), job and _too_little(job, order)]
    memory_mb = order.memory_mb * bool(order.resources.get("mem_mb") or order.resources.get("mem_mb_per_cpu"))
    charged = max(order.cpus, math.ceil(memory_mb / limits.mb_per_cpu.value))
    set_by_campaign = (
        [one.solver_mb + job.overhead_mb for one in job.requests.values() if one.fixed] if job else []
    )
    for asked, unit, limit, setting in (
        (order.cpus, "CPUs", limits.cpus, "threads"),
        (memory_mb, "MB", limits.memory_mb, "its resource mem_mb"),
        (max(set_by_campaign, default=0) * bool(memory_mb), "MB", limits.shared_mb, "memory_mb"),
        (charged * order.minutes, "CPU-minutes", limits.cpu_minutes, "time_limit or threads"),
        (memory_mb * order.minutes, "MB-minutes", limits.mb_minutes, "time_limit or memory_mb"),
    ):
        if asked > limit.value:
            allowed = f"{limit.source} allows {limit.known:,}"
            texts.append(f"A job asks for {asked:,} {unit}, but {allowed}. Lower {setting}, or {_ELSEWHERE}.")
    return [ClusterFinding(text) for text in texts if text]


def _too_little(job: Job, order: Order) -> str | None:
    least = job.overhead_mb + min(LEAST_SOLVER_MB, *(one.solver_mb for one in job.requests.values()))
    if order.memory_mb >= least:
        return None
    needs, limit = f"A job needs at least {least:,} MB, but", order.limits.memory_mb
    if limit.value < least:
        return f"{needs} {limit.source} allows {limit.known:,}. Please {_ELSEWHERE}."
    return f"{needs} the resource mem_mb gives it {order.memory_mb:,}. Raise that, or leave it out."


def refusal(sample: Sample, sbatch: Sbatch) -> str | None:
    """The words with which Slurm would refuse the job, unless only because the queue is full."""
    try:
        sbatch.trial(sbatch.order(sample))
    except RefusedError as error:
        return None if is_full(str(error)) else str(error)
    return None


def trial(sample: Sample, sbatch: Sbatch) -> list[ClusterFinding]:
    """What `sbatch --test-only` says."""
    order = sbatch.order(sample)
    try:
        sbatch.trial(order)
    except RefusedError as error:
        if sbatch.shorten(order, words := str(error)):
            return trial(sample, sbatch)
        if is_full(words):
            return [ClusterFinding("The queue is full. Jobs will be submitted as it empties.", fatal=False)]
        if _NO_NODE in words and order.limits.cpus.known and not sample.resources.get("constraint"):
            return [
                ClusterFinding(f"No node can take a job now, as during maintenance ({error}).", fatal=False)
            ]
        if _is_said_without_a_job(words):
            raise OutageError(words) from None
        advice = f"Check slurm_partition, slurm_account and qos {_PROFILE}."
        if "mem" in words.lower() and order.resources.get("mem_mb"):
            advice += (
                " If the site forbids --mem, set mem_mb_per_cpu there, or mem_mb: 0 to ask for no memory."
            )
        return [ClusterFinding(f"Slurm refuses the job: {error}. {advice}")]
    return []


def _is_said_without_a_job(words: str) -> bool:
    """The fault is then the site's, whatever the words are."""
    try:
        ask("sbatch", "--version")
    except NoAnswerError as error:
        return str(error) == words
    return False
