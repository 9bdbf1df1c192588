"""Each kind of violation is planted in valid solutions of random instances, and must be named."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hlctdp import methods
from hlctdp.problem.checker import check
from hlctdp.problem.files import read_instance
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.problem.solution import OpenHub, Route, Solution
from tests.support import CASES, random_instance


@cache
def solved():
    instances = [random_instance(seed) for seed in range(60)]
    pairs = [(i, methods.solve(i, method="F3", solver="highs").solution) for i in instances]
    return [(instance, solution) for instance, solution in pairs if solution.routes]


def with_first_route(solution, **changes):
    return replace(solution, routes=(replace(solution.routes[0], **changes), *solution.routes[1:]))


def with_first_hub(solution, **changes):
    return replace(solution, hubs=(replace(solution.hubs[0], **changes), *solution.hubs[1:]))


def overfull(instance, solution):
    use = check(instance, solution).hubs[0]
    small = Hub(use.node, [HubLevel(use.load * (1 - 1e-7), use.setup_cost, use.transit_time)])
    hubs = [small if hub.node == use.node else hub for hub in instance.hubs]
    return replace(instance, hubs=hubs), with_first_hub(solution, level=1)


def late(instance, solution):
    use = max(check(instance, solution).routes, key=lambda use: use.time)
    commodities = [
        replace(c, levels=[replace(level, max_time=use.time * (1 - 1e-7)) for level in c.levels])
        for c in instance.commodities
    ]
    return (replace(instance, commodities=commodities), solution) if use.time else None


def bypassed(end, position):
    """Open a hub at an end of a route that does not use it there."""

    def plant(instance, solution):
        for route in solution.routes:
            if (node := getattr(route, end)) != route.hubs[position]:
                hubs = [hub for hub in instance.hubs if hub.node != node] + [Hub(node, [HubLevel(1, 0, 0)])]
                return replace(instance, hubs=hubs), replace(
                    solution, hubs=(*solution.hubs, OpenHub(node, 1))
                )
        return None

    return plant


def all_required(instance, **more):
    return replace(instance, commodities=[replace(c, required=True, **more) for c in instance.commodities])


PLANTS = {
    "unknown_hub": lambda i, s: (i, replace(s, hubs=(*s.hubs, OpenHub("nowhere", 1)))),
    "duplicate_hub": lambda i, s: (i, replace(s, hubs=(*s.hubs, s.hubs[0]))),
    "hub_level": lambda i, s: (i, with_first_hub(s, level=0)),
    "unknown_commodity": lambda i, s: (i, with_first_route(s, origin="nowhere")),
    "duplicate_route": lambda i, s: (i, replace(s, routes=(*s.routes, s.routes[0]))),
    "demand_level": lambda i, s: (i, with_first_route(s, level=4)),
    "route_shape": lambda i, s: (i, with_first_route(s, hubs=s.routes[0].hubs * 2)),
    "closed_hub": lambda i, s: (i, replace(s, hubs=s.hubs[1:])),
    "first_hub": bypassed("origin", 0),
    "last_hub": bypassed("destination", -1),
    "capacity": overfull,
    "deadline": late,
    "required_hub": lambda i, s: (
        replace(i, hubs=[replace(h, required=True) for h in i.hubs]),
        replace(s, hubs=s.hubs[1:]),
    ),
    "required_commodity": lambda i, s: (all_required(i), replace(s, routes=s.routes[1:])),
    "min_hubs": lambda i, s: (replace(i, min_hubs=len(s.hubs) + 1), s),
    "max_hubs": lambda i, s: (replace(i, max_hubs=len(s.hubs) - 1), s),
    "status": lambda i, s: (i, replace(s, status="infeasible")),
    "objective": lambda i, s: (i, replace(s, objective=s.objective + 1e-4)),
    "bound": lambda i, s: (i, replace(s, bound=s.objective - 1e-4)),
}


def test_valid_solutions_pass():
    assert len(solved()) > 50
    assert all(check(instance, solution).ok for instance, solution in solved())


@pytest.mark.parametrize("kind", PLANTS)
def test_each_violation_is_named(kind):
    planted = list(filter(None, (PLANTS[kind](*pair) for pair in solved())))
    assert len(planted) > 20
    for instance, solution in planted:
        assert kind in {violation.kind for violation in check(instance, solution).violations}


def test_no_solution_differs_from_the_empty_network():
    instance = random_instance(0)
    assert check(instance, Solution(status="time_limit")).ok
    assert check(instance, Solution(status="time_limit", objective=0.0)).ok
    assert not check(instance, Solution(status="optimal")).ok


def test_an_instance_with_obligations_may_have_no_solution_or_a_negative_bound():
    free, bound = read_instance(CASES / "example1.json"), Solution(status="time_limit", bound=-5.0)
    for claim in (Solution(status="infeasible"), bound):
        assert check(all_required(free), claim).ok and not check(free, claim).ok
    assert not check(all_required(free), Solution(status="time_limit", objective=0.0)).ok


def test_each_level_that_goes_together_is_served_once():
    offers = [DemandLevel(1, 5), DemandLevel(0, 7)]
    instance = replace(read_instance(CASES / "example1.json"), commodities=[Commodity("1", "2", offers)])
    instance = all_required(instance, together=True)

    def kinds(*levels):
        routes = tuple(Route("1", "2", level, ("2",)) for level in levels)
        solution = Solution(status="feasible", objective=-46.0, hubs=(OpenHub("2", 1),), routes=routes)
        return [violation.kind for violation in check(instance, solution).violations]

    assert kinds(1, 2) == []
    assert kinds(1) == ["required_commodity"]
    assert kinds(1, 1, 2, 3, 3) == ["duplicate_route", "demand_level", "demand_level"]


@pytest.mark.parametrize(
    ("paths", "allowed"),
    [
        (["1 2 4", "1 2 3", "3 2 1"], True),
        (["1 2 4", "1 3 3"], False),  # two first hubs
        (["1 2 4", "4 3 3"], False),  # a last hub and another first hub
        (["1 2 3 1"], False),  # from a node to itself
    ],
)
def test_under_single_allocation_a_node_uses_one_hub_even_without_demand(paths, allowed):
    routes = tuple(Route(i, j, 1, tuple(hubs)) for i, *hubs, j in map(str.split, paths))
    hubs = tuple(OpenHub(node, 1) for node in {hub for route in routes for hub in route.hubs})
    commodities = [Commodity(route.origin, route.destination, [DemandLevel(0, 0)]) for route in routes]
    instance = replace(read_instance(CASES / "example1.json"), commodities=commodities)
    solution = Solution(status="feasible", objective=-50.0 * len(hubs), hubs=hubs, routes=routes)
    assert check(instance, solution).ok
    found = check(replace(instance, allocation="single"), solution).violations
    assert [violation.kind for violation in found] == ([] if allowed else ["allocation"])


@pytest.mark.parametrize(
    ("hubs", "time"), [("b", 6 + 20), ("c", 6 + 300), ("bc", 1 + 20 + 0.5 * 2 + 300 + 3)]
)
def test_a_route_waits_once_at_each_of_its_hubs(hubs, time):
    position, waits = np.array([0.0, 1, 3, 6]), {"b": 20, "c": 300}
    distance, opened = np.abs(position[:, None] - position), tuple(OpenHub(hub, 1) for hub in hubs)
    solution = Solution(
        status="feasible", objective=0.0, hubs=opened, routes=(Route("a", "d", 1, tuple(hubs)),)
    )
    for deadline, kinds in ((time, []), (time - 0.01, ["deadline"])):
        instance = Instance(
            nodes=tuple("abcd"), alpha=1, gamma=0.5, cost=0 * distance, time=distance,
            hubs=[Hub(hub, [HubLevel(1, 0, wait)]) for hub, wait in waits.items()],
            commodities=[Commodity("a", "d", [DemandLevel(1, 0, deadline)])],
        )  # fmt: skip
        assert [violation.kind for violation in check(instance, solution).violations] == kinds


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_cost_that_overflows_approves_no_profit():
    instance = Instance(
        nodes=("A", "B"),
        alpha=1,
        gamma=1,
        collection=1e100,
        cost=[[0, 1e100], [1, 0]],
        time=[[0, 1], [1, 0]],
        hubs=[Hub("B", [HubLevel(None, 0, 0)])],
        commodities=[Commodity("A", "B", [DemandLevel(1e100, 1, cost_factor=1e100)])],
    )
    routes = (Route("A", "B", 1, ("B",)),)
    claim = Solution(status="feasible", objective=5.0, hubs=(OpenHub("B", 1),), routes=routes)
    assert [violation.kind for violation in check(instance, claim).violations] == ["objective"]
