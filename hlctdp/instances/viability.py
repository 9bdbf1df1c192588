"""Why the optimum of an instance opens no hub."""

import numpy as np

from hlctdp.instances.obstacles import (
    Obstacle,
    Obstacles,
    Sites,
    candidate_sites,
    nearest_to_service,
    times_and_costs,
)
from hlctdp.problem.arrays import Arrays, Floats, Ints
from hlctdp.problem.best_routes import HubLegs, min_plus
from hlctdp.problem.checker import TOLERANCE
from hlctdp.problem.extensions import may_open_nothing
from hlctdp.problem.instance import Instance
from hlctdp.wording import readable

_MAX_WORK = 10**8
"""The set-up costs are tested only if hubs times demand levels are at most this, which takes seconds."""
_SAMPLE = 300
_SHARES = {
    Obstacle.LATE: "no route is on time for {}",
    Obstacle.UNPROFITABLE: "no route pays for {}",
    Obstacle.NO_ROOM: "no hub is large enough for {}",
}


def empty_optimum_cause(instance: Instance, *, proven: bool = False) -> str | None:
    """A clause that says why the optimum opens no hub.

    None if a quick test cannot show that it does, unless a search has `proven` so already.
    """
    if instance.futures:
        return "the optimum opens no hub, because none earns its cost over the futures" if proven else None
    if instance.direct is not None and Arrays.of(instance).falls_back.any():
        return (
            "the optimum opens no hub, because none adds to what the direct routes earn" if proven else None
        )
    if not may_open_nothing(instance):
        return None
    sites, levels = candidate_sites(instance), np.flatnonzero(instance.commodity_table.demand)
    if sites is None:
        cause: str | None = "max_hubs is 0" if instance.hubs else "there is no candidate hub"
    elif not len(levels):
        cause = "no pair has any demand"
    elif proven or _no_hub_earns_its_cost(instance, sites, levels):
        cause = _obstacle_to_all(instance, sites, levels, else_setup=True)
    elif _some_single_hub_serves(instance, sites, levels):
        cause = None
    else:
        cause = _obstacle_to_all(instance, sites, levels, else_setup=False)
    nor_direct = "" if instance.direct is None else "no direct route pays, and through hubs "
    return cause and f"the optimum opens no hub and earns 0, because {nor_direct}{cause}"


def _obstacle_to_all(instance: Instance, sites: Sites, levels: Ints, else_setup: bool) -> str | None:
    """What stops every pair. If some pair can be served, only the set-up costs can be to blame."""
    table, tests = instance.commodity_table, Obstacles(instance, sites)
    found = tests.of(levels)
    nearest = nearest_to_service(table, levels, found)
    levels, found = levels[nearest], found[nearest]
    counts = np.bincount(found, minlength=len(Obstacle))
    shares = [text.format(f"{counts[o]:,}") for o, text in _SHARES.items() if counts[o]]
    breakdown = f"{' and '.join(shares)} of the {len(levels):,} demands"
    hint = _times_hint(instance) if counts[Obstacle.LATE] else ""
    if counts[Obstacle.NONE]:
        links = "" if instance.link_cost is None else " and that of its links"
        limit = "" if instance.max_hubs is None else f" while max_hubs is {instance.max_hubs}"
        others = f"; {breakdown}{hint}" if shares else ""
        return (
            f"nothing can pay: no hub can earn its set-up cost{links}{limit}{others}" if else_setup else None
        )
    if len(shares) > 1:
        return f"nothing can be served: {breakdown}{hint}"
    example = f"from {table.name(table.owner[levels[0]])}, {_figures(instance, tests, levels[0], found[0])}"
    everywhere = {
        Obstacle.LATE: "every route misses its deadline",
        Obstacle.UNPROFITABLE: "no route that is on time earns more than it costs",
        Obstacle.NO_ROOM: "the demand exceeds every capacity on the routes that are on time and pay",
    }
    return f"{everywhere[Obstacle(found[0])]} ({example}){hint}"


def _figures(instance: Instance, tests: Obstacles, level: int, obstacle: int) -> str:
    """The numbers behind one level's obstacle."""
    table, levels = instance.commodity_table, np.array([level])
    if obstacle == Obstacle.LATE:
        fastest, deadline = readable(tests.least_time(levels)[0]), readable(table.max_time[level])
        return f"the fastest route takes {fastest} and the deadline is {deadline}"
    if obstacle == Obstacle.UNPROFITABLE:
        revenue, cost = readable(table.revenue[level]), readable(tests.least_unit_cost(levels)[0])
        return f"a unit earns {revenue} and costs at least {cost}"
    demand, largest = table.demand[level], max(hub.levels[-1].max_load for hub in instance.hubs)
    beyond = f", and the largest hub holds {readable(largest)}" if demand > largest else ""
    return f"the demand of {readable(demand)} cannot be split{beyond}"


def _times_hint(instance: Instance) -> str:
    """The likely cause of missed deadlines in the user's own tables. A recipe scales them to the times."""
    if instance.recipe is None and np.array_equal(instance.time, instance.cost):
        return "; the travel times were taken from the distances, and --time or --speed gives others"
    return ""


def _some_single_hub_serves(instance: Instance, sites: Sites, levels: Ints) -> bool:
    """Looks at a sample of the levels only, which settles nearly every instance at once."""
    table, d = instance.commodity_table, levels[:: 1 + len(levels) // _SAMPLE, None]
    i, k, j = table.origin[table.owner[d]], sites.node, table.destination[table.owner[d]]
    cost = instance.collection * instance.cost[i, k] + instance.distribution * instance.cost[k, j]
    on_time = instance.time[i, k] + sites.transit_time[:, -1] + instance.time[k, j] <= table.max_time[d]
    pays, fits = table.cost_factor[d] * cost < table.revenue[d], table.demand[d] <= sites.room[:, -1]
    return bool((on_time & pays & fits).any())


def _no_hub_earns_its_cost(instance: Instance, sites: Sites, levels: Ints) -> bool:
    """True only if the optimum is 0.

    Share out the margin of each route evenly among the hubs that it loads. A solution's profit is then at
    most the sum over its hubs of credit less set-up cost, and a fractional knapsack over the demand levels
    bounds each credit.
    """
    table = instance.commodity_table
    demand, revenue, factor = table.demand[levels], table.revenue[levels], table.cost_factor[levels]
    total, dearest = demand.sum(), revenue.max()
    hubs = {
        k: hub
        for k, hub in enumerate(instance.hubs)
        if any(min(level.max_load, total) * dearest > level.setup_cost for level in hub.levels)
    }
    if len(hubs) * len(levels) > _MAX_WORK:
        return False
    owner, deadline = table.owner[levels], table.max_time[levels] * (1 + TOLERANCE)
    i, j = table.origin[owner], table.destination[owner]
    measures = times_and_costs(instance, sites)
    shares = np.array([[1], [0.5], [0.5]] if instance.loads_last_hub else [[1], [1], [0]])
    for k, hub in hubs.items():
        time, cost = (_through(legs, k, i, j) for legs in measures)
        credit = shares * (revenue - factor * cost)
        for level in hub.levels:
            on_time = time + (level.transit_time - hub.levels[0].transit_time) <= deadline
            if _knapsack((credit * on_time).max(axis=0), demand, level.max_load) > level.setup_cost:
                return False
    return True


def _through(legs: HubLegs, k: int, i: Ints, j: Ints) -> Floats:
    """Three rows, from i to j: the route through k alone, the best with k first, and the best with k last."""
    first, last = legs.first[i, k], legs.last[j, k]
    onward, inward = min_plus(legs.between[[k]], legs.last.T), min_plus(legs.first, legs.between[:, [k]])
    return np.array([first + last, first + onward[0, j], inward[i, 0] + last])


def _knapsack(margin: Floats, demand: Floats, capacity: float) -> float:
    paying = np.flatnonzero(margin > 0)
    order = paying[np.argsort(-margin[paying])]
    taken = np.diff(np.minimum(np.cumsum(demand[order]), capacity), prepend=0.0)
    return float(margin[order] @ taken)
