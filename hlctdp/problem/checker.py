"""The independent checker. It works from the records alone and shares no code with any model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from hlctdp.problem.instance import HubLevel, Instance
from hlctdp.problem.solution import Route, Solution

TOLERANCE = 1e-9
"""The relative excess of a load or a time, and the relative error of a profit, put down to rounding."""


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule: `kind` is a stable keyword, `message` names the hub or the commodity."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


@dataclass(frozen=True, slots=True)
class HubUse:
    """An open hub's level and the load that the routes put on it."""

    node: str
    level: int
    capacity: float
    setup_cost: float
    transit_time: float
    load: float


@dataclass(frozen=True, slots=True)
class RouteUse:
    """A route's demand, its total revenue and routing cost, and its time including transit."""

    route: Route
    demand: float
    revenue: float
    routing_cost: float
    time: float


@dataclass(frozen=True)
class Verdict:
    """What the checker found, and the figures that it recomputed."""

    violations: tuple[Violation, ...]
    profit: float
    hubs: tuple[HubUse, ...]
    routes: tuple[RouteUse, ...]

    @property
    def ok(self) -> bool:
        return not self.violations


def check(instance: Instance, solution: Solution) -> Verdict:
    """Recompute loads, times and profit from the routes, and list every rule that the solution breaks."""
    found: list[Violation] = []
    opened = _open_hubs(instance, solution, found)
    routes = tuple(_follow_routes(instance, solution, opened, found))

    passing: dict[str, list[float]] = {node: [] for node in opened}
    for use in routes:
        for node in use.route.hubs:
            passing[node].append(use.demand)
    hubs = tuple(
        HubUse(node, number, level.capacity, level.setup_cost, level.transit_time, math.fsum(passing[node]))
        for node, (number, level) in opened.items()
    )
    for hub in hubs:
        if hub.load > hub.capacity * (1 + TOLERANCE):
            message = f'hub "{hub.node}" carries {hub.load:.12g}; level {hub.level} holds {hub.capacity:.12g}'
            found.append(Violation("capacity", message))

    revenue = math.fsum(use.revenue for use in routes)
    cost = math.fsum([use.routing_cost for use in routes] + [hub.setup_cost for hub in hubs])
    found.extend(_false_claims(solution, revenue - cost, TOLERANCE * max(revenue, cost)))
    return Verdict(tuple(found), revenue - cost, hubs, routes)


def _open_hubs(
    instance: Instance, solution: Solution, found: list[Violation]
) -> dict[str, tuple[int, HubLevel]]:
    candidates = {hub.node: hub.levels for hub in instance.hubs}
    opened: dict[str, tuple[int, HubLevel]] = {}
    for hub in solution.hubs:
        if hub.node not in candidates:
            found.append(Violation("unknown_hub", f'node "{hub.node}" is not a candidate hub'))
        elif hub.node in opened:
            found.append(Violation("duplicate_hub", f'hub "{hub.node}" is opened twice'))
        elif not 1 <= hub.level <= len(candidates[hub.node]):
            found.append(Violation("hub_level", f'hub "{hub.node}" has no level {hub.level}'))
        else:
            opened[hub.node] = hub.level, candidates[hub.node][hub.level - 1]
    return opened


def _follow_routes(
    instance: Instance, solution: Solution, opened: dict[str, tuple[int, HubLevel]], found: list[Violation]
) -> Iterator[RouteUse]:
    position = {node: index for index, node in enumerate(instance.nodes)}
    offers = {(c.origin, c.destination): c.levels for c in instance.commodities}
    served: set[tuple[str, str]] = set()

    def report(kind: str, route: Route, cause: str) -> None:
        found.append(Violation(kind, f'commodity "{route.origin}" to "{route.destination}" {cause}'))

    for route in solution.routes:
        pair = route.origin, route.destination
        if pair not in offers:
            report("unknown_commodity", route, "is not in the instance")
        elif pair in served:
            report("duplicate_route", route, "is served twice")
        elif not 1 <= route.level <= len(offers[pair]):
            report("demand_level", route, f"has no level {route.level}")
        elif len(route.hubs) not in (1, 2) or len(set(route.hubs)) != len(route.hubs):
            report("route_shape", route, f"must pass one hub or two different hubs, not {list(route.hubs)}")
        elif closed := [node for node in route.hubs if node not in opened]:
            report("closed_hub", route, f'passes "{closed[0]}", which is not an open hub')
        else:
            if route.origin in opened and route.hubs[0] != route.origin:
                report("first_hub", route, "starts at an open hub, which must be its first hub")
            if route.destination in opened and route.hubs[-1] != route.destination:
                report("last_hub", route, "ends at an open hub, which must be its last hub")
            offer = offers[pair][route.level - 1]
            i, k, m, j = (position[node] for node in (pair[0], route.hubs[0], route.hubs[-1], pair[1]))
            cost = float(instance.cost[i, k] + instance.alpha * instance.cost[k, m] + instance.cost[m, j])
            time = float(instance.time[i, k] + instance.gamma * instance.time[k, m] + instance.time[m, j])
            time += sum(opened[node][1].transit_time for node in route.hubs)
            if offer.max_time is not None and time > offer.max_time * (1 + TOLERANCE):
                report(
                    "deadline", route, f"takes {time:.12g}; level {route.level} allows {offer.max_time:.12g}"
                )
            yield RouteUse(route, offer.demand, offer.demand * offer.revenue, offer.demand * cost, time)
        served.add(pair)


def _false_claims(solution: Solution, profit: float, rounding: float) -> Iterator[Violation]:
    if solution.objective is None:
        if solution.hubs or solution.routes or solution.status == "optimal":
            yield Violation("objective", "the objective is null, but the file claims a solution")
    elif not abs(solution.objective - profit) <= rounding:
        yield Violation(
            "objective", f"the objective is {solution.objective:.12g}; the routes earn {profit:.12g}"
        )
    if solution.bound is not None and not solution.bound >= max(profit, 0) - rounding:
        yield Violation(
            "bound", f"the bound {solution.bound:.12g} is below a profit of {max(profit, 0):.12g}"
        )
