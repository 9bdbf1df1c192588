"""Own methods as real processes under the watchdog. Those that misbehave still end within a minute."""

import json
import os
import shutil
import signal
import sys
import threading
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from hlctdp import read_instance, solve, write_solution
from hlctdp.campaign.execution.outcome import store_outcome
from hlctdp.campaign.execution.provenance import provenance
from hlctdp.campaign.execution.watchdog import Limits, Watchdog
from hlctdp.campaign.store.collect import collect
from hlctdp.campaign.store.folders import RunFolder, instance_path
from hlctdp.campaign.store.rows import run_rows
from hlctdp.campaign.store.schema import read_table
from hlctdp.methods.own.output import KEPT_BYTES
from hlctdp.problem.solution import Solution
from tests.campaign.project import CASES, ids, job, new_project, run, started, until

EXAMPLES = Path(__file__).parents[3] / "examples/methods"
ROOMY = Limits(build_seconds=300, search_seconds=300, memory_mb=4000)

HOG = "setsid python -c 'import time; held = b\"x\" * 2**27; time.sleep(60)'"
SCRIPTS = {
    "honest": 'cp best.json "$2"',
    "hang": 'cp best.json "$2"; sleep 60',
    "fork": 'for i in 1 2 3; do (setsid sleep 60 & echo $! >> pids); done; cp best.json "$2"',
    "hog": f"for i in 1 2 3; do ({HOG} & echo $! >> pids); done; sleep 60",
    "flood": 'echo first; head -c 1073741824 /dev/zero; echo last; cp best.json "$2"',
    "half": 'head -c 60 best.json > "$2"',
    "signal": 'echo "{}" > "$1"; kill -ALRM 0',
    "boast": 'cp boast.json "$2"',
    "modest": 'cp modest.json "$2"',
}
CRASH = """
from hlctdp import read_solution

def solve(instance, report):
    report(read_solution("methods/best.json"))
    return 1 / 0
"""


def attempt_at(run, limits=ROOMY, once=None):
    """What a job does with a run. The time is up as soon as the attempt meets the condition `once`."""
    folder = RunFolder(run.spec.run_id)
    attempt = folder.claim(**provenance())
    watchdog = Watchdog(attempt, limits, threading.Event())

    def end_the_time():
        until(lambda: once(attempt))
        watchdog.limits = replace(limits, search_seconds=0)

    if once:
        threading.Thread(target=end_the_time, daemon=True).start()
    seen = watchdog.run([sys.executable, "-u", "-m", "hlctdp.campaign.execution.worker", str(attempt.path)])
    store_outcome(folder, run.spec, attempt, seen)
    attempt.note(ending=seen["ending"])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A campaign of all the methods above, each of which has had one attempt."""
    before = Path.cwd()
    new_project(tmp_path_factory.mktemp("own") / "R&D's study")
    best = solve(
        read_instance(shutil.copy(CASES / "example1.json", ".")), method="F3", solver="highs"
    ).solution
    write_solution(replace(best, status="feasible", bound=None), "best.json")
    write_solution(replace(best, objective=600.0, bound=None), "boast.json")
    write_solution(Solution(status="optimal", objective=0.0), "modest.json")
    Path("methods").mkdir()
    shutil.copy("best.json", "methods")
    Path("methods/crash.py").write_text(CRASH)
    methods = {"crash": {"python": "methods/crash.py:solve", "files": "methods"}}
    for name, script in SCRIPTS.items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        files = ["best.json", "boast.json", "modest.json"]
        methods[name] = {"command": f"./{name} {{instance}} {{solution}}", "files": files}
    plan = started(json.dumps({"instances": "example1.json", "methods": methods, "method": list(methods)}))
    Path("honest").write_text("#!/bin/sh\nexit 3\n")  # edited while its job is queued
    options = {
        "hang": {"once": lambda attempt: attempt.last_progress().get("objective")},
        "hog": {"limits": replace(ROOMY, memory_mb=400)},
    }
    for planned in plan.runs:
        attempt_at(planned, **options.get(planned.spec.method, {}))
    yield plan
    os.chdir(before)


@pytest.fixture
def rows(study):
    return {row["method"]: row for row in run_rows(study)}


def outcome(row):
    return row["status"], row["fault"], row["objective"], row["bound"]


def beside_log(row, name):
    return Path("results", row["log"]).with_name(name)


def survivors(row):
    pids = [int(pid) for pid in (beside_log(row, "work") / "pids").read_text().split()]
    assert len(pids) == 3
    return [p for p in psutil.process_iter(["status"]) if p.pid in pids and p.info["status"] != "zombie"]


def test_a_job_runs_the_content_that_was_planned_and_leaves_no_copies(rows):
    assert outcome(rows["honest"]) == ("feasible", None, 550, None)
    assert rows["honest"]["own"]
    assert not beside_log(rows["honest"], "work").exists()
    assert not beside_log(rows["honest"], "instance.json").exists()


def test_a_crash_keeps_the_best_solution_and_names_the_exception(rows):
    assert outcome(rows["crash"]) == ("error", None, 550, None)
    assert "ZeroDivisionError" in rows["crash"]["reason"]
    assert 'crash.py", line 6' in beside_log(rows["crash"], "solver.log").read_text()


def test_a_method_that_signals_its_group_and_spoils_its_input_harms_only_its_own_run(rows):
    assert outcome(rows["signal"]) == ("error", None, None, None)
    assert "signal 14" in rows["signal"]["reason"]
    assert read_instance(instance_path(rows["signal"]["instance_id"])).commodities


def test_a_method_that_hangs_is_stopped_and_keeps_its_solution(rows):
    assert outcome(rows["hang"]) == ("time_limit", None, 550, None)


def test_detached_processes_end_with_the_run(rows):
    assert outcome(rows["fork"]) == ("feasible", None, 550, None)
    assert not survivors(rows["fork"])


def test_the_memory_of_detached_processes_adds_up(rows):
    assert outcome(rows["hog"]) == ("memory_limit", None, None, None)
    assert rows["hog"]["peak_memory_mb"] > 400
    assert not survivors(rows["hog"])


def test_a_gigabyte_of_output_leaves_its_start_and_its_end(rows):
    assert outcome(rows["flood"]) == ("feasible", None, 550, None)
    log = beside_log(rows["flood"], "solver.log").read_bytes()
    assert (log[:6], log[-5:]) == (b"first\n", b"last\n")
    assert len(log) < 2 * KEPT_BYTES + 100


def test_half_a_file_marks_the_run(rows):
    assert outcome(rows["half"]) == ("error", "unreadable_solution", None, None)
    assert "not valid JSON" in rows["half"]["reason"]


def test_a_wrong_profit_marks_the_run_and_the_true_one_is_stored(rows):
    assert outcome(rows["boast"]) == ("error", "wrong_profit", 550, None)
    assert "claimed a profit of 600" in rows["boast"]["reason"]


def test_a_false_proof_is_refuted_by_another_run(study, rows):
    assert outcome(rows["modest"]) == ("error", "refuted_bound", 0, None)
    collect(study)
    bounds = read_table(study.directory, "bounds").to_pandas()
    assert list(bounds[bounds.run_id == rows["modest"]["run_id"]].bound.isna().unique()) == [True]


def test_none_of_them_stops_the_report(study):
    run("hlctdp", "collect", study.name)
    assert "claimed a profit of 600" in (study.directory / "report.html").read_text()


def test_a_method_does_not_outlive_a_job_that_is_killed(project):
    Path("m").write_text(
        "#!/bin/sh\nfor i in 1 2 3; do (setsid sleep 60 & echo $! >> all); done; mv all pids; sleep 60"
    )
    plan = started("n: 6\nmethods: {m: {command: './m {instance} {solution}'}}\nmethod: m")
    process = job(*ids(plan), start_new_session=True)
    until(lambda: list(Path("results").rglob("pids")))
    (row,) = run_rows(plan)
    assert len(survivors(row)) == 3
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    until(lambda: not survivors(row), seconds=30)
    assert [row["status"] for row in run_rows(plan)] == ["missing"]


def test_the_shipped_examples(project):
    shutil.copytree(EXAMPLES, "methods")
    plan = started(Path("methods/campaign.yaml").read_text())
    for planned in plan.runs[1:]:
        attempt_at(planned)
    _, greedy, paths, random = run_rows(plan)
    instance = read_instance(instance_path(greedy["instance_id"]))
    optimum = solve(instance, method="F3", solver="highs").solution.objective
    assert [row["status"] for row in (greedy, paths, random)] == ["feasible", "optimal", "feasible"]
    assert paths["objective"] == pytest.approx(optimum, rel=1e-5)
    assert 0 < random["objective"] <= optimum
    assert 0 < greedy["objective"] <= optimum
