"""`hlctdp status` against a stand-in for `squeue`."""

import json
from pathlib import Path

import pytest

from hlctdp.campaign.execution import states
from hlctdp.campaign.execution.status import status_json, status_text
from hlctdp.campaign.slurm.submissions import Submission
from hlctdp.campaign.store import records
from hlctdp.campaign.store.folders import RunFolder, controllers
from hlctdp.campaign.store.plan import Plan
from tests.campaign.project import EASY, ids, plan_of

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def runs():
    plan = plan_of(EASY + "time_limit: 600\nsolver_seed: [0, 1, 2, 3, 4, 5, 6, 7]")
    plan.save()
    return ids(plan)


def submitted(*run_ids, **facts):
    Submission(start="1", runs=list(run_ids), **facts).save()


def on_a_node(run_id, job):
    RunFolder(run_id).claim(slurm_job=job).note(host="a-node")


def status():
    return json.loads(status_json("x"))["x"]


def test_every_state_comes_with_its_cause(runs, stand_in):
    stand_in("squeue", {"*": "1|PENDING|Priority\n2|RUNNING|None\n3|PENDING|BeginTime\n5|NODE_FAIL|None"})
    Path("4.log").write_text("".join(f"line {i}\n" for i in range(50)) + "module: not found\n")
    submitted(runs[0], slurm_job="1")
    submitted(runs[1], runs[2], slurm_job="2")
    for run_id, job in zip(runs[3:6], "345", strict=True):
        submitted(run_id, slurm_job=job, log=f"{job}.log")
    submitted(runs[6], note="the queue is full")
    for position, job in ((1, "2"), (3, "3"), (5, "5")):
        on_a_node(runs[position], job)
    controllers("x").claim()

    found = status()
    assert [(run["state"], run["reason"]) for run in found["runs"]] == [
        ("queued", "Priority"),
        ("running", None),
        ("queued", "its job has started, and takes its runs in turn"),
        ("requeued", "BeginTime"),
        ("failed", "Slurm job 4 is no longer in the queue, before the solver started"),
        ("failed", "Slurm job 5 ended as NODE_FAIL"),
        ("waiting", "the queue is full"),
        ("waiting", None),
    ]
    assert sum(found[key] for key in ("done", "running", "failed", "waiting")) == len(runs)
    text = status_text("x")
    assert text.startswith("x: 0 done, 1 running, 2 failed, 5 waiting, of which 2 queued and 1 requeued")
    assert "Priority (job 1)" in text
    assert "| line 49\n            | module: not found" in text
    assert "line 30" not in text


def test_a_silent_slurm_makes_no_run_fail(runs, stand_in):
    submitted(runs[0], slurm_job="1")
    assert [status()["runs"][0][key] for key in ("state", "reason")] == ["queued", "Slurm does not answer"]


def test_a_full_disk_is_named_and_memory_is_not_blamed(runs, monkeypatch):
    RunFolder(runs[0]).claim().note(pid=2**22 + 1)
    monkeypatch.setattr(states, "disk_is_full", lambda folder: True)
    reason = status()["runs"][0]["reason"]
    assert reason.startswith("the disk is full")
    assert "memory" not in reason


def test_the_time_left_goes_by_the_limit_and_then_by_the_finished_runs(runs):
    assert status()["seconds_left"] == 8 * 601
    record = {
        "status": "optimal",
        "objective": 1,
        "bound": 1,
        "model": {},
        "versions": {},
        "attempts": 1,
    }
    for run, seconds in zip(Plan.load("x").runs, (49, 69), strict=False):
        found = {"spec": run.spec.content(), "seconds": seconds}
        records.save(RunFolder(run.spec.run_id).record_path, record | found)
    assert "Time left: about 6 minutes with one run at a time" in status_text("x")
    on_a_node(runs[2], None)
    on_a_node(runs[3], None)
    assert status()["seconds_left"] == 180
