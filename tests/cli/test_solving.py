"""The commands stats, solve, check and export."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hlctdp
from tests.campaign.project import until
from tests.support import CASES, hard_instance


@pytest.mark.parametrize(
    "flags", ["", "--method f1 --solver highs", "--method F2 --preprocessing paper", "--method F3"]
)
def test_solve_then_check(flags, run):
    code, out, _ = run(f"solve i.json {flags} -o new/s.json")
    assert code == 0 and "optimal" in out and "550" in out
    assert ("solver gurobi (chosen by auto)" in out) == ("F" in flags)
    assert run("check i.json new/s.json")[:2] == (0, "Valid: profit 550, open hubs 2, commodities served 2\n")


def test_solve_writes_a_spreadsheet(run):
    assert run("solve i.json --method F3 -o s.csv")[0] == 0
    assert len(Path("s.csv").read_bytes().splitlines()) == 3 and Path("s-hubs.csv").exists()


def test_check_names_each_violation(run):
    run("solve i.json --method F3 -o s.json")
    Path("s.json").write_text(Path("s.json").read_text().replace('"level": 2', '"level": 1'))
    code, out, _ = run("check i.json s.json")
    assert code == 1 and 'capacity: hub "2" carries 200' in out and "objective: " in out


def test_stats(run):
    figures = json.loads(run("stats i.json --preprocessing none --json")[1])
    assert figures["binaries"] == 2 * 16 + 2 + 8 and figures["eliminated_pct"] == figures["c1_pct"] == 0
    assert "by C3" in run("stats i.json --preprocessing paper")[1]
    assert "Eliminated" not in run("stats i.json --method F3")[1]


def test_export(run):
    assert run("export i.json --method F1 -o m.mps")[0] == 0
    assert "g_2_4_2_3" in Path("m.mps").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve [bold]x.json", "[bold]x.json: cannot read the file"),
        ("solve i.json --method F9", '--method: "F9" is none of F1, F2, F3, decomposition'),
        ("solve i.json --solver cplex", '"cplex" is none of auto, gurobi, highs'),
        ("solve i.json --preprocessing all", '"all" is none of none, paper, full'),
        ("solve i.json --time-limit nan", "time limit: must be more than 0"),
        ("solve i.json --gap -1", "gap: must be"),
        ("solve i.json --threads 0", "threads: must be"),
        ("solve i.json --threads two", "--threads"),
        ("solve i.json --method F3 --parameter MIPFocus", "expected NAME=VALUE"),
        ("solve i.json --parameter MIPFocus=1", "takes none"),
        ("solve i.json -o ./i.json", "would overwrite i.json"),
        ("solve i.json --log-file i.json", "would overwrite i.json"),
        ("solve i.json -o .", "it is a folder"),
        ("solve i.json -o i.json/s.json", "cannot be written"),
        ("check i.json i.json", "this is an instance"),
        ("export i.json -o m.txt", "must end in .mps or .lp"),
        ("stats i.json --method decomposition", "is none of F1, F2, F3"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(line, message, run):
    code, out, err = run(line)
    assert (code, out) == (2, "") and message in err
    assert [path.read_bytes() for path in Path().iterdir()] == [(CASES / "example1.json").read_bytes()]


@pytest.mark.parametrize(("solver", "sent"), [("highs", signal.SIGTERM), ("gurobi", signal.SIGINT)])
def test_a_signal_ends_the_search_and_keeps_the_best(solver, sent, tmp_path):
    hlctdp.write_instance(hard_instance(), tmp_path / "i.json")
    line = f"-m hlctdp solve i.json --method F3 --solver {solver} --gap 0 --time-limit 100 -o s.json"
    with subprocess.Popen(
        [sys.executable, *line.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("%" in progress for progress in process.stderr)
        process.send_signal(sent)
        assert "Traceback" not in process.stderr.read()
    solution = hlctdp.read_solution(tmp_path / "s.json")
    assert (process.returncode, solution.status) == (130, "interrupted")
    assert solution.objective > 0 and hlctdp.check(hard_instance(), solution).ok


@pytest.mark.parametrize("sent", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_first_compilation(sent, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "hlctdp", "solve", CASES / "example1.json"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        until(lambda: any(tmp_path.rglob("*.nbc")))
        process.send_signal(sent)
        out, err = process.communicate()
    assert (process.returncode, err) == (130, "") and "interrupted" in out
    assert not list(tmp_path.rglob("annealing*"))  # which is compiled late


def test_the_command_starts_without_heavy_libraries():
    heavy = "{'pandas', 'numba', 'scipy', 'matplotlib', 'pyarrow', 'gurobipy', 'pydantic'}"
    code = f"import sys, hlctdp.cli, hlctdp.methods; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_version(run):
    assert run("--version")[:2] == (0, f"hlctdp {hlctdp.__version__}\n")
