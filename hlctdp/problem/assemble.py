"""From the routes that a method chose to a checked solution."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hlctdp.problem.arrays import Arrays, Floats, Ints
from hlctdp.problem.bulk import BulkRecords
from hlctdp.problem.checker import TOLERANCE, check
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import OpenHub, Route, Solution


class RejectedSolutionError(RuntimeError):
    """A method produced routes that the checker refuses."""


def assemble(
    instance: Instance, choices: Iterable[tuple[int, int, int, int]] | Ints, open_hubs: Iterable[int] = ()
) -> Solution:
    """The solution with these (commodity, first hub, last hub, demand level) indices, all from 0.

    With futures, the commodities are counted on through them.
    Routes without demand are dropped unless they are required. A commodity without a route goes direct, if
    that pays or is required. Each hub on a route gets the lowest level that holds its load, or a higher one
    that is no dearer and no slower. Of the other hubs, the required ones are opened, and as many of the
    cheapest `open_hubs` as `min_hubs` needs. The objective is the checker's. The solution has no bound and
    the status `interrupted`, which is true until the search says more.
    """
    table = instance.commodity_table
    rows = np.asarray(choices if isinstance(choices, np.ndarray) else list(choices), np.int64).reshape(-1, 4)
    future, c = np.divmod(rows[:, 0], max(len(table), 1))
    demand = table.demand[table.start[c] + rows[:, 3]]
    needed, loads = table.required[c], dict[int, float]()
    for at, scale in enumerate([one.demand_scale for one in instance.futures] or [1.0]):
        own = np.flatnonzero(future == at)
        demand[own] *= np.broadcast_to(scale, instance.cost.shape)[
            table.origin[c[own]], table.destination[c[own]]
        ]
        needed[own] |= demand[own] > 0
        own = own[needed[own]]
        for k, load in _loads(instance, rows[own, 1], rows[own, 2], demand[own]).items():
            loads[k] = max(load, loads.get(k, 0))

    draft = Solution(
        status="interrupted",
        hubs=_hubs(instance, loads, open_hubs),
        routes=_routes(instance, *_with_direct_routes(instance, rows[needed]).T),
        objective=0.0,
    )
    verdict = check(instance, draft)
    if broken := [violation for violation in verdict.violations if violation.kind != "objective"]:
        raise RejectedSolutionError("; ".join(map(str, broken[:5])))
    return replace(draft, objective=verdict.profit)


def _with_direct_routes(instance: Instance, rows: Ints) -> Ints:
    """All routes in the order of the commodities. The hubs of a direct one are -1."""
    if instance.direct is not None:
        data, table = Arrays.of(instance), instance.commodity_table
        is_routed = np.zeros((len(table) * len(data.failed), data.demand.shape[1]), np.bool_)
        is_routed[rows[:, 0], rows[:, 3]] = True
        left = data.falls_back & ~(is_routed[data.commodity] & data.has_demand_level).any(axis=1)
        none = np.full(left.sum(), -1)
        direct = data.commodity[left], none, none, data.direct_profit[left].argmax(axis=1)
        rows = np.vstack([rows, np.column_stack(direct)])
    return rows[np.lexsort((rows[:, 3], rows[:, 0]))]


def _loads(instance: Instance, first: Ints, last: Ints, demand: Floats) -> dict[int, float]:
    """The load of each hub that some route passes."""
    at_last = demand[first != last] * instance.loads_last_hub
    hubs, carried = np.append(first, last[first != last]), np.append(demand, at_last)
    return {k: math.fsum(carried[hubs == k].tolist()) for k in np.flatnonzero(np.bincount(hubs)).tolist()}


def _hubs(instance: Instance, loads: dict[int, float], opened: Iterable[int]) -> tuple[OpenHub, ...]:
    hubs = instance.hubs
    loads = {k: 0.0 for k, hub in enumerate(hubs) if hub.required} | loads
    spare = sorted(set(map(int, opened)) - loads.keys(), key=lambda k: (hubs[k].levels[0].setup_cost, k))
    loads |= dict.fromkeys(spare[: max((instance.min_hubs or 0) - len(loads), 0)], 0.0)

    def level(k: int) -> int:
        levels = hubs[k].levels
        low = levels[sum(loads[k] > one.max_load * (1 + TOLERANCE) for one in levels[:-1])]
        return sum(
            one.setup_cost <= low.setup_cost and one.transit_time <= low.transit_time for one in levels
        )

    return tuple(OpenHub(hubs[k].node, level(k)) for k in sorted(loads))


def _routes(instance: Instance, c: Ints, first: Ints, last: Ints, r: Ints) -> tuple[Route, ...]:
    """Routes through the same hubs share one tuple of their names."""
    table, nodes, hubs = instance.commodity_table, np.array(instance.nodes, dtype=object), instance.hubs
    pair = np.where(first < 0, len(hubs) ** 2, first * len(hubs) + last)
    paths = np.empty(len(hubs) ** 2 + 1, dtype=object)
    paths[-1] = ()
    for used in np.flatnonzero(np.bincount(pair)[: len(hubs) ** 2]).tolist():
        k, m = divmod(used, len(hubs))
        paths[used] = (hubs[k].node,) if k == m else (hubs[k].node, hubs[m].node)
    names = np.array(
        [future.name for future in instance.futures] if instance.futures else [None], dtype=object
    )
    future, c = np.divmod(c, max(len(table), 1))
    ends = nodes[table.origin[c]], nodes[table.destination[c]]
    return tuple(BulkRecords(Route, *ends, r + 1, paths[pair], names[future]))
