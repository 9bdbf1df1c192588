"""What the controlling Snakemake process needs to know and do. Nothing is written until `begin`."""

import atexit
import contextlib
import math
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator, Mapping
from typing import Any

from snakemake.logging import logger

from hlctdp.campaign import generic, internals
from hlctdp.campaign.execution.progress import progress_line
from hlctdp.campaign.execution.redo import suspect
from hlctdp.campaign.execution.status import describe
from hlctdp.campaign.execution.supervisor import WAIT_SECONDS
from hlctdp.campaign.planning import preflight, start
from hlctdp.campaign.planning.licence import require_licences
from hlctdp.campaign.planning.planner import make_plan
from hlctdp.campaign.planning.resources import Machine, pack
from hlctdp.campaign.slurm import checks
from hlctdp.campaign.slurm.checks import ClusterFinding
from hlctdp.campaign.slurm.executor import Executor
from hlctdp.campaign.slurm.limits import JobLimits, allocation_mb, read_limits
from hlctdp.campaign.slurm.placement import placement_of, placing_resources
from hlctdp.campaign.slurm.sbatch import Sample
from hlctdp.campaign.store.folders import controllers
from hlctdp.campaign.store.plan import Plan
from hlctdp.campaign.store.rows import run_rows, state_digest
from hlctdp.campaign.store.schema import read_description
from hlctdp.errors import InputError, LicenceError
from hlctdp.machine import allotted_bytes

LOCAL_MEMORY_SHARE = 0.9
MAX_UNPACKED_RUNS = 1000
"""On one machine, packing saves only Snakemake's time for planning, which matters beyond this many runs."""
LICENCE_TRIAL = "licence_trial"
PROGRESS_VARIABLE = "HLCTDP_PROGRESS"
"""Set together with `--quiet all`, it makes the workflow print one line of progress and its outcome."""


class Controller:
    """A campaign's plan, set against what the store holds now and what the machine allows."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        internals.require_names()
        Executor.install()
        self.workflow, self.folder = internals.Workflow(workflow), start.new_folder()
        generic.prepare(self.folder)
        self._trial = config.get(LICENCE_TRIAL, "login")
        if self._trial not in ("login", "job"):
            raise InputError(
                f'"{self._trial}" is neither login nor job', place=LICENCE_TRIAL, file="--config"
            )
        self.arguments = self.workflow.config_arguments
        name = start.campaign_name(config, self.arguments)
        overrides = {key: config[key] for key in config if key not in ("campaign", LICENCE_TRIAL)}
        self.plan, self._notes = make_plan(name, overrides)
        self._rows = run_rows(self.plan)
        self.pending = [
            run for run, row in zip(self.plan.runs, self._rows, strict=True) if not row["finished"]
        ]
        self.up_to_date = not self.pending and self._collected() == state_digest(self.plan, self._rows)
        self._hooked, self._cleanup = False, contextlib.ExitStack()
        atexit.register(generic.cancel_the_rest)

        cluster = self.workflow.has_job_limit
        packed = cluster or len(self.pending) > MAX_UNPACKED_RUNS
        self._requests = {run.spec.run_id: preflight.request_of(self.plan, run) for run in self.pending}
        sizes = {run.spec.run_id: run.runs_per_job if packed else 1 for run in self.pending}
        self._packs = pack(self._requests, sizes)
        self._cap_mb = self.workflow.memory_cap_mb
        asks = cluster and self.pending and shutil.which("sinfo")
        self._fit(cluster, read_limits(placement_of(self._placing())) if asks else JobLimits())
        if not cluster:
            self.workflow.cap_memory(self.machine.memory_mb)

    # What the rules ask

    def tries_licence_in_job(self) -> bool:
        return self._trial == "job" and self.workflow.has_job_limit

    def before_collect(self) -> list[str]:
        """The markers of the start's jobs. The label in each is for whoever reads Snakemake's log."""
        self._add_hooks()
        if self.up_to_date:
            return []
        # Missing inputs alone would not make Snakemake replace Parquet files that exist.
        self.workflow.force("prepare")
        return [f"{self.folder}/prepared", *self.markers()]

    def markers(self) -> list[str]:
        runs = {run.spec.run_id: run for run in self.pending}
        markers = []
        for key, job in self.jobs.items():
            label = re.sub(r"[^A-Za-z0-9.-]+", "_", self.plan.label(runs[key]))[:100]
            others = len(job.requests) - 1
            markers.append(f"{self.folder}/{key}.{label}" + f"_and_{others}_more" * bool(others))
        return markers

    def _add_hooks(self) -> None:
        """Done once the whole Snakefile has been read, so that a user's hooks replace none of ours."""
        if not self._hooked:
            self._hooked = True
            for event, hook in {
                "start": self.begin,
                "success": self._on_success,
                "error": self._on_error,
            }.items():
                self.workflow.add_hook(event, hook)

    # The start and the end

    def examine(self, extra: list[Sample]) -> list[ClusterFinding]:
        """Fit the jobs to the executor, which is known by now, and ask Slurm about them and about `extra`."""
        slurm, retries = self.slurm, self.workflow.own.execution_settings.retries
        limits = read_limits(slurm.sbatch.placement(self._placing())) if slurm else JobLimits()
        self._fit(self.workflow.on_cluster, limits, retries)
        return checks.check([*self._extremes(), *extra], slurm.sbatch) if slurm else []

    def _placing(self) -> dict[str, str | int]:
        return placing_resources(self.workflow.own)

    def begin(self) -> None:
        """Check what a dry run need not, wait for our turn, then record the plan and the jobs."""
        planned = self.summary
        with refusals():
            findings = self.examine([])
            if fatal := [finding.text for finding in findings if finding.fatal]:
                raise InputError("\n".join([*fatal, "Nothing was started."]))
            cores = None if self.machine.cluster else self.workflow.own.resource_settings.cores
            preflight.check_runs(self.plan, self.pending, cores)
            try:
                findings += self.try_licence()
            except LicenceError as error:
                raise LicenceError(f"{error}\nNothing was started.") from None
        for text in [self.summary] * (self.summary != planned) + [f"warning: {one.text}" for one in findings]:
            logger.warning(text)
        atexit.register(self._cleanup.close)
        self._take_turn()
        self.plan.save()
        start.save_jobs(self.folder, self.machine, self.jobs)
        if self.slurm:
            self.slurm.take_over(self._requests.keys())
        if os.environ.get(PROGRESS_VARIABLE):
            self._cleanup.enter_context(progress_line(self.plan, list(self._requests)))

    def try_licence(self) -> list[ClusterFinding]:
        """Try it on this machine, unless a job is to."""
        try:
            warning = require_licences(self.plan, [] if self.tries_licence_in_job() else self.pending)
        except LicenceError as error:
            elsewhere = (
                f"\nIf the licence works only on compute nodes, add {LICENCE_TRIAL}=job there instead."
            )
            raise LicenceError(f"{error}{elsewhere * self.machine.cluster}") from None
        return [ClusterFinding(warning, fatal=False)] if warning else []

    def end(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self._cleanup.close()

    @property
    def slurm(self) -> Executor | None:
        """Snakemake's executor, if the jobs go to Slurm."""
        chosen = self.workflow.executor
        return chosen if isinstance(chosen, Executor) else None

    def _on_success(self) -> None:
        self.end()
        _say(f"{describe(self.plan)}\nResults are in {self.plan.directory}")

    def _on_error(self) -> None:
        self._cleanup.close()
        _say(describe(self.plan))
        _say("The same command goes on from here. `hlctdp collect` makes tables of what has finished.")

    def _take_turn(self) -> None:
        folder, told = controllers(self.plan.name), False
        while not (turn := folder.claim()):
            if not told:
                other = folder.attempts()[-1].facts()
                _say(
                    f"Campaign {self.plan.name} is already being run by process {other.get('pid')} "
                    f"on {other.get('host')}. This start waits until that one has ended."
                )
            told = True
            time.sleep(WAIT_SECONDS)
        self._cleanup.callback(turn.note, ending="finished")
        self._cleanup.enter_context(turn.heartbeat())

    def _fit(self, cluster: bool, limits: JobLimits, retries: int = 0) -> None:
        """Make the jobs and the summary. Snakemake asks for each job's resources again before it runs."""
        if cluster:
            memory_mb = min(filter(None, (self._cap_mb, limits.memory_mb.known)), default=None)
        else:
            memory_mb = self._cap_mb or local_memory_mb()
        self.machine = Machine(
            cluster=cluster,
            memory_mb=memory_mb,
            retries=retries,
            minutes=limits.minutes.known,
            cpu_minutes=limits.cpu_minutes.known,
            mb_minutes=limits.mb_minutes.known,
            mb_per_cpu=limits.mb_per_cpu.known,
        )
        self.jobs = start.make_jobs(self._requests, self._packs, self.machine)
        source = "the resource mem_mb" if memory_mb == self._cap_mb else limits.memory_mb.source
        lines = preflight.summary(self.plan, self._rows, self.jobs.values(), source or "this machine")
        if suspects := sum(map(suspect(self.plan), self._rows)):
            lines.append(f"{suspects:,} stored runs may have a wrong status. See `hlctdp redo --suspect`.")
        longest = max(self.jobs.values(), key=lambda job: job.minutes(), default=None) if cluster else None
        warnings = [*limits.warnings, longest and checks.too_long(longest, longest.minutes(), limits)]
        self.summary = "\n".join([*self._notes, *lines, *(f"warning: {text}" for text in warnings if text)])

    def _extremes(self) -> list[Sample]:
        """The jobs that ask for the most of anything, with the resources that their rule gives."""
        needs = {}
        for key, job in self.jobs.items():
            minutes, memory_mb = job.minutes(), job.memory_mb()
            fixed_mb = max(one.solver_mb * one.fixed for one in job.requests.values())
            needs[key] = (
                minutes,
                memory_mb,
                fixed_mb,
                job.threads,
                minutes * job.threads,
                minutes * memory_mb,
            )
        columns = (dict(zip(needs, column, strict=True)) for column in zip(*needs.values(), strict=True))
        keys = dict.fromkeys(max(column, key=column.__getitem__) for column in columns)
        return [self.sample("solve", start=self.folder.name, run=key, label="trial") for key in keys]

    def sample(self, rule: str, **wildcards: str) -> Sample:
        return Sample(*self.workflow.first_attempt(rule, wildcards), self.jobs.get(wildcards.get("run", "")))

    def _collected(self) -> str | None:
        """The state from which the Parquet files were made, if the plan and the tables are there too."""
        saved, directory = Plan.load(self.plan.name), self.plan.directory
        if saved == self.plan and (directory / "tables").is_dir():
            with contextlib.suppress(InputError):
                return read_description(directory).state
        return None


def local_memory_mb() -> int:
    return int(LOCAL_MEMORY_SHARE * min(allotted_bytes() / 2**20, allocation_mb() or math.inf))


def _say(text: str) -> None:
    if os.environ.get(PROGRESS_VARIABLE):
        print(text, file=sys.stderr)
    else:
        logger.info(text)


@contextlib.contextmanager
def refusals() -> Iterator[None]:
    """End Snakemake as the command line ends on bad input: one message and exit code 2."""
    try:
        yield
    except (InputError, LicenceError) as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
