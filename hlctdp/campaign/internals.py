"""All that we use of Snakemake and its Slurm plugin beyond their published interfaces.

Any minor version of theirs may change these names. So pyproject.toml allows only the tested ones, and
`require_names` refuses an installation that lacks one before anything is submitted.
"""

import contextlib
import inspect
import os
import pkgutil
from collections.abc import Callable, Collection, Mapping
from importlib import metadata
from types import SimpleNamespace
from typing import Any

import snakemake.api  # which loads snakemake.workflow, in the only order that works
import snakemake.iocontainers as containers
import snakemake_executor_plugin_slurm as plugin
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from hlctdp.errors import InputError

NAMES = {
    "snakemake.workflow:Workflow": (
        "_onstart _onsuccess _onerror config_settings get_rule global_resources is_main_process is_rule "
        "nodes non_local_exec register_resource"
    ),
    "snakemake.settings.types:ResourceSettings": "_parsed_default_resources _parsed_overwrite_resources",
    "snakemake.scheduling.job_scheduler:JobScheduler": "_executor",
    "snakemake.dag:DAG": "forcerules needrun_jobs",
    "snakemake.rules:Rule": "expand_resources resources",
    "snakemake.resources:Resource": "evaluate value",
    "snakemake.jobs:Job": "attempt wildcards_dict",
    "snakemake.iocontainers": "InputFiles ResourceList",
    "snakemake_executor_plugin_slurm": (
        "get_job_wildcards get_submit_command read_partition_file set_gres_string validate_slurm_extra"
    ),
    "snakemake_executor_plugin_slurm:Executor": (
        "_failed_nodes active_jobs array_jobs get_partition_arg lock run_uuid slurm_logdir"
    ),
}
"""By the module or the class that has them."""


def require_names() -> None:
    for owner, names in NAMES.items():
        for name in names.split():
            if not has(owner, name):
                package = owner.replace(":", ".").partition(".")[0].replace("_", "-")
                pins = (one for one in metadata.requires("hlctdp") or () if one.startswith("snakemake"))
                remedy = "pip install " + " ".join(f'"{pin}"' for pin in pins)
                raise InputError(
                    f"the installed {package} {metadata.version(package)} has no {name} in {owner}, "
                    f"which hlctdp needs. Nothing was started. Install the tested versions: {remedy}"
                )


def has(owner: str, name: str) -> bool:
    """An attribute of a class's instances counts if one of its methods mentions it."""
    try:
        found = pkgutil.resolve_name(owner)
    except (ImportError, AttributeError):
        return False
    methods = inspect.getmembers(found, inspect.isfunction) if inspect.isclass(found) else []
    return hasattr(found, name) or any(name in method.__code__.co_names for _, method in methods)


class Workflow:
    """Snakemake's workflow, by default the one whose Snakefile is being read."""

    def __init__(self, workflow: Any = None) -> None:
        # Snakemake runs a Snakefile in the namespace of that module, where it has put the workflow.
        self.own = workflow or snakemake.workflow.workflow

    @property
    def config_arguments(self) -> list[str]:
        return self.own.config_settings.config_args or []

    @property
    def has_job_limit(self) -> bool:
        """Whether --jobs is given. Until the start, when the executor is known, that stands for a cluster."""
        return self.own.nodes is not None

    @property
    def on_cluster(self) -> bool:
        return self.own.non_local_exec

    @property
    def executor(self) -> Any:
        return self.own.scheduler._executor

    @property
    def memory_cap_mb(self) -> int | None:
        return self.own.global_resources.get("mem_mb").value

    def cap_memory(self, memory_mb: int | None) -> None:
        self.own.register_resource("mem_mb", memory_mb)

    def force(self, rule: str) -> None:
        self.own.dag.forcerules.add(self.own.get_rule(rule))

    def will_run(self, rule: str) -> bool:
        return any(job.name == rule for job in self.own.dag.needrun_jobs())

    def add_hook(self, event: str, ours: Callable[[], None]) -> None:
        """Run `ours` before the user's onstart, onsuccess or onerror. Snakemake itself keeps only one."""
        theirs = getattr(self.own, f"_on{event}")

        def hook(log: Any) -> None:
            ours()
            theirs(log)

        setattr(self.own, f"_on{event}", hook)

    def first_attempt(self, rule: str, wildcards: Mapping[str, str]) -> tuple[int, dict[str, Any]]:
        """The threads and the resources of one of the rule's jobs."""
        resources = dict(
            self.own.get_rule(rule).expand_resources(wildcards, containers.InputFiles(), 1).items()
        )
        return resources["_cores"], resources

    def fixed_resources(self, rule: str | None, keys: Collection[str]) -> dict[str, Any]:
        """Those that all jobs of a rule share, even before it is defined. Without a rule, the defaults."""
        settings, values = self.own.resource_settings, {}
        if rule and self.own.is_rule(rule):
            resources = dict(self.own.get_rule(rule).resources.items())
        else:
            resources = {
                **settings._parsed_default_resources,
                **settings._parsed_overwrite_resources.get(rule, {}),
            }
        for key in resources.keys() & keys:
            with contextlib.suppress(Exception):  # a user's expression may need the wildcards of a job
                known = {"input": [], "attempt": 1, "threads": 1, "rulename": rule, "async_run": None}
                values[key] = resources[key].evaluate(None, **known).value
        return {key: value for key, value in values.items() if value is not None}


def wildcards_of(job: Any) -> Mapping[str, str]:
    return {} if job.is_group() else job.wildcards_dict


def renew_resources(job: Any) -> None:
    """Make Snakemake ask the job's rule for them again."""
    job.attempt = job.attempt


class SlurmExecutor(plugin.Executor):
    """The plugin's executor, with the parts of it that ours builds on."""

    @classmethod
    def install(cls) -> None:
        """Make `executor: slurm` mean this class. Snakemake creates it after it has read the Snakefile."""
        ExecutorPluginRegistry().get_plugin("slurm").executor = cls

    @property
    def job_name(self) -> str:
        """All jobs of one start have it."""
        return self.run_uuid

    @property
    def makes_arrays(self) -> bool:
        """The plugin submits job arrays by itself."""
        return bool(self.array_jobs)

    def listed_partitions(self) -> list[str]:
        """Those of --slurm-partition-config, of which the plugin picks one for each job."""
        path = self.executor_settings.partition_config or os.environ.get("SNAKEMAKE_SLURM_PARTITIONS")
        return [partition.name for partition in plugin.read_partition_file(path)] if path else []

    def keep_active(self, job: Any) -> None:
        """Have a job that is not submitted come up at the next look at the queue."""
        with self.lock:
            self.active_jobs.append(SubmittedJobInfo(job))

    def label_and_log(self, job: Any) -> tuple[str, Any]:
        """The plugin's comment for the job, and the path of its log, with %j for its number."""
        kind, wildcards = f"{'group' if job.is_group() else 'rule'}_{job.name}", plugin.get_job_wildcards(job)
        label = f"{kind}_wildcards_{wildcards or job.jobid}"
        return label, self.slurm_logdir / kind / wildcards / "%j.log"

    def sbatch_call(
        self, threads: int, resources: Mapping[str, Any], label: str, log: Any, where: str
    ) -> str:
        """The plugin's shell command for a job, without its script. `where` are options of ours."""
        listed = containers.ResourceList(fromdict=resources)
        job = SimpleNamespace(name=label, threads=threads, resources=listed)
        plugin.validate_slurm_extra(job)
        options = {
            "run_uuid": self.run_uuid,
            "comment_str": label,
            "slurm_logfile": log,
            "account": where,
            "partition": self.get_partition_arg(job) if self.listed_partitions() else "",
            "workdir": self.workflow.workdir_init,
        }
        call = plugin.get_submit_command(job, options, self.executor_settings, self._failed_nodes)
        return call + plugin.set_gres_string(job)
