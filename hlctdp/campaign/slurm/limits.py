"""The most that one job can have in a partition, under an account and a QOS."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property

from hlctdp.campaign.slurm.commands import NoAnswerError, ask, on_cluster, user
from hlctdp.machine import UNDECLARED_MB

_MB_PER_UNIT = {"K": 2**-10, "": 1, "M": 1, "G": 2**10, "T": 2**20}

_PER_JOB = ("MaxTRES", "MaxTRESPerNode")
_SHARED = ("GrpTRES", "MaxTRESPerUser", "MaxTRESPerAccount")
_TIMED = ("MaxTRESMinsPerJob", "GrpTRESRunMins")
_QOS_COLUMNS = ("Name", "Flags", "MaxWall", *_PER_JOB, *_SHARED, *_TIMED)
_ACCOUNT_COLUMNS = (
    "Cluster", "Partition", "Account", "DefaultQOS", "MaxWall", *_PER_JOB, "GrpTRES", *_TIMED, "QOS", "User",
    "ParentName",
)  # fmt: skip

Settings = dict[str, str]
"""A partition, a node, the whole cluster, a QOS or an account, as Slurm shows it."""


@dataclass(frozen=True, kw_only=True)
class Placement:
    """Where jobs go. None stands for Slurm's default, and `partition` may list several with commas."""

    partition: str | None = None
    account: str | None = None
    qos: str | None = None
    cluster: str | None = None


@dataclass(frozen=True, order=True)
class Limit:
    """`source` names it for the user, as in "the MaxTime of partition short"."""

    value: float = math.inf
    source: str = ""

    @property
    def known(self) -> int | None:
        return int(self.value) if self.value < math.inf else None


@dataclass(frozen=True, kw_only=True)
class JobLimits:
    """A job that asks for more memory than `mb_per_cpu` allows is given, and charged for, more CPUs.

    `shared_mb` is what several jobs may have together. The limits in minutes are products with the wall time.
    """

    minutes: Limit = field(default_factory=Limit)
    memory_mb: Limit = field(default_factory=Limit)
    cpus: Limit = field(default_factory=Limit)
    mb_per_cpu: Limit = field(default_factory=Limit)
    shared_mb: Limit = field(default_factory=Limit)
    cpu_minutes: Limit = field(default_factory=Limit)
    mb_minutes: Limit = field(default_factory=Limit)
    declares_memory: bool = True
    warnings: tuple[str, ...] = ()


@cache
def read_limits(placement: Placement) -> JobLimits:
    """What Slurm does not tell is unlimited. Of several partitions, the most generous counts."""
    questions = _Questions(placement)
    options = [questions.limits(partition) for partition in questions.partitions()] or [JobLimits()]
    keys = (one.name for one in fields(JobLimits))
    most = {key: max(getattr(option, key) for option in options) for key in keys}
    return replace(JobLimits(**most), warnings=questions.warnings)


def allocation_mb() -> int | None:
    """The memory of the Slurm job that this process is in. Under `srun`, no variable of the job tells it."""
    if not (job := os.environ.get("SLURM_JOB_ID")):
        return None
    try:
        shown = _settings(ask("scontrol", "-o", "show", "job", job))
    except NoAnswerError:
        return None
    per_cpu = _number(shown.get("MinMemoryCPU")) * _number(shown.get("NumCPUs"))
    memory_mb = Limit(min(_number(shown.get("MinMemoryNode")), per_cpu)).known
    return None if memory_mb == UNDECLARED_MB else memory_mb


def barred_names(job: str, cluster: str | None) -> set[str]:
    """The job's QOS and account, if its partition does not admit them. Not every site's `sbatch` checks."""
    show = ("scontrol", *on_cluster(cluster), "--all", "-o", "show")
    facts = _settings(ask(*show, "job", job))
    lists = dict(re.findall(r"(\w+)=(\S*)", ask(*show, "partition", facts.get("Partition", ""))))
    return {
        name
        for name, kind in ((facts.get("QOS", ""), "Qos"), (facts.get("Account", ""), "Accounts"))
        if name in lists.get(f"Deny{kind}", "(none)").split(",")
        or not {name, "ALL"} & set(lists.get(f"Allow{kind}", "ALL").split(","))
    }


class _Questions:
    """Asks Slurm about one placement. A command that has failed once is not tried again."""

    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        self.failures: dict[str, NoAnswerError] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Many clusters keep no accounts, so a failure of sacctmgr is worth none."""
        errors = (error for command, error in self.failures.items() if command != "sacctmgr")
        return tuple(f"{error}, so not all of the cluster's limits are known." for error in errors)

    @cached_property
    def config(self) -> Settings:
        lines = (line.partition("=") for line in self._ask("scontrol", "show", "config"))
        return {key.strip(): value.strip() for key, _, value in lines}

    def partitions(self) -> list[Settings]:
        shown = [_settings(line) for line in self._ask("scontrol", "--all", "-o", "show", "partition")]
        if self.placement.partition is None:
            names = [one["PartitionName"] for one in shown if one.get("Default") == "YES"]
            names = names or [name[:-1] for name in self._ask("sinfo", "-h", "-o", "%P") if name[-1] == "*"]
        else:
            names = self.placement.partition.split(",")
        by_name = {one.get("PartitionName"): one for one in shown}
        return [by_name.get(name, {"PartitionName": name}) for name in names]

    def limits(self, partition: Settings) -> JobLimits:
        name = partition["PartitionName"]
        own_memory = any(partition.get(key, "").isdigit() for key in ("MaxMemPerCPU", "MaxMemPerNode"))
        memory = partition if own_memory else self.config
        per_node, per_cpu = (
            Limit(_number(memory.get(key)), f"the {key} of partition {name}")
            for key in ("MaxMemPerNode", "MaxMemPerCPU")
        )
        node_mb, node_cpus = self._largest_node(name)
        declared = node_mb.value > UNDECLARED_MB
        policy = self._policy(partition)
        cpus = min(node_cpus, policy.cpus)
        if not declared:  # Slurm then refuses every request for memory
            return JobLimits(
                minutes=policy.minutes, cpus=cpus, cpu_minutes=policy.cpu_minutes, declares_memory=False
            )
        memory_mb = min(
            node_mb, per_node, policy.memory_mb, Limit(per_cpu.value * cpus.value, per_cpu.source)
        )
        return replace(policy, memory_mb=memory_mb, cpus=cpus, mb_per_cpu=per_cpu)

    def _largest_node(self, partition: str) -> tuple[Limit, Limit]:
        """Its memory without the part that is reserved for the system, and the most CPUs of any node."""
        lines = self._ask("sinfo", "-h", "-N", "-p", partition, "-o", "%m %c %N")
        found = filter(None, (re.fullmatch(r"(\d+)\s+(\d+)\s+(\S+)", line) for line in lines))
        if not (nodes := [(int(match[1]), int(match[2]), match[3]) for match in found]):
            return Limit(), Limit()
        memory_mb, _, name = max(nodes)
        reserved = _settings(" ".join(self._ask("scontrol", "-o", "show", "node", name))).get("MemSpecLimit")
        source = f"the largest node of partition {partition}"
        return Limit(memory_mb - int(reserved or 0), source), Limit(max(node[1] for node in nodes), source)

    def _policy(self, partition: Settings) -> JobLimits:
        """Of each kind, Slurm applies the first limit that is set: of a QOS, of the user, of an account."""
        name = partition["PartitionName"]
        accounts = self._associations(name)
        own = accounts[0] if accounts else {}
        allowed = own.get("QOS", "")
        qos = self.placement.qos or own.get("DefaultQOS") or ("," not in allowed and allowed) or "normal"
        known = {row["Name"]: row for row in self._accounting(_QOS_COLUMNS, "qos")}
        flags = known.get(qos.lower(), {}).get("Flags", "")
        order = (qos, partition.get("QoS", "")) if "OverPartQOS" in flags else (partition.get("QoS", ""), qos)
        levels = [(f"QOS {one}", known[one.lower()]) for one in order if one.lower() in known]
        levels += [(f"account {row['Account']}", row) for row in accounts]
        if "limits" not in self.config.get("AccountingStorageEnforce", "limits"):
            levels = []

        def least(columns: tuple[str, ...], *resources: str) -> Limit:
            return min(
                _first(
                    Limit(_number(_settings(row.get(column, "")).get(resource)), f"the {column} of {who}")
                    for who, row in levels
                )
                for column in columns
                for resource in resources
            )

        minutes = _first(Limit(_minutes(row["MaxWall"]), f"the MaxWall of {who}") for who, row in levels)
        if "PartitionTimeLimit" not in flags:
            minutes = min(
                minutes, Limit(_minutes(partition.get("MaxTime")), f"the MaxTime of partition {name}")
            )
        cpu = ("cpu",) if "TRESBillingWeights" in partition else ("cpu", "billing")  # unweighted, they agree
        return JobLimits(
            minutes=minutes,
            memory_mb=least(_PER_JOB + _SHARED, "mem"),
            shared_mb=least(_SHARED, "mem"),
            cpus=least(_PER_JOB + _SHARED, *cpu),
            cpu_minutes=least(_TIMED, *cpu),
            mb_minutes=least(_TIMED, "mem"),
        )

    def _associations(self, partition: str) -> list[Settings]:
        """What the user has in this partition, then the account, and then the accounts above it."""
        defaults = [row["DefaultAccount"] for row in self._accounting(("DefaultAccount",), "user", user())]
        account = (self.placement.account or "".join(defaults[-1:])).split(",")[0].lower()

        def rows(condition: str) -> list[Settings]:
            found = self._accounting(_ACCOUNT_COLUMNS, "assoc", condition)
            here = (self.config.get("ClusterName", ""), account)
            return [row for row in found if (row["Cluster"], row["Account"]) == here]

        own = {row["Partition"]: row for row in rows(f"user={user()}")}
        chain = [own[where] for where in (partition, "") if where in own][:1]
        while chain and account:
            above = [row for row in rows(f"account={account}") if not row["User"] and row not in chain][:1]
            chain, account = chain + above, above[0]["ParentName"] if above else ""
        return chain

    def _accounting(self, columns: tuple[str, ...], *question: str) -> list[Settings]:
        lines = self._ask("sacctmgr", "-nP", "show", *question, f"format={','.join(columns)}")
        return [
            dict.fromkeys(columns, "") | dict(zip(columns, line.split("|"), strict=False)) for line in lines
        ]

    def _ask(self, command: str, *arguments: str) -> list[str]:
        cluster = on_cluster(self.placement.cluster) if command != "sacctmgr" else []
        if command not in self.failures:
            try:
                return [
                    line.strip() for line in ask(command, *cluster, *arguments).splitlines() if line.strip()
                ]
            except NoAnswerError as error:
                self.failures[command] = error
        return []


def _settings(text: str) -> Settings:
    return dict(re.findall(r"(\w+)=([^\s,]*)", text))


def _first(limits: Iterable[Limit]) -> Limit:
    return next((limit for limit in limits if limit.known), Limit())


def _number(text: str | None) -> float:
    """A count, or megabytes from a figure such as 64G. Slurm writes "no limit" as 0, UNLIMITED or nothing."""
    match = re.fullmatch(r"([\d.]+)([KMGT]?)", text or "")
    return (match and float(match[1]) * _MB_PER_UNIT[match[2]]) or math.inf


def _minutes(text: str | None) -> float:
    """From Slurm's [days-]hours:minutes:seconds."""
    match = re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", text or "")
    return (match and 1440 * int(match[1] or 0) + 60 * int(match[2]) + int(match[3])) or math.inf
