"""The paper's 54 settings on many draws of the revenues. Each must be proven, on one thread.

    python benchmarks/soak.py [--seeds 21 22 ...] [--jobs 2] [--limit 600]

A time is building plus search, without compiling. It prints a line for each seed, and then the whole.
"""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor

from suites import GRID

import hlctdp


def solve(seed, case, limit):
    alpha, n, L, R = case
    result = hlctdp.solve(hlctdp.generate(alpha=alpha, n=n, L=L, R=R, seed=seed), time_limit=limit)
    return result.build_seconds + result.seconds, result.solution.status == "optimal", (seed, case)


def summary(runs):
    seconds, (worst, _, (seed, case)) = [run[0] for run in runs], max(runs)
    return (
        f"{sum(run[1] for run in runs)} of {len(runs)} proven in {sum(seconds):.0f} s, "
        f"{sum(s > 60 for s in seconds)} over 60 s. "
        f"Median {statistics.median(seconds):.2f} s, worst {worst:.1f} s: {case} on seed {seed}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(21, 41))
    parser.add_argument("--limit", type=float, default=600, help="seconds")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    runs, totals = [], []
    with ProcessPoolExecutor(options.jobs) as pool:
        for started in [[pool.submit(solve, s, case, options.limit) for case in GRID] for s in options.seeds]:
            runs += (ended := [run.result() for run in started])
            totals.append(sum(run[0] for run in ended))
            print(summary(ended), flush=True)
    print(f"In all: {summary(runs)}")
    print(f"One seed's 54: median {statistics.median(totals):.0f} s, worst {max(totals):.0f} s")
    if unproven := [case for _, is_proven, case in runs if not is_proven]:
        raise SystemExit(f"Not proven: {unproven}")


if __name__ == "__main__":
    main()
