"""A full brief beside one solve, both as commands and on all cores.

python benchmarks/briefs.py                                  the paper's instances of 50 nodes
python benchmarks/briefs.py plan.json --time-limit 300       any instance files
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from suites import GRID

import hlctdp


def seconds(*arguments):
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "hlctdp", *map(str, arguments), "-q"], check=True, capture_output=True
    )
    return time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--time-limit", default="600")
    parser.add_argument("--every", type=int, default=1, help="take only every n-th instance")
    options, times = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        folder, files = Path(name), options.files
        for alpha, n, L, R in [] if files else [case for case in GRID if case[1] == 50]:
            files.append(folder / f"{alpha}-{n}-{L}-{R}.json")
            hlctdp.write_instance(hlctdp.generate(alpha=alpha, n=n, L=L, R=R), files[-1])
        print(
            "| Instance | Solve, s | Brief, s | Ratio | Rows proven | Widest gap |\n|---|---|---|---|---|---|"
        )
        for file in files[:: options.every]:
            limit = "--time-limit", options.time_limit
            one = seconds("solve", file, *limit)
            times.append(seconds("brief", file, *limit, "-o", folder / "b.html", "-o", folder / "b.json"))
            found = json.loads((folder / "b.json").read_text())
            rows = [found["best"], *found["alternatives"], *found["hub_counts"], *found["outages"]]
            proven = sum(row["status"] in ("optimal", "infeasible") for row in rows)
            gap = max(
                (row["bound"] - row["profit"]) / abs(row["profit"])
                for row in rows
                if row["profit"] and row["bound"]
            )
            cells = (
                file.stem,
                f"{one:.1f}",
                f"{times[-1]:.1f}",
                f"{times[-1] / one:.1f}",
                f"{proven} of {len(rows)}",
            )
            print(f"| {' | '.join(cells)} | {gap:.3%} |", flush=True)
    print(f"The median brief took {statistics.median(times):.1f} s")


if __name__ == "__main__":
    main()
