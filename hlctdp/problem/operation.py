"""Instances in which something is settled: the future, some hubs, or the whole network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hlctdp.problem.future import Future
from hlctdp.problem.instance import Hub, Instance
from hlctdp.problem.solution import OpenHub, Route, Solution


def in_future(instance: Instance, future: Future) -> Instance:
    """The instance if this future were certain. Its failed hubs are gone, but may still count as open."""
    table = instance.stated_commodities
    owner, shape = np.repeat(np.arange(len(table)), table.level_count), instance.cost.shape
    ends = table.origin[owner], table.destination[owner]
    scaled = replace(
        table,
        demand=table.demand * np.broadcast_to(future.demand_scale, shape)[ends],
        revenue=table.revenue * np.broadcast_to(future.revenue_scale, shape)[ends],
        cost_factor=table.cost_factor * future.cost_scale,
    )
    hubs = tuple(hub for hub in instance.hubs if hub.node not in future.failed)
    fewest = instance.min_hubs and max(instance.min_hubs - len(future.failed), 0)
    idle = sum(hub.required for hub in instance.hubs if hub.node in future.failed)
    most = None if instance.max_hubs is None else max(instance.max_hubs - idle, fewest or 0)
    return replace(
        instance, commodities=scaled, hubs=hubs, min_hubs=fewest, max_hubs=most, futures=(), tail=1.0
    )


def as_built(instance: Instance, solution: Solution, *, may_link: bool = False) -> Instance:
    """The instance with just the solution's hubs, at their levels, and with them and its links paid for.

    So its profit is the earnings. Any other link is barred by its price, unless routes `may_link`.
    """
    level = {hub.node: hub.level for hub in solution.hubs}
    hubs = tuple(
        Hub(hub.node, (replace(hub.levels[level[hub.node] - 1], setup_cost=0.0),), True, hub.handling_cost)
        for hub in instance.hubs
        if hub.node in level
    )
    if (links := instance.link_cost) is not None:
        links = links.copy() if may_link else np.where(links > 0, _more_than_at_stake(instance), 0)
        for first, last in used_links(solution):
            links[instance.nodes.index(first), instance.nodes.index(last)] = 0
    return with_hubs(instance, hubs, min_hubs=None, max_hubs=None, link_cost=links)


def with_hubs(instance: Instance, hubs: Sequence[Hub], **fields: Any) -> Instance:
    """The instance with these of its candidates, and any other `fields`. One that is gone cannot fail."""
    kept = {hub.node for hub in hubs}
    futures = [
        replace(one, failed=tuple(filter(kept.__contains__, one.failed)))
        for one in fields.get("futures", instance.futures)
    ]
    fields = {"commodities": instance.stated_commodities, **fields, "futures": futures}
    return replace(instance, hubs=tuple(hubs), **fields)


def kept_open(hub: Hub, level: int | None = None) -> Hub:
    """The hub as one that must open, at this level if any.

    The levels below it keep their places, but have its cost and its transit time, so that none is of use.
    """
    if level is None:
        return replace(hub, required=True)
    levels = tuple(replace(hub.levels[level - 1], capacity=lower.capacity) for lower in hub.levels[:level])
    return replace(hub, levels=levels, required=True)


def used_links(solution: Solution) -> set[tuple[str, ...]]:
    return {hubs for hubs in {tuple(route.hubs) for route in solution.routes} if len(hubs) == 2}


def by_future(instance: Instance, solution: Solution) -> list[Solution]:
    """For each future, the solution of that future `as_built`. It claims a profit of 0."""
    routes: dict[str | None, list[Route]] = {future.name: [] for future in instance.futures}
    for route in solution.routes:
        routes[route.future].append(Route(route.origin, route.destination, route.level, route.hubs))
    return [
        Solution(
            status="feasible",
            objective=0.0,
            hubs=tuple(OpenHub(hub.node, 1) for hub in solution.hubs if hub.node not in future.failed),
            routes=tuple(routes[future.name]),
        )
        for future in instance.futures
    ]


def _more_than_at_stake(instance: Instance) -> float:
    """No two sets of routes differ by so much."""
    if instance.futures:
        return max(_more_than_at_stake(in_future(instance, future)) for future in instance.futures)
    table, factors = instance.commodity_table, instance.collection + instance.alpha + instance.distribution
    unit = (factors + (instance.direct or 0)) * instance.cost.max()
    unit += 2 * max((hub.handling_cost for hub in instance.hubs), default=0)
    fixed = 0 if instance.direct_cost is None else instance.direct_cost.max() * len(table.demand)
    return min(2 * float(table.demand @ (table.revenue + table.cost_factor * unit) + fixed) + 1, 1e100)
