"""A run is stored with what really ended it, and a proof is never made twice."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hlctdp.campaign.execution.redo import redo
from hlctdp.campaign.slurm.commands import user
from hlctdp.campaign.store.collect import collect
from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.rows import run_rows
from hlctdp.report.build import build_report
from tests.campaign.project import EASY, SLOWER, ids, job, only_row, plan_of, solve, started, until

pytestmark = pytest.mark.usefixtures("project")
EMPTY = "import hlctdp, time\nNONE = hlctdp.Solution(status='feasible')\n\ndef solve(instance, report):\n"


def own(body, more=""):
    Path("m.py").write_text(EMPTY + "".join(f"    {line}\n" for line in body.split("; ")))
    return started(EASY.replace("F2", "m") + "methods: {m: {python: 'm.py:solve'}}\n" + more)


def test_a_gurobi_env_cannot_change_the_limits_and_its_other_settings_are_recorded():
    Path("gurobi.env").write_text(
        "TimeLimit 0.0001\nCutoff 1e30\nBestObjStop -1e9\nMIPFocus 2\nServerPassword x\n"
    )
    plan = started(EASY + "solver: gurobi\ntime_limit: 600")
    assert solve(*ids(plan)) is None
    assert (only_row(plan)["status"], json.loads(only_row(plan)["other_settings"])) == (
        "optimal",
        {"MIPFocus": 2},
    )


@pytest.mark.parametrize(
    ("settings", "word"),
    [
        (EASY + "solver: gurobi\nparameters: {SolutionLimit: 1, Presolve: 0}", "SolutionLimit"),
        (SLOWER + "parameters: {mip_max_improving_sols: 1}", "Solution limit"),
        (SLOWER + "parameters: {objective_target: -1}", "arget"),
    ],
)
def test_a_limit_of_the_solver_is_no_time_limit(settings, word):
    plan = started(settings)
    assert solve(*ids(plan)) is None
    assert only_row(plan)["status"] == "feasible" and word in only_row(plan)["reason"]


@pytest.mark.parametrize(
    ("body", "profit"),
    [
        ("time.sleep(9); return NONE", None),
        ("report(NONE); time.sleep(9); report(hlctdp.solve(instance).solution)", 0),
    ],
)
def test_a_method_gets_credit_for_what_it_had_at_the_limit(body, profit):
    plan = own(body, "time_limit: 0.5")
    assert solve(*ids(plan)) is None
    assert (only_row(plan)["status"], only_row(plan)["objective"]) == ("time_limit", profit)


def test_a_runs_peak_memory_is_not_that_of_its_supervisor():
    plan = own("return NONE")
    call = f"held = b'x' * 2**29; supervise({ids(plan)[0]!r}, memory_mb=4000, can_grow=False)"
    subprocess.run(
        [sys.executable, "-c", f"from hlctdp.campaign.execution.supervisor import *; {call}"], check=True
    )
    assert 20 < only_row(plan)["peak_memory_mb"] < 400


def test_a_model_that_is_too_large_for_the_licence_is_no_result_of_the_method():
    plan = own("import gurobipy; model = gurobipy.Model(); model.addVars(3000); model.optimize()")
    assert "size-limited" in solve(*ids(plan))
    assert (only_row(plan)["status"], only_row(plan)["finished"]) == ("missing", False)


def test_a_method_that_is_terminated_from_outside_is_tried_again():
    mark = Path("pid").absolute()
    plan = own(
        f"import os; mark = __import__('pathlib').Path({str(mark)!r}); "
        "first = not mark.exists(); mark.write_text(str(os.getpid())); time.sleep(60 * first); return NONE"
    )
    process = job(*ids(plan))
    os.kill(int(until(lambda: mark.exists() and mark.read_text())), signal.SIGTERM)
    assert process.communicate()[1] and not only_row(plan)["finished"]
    assert solve(*ids(plan)) is None and only_row(plan)["status"] == "feasible"


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("raise OSError(122, 'Disk quota exceeded')", "quota"),
        ("print('./tabu: error while loading shared libraries: libx.so') or os._exit(127)", "libx.so"),
    ],
)
def test_a_fault_of_the_machine_is_no_error_of_the_method(fault, words):
    (flag := Path("flag").absolute()).touch()
    plan = own(f"import os; report(NONE); if os.path.exists({str(flag)!r}): {fault}")
    assert words in solve(*ids(plan))
    assert (only_row(plan)["finished"], only_row(plan)["status"]) == (False, "missing")
    flag.unlink()
    assert solve(*ids(plan)) is None and only_row(plan)["status"] == "feasible"


def test_a_purged_file_of_a_method_is_copied_again():
    plan = own("return NONE")
    (stored,), original = Path("results/store/methods").glob("*/files/m.py"), Path("m.py").rename("away")
    stored.unlink()
    assert "m.py" in solve(*ids(plan)) and not only_row(plan)["finished"]
    original.rename("m.py")
    assert solve(*ids(plan)) is None and only_row(plan)["status"] == "feasible" and stored.exists()


def test_a_stale_file_handle_is_read_again(monkeypatch):
    plan, read, failed = own("return NONE"), Path.read_bytes, set()
    solve(*ids(plan))

    def stale_once(path):
        if path not in failed:
            failed.add(path)
            raise OSError(errno.ESTALE, "Stale file handle")
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", stale_once)
    assert collect(plan) == 1 and RunFolder(*ids(plan)).record_path in failed


def test_the_account_is_not_taken_from_the_environment(monkeypatch):
    account = user()
    for name in ("USER", "LOGNAME"):
        monkeypatch.setenv(name, "somebody")
    assert user() == account != "somebody"


@pytest.mark.parametrize("keeps", [False, True])
def test_a_longer_limit_solves_only_what_ran_out_of_time(keeps):
    Path("m.py").write_text(EMPTY + "    return hlctdp.solve(instance, method='F3', solver='highs').solution")
    Path("slow.py").write_text(EMPTY + "    return hlctdp.Solution(status='time_limit')")
    methods = f"m: {{python: 'm.py:solve', keep_proofs: {keeps}}}, "
    methods += "slow: {python: 'slow.py:solve', keep_proofs: true}"
    text = EASY.replace("F2", "[F2, m, slow]") + f"methods: {{{methods}}}\ntime_limit: "
    first = started(text + "60")
    assert not any(map(solve, ids(first)))

    def finished(limit):
        return [row["finished"] for row in run_rows(plan_of(text + limit))]

    assert finished("600") == [True, keeps, False] and not any(finished("30"))
    assert finished("[60, 90]") == [True, True, True, keeps, True, False]
    macros = []
    for plan in (first, started(text + "600"), started(text + "[60, 90]")):
        collect(plan)
        build_report(plan.directory, plan.directory)
        macros.append(
            [line.partition("}")[0] for line in Path("results/x/tables/macros.tex").read_text().splitlines()]
        )
    assert macros[0] == macros[1]
    started(text + "600")
    redo("x", failed=False, outdated=False, where=["method=F2"], dry_run=False)
    assert finished("600") == [False, keeps, False]
