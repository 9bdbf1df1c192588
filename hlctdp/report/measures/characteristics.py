"""The figures by which the paper describes a solution."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hlctdp.problem.arrays import Floats
from hlctdp.report.cells import Run


def chances(routes: pa.Table, futures: pa.Table) -> Floats:
    """The probability of each route's future."""
    if not len(futures):
        return np.ones(len(routes))
    return np.asarray(
        futures["probability"].take(pc.index_in(routes["future"], futures["future"])).to_numpy()
    )


def characteristics(run: Run, hubs: pa.Table, routes: pa.Table, futures: pa.Table) -> dict[str, Any]:
    """Each is NaN if the run has no solution, and a share is NaN if it is a share of nothing.

    A hub without a limit makes the installed capacity NaN, and so the shares of it.
    A commodity that is served at several levels counts once in `served_pct`, and once a level elsewhere.
    A route counts by the probability of its future.
    """
    chance, is_direct = chances(routes, futures), routes["first_hub"].is_null().to_numpy()
    demands, count = chance * routes["demand"].to_numpy(), _sum(chance)
    links, direct = np.nan_to_num(np.array([run["link_cost"], run["direct_cost"]], float)).tolist()
    travel, setup = _sum(chance * routes["routing_cost"].to_numpy()) + direct, _sum(hubs["setup_cost"])
    cost, capacity, demand = travel + setup + links, _sum(hubs["capacity"]), _sum(demands)
    pairs = routes.group_by(["origin", "destination", "future"], use_threads=False).aggregate([])
    figures = {
        "hubs": len(hubs),
        "hub_nodes": frozenset(hubs["node"].to_pylist()),
        **_by_level("hubs", hubs, np.ones(len(hubs)), run["L"]),
        "occupancy_pct": _share(_sum(demands[~is_direct]), capacity),
        "load_pct": _share(_sum(hubs["load"]), capacity),
        "served_pct": _share(_sum(chances(pairs, futures)), run["commodities"]),
        "served_demand": demand,
        "served_demand_pct": _share(demand, run["most_demand"]),
        **_by_level("served", routes, chance, run["R"]),
        "two_hubs_pct": _share(_sum(chance[routes["second_hub"].is_valid().to_numpy()]), count),
        "direct_pct": _share(_sum(chance[is_direct]), count),
        "travel_cost_pct": _share(travel, cost),
        "setup_cost_pct": _share(setup, cost),
        "link_cost_pct": _share(links, cost),
    }
    return figures if run["feasible"] else dict.fromkeys(figures, math.nan)


def _sum(column: pa.ChunkedArray | Floats) -> float:
    return math.fsum(np.asarray(column).tolist())


def _by_level(prefix: str, rows: pa.Table, chance: Floats, levels: int) -> dict[str, float]:
    used = rows["level"].to_numpy()
    return {
        f"{prefix}_level_{n}_pct": _share(_sum(chance[used == n]), _sum(chance))
        for n in range(1, int(levels) + 1)
    }


def _share(part: float, whole: float) -> float:
    return 100 * part / whole if whole else math.nan
