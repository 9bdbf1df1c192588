"""Whatever Slurm says: no run has two jobs, no wait is silent, and no passing fault spends a retry."""

import os
from pathlib import Path

import pytest

from hlctdp.campaign.store.folders import RunFolder
from tests.campaign.project import EASY, ids, plan_of, run, until
from tests.slurm.cluster import (
    NO_RETRY,
    controller,
    job_facts,
    jobs,
    outcomes,
    parquet_only,
    setting,
    slurm,
    succeeds,
    wrapped,
)
from tests.slurm.test_site_faults import impatient, qos  # noqa: F401

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("project", "impatient")]
HOLD_THE_FIRST = (
    'case "$1" in --test-only|--version) ;; *) [ -e held ] || { touch held; set -- "$@" --hold; };; esac'
)


def test_a_wrong_user_name_and_a_list_of_failed_nodes():
    plan_of(EASY)
    before = jobs()
    script = (
        'echo "$*" >> asked; for word; do shift; [ "$word" = --exclude=bad ] || set -- "$@" "$word"; done'
    )
    environment = wrapped("sbatch", script) | {"USER": "nobody", "LOGNAME": "nobody"}
    run("snakemake", *parquet_only("x"), *NO_RETRY, "--slurm-exclude-failed-nodes", "bad", env=environment)
    assert outcomes() == [("optimal", 1)] and len(jobs() - before) == 1
    assert "--exclude=bad" in Path("asked").read_text().splitlines()[-1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("COMPLETING|None", "Slurm says: COMPLETING"),
        ("REQUEUE_HOLD|launch failure limit exceeded requeued held", "could never start"),
        ("A_STATE_OF_TOMORROW|None", "was stuck as"),
    ],
)
def test_a_job_that_is_stuck_is_named_cancelled_and_submitted_again(words, said):
    plan_of(EASY)
    wrapped("squeue", f'"$real" "$@" | sed "s/PENDING|JobHeldUser/{words}/"; exit')
    before = jobs()
    output = run("snakemake", *parquet_only("x"), *NO_RETRY, env=wrapped("sbatch", HOLD_THE_FIRST))
    assert said in output and outcomes() == [("optimal", 1)]
    assert [job_facts(job)["JobState"] for job in sorted(jobs() - before, key=int)][:-1] == ["CANCELLED"]


def test_a_job_whose_qos_is_no_longer_allowed_is_cancelled():
    plan_of(EASY)
    before, main = jobs(), "scontrol update PartitionName=main"
    with qos("GrpJobs=0") as environment, controller("log", *parquet_only("x"), env=environment) as snakemake:
        until(lambda: "Slurm says: QOSGrpJobsLimit" in snakemake.log.read_text())
        with setting(main, "AllowQos=normal", "AllowQos=ALL"):
            slurm("sacctmgr", "-i", "modify", "qos", environment["SBATCH_QOS"], "set", "GrpJobs=-1")
            assert snakemake.wait(timeout=200) == 1
    assert "could never start" in snakemake.log.read_text()
    assert [job_facts(job)["JobState"] for job in jobs() - before] == ["CANCELLED"]


def test_a_job_that_fails_by_the_signal_of_a_preemption_spends_no_retry():
    Path("m.py").write_text(
        "import hlctdp, pathlib, time\n\ndef solve(instance):\n"
        "    time.sleep(300 * (pathlib.Path.cwd().parent.name == 'attempt.1'))\n"
        "    return hlctdp.Solution(status='feasible')\n"
    )
    folder = RunFolder(*ids(plan_of("n: 6\nmethod: m\nmethods: {m: {python: 'm.py:solve'}}")))
    with controller("log", *parquet_only("x"), *NO_RETRY) as snakemake:
        until(lambda: folder.attempts() and folder.attempts()[0].progress())
        os.kill((facts := folder.attempts()[0].facts())["pid"], 15)
        succeeds(snakemake)
    assert job_facts(facts["slurm_job"])["JobState"] == "FAILED" and outcomes() == [("feasible", 2)]


def test_a_refusal_in_unknown_words_is_waited_for_from_the_start():
    plan_of(EASY)
    Path("broken").touch()
    script = "[ -e broken ] && { echo 'sbatch: fatal: Unable to process configuration file' >&2; exit 1; }"
    with controller("log", *parquet_only("x"), *NO_RETRY, env=wrapped("sbatch", script)) as snakemake:
        until(lambda: "It will be submitted later" in snakemake.log.read_text())
        Path("broken").unlink()
        succeeds(snakemake)
    assert outcomes() == [("optimal", 1)]


@pytest.mark.parametrize("was_taken", [True, False])
def test_a_job_that_shows_only_a_while_after_sbatch_timed_out_is_not_submitted_twice(was_taken, monkeypatch):
    if was_taken:
        monkeypatch.delenv("PYTHONPATH")  # so that it is as patient as ever
    plan_of(EASY)
    late = '(sleep 7; "$real" "$@") >/dev/null 2>&1 &' * was_taken
    first = f"[ -e lost ] || {{ touch lost; {late} echo 'Socket timed out' >&2; exit 1; }}"
    before, environment = (
        jobs(),
        wrapped("sbatch", f'case "$1" in --test-only|--version) ;; *) {first};; esac'),
    )
    output = run("snakemake", *parquet_only("x"), *NO_RETRY, env=environment)
    assert "Socket timed out" in output and outcomes() == [("optimal", 1)] and len(jobs() - before) == 1
