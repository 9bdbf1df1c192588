"""What the plan makes of a cluster's limits, on stand-ins for Slurm's commands."""

import os
import re
from types import SimpleNamespace

import pytest
from snakemake.settings.types import ResourceSettings
from snakemake_executor_plugin_slurm import ExecutorSettings

from hlctdp.campaign.internals import SlurmExecutor
from hlctdp.campaign.planning.resources import Job, Machine, Request
from hlctdp.campaign.slurm import commands
from hlctdp.campaign.slurm.checks import check
from hlctdp.campaign.slurm.limits import Placement, barred_names, read_limits
from hlctdp.campaign.slurm.sbatch import Sample, Sbatch
from tests.campaign.project import run

PARTITIONS = """\
PartitionName=cpu AllowQos=ALL Default=YES QoS=N/A MaxTime=2-00:00:00 DefMemPerCPU=2000 MaxMemPerCPU=4096
PartitionName=fat Default=NO QoS=N/A MaxTime=01:00:00 MaxMemPerNode=UNLIMITED TRES=cpu=64,mem=2000G
PartitionName=gpu Default=NO QoS=brief MaxTime=UNLIMITED MaxMemPerNode=UNLIMITED"""
QOS = """\
normal|||
day||04:00:00|
long||7-00:00:00|
brief||00:30:00|mem=1.50G,cpu=2
exempt|PartitionTimeLimit|7-00:00:00|
group|||||mem=500
each||||||mem=2000M,cpu=4
timed||||||||cpu=30|mem=100G"""


@pytest.fixture
def cluster(stand_in):
    """Nodes of 64 GB by default, and larger ones in another partition."""
    config = "ClusterName             = big\nMaxMemPerNode           = UNLIMITED"
    stand_in(
        "scontrol", {"*partition": PARTITIONS, "*config": config, "*f1": "NodeName=f1 MemSpecLimit=4000"}
    )
    stand_in("sinfo", {"*-p?cpu*": "32000 48 c1\n64000 32 c2", "*-p?fat*": "1000000 64 f1"})
    return stand_in


@pytest.fixture
def sbatch():
    """That of an executor which is not running."""
    executor = object.__new__(SlurmExecutor)
    executor.run_uuid, executor.executor_settings = "ours", ExecutorSettings(status_command="squeue")
    executor.workflow = SimpleNamespace(workdir_init=".", resource_settings=ResourceSettings())
    executor._failed_nodes = set()
    return Sbatch(executor)


def solve_sample(runs=1, solver_mb=1000, fixed=False, time_limit=60, **resources):
    request = Request(threads=1, time_limit=time_limit, solver_mb=solver_mb, fixed=fixed, gurobi=False)
    limits = read_limits(Placement(qos=resources.get("qos")))
    machine = Machine(
        cluster=True, retries=0, memory_mb=limits.memory_mb.known, cpu_minutes=limits.cpu_minutes.known
    )
    job = Job(dict.fromkeys(map(str, range(runs)), request), machine)
    return Sample(1, {"mem_mb": job.memory_mb(), "runtime": job.minutes(), **resources}, job)


def test_the_limits_are_those_of_the_jobs_partition(cluster):
    default, fat, both = (read_limits(Placement(partition=name)) for name in (None, "fat", "cpu,fat"))
    assert (default.minutes.known, default.memory_mb.known, default.cpus.known) == (2880, 64_000, 48)
    assert (fat.minutes.known, fat.memory_mb.known, fat.mb_per_cpu.known) == (60, 996_000, None)
    assert (both.minutes, both.memory_mb) == (default.minutes, fat.memory_mb)
    assert default.warnings == ()


@pytest.mark.parametrize(
    ("placement", "minutes", "source"),
    [
        (Placement(), 720, "account physics"),
        (Placement(account="Maths"), 240, "QOS day"),
        (Placement(account="maths", qos="long"), 2880, "partition cpu"),
        (Placement(partition="fat", qos="exempt"), 10_080, "QOS exempt"),
        (Placement(partition="gpu", qos="long"), 30, "QOS brief"),
    ],
)
def test_the_wall_time_follows_slurms_order_of_limits(cluster, placement, minutes, source):
    accounts = "other||physics||00:01:00|\nbig||physics||12:00:00|\nbig||maths|day|01:00:00|"
    cluster("sacctmgr", {"*show?qos*": QOS, "*show?assoc*": accounts, "*show?user*": "physics"})
    limits = read_limits(placement)
    assert (limits.minutes.known, limits.minutes.source.endswith(source)) == (minutes, True)
    if source == "QOS brief":
        assert (limits.memory_mb.known, limits.cpus.known) == (1536, 2)


def test_a_command_that_is_absent_or_slow_gives_one_warning(stand_in, monkeypatch):
    monkeypatch.setattr(commands, "TIMEOUT_SECONDS", 0.2)
    stand_in("scontrol", otherwise="exec sleep 60")
    limits = read_limits(Placement(partition="cpu"))
    assert (limits.minutes.known, limits.memory_mb.known) == (None, None)
    assert [text.split(",")[0] for text in limits.warnings] == [
        "scontrol did not answer within 0.2 s",
        "sinfo cannot be run (No such file or directory)",
    ]


@pytest.mark.parametrize(
    ("resources", "refusal", "fatal", "words"),
    [
        ({"cpus_per_task": 49}, "", True, "49 CPUs, but the largest node of partition cpu allows 48"),
        ({"mem_mb": 70_000}, "", True, "70,000 MB"),
        ({"runtime": 3000}, "", True, "Lower its resource runtime"),
        ({"slurm_account": "nobody"}, "Invalid account", True, "Invalid account. Check slurm_partition"),
        ({}, "QOSMaxSubmitJobPerUserLimit", False, "queue is full"),
        ({}, "Slurm job queue full, sleeping and retrying", False, "queue is full"),
        ({"mem_mb": 900}, "Do not ask for memory here", True, "set mem_mb_per_cpu"),
        ({}, "Requested node configuration is not available", False, "maintenance"),
        ({}, "Unable to contact slurm controller", False, "could not be tried"),
    ],
)
def test_only_what_can_never_run_is_refused(cluster, sbatch, resources, refusal, fatal, words):
    cluster("sbatch", {"--version": "slurm 22"}, otherwise=f"echo {refusal} >&2; exit 1")
    (finding,) = check([Sample(1, resources)], sbatch)
    assert (finding.fatal, words in finding.text) == (fatal, True)


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        ({"qos": "group"}, "at least 550 MB, but the GrpTRES of QOS group allows 500"),
        ({"qos": "each", "solver_mb": 3000, "fixed": True}, "MaxTRESPerUser of QOS each allows 2,000"),
        ({"qos": "each", "solver_mb": 3000}, None),
        ({"qos": "each", "cpus_per_task": 5}, "5 CPUs, but the MaxTRESPerUser"),
        ({"qos": "timed", "runs": 50}, None),
        ({"qos": "timed", "time_limit": 3600}, "64 CPU-minutes, but the MaxTRESMinsPerJob"),
        ({"qos": "timed", "mem_mb": 9000}, "MB-minutes, but the GrpTRESRunMins"),
        ({"mem_mb": 500}, "the resource mem_mb gives it 500"),
    ],
)
def test_a_job_is_cut_to_the_limits_of_its_qos_or_else_refused(cluster, sbatch, sample, words):
    cluster("sacctmgr", {"*show?qos*": QOS})
    cluster("sbatch")
    texts = [finding.text for finding in check([solve_sample(**sample)], sbatch) if finding.fatal]
    assert any(words in text for text in texts) if words else not texts


def test_limits_count_from_a_parent_account_and_only_where_they_are_enforced(cluster):
    accounts = {
        "*assoc?user=*": "big||physics||||||||normal|me|",
        "*account=physics*": "big||physics||||||||normal||science",
        "*account=science*": "big||science|||||mem=3G|||normal||",
        "*show?user*": "physics",
    }
    cluster("sacctmgr", accounts)
    assert read_limits(Placement()).memory_mb.source == "the GrpTRES of account science"
    config = "ClusterName = big\nAccountingStorageEnforce = associations"
    cluster("scontrol", {"*partition": PARTITIONS, "*config": config})
    assert read_limits.__wrapped__(Placement()).memory_mb.known == 64_000


def test_the_limits_of_a_hidden_partition_are_read(stand_in):
    stand_in("scontrol", {"--all*partition": "PartitionName=secret Hidden=YES MaxTime=00:30:00"})
    stand_in("sinfo", {"*-p?secret*": "8000 4 s1"})
    limits = read_limits(Placement(partition="secret"))
    assert (limits.minutes.known, limits.memory_mb.known) == (30, 8000)


@pytest.mark.parametrize(
    ("lists", "barred"),
    [
        ("AllowAccounts=ALL AllowQos=ALL", set()),
        ("AllowAccounts=maths,physics AllowQos=normal,short", {"long"}),
        ("DenyAccounts=maths,physics DenyQos=longer", {"physics"}),
    ],
)
def test_a_partition_bars_a_job_by_its_qos_or_its_account(stand_in, lists, barred):
    stand_in(
        "scontrol", {"*job?7": "JobId=7 Account=physics QOS=long Partition=cpu", "*partition?cpu": lists}
    )
    assert barred_names("7", None) == barred


def test_the_profile_wins_over_the_shell(sbatch, monkeypatch):
    for name in ("PARTITION", "QOS", "ACCOUNT", "CLUSTERS"):
        monkeypatch.setenv(f"SBATCH_{name}", "shell")
    assert sbatch.placement({"qos": "mine"}) == Placement(
        partition="shell", account="shell", qos="mine", cluster="shell"
    )


def test_a_job_that_an_unknown_limit_finds_too_long_asks_for_less(cluster, sbatch):
    taken = {"--version": "slurm 22", "*-t?[0-9]\\ *": ""}
    cluster("sbatch", taken, otherwise="echo QOSMaxBillingMinutesPerJob >&2; exit 1")
    assert check([solve_sample(runs=50)], sbatch) == []
    assert 4 <= sbatch.order(solve_sample(runs=50)).minutes < 10
    assert check([solve_sample(time_limit=3600)], sbatch)[0].fatal


@pytest.mark.parametrize(
    "behaviour",
    [
        "echo 'Maintenance on 3 May, 12 hours'; echo 7",
        "echo 2026; echo '7;big'",
        "echo 'job 7 accepted'",
        "echo 'Socket timed out on send/recv operation' >&2; exit 1",
    ],
)
def test_a_job_is_submitted_once_whatever_sbatch_says(cluster, sbatch, tmp_path, behaviour):
    cluster("sbatch", otherwise=f"echo once >> {tmp_path}/calls; {behaviour}")
    cluster("squeue", {"*--name=ours*": "6|another\n7|label"})
    assert sbatch.submit(sbatch.order(solve_sample()), "true", "label", tmp_path / "%j.log") == "7"
    assert (tmp_path / "calls").read_text() == "once\n"


def test_a_job_that_got_in_as_the_controller_went_down_is_found_afterwards(cluster, sbatch, tmp_path):
    submission = (sbatch.order(solve_sample()), "true", "label", tmp_path / "%j.log")
    for name in ("sbatch", "squeue"):
        cluster(name, otherwise="echo Socket timed out >&2; exit 1")
    with pytest.raises(commands.OutageError):
        sbatch.submit(*submission)
    cluster("sbatch", {"*": "8"})
    cluster("squeue", {"*": "7|label"})
    assert sbatch.submit(*submission) == "7"


@pytest.mark.usefixtures("project")
def test_the_plan_names_the_runs_that_the_partition_cuts_and_what_slurm_will_charge(cluster):
    cluster("squeue")
    path = {"PATH": os.pathsep.join([os.environ["PATH"], os.defpath])}
    output = run("snakemake", "-n", "--profile", "slurm", "--quiet", "rules", env=os.environ | path)
    cut = re.findall(r"^  cab100-\S+, F2 none: ([\d,]+) MB$", output, re.MULTILINE)
    assert cut
    assert all(int(figure.replace(",", "")) > 64_000 for figure in cut)
    assert f"{len(cut)} runs may need more than the 64,000 MB" in output
    assert "At most 324.0 core-hours (gurobi 162). Largest memory request: 64,000 MB." in output
    assert 324 < float(re.search(r"charges up to ([\d,.]+)", output)[1].replace(",", "")) < 16 * 324
    assert re.search(r"Jobs: 162. Longest wall time: 14\d minutes", output)
