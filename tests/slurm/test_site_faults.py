"""Clusters that freeze jobs, count no memory, go down or keep jobs waiting. No retry may be spent on them."""

import contextlib
import os
import re
import time
from pathlib import Path

import pytest

from hlctdp.campaign.store.folders import RunFolder
from tests.campaign import freezing
from tests.campaign.project import EASY, ids, plan_of, run, until
from tests.slurm.cluster import (
    NO_RETRY,
    controller,
    job_facts,
    jobs,
    local_slurm,
    outcomes,
    parquet_only,
    setting,
    slurm,
    state,
    states,
    succeeds,
    wrapped,
)

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("project")]

OUTAGE_SECONDS = int(os.environ.get("HLCTDP_TEST_OUTAGE", "30"))

IMPATIENT = """
import sys

if sys.orig_argv[1].endswith("snakemake"):
    from hlctdp.campaign.planning import waiting

    waiting.OVERDUE_SECONDS = 2
"""


@contextlib.contextmanager
def qos(*limits):
    """The variable that sends jobs to a QOS with these limits."""
    name = f"q{time.monotonic_ns()}"
    slurm("sacctmgr", "-i", "add", "qos", name, *limits)
    with setting("sacctmgr -i modify user root set", f"qos+={name}", f"qos-={name}"):
        yield os.environ | {"SBATCH_QOS": name}


@pytest.fixture
def impatient(tmp_path, monkeypatch):
    """Two seconds stand for the minute after which a wait is explained."""
    (tmp_path / "sitecustomize.py").write_text(IMPATIENT)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def test_a_suspended_job_ends_as_it_would_have():
    plan = plan_of(freezing.campaign())

    def order(word):
        return lambda facts: slurm("scontrol", word, facts["slurm_job"])

    with controller("log", *parquet_only("x"), *NO_RETRY) as snakemake:
        began = freezing.freeze_each(plan, order("suspend"), order("resume"))
        succeeds(snakemake)
    freezing.assert_unharmed(plan, began)


def test_nodes_that_declare_no_memory_are_asked_for_none():
    plan_of(EASY)
    bare = state().with_name("bare")
    local_slurm("start", bare, LOCAL_SLURM_MEM_MB="0", LOCAL_SLURM_ACCOUNTING="0")
    try:
        run("snakemake", *parquet_only("x"), *NO_RETRY, env=os.environ | {"PATH": f"{bare}/bin:{os.defpath}"})
    finally:
        local_slurm("stop", bare)
    assert outcomes() == [("optimal", 1)]


def test_a_site_that_forbids_mem_gets_none_or_memory_per_cpu_that_grows():
    forbidding = wrapped("sbatch", 'case "$*" in *" --mem "*) echo "Do not use --mem" >&2; exit 1;; esac')
    plan_of(EASY)
    assert "set mem_mb_per_cpu" in run("snakemake", *parquet_only("x"), code=2, env=forbidding)
    run("snakemake", *parquet_only("x"), *NO_RETRY, "--set-resources", "solve:mem_mb=0", env=forbidding)
    assert outcomes() == [("optimal", 1)]

    (run_id,) = ids(plan_of(EASY + "memory_mb: 50\nthreads: 2"))
    run("snakemake", *parquet_only("x"), "--default-resources", "mem_mb_per_cpu=100", env=forbidding)
    assert outcomes() == [("optimal", 2)]
    used = (job_facts(attempt.facts()["slurm_job"]) for attempt in RunFolder(run_id).attempts())
    assert [facts["MinMemoryCPU"] for facts in used] == ["250M", "275M"]


@pytest.mark.parametrize("limit", ["GrpTRES=mem=500", "MaxTRESPerUser=mem=2000"])
def test_a_qos_that_the_shell_names_and_that_has_too_little_memory_is_refused(limit):
    plan_of(EASY + "memory_mb: 3000")
    with qos(limit) as environment:
        output = run("hlctdp", "doctor", "x", code=2, env=environment)
    assert re.search(f"error: .* the {limit.partition('=')[0]} of QOS", output)


def test_a_banner_a_hidden_partition_from_the_shell_and_a_limit_on_cpu_minutes():
    plan_of(EASY + "time_limit: 600\nsolver_seed: [0, 1, 2, 3]\nruns_per_job: 2")
    banner = wrapped("sbatch", "echo 'Maintenance on 3 May'; echo 2026")
    before = jobs()
    with (
        qos("MaxTRESMinsPerJob=cpu=25") as environment,
        setting("scontrol update PartitionName=short", "Hidden=YES", "Hidden=NO"),
    ):
        environment |= {"SBATCH_PARTITION": "short", "PATH": banner["PATH"]}
        output = run("snakemake", *parquet_only("x"), *NO_RETRY, env=environment)
    assert outcomes() == [("optimal", 1)] * 4
    assert "Longest wall time: 25 minutes" in output
    facts = [job_facts(job) for job in jobs() - before]
    assert [(one["Partition"], one["QOS"], one["TimeLimit"]) for one in facts] == [
        ("short", environment["SBATCH_QOS"], "00:25:00")
    ] * 2


@pytest.mark.usefixtures("impatient")
def test_a_wait_for_a_limit_that_we_do_not_know_is_explained():
    plan_of(EASY)
    with (
        qos("GrpJobs=0") as environment,
        controller("log", *parquet_only("x"), *NO_RETRY, env=environment) as one,
    ):
        until(lambda: "Slurm says: QOSGrpJobsLimit" in one.log.read_text())
        slurm("sacctmgr", "-i", "modify", "qos", environment["SBATCH_QOS"], "set", "GrpJobs=-1")
        succeeds(one)
    assert outcomes() == [("optimal", 1)]


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("reason", ["InvalidQOS", "InvalidAccount", "PartitionConfig"])
def test_a_job_that_can_never_start_is_cancelled_and_not_submitted_again(reason):
    """Slurm holds the job, and a wrapper of `squeue` gives the reason."""
    plan_of(EASY)
    wrapped("squeue", f'"$real" "$@" | sed s/JobHeldUser/{reason}/; exit')
    script = '[ -e sent ] && { echo Invalid account >&2; exit 1; }\n[ "$1" = --test-only ] || touch sent'
    before = jobs()
    output = run(
        "snakemake", *parquet_only("x"), code=1, env=wrapped("sbatch", f'{script}\nset -- "$@" --hold')
    )
    assert f"could never start ({reason})" in output
    assert [job_facts(job)["JobState"] for job in jobs() - before] == ["CANCELLED"]
    assert reason in states()[0]["reason"]


def test_one_start_outlasts_an_outage_of_the_controller():
    plan_of(EASY + "solver_seed: [0, 1, 2]")
    with controller("log", *parquet_only("x"), *NO_RETRY, "--jobs", "2") as snakemake:
        until(lambda: list(Path("results/store/runs").glob("*/attempt.1")))
        local_slurm("down", state())
        try:
            ends = time.monotonic() + OUTAGE_SECONDS
            until(lambda: "Slurm cannot be reached" in snakemake.log.read_text() and time.monotonic() > ends)
        finally:
            local_slurm("up", state())
        succeeds(snakemake)
    assert outcomes() == [("optimal", 1)] * 3
    assert not jobs("PENDING")


def test_one_start_outlasts_a_partition_that_is_drained_meanwhile():
    plan_of(EASY + "solver_seed: [0, 1]")
    with controller("log", *parquet_only("x"), *NO_RETRY, "--jobs", "1") as snakemake:
        until(lambda: "has been submitted" in snakemake.log.read_text())
        with setting("scontrol update PartitionName=main", "State=DRAIN", "State=UP"):
            until(lambda: "Slurm takes no jobs now" in snakemake.log.read_text())
        succeeds(snakemake)
    assert outcomes() == [("optimal", 1)] * 2
