"""The commands of the PBS and LSF profiles, on stand-ins that print what those schedulers' manuals show."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from hlctdp.campaign import generic
from hlctdp.campaign.planning import waiting
from tests.campaign.project import run

pytestmark = pytest.mark.usefixtures("project")

DIALECTS = {
    "qsub": {
        "accepted": "2026 is a banner\n17.pbs-1.example.org",
        "id": "17.pbs-1.example.org",
        "query": "qstat",
        "pending": "    job_state = Q\n    comment = Not Running: Insufficient ncpus",
        "down": "qstat: cannot connect to server pbs-1 (errno=111)",
        "gone": "qstat: Unknown Job Id 17.pbs-1.example.org",
    },
    "bsub": {
        "accepted": "Memory is 4 GB\nJob <17> is submitted to default queue <normal>.",
        "id": "17",
        "query": "bjobs",
        "pending": "PEND Insufficient ncpus",
        "down": "LSF is down. Please wait ...",
        "gone": "Job <17> is not found",
    },
    "sbatch": {
        "accepted": "Maintenance on 3 May\nSubmitted batch job 17",
        "id": "17",
        "query": "squeue",
        "pending": "PENDING Insufficient ncpus",
        "down": "error: Unable to contact slurm controller (connect failure)",
        "gone": "slurm_load_jobs error: Invalid job id specified",
    },
}


@pytest.fixture(params=DIALECTS)
def job(request, stand_in, monkeypatch, tmp_path):
    """A job that was submitted at the second try. Its script exits with the code in the file `code`."""
    words = DIALECTS[request.param]
    monkeypatch.setenv("HLCTDP_JOBS", str(tmp_path / "jobs"))
    monkeypatch.setattr(waiting, "FIRST_PAUSE_SECONDS", 0.01)
    down = f"touch tried; echo '{words['down']}' >&2; exit 1"
    stand_in(
        request.param, otherwise=f"[ -e tried ] || {{ {down}; }}; cat > wrapper; echo '{words['accepted']}'"
    )
    stand_in(words["query"])
    Path("the job.sh").write_text("echo last words; exit $(cat code)")
    assert generic.submit(request.param, "-q", "long", "the job.sh") == words["id"]

    def status(answer):
        stand_in(words["query"], otherwise=f"echo '{words[answer]}' >&2; exit 1")
        return generic.status(words["id"])

    return status


@pytest.mark.parametrize(("code", "verdict"), [(0, "success"), (1, "failed")])
def test_the_exit_code_counts_even_if_the_scheduler_has_forgotten_the_job(job, capsys, code, verdict):
    Path("code").write_text(str(code))
    subprocess.run(["/bin/bash", "wrapper"], env={"PATH": os.defpath}, check=True)
    assert job("gone") == verdict
    assert ("last words" in capsys.readouterr().err) == bool(code)


def test_a_killed_job_is_noticed_and_an_outage_is_not_taken_for_one(job, monkeypatch, capsys):
    assert job("gone") == "running"
    monkeypatch.setattr(generic, "SLOW_DISK_SECONDS", 0)
    assert [job("down"), job("pending"), job("gone")] == ["running", "running", "failed"]
    assert "was killed" in capsys.readouterr().err


def test_a_job_that_waits_says_why_once(job, monkeypatch, capsys):
    job("pending")
    assert "ncpus" not in capsys.readouterr().err
    monkeypatch.setattr(generic, "OVERDUE_SECONDS", 0)
    job("pending")
    job("pending")
    assert capsys.readouterr().err.count("Insufficient ncpus") == 1


def test_the_jobs_that_are_left_are_cancelled(job, stand_in):
    for name in ("qdel", "bkill", "scancel"):
        stand_in(name, otherwise='echo "$*" > cancelled')
    generic.cancel_the_rest()
    assert Path("cancelled").read_text().startswith("17")


@pytest.mark.parametrize(
    "words", ["qsub: Queue is not enabled", "qsub: Server shutting down", "Anything else"]
)
def test_any_refusal_is_said_and_waited_for(stand_in, monkeypatch, tmp_path, capsys, words):
    monkeypatch.setenv("HLCTDP_JOBS", str(tmp_path / "jobs"))
    monkeypatch.setattr(waiting, "FIRST_PAUSE_SECONDS", 0.01)
    with pytest.raises(generic.NoAnswerError, match="cannot be run"):
        generic.submit("qsub", "job.sh")
    stand_in("qsub", otherwise=f"[ -e tried ] && echo 17 || {{ touch tried; echo '{words}' >&2; exit 1; }}")
    assert generic.submit("qsub", "job.sh") == "17" and words in capsys.readouterr().err


@pytest.mark.parametrize("was_taken", [True, False])
def test_a_job_whose_answer_was_lost_is_adopted(stand_in, monkeypatch, tmp_path, was_taken):
    monkeypatch.setenv("HLCTDP_JOBS", str(tmp_path / "jobs"))
    monkeypatch.setattr(waiting, "FIRST_PAUSE_SECONDS", 0.01)
    lost = "echo 'qsub: End of File' >&2; exit 1"
    stand_in("qsub", otherwise=f'echo "$2" >> names; [ -e asked ] && echo 18 || {{ {lost}; }}')
    down = "[ -e asked ] || { touch asked; echo 'Connection refused' >&2; exit 1; }"
    stand_in("qselect", otherwise=down + '; grep -qx "$2" names && echo 17.pbs' * was_taken)
    assert generic.submit("qsub", "-N", "mine", "job.sh") == ("17.pbs" if was_taken else "18")
    assert Path("names").read_text().count("mine.") == 2 - was_taken


def test_a_machine_without_slurm_hears_nothing_of_it(tmp_path):
    for name in ("bash", "which"):
        (tmp_path / name).symlink_to(shutil.which(name))
    bare = os.environ | {"PATH": str(tmp_path)}
    output = run("snakemake", "-n", "--profile", "profiles/pbs", "--quiet", "rules", env=bare)
    assert "Jobs: 4." in output
    assert "slurm" not in output.replace(str(tmp_path), "").lower()
    assert "warning" not in output
