"""The figures by which the paper describes a solution."""

import math
from typing import Any

import numpy as np
import pyarrow as pa

from hlctdp.report.cells import Run


def characteristics(run: Run, hubs: pa.Table, routes: pa.Table) -> dict[str, Any]:
    """Each is NaN if the run has no solution, and a share is NaN if it is a share of nothing.

    A hub without a limit makes the installed capacity NaN, and so the shares of it.
    A commodity that is served at several levels counts once in `served_pct`, and once a level elsewhere.
    """
    links, direct = np.nan_to_num(np.array([run["link_cost"], run["direct_cost"]], float)).tolist()
    travel, setup = _sum(routes["routing_cost"]) + direct, _sum(hubs["setup_cost"])
    cost, capacity, demand = travel + setup + links, _sum(hubs["capacity"]), _sum(routes["demand"])
    via_hubs = _sum(routes["demand"].filter(routes["first_hub"].is_valid()))
    served = len(routes.group_by(["origin", "destination"], use_threads=False).aggregate([]))
    figures = {
        "hubs": len(hubs),
        "hub_nodes": frozenset(hubs["node"].to_pylist()),
        **_by_level("hubs", hubs, run["L"]),
        "occupancy_pct": _share(via_hubs, capacity),
        "load_pct": _share(_sum(hubs["load"]), capacity),
        "served_pct": _share(served, run["commodities"]),
        "served_demand": demand,
        "served_demand_pct": _share(demand, run["most_demand"]),
        **_by_level("served", routes, run["R"]),
        "two_hubs_pct": _share(len(routes) - routes["second_hub"].null_count, len(routes)),
        "direct_pct": _share(routes["first_hub"].null_count, len(routes)),
        "travel_cost_pct": _share(travel, cost),
        "setup_cost_pct": _share(setup, cost),
        "link_cost_pct": _share(links, cost),
    }
    return figures if run["feasible"] else dict.fromkeys(figures, math.nan)


def _sum(column: pa.ChunkedArray) -> float:
    return math.fsum(column.to_numpy().tolist())


def _by_level(prefix: str, rows: pa.Table, levels: int) -> dict[str, float]:
    used = rows["level"].to_numpy()
    return {
        f"{prefix}_level_{n}_pct": _share(int(np.count_nonzero(used == n)), len(used))
        for n in range(1, int(levels) + 1)
    }


def _share(part: float, whole: float) -> float:
    return 100 * part / whole if whole else math.nan
