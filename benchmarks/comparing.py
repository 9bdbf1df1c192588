"""Solving cases side by side, each time in a fresh process, and summing them up by class."""

import argparse
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Lock

import hlctdp

ROOT = Path(__file__).parents[1]
SHIFT = 0.5
"""Seconds added to each time in a geometric mean, so that the noise of the shortest does not decide it."""
_MAKING = Lock()


def parser(description):
    new = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    new.add_argument("--networks", type=Path, default=Path("data"), metavar="FOLDER")
    new.add_argument("--release", nargs="+", default=[], metavar="COMMIT", help="also run these commits")
    new.add_argument("--threads", type=int, nargs="+", default=[1], help="the others run with the first")
    new.add_argument("--milp", action="store_true", help="also run F3 on HiGHS")
    new.add_argument("--only", default="", metavar="PATTERN", help="the cases whose name matches this")
    new.add_argument("--limit", type=float, help="seconds, in place of each case's own limit")
    new.add_argument("--jobs", type=int, default=1, help="cases at once")
    return new


def compare(cases, options):
    """Print a line of JSON for each solve, and then a table. A case's class is its name up to a colon."""
    warnings.simplefilter("ignore")
    classes, alike = defaultdict(list), {"threads": options.threads[0]}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        runners = {f"{threads} threads": (ROOT, {"threads": threads}) for threads in options.threads}
        runners |= {commit: (_unpacked(commit), alike) for commit in options.release}
        runners |= {"F3": (ROOT, alike | {"method": "F3", "solver": "highs"})} if options.milp else {}

        def run(number, name, make, settings):
            path = Path(scratch, f"{number}.json")
            with _MAKING:
                hlctdp.write_instance(make(), path)
            settings = settings | ({"time_limit": options.limit} if options.limit else {})
            runs = {key: _solve(package, path, settings | own) for key, (package, own) in runners.items()}
            path.unlink()
            return name, runs

        chosen = [(n, *case) for n, case in enumerate(cases) if re.search(options.only, case[0])]
        for name, runs in pool.map(lambda case: run(*case), chosen):
            for runner, figures in runs.items():
                print(json.dumps({"case": name, "run": runner, **figures}), flush=True)
            if any(_refutes(one, other) for one in runs.values() for other in runs.values()):
                pool.shutdown(cancel_futures=True)
                raise SystemExit(f"{name}: the solution of one run refutes what another has proven")
            classes[name.rpartition(":")[0]].append(runs)
    print("\n| Class | Run | Cases | Proven | No solution | Worst gap | Mean time | Slowest | Ratio |")
    print("|---" * 9 + "|")
    everything = {"All": [runs for group in classes.values() for runs in group]} if len(classes) > 1 else {}
    for name, group in (dict(sorted(classes.items())) | everything).items():
        for runner in runners:
            if taken := [runs for runs in group if runs[runner]["status"] != "refused"]:
                print(f"| {name} | {runner} | {_summary(taken, runner, next(iter(runners)))} |")


def _unpacked(commit):
    """Always in the same folder, so that its compiled kernels are kept."""
    name = subprocess.check_output(["git", "rev-parse", f"{commit}^{{commit}}"], cwd=ROOT, text=True).strip()
    (folder := ROOT / "build" / "releases" / name).mkdir(parents=True, exist_ok=True)
    package = subprocess.check_output(["git", "archive", name, "hlctdp"], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=package, cwd=folder, check=True)
    return folder


def _solve(package, path, settings):
    command = [sys.executable, Path(__file__).with_name("one_solve.py"), package, path, json.dumps(settings)]
    return json.loads(subprocess.check_output(command).splitlines()[-1])


def _refutes(one, other):
    profit, bound = one.get("profit"), -math.inf if other["status"] == "infeasible" else other.get("bound")
    return profit is not None and bound is not None and bound < profit - 1e-9 * abs(profit)


def _summary(group, runner, first):
    """The ratio is this runner's mean time to the first's, on the cases that this one takes."""
    runs = [case[runner] for case in group]
    unproven = [run for run in runs if run["status"] not in ("optimal", "infeasible")]
    gap = max((run["gap %"] for run in unproven if run["gap %"] is not None), default=0)
    mean, other = (
        statistics.geometric_mean(case[key]["seconds"] + SHIFT for case in group) - SHIFT
        for key in (runner, first)
    )
    counts = len(runs), len(runs) - len(unproven), sum(run["profit"] is None for run in unproven)
    times = f"{mean:.2f} s", f"{max(run['seconds'] for run in runs):.1f} s", f"{mean / other:.2f}"
    return " | ".join([*map(str, counts), f"{gap:.2g}%", *times])
