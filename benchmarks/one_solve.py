"""One timed solve with any release, as JSON.  python benchmarks/one_solve.py PACKAGE INSTANCE SETTINGS"""

import dataclasses
import json
import re
import sys
from pathlib import Path

sys.path.insert(0, sys.argv[1])

import hlctdp


def _is_within(now, gap):
    return None not in (now.objective, now.bound) and now.bound - now.objective <= gap * abs(now.objective)


def figures(path, settings):
    """`bounds` holds the bound as it stood after 1, 2, 4, ... seconds."""
    trail = []
    result = hlctdp.solve(
        hlctdp.read_instance(path),
        **settings,
        on_progress=lambda now: trail.append(dataclasses.replace(now, solution=None)),
    )
    solution, built = result.solution, result.build_seconds
    objective, bound = solution.objective, solution.bound
    # ru_maxrss would start from the peak of the process that started this one.
    peak = Path("/proc/self/status").exists() and re.search(
        r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()
    )
    return {
        "status": solution.status,
        "seconds": built + result.seconds,
        "first solution": next((built + now.seconds for now in trail if now.objective is not None), None),
        "within 0.1%": next((built + now.seconds for now in trail if _is_within(now, 1e-3)), None),
        "peak MiB": int(peak[1]) >> 10 if peak else None,
        "profit": objective,
        "bound": bound,
        "gap %": solution.gap_pct,
        "hubs": len(solution.hubs),
        "bounds": {
            2**k: next((now.bound for now in reversed(trail) if built + now.seconds <= 2**k), None)
            for k in range(int(built + result.seconds).bit_length())
        },
    }


if __name__ == "__main__":
    try:
        print(json.dumps(figures(sys.argv[2], json.loads(sys.argv[3]))))
    except hlctdp.InputError as error:
        print(json.dumps({"status": "refused", "cause": str(error)}))
