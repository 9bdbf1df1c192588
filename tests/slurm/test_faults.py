"""One campaign suffers scancel, the wall limit, SIGKILL of a solver and SIGKILL of its controller.

Solvers are frozen once they hold a solution, so that each fault strikes in the middle of a search.
"""

import json
from pathlib import Path

import pytest

from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.schema import read_table
from hlctdp.problem.files import read_solution
from tests.campaign.project import SLOWER, freeze, ids, new_project, plan_of, run, until
from tests.slurm.cluster import controller, job_facts, jobs, parquet_only, slurm, succeeds

pytestmark = [pytest.mark.slurm, pytest.mark.xdist_group("story")]

FAULTS = ("scancel", "wall limit", "solver killed", "controller killed")


def frozen_solvers(run_ids):
    solvers = {}

    def all_frozen():
        solvers.update({key: solver for key in run_ids if key not in solvers and (solver := freeze(key))})
        return len(solvers) == len(run_ids)

    until(all_frozen)
    return solvers


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    new_project(tmp_path_factory.mktemp("faults"))
    plan = plan_of(SLOWER + "time_limit: 900\nblocks: [{solver_seed: [0, 1, 2, 3]}, {method: F3}]")
    runs = dict(zip((*FAULTS, "unharmed"), map(RunFolder, ids(plan)), strict=True))
    with controller("first.log", *parquet_only("x"), "--retries", "0"):
        solvers = frozen_solvers(ids(plan)[:4])
        job = {fault: runs[fault].attempts()[0].facts()["slurm_job"] for fault in FAULTS}
        found = {fault: runs[fault].attempts()[0].last_progress() for fault in FAULTS}
        slurm("scontrol", "update", f"JobId={job['wall limit']}", "EndTime=now+2")
        slurm("scancel", job["scancel"])
        solvers[runs["solver killed"].run_id].kill()
        until(lambda: runs["unharmed"].record() and not any(runs[fault].running() for fault in FAULTS[:3]))
    between = json.loads(run("hlctdp", "status", "x", "--json"))["x"]
    run("hlctdp", "collect", "x", "--no-report")
    partial = read_table("results/x", "runs").to_pylist()

    before = jobs()
    with controller("second.log", *parquet_only("x")) as second:
        until(lambda: "another start" in Path("second.log").read_text())
        solvers[runs["controller killed"].run_id].resume()
        succeeds(second)
    assert len(jobs() - before) == 3
    final = dict(zip(runs, read_table("results/x", "runs").to_pylist(), strict=True))
    return {"runs": runs, "job": job, "found": found, "between": between, "partial": partial, "final": final}


def test_the_faults_were_real(story):
    states = [job_facts(story["job"][fault])["JobState"] for fault in FAULTS]
    assert states == ["CANCELLED", "TIMEOUT", "FAILED", "COMPLETED"]


def test_status_tells_the_runs_apart_and_gives_reasons_and_logs(story):
    runs = story["between"]["runs"]
    assert [one["state"] for one in runs] == ["failed", "failed", "failed", "running", "done"]
    assert all(one["reason"] and Path(one["log"]).is_file() and one["objective"] > 0 for one in runs[:3])


def test_an_interruption_is_no_outcome(story):
    assert [row["status"] for row in story["partial"]] == ["missing"] * 4 + ["optimal"]


def test_the_restart_completes_the_grid_and_repeats_nothing(story):
    assert [row["status"] for row in story["final"].values()] == ["optimal"] * 5
    assert [row["attempts"] for row in story["final"].values()] == [2, 2, 2, 1, 1]
    assert [len(folder.attempts()) for folder in story["runs"].values()] == [2, 2, 2, 1, 1]
    assert story["final"]["unharmed"] == story["partial"][-1]
    assert story["final"]["controller killed"]["slurm_job"] == story["job"]["controller killed"]


@pytest.mark.parametrize("fault", FAULTS)
def test_no_incumbent_is_lost(story, fault):
    found, final = story["found"][fault], story["final"][fault]
    kept = read_solution(story["runs"][fault].attempts()[0].incumbent_path)
    assert final["objective"] >= kept.objective >= found["objective"] > 0
    assert final["bound"] <= found["bound"]
