"""The manual's way from a login node to tables, on a real Slurm."""

import os
import re
import sys
from pathlib import Path

import pytest

from hlctdp import methods
from hlctdp.campaign.planning.lookup import load_instance
from hlctdp.campaign.planning.resources import build_seconds, grace_seconds
from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.schema import read_table
from tests.campaign.project import EASY, ids, new_project, plan_of, planned_solves, run, write
from tests.slurm.cluster import PROFILE, SHORT, job_facts, jobs, parquet_only

pytestmark = [pytest.mark.slurm, pytest.mark.xdist_group("finished")]

NAME = "R&D_50% #1"
CAMPAIGN = (
    EASY
    + """
time_limit: 90
blocks:
  - {solver: gurobi, method: [F2, F3]}
  - {solver: highs, threads: 3}
"""
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A campaign that ran under a profile with every site setting in use."""
    folder = new_project(tmp_path_factory.mktemp("slurm") / "my study")
    profile = Path("profiles/slurm/config.yaml")
    text = re.sub(r"(?m)^# (default-resources|  slurm_partition|precommand)", r"\1", profile.read_text())
    text = text.replace("my-partition", "main").replace("gurobi: 100", "gurobi: 1")
    profile.write_text(
        text.replace("module load gurobi", "module load gurobi && echo $LOADEDMODULES >> modules.txt")
    )
    write(CAMPAIGN, NAME)
    before = jobs()
    output = run("snakemake", *PROFILE, "--config", f"campaign={NAME}")
    rows = read_table(folder / "results" / NAME, "runs").to_pylist()
    return {"folder": folder, "output": output, "rows": rows, "jobs": jobs() - before}


def test_the_optima_are_those_of_a_local_solve(finished):
    directory = finished["folder"] / "results" / NAME
    instance = load_instance(directory, finished["rows"][0])
    optimum = methods.solve(instance, method="F2", solver="highs").solution.objective
    assert optimum > 0
    assert [row["status"] for row in finished["rows"]] == ["optimal"] * 3
    assert [row["objective"] for row in finished["rows"]] == pytest.approx([optimum] * 3, rel=1e-5)
    assert (directory / "report.html").exists()
    assert list(directory.glob("tables/*.tex"))


def test_each_solve_is_one_job_and_nothing_else_is_queued(finished):
    assert sorted(row["slurm_job"] for row in finished["rows"]) == sorted(finished["jobs"])
    assert re.search(
        r"3 to do.\nAt most 0.1 core-hours .* Largest memory request: [\d,]+ MB", finished["output"]
    )


def test_a_job_gets_the_configured_threads_whatever_the_login_node_has(finished):
    assert [row["threads"] for row in finished["rows"]] == [1, 1, 3]
    assert [job_facts(row["slurm_job"])["NumCPUs"] for row in finished["rows"]] == ["1", "1", "3"]


def test_the_wall_time_exceeds_limit_building_and_grace(finished):
    for row in finished["rows"]:
        hours, minutes, _ = map(int, job_facts(row["slurm_job"])["TimeLimit"].split(":"))
        assert 3600 * hours + 60 * minutes > 90 + build_seconds(2000) + grace_seconds(90)


def test_the_licence_cap_keeps_gurobi_jobs_apart(finished):
    gurobi = [job_facts(row["slurm_job"]) for row in finished["rows"] if row["solver"] == "gurobi"]
    first, second = sorted(gurobi, key=lambda facts: facts["SubmitTime"])
    assert first["EndTime"] <= second["SubmitTime"]


def test_modules_are_loaded_in_each_job_where_module_is_a_bash_function(finished):
    assert (finished["folder"] / "modules.txt").read_text().split() == ["gurobi"] * 3


def test_another_partition_plans_no_solve_and_the_default_is_the_paper(finished):
    os.chdir(finished["folder"])
    assert planned_solves(*PROFILE, *SHORT, "--config", f"campaign={NAME}") == 0
    assert planned_solves(*PROFILE, "--config", "solver=highs") == 162
    assert planned_solves(*PROFILE, "--config", "campaign=quick") == 4


def test_the_doctor_shows_what_a_compute_node_sees(finished):
    os.chdir(finished["folder"])
    before = jobs()
    output = run("hlctdp", "doctor", "--submit")
    assert len(jobs() - before) == 1
    python, folder, licence = output.partition("On the compute node")[2].splitlines()[1:4]
    assert sys.executable in python
    assert f"{finished['folder']} is shared" in folder
    assert "licence takes" in licence


def test_memory_grows_on_retry_and_is_an_outcome_once_retries_are_spent(tmp_path):
    new_project(tmp_path)
    plan = plan_of(EASY + "blocks: [{memory_mb: 5}, {memory_mb: 40, solver_seed: 1}]")
    run("snakemake", *parquet_only("x"))
    hopeless, tight = read_table("results/x", "runs").to_pylist()
    assert (hopeless["status"], hopeless["attempts"], hopeless["objective"]) == ("memory_limit", 3, None)
    assert tight["status"] == "optimal"
    assert tight["attempts"] > 1
    facts = [attempt.facts() for attempt in RunFolder(ids(plan)[0]).attempts()]
    assert [fact["memory_mb"] for fact in facts] == [5, 10, 20]
    assert [job_facts(fact["slurm_job"])["MinMemoryNode"] for fact in facts] == ["455M", "460M", "470M"]
