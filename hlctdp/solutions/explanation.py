"""What a checked solution serves, and why it serves no more."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.obstacles import (
    Obstacle,
    Obstacles,
    Sites,
    candidate_sites,
    direct_obstacles,
    nearest_to_service,
    service_group,
)
from hlctdp.instances.viability import empty_optimum_cause
from hlctdp.problem.arrays import Floats, Ints
from hlctdp.problem.bulk import column, positions
from hlctdp.problem.checker import TOLERANCE, check
from hlctdp.problem.infeasibility import proven_cause
from hlctdp.problem.instance import Instance
from hlctdp.problem.operation import as_built, by_future, in_future
from hlctdp.problem.solution import Solution, counted
from hlctdp.solutions.traffic import Legs, Traffic
from hlctdp.wording import readable

REASONS = {
    Obstacle.LATE: "no route on time",
    Obstacle.UNPROFITABLE: "no route that pays",
    Obstacle.NO_ROOM: "no room",
    Obstacle.NONE: "could be added",
}


def most_demand(instance: Instance) -> float:
    """The demand served if every pair had its largest level, or all its levels if they go together.

    With futures, it is the mean by their probabilities.
    """
    if instance.futures:
        return math.fsum(one.probability * most_demand(in_future(instance, one)) for one in instance.futures)
    table = instance.commodity_table
    starts = np.flatnonzero(np.diff(service_group(table), prepend=-1))
    return math.fsum(np.maximum.reduceat(table.demand, starts)) if len(starts) else 0.0


def is_cost_problem(instance: Instance) -> bool:
    """Whether all must be served and nothing earns, so that people speak of the cost: minus the profit."""
    table = instance.commodity_table
    return bool(len(table) and table.required.all() and not table.revenue.any())


@dataclass(frozen=True)
class Unserved:
    """The level of each unserved pair that came nearest to being served, as a row of the commodity table."""

    levels: Ints
    obstacles: Ints
    least_time: Floats
    least_unit_cost: Floats


class Explanation:
    """A solution with the checker's verdict on it. Making one refuses a solution that is not valid.

    With futures, demand is the mean by their probabilities, and a pair counts if any of them serves it.
    """

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution, self.verdict = instance, solution, check(instance, solution)
        if not self.verdict.ok:
            raise InputError(f"the solution does not fit the instance ({self.verdict.violations[0]})")
        self._table, routes = instance.commodity_table, solution.routes
        ends = (positions(map(attrgetter(end), routes), instance.nodes) for end in ("origin", "destination"))
        self._served = self._table.start[self._table.find(*ends)] + column(routes, "level", np.int64) - 1

    @property
    def pairs_with_demand(self) -> int:
        return self._pairs(np.arange(len(self._table.demand)))

    @cached_property
    def alternatives(self) -> str:
        """A sentence, if rows of the user's own table exclude each other, so that not all can be served."""
        table = self._table
        pairs = int(((table.level_count > 1) & ~table.together).sum())
        if not pairs or "beta_q" in (self.instance.recipe or {}):
            return ""
        rows = f"All rows add up to {readable(math.fsum(table.demand))}"
        return f"{rows}, but only one row can be served for {counted(pairs, 'pair')} with several"

    @property
    def served_commodities(self) -> int:
        return len(np.unique(self._table.owner[self._served]))

    @property
    def served_pairs(self) -> int:
        """The pairs of which some demand is served."""
        return self._pairs(self._served)

    def _pairs(self, levels: Ints) -> int:
        return int(np.count_nonzero(np.bincount(self._table.owner[levels], self._table.demand[levels] > 0)))

    @property
    def served_demand(self) -> float:
        return math.fsum(self.demands)

    @cached_property
    def demands(self) -> list[float]:
        """Of each route."""
        if not self.instance.futures:
            return list(self._table.demand[self._served].tolist())
        chance = {future.name: future.probability for future in self.instance.futures}
        return [use.demand * chance[use.route.future or ""] for use in self.verdict.routes]

    @property
    def deadlines(self) -> list[float | None]:
        """Of each route."""
        limits = self._table.max_time[self._served]
        return list(np.where(np.isfinite(limits), limits, np.array(None)))

    @cached_property
    def futures(self) -> dict[str | None, "Explanation"]:
        """Each future by itself, with the network as built. An ordinary instance has one, of no name."""
        instance, solution = self.instance, self.solution
        if not instance.futures or solution.objective is None:
            return {} if instance.futures else {None: self}
        parts = zip(instance.futures, by_future(instance, solution), self.verdict.futures, strict=True)
        return {
            future.name: Explanation(
                as_built(in_future(instance, future), solution, may_link=True),
                replace(part, objective=use.earnings),
            )
            for future, part, use in parts
        }

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic.of(zip(self.solution.routes, self.demands, strict=True))

    @property
    def links(self) -> Legs:
        """The demand on each link in use from one hub to another."""
        return {link: demand for link, demand in self.traffic.transfer.items() if link[0] != link[1]}

    @cached_property
    def hubs_of_places(self) -> dict[str, list[str]]:
        return self.traffic.hubs_of_places(hub.node for hub in self.solution.hubs)

    @cached_property
    def cause(self) -> str | None:
        """Why the instance is infeasible, or why its optimum is empty."""
        if self.solution.status == "infeasible":
            return proven_cause(self.instance)
        if self.solution.status == "optimal" and not self.solution.hubs:
            return empty_optimum_cause(self.instance, proven=True)
        return None

    @cached_property
    def unserved(self) -> Unserved:
        """Judged by the open hubs as they are loaded or, if none is open, by all the candidates.

        With futures, only each of the `futures` can say.
        """
        table, group = self._table, service_group(self._table)
        is_served = np.zeros(len(group), dtype=bool)
        is_served[group[self._served[table.demand[self._served] > 0]]] = True
        levels = np.flatnonzero(
            (table.demand > 0) & ~is_served[group] & (self.solution.objective is not None)
        )
        sites = self._open_sites() if self.solution.hubs else candidate_sites(self.instance)
        found, time, cost = direct_obstacles(self.instance, levels)
        if sites is not None and len(levels):
            tests = Obstacles(self.instance, sites)
            found, time = np.maximum(found, tests.of(levels)), np.minimum(time, tests.least_time(levels))
            cost = np.minimum(cost, tests.least_unit_cost(levels))
        elif self.instance.direct is None:
            found[:] = Obstacle.NO_ROOM
        nearest = nearest_to_service(table, levels, found)
        if self.solution.status == "optimal" and not self.solution.hubs:
            found[found == Obstacle.NONE] = Obstacle.UNPROFITABLE  # once the hubs are paid for
        return Unserved(levels[nearest], found[nearest], time[nearest], cost[nearest])

    def _open_sites(self) -> Sites:
        hubs, link_cost = self.verdict.hubs, self.instance.link_cost
        names = [hub.node for hub in hubs]
        node, unpaid = positions(names, self.instance.nodes), np.zeros((len(hubs), len(hubs)))
        if link_cost is not None:
            unpaid = link_cost[np.ix_(node, node)]
            for first, last in self.links:
                unpaid[names.index(first), names.index(last)] = 0
        capacity = np.nan_to_num(column(hubs, "capacity"), nan=np.inf)
        hub_of = {name: name for name in names}
        if self.instance.ties_nodes_to_hubs:
            hub_of = {place: hub for place, (hub,) in self.hubs_of_places.items()}
        return Sites(
            node=node,
            hub_of=positions((hub_of.get(name, name) for name in self.instance.nodes), names),
            room=(capacity * (1 + TOLERANCE) - column(hubs, "load"))[:, None],
            transit_time=column(hubs, "transit_time")[:, None],
            link_cost=unpaid,
        )
