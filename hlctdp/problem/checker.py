"""The independent checker.

It reads the fields of the instance and the solution, and derives all else itself. It calls nothing that a
method calls, even where that repeats a few lines: a fault in shared code would mislead both alike. So it
takes the commodities from `Instance.stated_commodities`, and never from `Instance.commodity_table`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hlctdp.problem.solution import Route, Solution, counted
from hlctdp.problem.verdict import FutureUse, HubUse, RouteUse, Verdict, Violation

if TYPE_CHECKING:
    from hlctdp.problem.future import Future
    from hlctdp.problem.instance import HubLevel, Instance

__all__ = ["TOLERANCE", "HubUse", "RouteUse", "Verdict", "Violation", "check"]

TOLERANCE = 1e-9
"""The relative excess of a load or a time, and the relative error of a profit, put down to rounding."""

OpenLevels = dict[str, tuple[int, "HubLevel"]]


def check(instance: Instance, solution: Solution) -> Verdict:
    """Recompute loads, times and profit from the routes, and list every rule that the solution breaks."""
    found: list[Violation] = []
    opened = _open_hubs(instance, solution, found)
    numbers = _numbers_by_future(instance, solution, found)
    futures = [_Routes(instance, future, solution, at, opened) for future, at in numbers]
    weights = _weights(instance, [routes.earnings for routes in futures])
    for routes in futures:
        found += routes.named(routes.violations())
        found += routes.named(routes.split_nodes() if instance.allocation == "single" else ())

    def mean(values: Iterable[float]) -> float:
        return math.fsum(weight * value for weight, value in zip(weights, values, strict=True))

    hubs, loads = [], [routes.loads() for routes in futures]
    for at, (node, (number, level)) in enumerate(opened.items()):
        figures = level.capacity, level.setup_cost, level.transit_time, max(load[at] for load in loads)
        price, paid = futures[0].handling_cost(node), mean(routes.handling(node) for routes in futures)
        hubs.append(HubUse(node, number, *figures, price, paid))
        for routes, load in zip(futures, loads, strict=True):
            if level.capacity is not None and load[at] > level.capacity * (1 + TOLERANCE):
                message = f'hub "{node}" carries {load[at]:.12g}; level {number} holds {level.capacity:.12g}'
                found += routes.named([Violation("capacity", message)])
    if solution.objective is not None or solution.hubs or solution.routes:
        found += _unmet_hub_rules(instance, opened)
        found += (violation for routes in futures for violation in routes.named(routes.unserved()))

    revenue, carriage, direct = (mean(routes.totals[part] for routes in futures) for part in range(3))
    setups, links = [hub.setup_cost for hub in hubs], _link_costs(instance, futures)
    cost = math.fsum([carriage, direct, *setups, *links])
    found += _false_claims(instance, solution, revenue - cost, TOLERANCE * max(revenue, cost))
    totals = (
        revenue,
        carriage,
        math.fsum(setups),
        math.fsum(links),
        direct,
        math.fsum(hub.handling_paid for hub in hubs),
    )
    uses = tuple(
        FutureUse(future.name, future.probability, weight, routes.earnings, routes.served_demand, tuple(load))
        for future, routes, weight, load in zip(instance.futures, futures, weights, loads, strict=False)
    )
    return Verdict(tuple(found), revenue - cost, tuple(hubs), _Uses(solution.routes, futures), *totals, uses)


def _numbers_by_future(
    instance: Instance, solution: Solution, found: list[Violation]
) -> list[tuple[Future | None, Sequence[int]]]:
    """Each future with the numbers of its routes. None stands for the one future of an ordinary instance."""
    names = list(map(attrgetter("future"), solution.routes))
    if not instance.futures and not any(name is not None for name in set(names)):
        return [(None, range(len(names)))]
    numbers: dict[str | None, list[int]] = {future.name: [] for future in instance.futures} or {None: []}
    for number, name in enumerate(names):
        if name in numbers:
            numbers[name].append(number)
        else:
            cause = "names no future" if name is None else f'is in the unknown future "{name}"'
            found.append(Violation("future", _about(solution.routes[number], cause)))
    return list(zip(instance.futures or [None], numbers.values(), strict=True))


def _weights(instance: Instance, earnings: list[float]) -> list[float]:
    """What each future counts for: the worst ones share it all, until their probabilities fill the tail."""
    weights, left = [future.probability for future in instance.futures] or [1.0], 1.0
    for at in sorted(range(len(weights)), key=earnings.__getitem__) if instance.tail < 1 else ():
        weights[at] = min(weights[at] / instance.tail, left) if instance.tail else left
        left -= weights[at]
    return weights


def _link_costs(instance: Instance, futures: list[_Routes]) -> list[float]:
    """The cost of each link between two hubs that some route uses."""
    if instance.link_cost is None:
        return []
    used = np.zeros(instance.link_cost.shape, dtype=bool)
    for routes in futures:
        used[routes.k, routes.m] = routes.k != routes.m
    return instance.link_cost[used].tolist()


def _about(route: Route, cause: str) -> str:
    return f'commodity "{route.origin}" to "{route.destination}" {cause}'


def _open_hubs(instance: Instance, solution: Solution, found: list[Violation]) -> OpenLevels:
    candidates = {hub.node: hub.levels for hub in instance.hubs}
    opened: OpenLevels = {}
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


def _unmet_hub_rules(instance: Instance, opened: OpenLevels) -> Iterator[Violation]:
    for hub in instance.hubs:
        if hub.required and hub.node not in opened:
            yield Violation("required_hub", f'hub "{hub.node}" is required, but is not open')
    has = f"the solution has {counted(len(opened), 'open hub')}"
    if instance.min_hubs is not None and len(opened) < instance.min_hubs:
        yield Violation("min_hubs", f"{has}; min_hubs is {instance.min_hubs}")
    if instance.max_hubs is not None and len(opened) > instance.max_hubs:
        yield Violation("max_hubs", f"{has}; max_hubs is {instance.max_hubs}")


class _Routes:
    """All routes of one future, followed at once: one by one, a million would outlast many searches.

    Route number `at[x]` serves commodity `c[x]` from node `i[x]` through `k[x]` and `m[x]` to `j[x]`.
    For a direct route, those two hubs are -1.
    Routes that make no sense in the instance are reported, and left out of these columns.
    """

    def __init__(
        self,
        instance: Instance,
        future: Future | None,
        solution: Solution,
        numbers: Sequence[int],
        opened: OpenLevels,
    ) -> None:
        self._instance, self._future, self.numbers, self._built = instance, future, numbers, list(opened)
        self._routes = (
            solution.routes if len(numbers) == len(solution.routes) else [solution.routes[x] for x in numbers]
        )
        self._opened = {node: v for node, v in opened.items() if not (future and node in future.failed)}
        self._stated = instance.stated_commodities
        self._position: dict[str | None, int] = {
            node: position for position, node in enumerate(instance.nodes)
        }
        self._faults: list[tuple[int, Violation]] = []
        self._identify()
        self._measure()

    def _nodes(self, names: Iterable[str | None]) -> NDArray[np.int64]:
        """The position of each node, or -1 if there is none of that name."""
        return np.fromiter(map(self._position.get, names, repeat(-1)), np.int64)

    def _identify(self) -> None:
        routes, stated = self._routes, self._stated
        self.at = np.arange(len(routes))
        i, j = (self._nodes(map(attrgetter(end), routes)) for end in ("origin", "destination"))
        between = np.full((len(self._position) + 1,) * 2, -1)  # its last row and column are unknown nodes
        between[stated.origin, stated.destination] = np.arange(len(stated.origin))
        c, number = between[i, j], np.fromiter(map(attrgetter("level"), routes), np.float64, len(routes))
        self._drop(c < 0, "unknown_commodity", lambda _: "is not in the instance")
        # A commodity whose levels go together has a place for each level. Any other has one place.
        known, first_level = self.at, stated.level_count.cumsum() - stated.level_count
        has_level = (number[known] >= 1) & (number[known] <= stated.level_count[c[known]])
        has_level &= number[known] == number[known].round()
        level, place = np.full(len(routes), -1), np.full(len(routes), -1)
        level[known[has_level]] = first_level[c[known[has_level]]] + number[known[has_level]] - 1
        place[known] = np.where(stated.together[c[known]], level[known], first_level[c[known]])
        repeated = place >= 0
        repeated[np.unique(place, return_index=True)[1]] = False
        self._drop(repeated, "duplicate_route", lambda _: "is served twice")
        self._drop(level < 0, "demand_level", lambda route: f"has no level {route.level}")

        hubs = list(map(tuple, map(attrgetter("hubs"), routes)))
        paths = list(dict.fromkeys(hubs))
        path = np.fromiter(map({p: x for x, p in enumerate(paths)}.__getitem__, hubs), np.int64, len(hubs))
        lengths = (1, 2) if self._instance.direct is None else (0, 1, 2)
        misshapen = np.array([len(p) not in lengths or len(set(p)) != len(p) for p in paths], dtype=bool)
        shape = "must pass one hub or two different hubs, not {}"
        self._drop(misshapen[path], "route_shape", lambda route: shape.format(list(route.hubs)))
        closed = {p: [node for node in p if node not in self._opened] for p in paths}
        self._drop(
            np.array([bool(closed[p]) for p in paths], dtype=bool)[path],
            "closed_hub",
            lambda route: self._why_closed(closed[tuple(route.hubs)][0]),
        )
        k, m = (self._nodes(p[end] if p else None for p in paths)[path] for end in (0, -1))
        self.c, self.level, self.i, self.k, self.m, self.j = (x[self.at] for x in (c, level, i, k, m, j))

    def _why_closed(self, node: str) -> str:
        return f'passes "{node}", which {"has failed" if node in self._built else "is not an open hub"}'

    def _measure(self) -> None:
        instance, stated = self._instance, self._stated
        i, k, m, j, cost, time = self.i, self.k, self.m, self.j, instance.cost, instance.time
        transit, self._handling = np.zeros((2, len(instance.nodes)))
        transit[self._nodes(self._opened)] = [v.transit_time for _, v in self._opened.values()]
        self._handling[self._nodes(hub.node for hub in instance.hubs)] = [
            h.handling_cost for h in instance.hubs
        ]
        unit = instance.collection * cost[i, k] + instance.alpha * cost[k, m]
        unit += instance.distribution * cost[m, j] + (self._handling[k] + (k != m) * self._handling[m])
        self.time = (
            time[i, k] + instance.gamma * time[k, m] + time[m, j] + (transit[k] + (k != m) * transit[m])
        )
        self.direct_cost, self.via_hubs = np.zeros(len(i)), k >= 0
        if instance.direct is not None:
            direct = ~self.via_hubs
            ends = i[direct], j[direct]
            unit[direct], self.time[direct] = instance.direct * cost[ends], time[ends]
            self.direct_cost[direct] = 0 if instance.direct_cost is None else instance.direct_cost[ends]
        self.demand, price, self._factor = (
            v[self.level] for v in (stated.demand, stated.revenue, stated.cost_factor)
        )
        if future := self._future:
            self.demand = self.demand * np.broadcast_to(future.demand_scale, cost.shape)[i, j]
            price = price * np.broadcast_to(future.revenue_scale, cost.shape)[i, j]
            self._factor = self._factor * future.cost_scale
        self.revenue, self.routing_cost = self.demand * price, self.demand * (self._factor * unit)
        self.totals = [math.fsum(v.tolist()) for v in (self.revenue, self.routing_cost, self.direct_cost)]
        self.earnings = self.totals[0] - self.totals[1] - self.totals[2]

    @property
    def served_demand(self) -> float:
        return math.fsum(self.demand.tolist())

    def named(self, violations: Iterable[Violation]) -> list[Violation]:
        """With the name of the future."""
        where = f', in future "{self._future.name}"' if self._future else ""
        return [Violation(violation.kind, violation.message + where) for violation in violations]

    def _drop(self, faulty: NDArray[np.bool_], kind: str, cause: Callable[[Route], str]) -> None:
        """Report the routes that are `faulty`, unless they have been dropped before, and drop them."""
        for number in self.at[faulty[self.at]].tolist():
            self._report(number, kind, cause(self._routes[number]))
        self.at = self.at[~faulty[self.at]]

    def _report(self, number: int, kind: str, cause: str) -> None:
        self._faults.append((number, Violation(kind, _about(self._routes[number], cause))))

    def violations(self) -> list[Violation]:
        """All that is wrong with the routes, in their order."""
        is_open = np.array([node in self._opened for node in self._instance.nodes])
        for number in self.at[self.via_hubs & is_open[self.i] & (self.k != self.i)].tolist():
            self._report(number, "first_hub", "starts at an open hub, which must be its first hub")
        for number in self.at[self.via_hubs & is_open[self.j] & (self.m != self.j)].tolist():
            self._report(number, "last_hub", "ends at an open hub, which must be its last hub")
        limit = self._stated.max_time[self.level]
        for x in np.flatnonzero(self.time > limit * (1 + TOLERANCE)):
            cause = (
                f"takes {self.time[x]:.12g}; level {self._routes[self.at[x]].level} allows {limit[x]:.12g}"
            )
            self._report(int(self.at[x]), "deadline", cause)
        return [violation for _, violation in sorted(self._faults, key=lambda fault: fault[0])]

    def split_nodes(self) -> Iterator[Violation]:
        """The nodes whose routes do not all start and end through one hub."""
        nodes = self._instance.nodes
        uses = np.zeros((len(nodes), len(nodes)), dtype=bool)
        i, k, m, j = (column[self.via_hubs] for column in (self.i, self.k, self.m, self.j))
        uses[i, k] = uses[j, m] = True
        for node in np.flatnonzero(uses.sum(axis=1) > 1):
            one, other = (nodes[hub] for hub in np.flatnonzero(uses[node])[:2])
            message = f'node "{nodes[node]}" may use only one hub, but uses "{one}" and "{other}"'
            yield Violation("allocation", message)

    def unserved(self) -> Iterator[Violation]:
        stated, nodes = self._stated, self._instance.nodes
        served = np.bincount(self.c, minlength=len(stated.origin))
        for c in np.flatnonzero(
            stated.required & (served < np.where(stated.together, stated.level_count, 1))
        ):
            name = f'"{nodes[stated.origin[c]]}" to "{nodes[stated.destination[c]]}"'
            cause = "is not served at all its levels" if served[c] else "is not served"
            yield Violation("required_commodity", f"commodity {name} is required, but {cause}")

    def loads(self) -> list[float]:
        """Of each open hub."""
        last = self.k if self._instance.load == "collected" else self.m
        return [
            math.fsum(self.demand[(self.k == h) | (last == h)].tolist()) for h in self._nodes(self._built)
        ]

    def handling_cost(self, node: str) -> float:
        return float(self._handling[self._position[node]])

    def handling(self, node: str) -> float:
        """What all routes pay at the hub."""
        hub, price = self._position[node], self.handling_cost(node)
        return price and price * math.fsum(
            (self.demand * self._factor)[(self.k == hub) | (self.m == hub)].tolist()
        )


@dataclass(frozen=True)
class _Uses:
    """The `RouteUse` of each route, in their order. Few callers want them, so they are made on demand."""

    routes: Sequence[Route]
    futures: list[_Routes]

    def __iter__(self) -> Iterator[RouteUse]:
        numbers = np.concatenate([np.array(one.numbers, np.int64)[one.at] for one in self.futures])
        order, names = numbers.argsort(), ("demand", "revenue", "routing_cost", "time", "direct_cost")
        figures = (
            np.concatenate([getattr(one, name) for one in self.futures])[order].tolist() for name in names
        )
        return map(RouteUse, map(self.routes.__getitem__, numbers[order].tolist()), *figures)


def _false_claims(
    instance: Instance, solution: Solution, profit: float, rounding: float
) -> Iterator[Violation]:
    obliged = instance.min_hubs or any(hub.required for hub in instance.hubs)
    attained = [] if obliged or instance.stated_commodities.required.any() else [0.0]
    if solution.objective is not None or solution.hubs or solution.routes:
        attained.append(profit)
    if solution.objective is None:
        if solution.hubs or solution.routes or solution.status in ("optimal", "feasible"):
            yield Violation("objective", "the objective is null, but the file claims a solution")
    elif not abs(solution.objective - profit) <= rounding < math.inf:
        yield Violation(
            "objective", f"the objective is {solution.objective:.12g}; the routes earn {profit:.12g}"
        )
    if attained and solution.bound is not None and not solution.bound >= max(attained) - rounding:
        yield Violation("bound", f"the bound {solution.bound:.12g} is below a profit of {max(attained):.12g}")
    if attained and solution.status == "infeasible":
        cause = "opening nothing is feasible" if solution.objective is None else "the file holds a solution"
        yield Violation("status", f"the status is infeasible, but {cause}")
