"""What is asked of Slurm for a job, and the call of `sbatch` that asks it."""

import contextlib
import math
import os
import re
import shlex
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hlctdp.campaign.internals import SlurmExecutor, Workflow
from hlctdp.campaign.planning.resources import Allocation, Job
from hlctdp.campaign.planning.waiting import OVERDUE_SECONDS
from hlctdp.campaign.slurm.commands import (
    NoAnswerError,
    OutageError,
    SlowError,
    ask,
    on_cluster,
    user,
)
from hlctdp.campaign.slurm.limits import JobLimits, Placement, read_limits
from hlctdp.campaign.slurm.placement import placement_of

SUBMIT_SECONDS = 300
"""When the cluster holds all the jobs that it can, `sbatch` itself goes on trying for two minutes."""

_NUMBER = re.compile(r"^\s*(?:Submitted batch job )?(\d+)(?:;\S+| on cluster \S+)?\s*$", re.MULTILINE)
_TOO_LONG = re.compile(r"Max\w*(Minutes|Wall)|PartitionTimeLimit|time limit is invalid")


@dataclass(frozen=True)
class Sample:
    """A job with the resources that its rule gives it. `job` holds its runs, if it has any."""

    threads: int
    resources: Mapping[str, Any]
    job: Job | None = None


@dataclass(frozen=True, kw_only=True)
class Order:
    """A sample in the terms of the site. `memory_mb` is what it may use, even if Slurm is asked for none."""

    sample: Sample
    resources: dict[str, Any]
    cpus: int
    memory_mb: int
    minutes: int
    placement: Placement
    limits: JobLimits

    @property
    def allocation(self) -> Allocation | None:
        return Allocation(self.memory_mb, self.minutes) if self.sample.job and self.minutes else None


class Sbatch:
    """Submits the jobs of one start."""

    def __init__(self, executor: SlurmExecutor) -> None:
        self._executor = executor
        self._most_minutes = math.inf
        self._numbers: set[str] = set()
        self._unconfirmed: dict[str, float] = {}  # by label, until when the job may yet appear
        self._taken: Order | None = None  # the last one that Slurm took

    def placement(self, resources: Mapping[str, Any]) -> Placement:
        placement = placement_of(resources, self._executor.executor_settings.qos)
        if not resources.get("slurm_partition") and (listed := self._executor.listed_partitions()):
            return replace(placement, partition=",".join(listed))
        return placement

    def order(self, sample: Sample) -> Order:
        resources, job = dict(sample.resources), sample.job
        limits = read_limits(placement := self.placement(resources))
        cpus = max(resources.get("cpus_per_task") or 0, 0) or sample.threads
        per_cpu, minutes = resources.get("mem_mb_per_cpu"), resources.get("runtime") or 0
        memory_mb = resources.get("mem_mb") or (job.memory_mb() if job else 0)
        if job and minutes > self._most_minutes:
            resources["runtime"] = minutes = min(minutes, max(job.least_minutes, int(self._most_minutes)))
        by_default = Workflow(self._executor.workflow).fixed_resources(None, ["mem_mb"]).get("mem_mb")
        if not limits.declares_memory or (by_default == 0 and not per_cpu):
            resources |= {"mem_mb": 0, "mem_mb_per_cpu": 0}
        elif per_cpu:
            if job:
                most = (job.machine.memory_mb or math.inf) // cpus
                per_cpu = max(per_cpu, int(min(math.ceil(memory_mb / cpus), most)))
            resources["mem_mb_per_cpu"], memory_mb = per_cpu, per_cpu * cpus
        return Order(
            sample=sample,
            resources=resources,
            cpus=cpus,
            memory_mb=int(memory_mb),
            minutes=int(minutes),
            placement=placement,
            limits=limits,
        )

    def shorten(self, order: Order, words: str) -> bool:
        """If Slurm's `words` say that a job is too long, and its runs allow it, halve such wall times."""
        job = order.sample.job
        if possible := bool(job and _TOO_LONG.search(words) and order.minutes > job.least_minutes):
            self._most_minutes = min(self._most_minutes, order.minutes // 2)
        return possible

    def trial(self, order: Order) -> None:
        """Raises a RefusedError if Slurm would not take the job."""
        call = self._call(order, "trial", os.devnull).replace("sbatch ", "sbatch --test-only ", 1)
        ask(f"{call} --wrap=true", shell=True)

    def is_to_blame(self, order: Order) -> bool:
        """Whether Slurm refuses this job, while it would still take the last one that it took."""

        def is_taken(one: Order) -> bool:
            with contextlib.suppress(NoAnswerError):
                self.trial(one)
                return True
            return False

        return self._taken is not None and not is_taken(order) and is_taken(self._taken)

    def submit(self, order: Order, command: str, label: str, log: Path) -> str:
        """The job's number. Raises a NoAnswerError unless the job is known to be in the queue.

        Slurm may take a job although `sbatch` fails, and a site may add to what it prints. In any doubt the
        queue is searched for the `label`, now and before the next try, so that no job is submitted twice.
        """
        number = self._find(order, label) if label in self._unconfirmed else None
        if number is None:
            if time.monotonic() < self._unconfirmed.setdefault(label, 0):
                raise SlowError("sbatch has timed out, and its job may yet appear")
            log.parent.mkdir(parents=True, exist_ok=True)
            call, script = self._call(order, label, log), None
            if self._executor.executor_settings.pass_command_as_script:
                script = f"#!/bin/sh\n{command}\n"
            else:
                call += f" --wrap={shlex.quote(command)}"
            try:
                output = ask(call, shell=True, given=script, seconds=SUBMIT_SECONDS)
                if len(numbers := _NUMBER.findall(output)) != 1:
                    raise NoAnswerError(f"sbatch gave no clear job number: {' '.join(output.split())}")
                number = numbers[0]
            except NoAnswerError as error:
                if isinstance(error, SlowError):
                    self._unconfirmed[label] = time.monotonic() + OVERDUE_SECONDS / 2
                if (number := self._find(order, label)) is None:
                    raise
        self._unconfirmed.pop(label, None)
        self._numbers.add(number)
        self._taken = order
        return number

    def _find(self, order: Order, label: str) -> str | None:
        ours = ("--user", user(), f"--name={self._executor.job_name}", *on_cluster(order.placement.cluster))
        try:
            lines = ask("squeue", "--format=%i|%k", "--states=all", "--noheader", "--all", *ours).splitlines()
        except SlowError as error:  # as `sbatch` has failed too, the controller must be in trouble
            raise OutageError(str(error)) from None
        jobs = (line.strip().partition("|") for line in lines)
        return next((n for n, _, comment in jobs if comment == label and n not in self._numbers), None)

    def _call(self, order: Order, label: str, log: Path | str) -> str:
        """Unless the profile names an account and a partition, `sbatch` picks them, and heeds the shell."""
        resources, where = order.resources, []
        if account := resources.get("slurm_account"):
            where += ["-A", re.split(r"[,\s]+", str(account).strip())[0]]
        if (partition := resources.get("slurm_partition")) and not self._executor.listed_partitions():
            where += ["-p", str(partition)]
        return self._executor.sbatch_call(order.sample.threads, resources, label, log, shlex.join(where))
