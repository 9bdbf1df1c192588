"""The decomposition finds the true optimum. HLCTDP_TEST_SEEDS=1000 runs the long version."""

import os
from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance, decomposition
from hlctdp.decomposition.leaves import solver
from hlctdp.decomposition.leaves.tuning import Packing
from hlctdp.decomposition.tree import nodes
from hlctdp.decomposition.tuning import Tuning
from tests.support import (
    ALLOCATION_OPTIMA,
    CASES,
    EXTENDED_OPTIMA,
    KNOWN_OPTIMA,
    ROUTE_OPTIMA,
    brute_force,
    mixed_instance,
    planners_instance,
    random_instance,
    rescaled,
    with_extremes,
    with_routes,
)
from tests.support.generator import profit_maximising_cab
from tests.support.proofs import assert_proves
from tests.support.stepping import AS_IF_LARGE, assert_encloses, new_search, states, without_heuristics

SEEDS = int(os.environ.get("HLCTDP_TEST_SEEDS", 0))
UNITS = [(1, 1, 1), (1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1), (1e6, 1e-6, 1)]


def proves(instance, optimum):
    assert_proves(instance, optimum, "decomposition", None, "auto")


def draw(seed, extended, **sizes):
    return mixed_instance(seed, **sizes) if extended else random_instance(seed, **sizes)


@pytest.mark.parametrize(
    ("case", "optimum"), (KNOWN_OPTIMA | EXTENDED_OPTIMA | ALLOCATION_OPTIMA | ROUTE_OPTIMA).items()
)
def test_known_optima(case, optimum):
    proves(hlctdp.read_instance(CASES / f"{case}.json"), optimum)


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_equals_brute_force_in_any_units(seed, extended):
    instance = draw(seed, extended)
    optimum = brute_force(instance)
    for money, demand, time in UNITS:
        proves(rescaled(instance, money, demand, time), optimum and optimum * money * demand)


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_stopped_at_any_point_profit_and_bound_enclose_the_optimum(seed, extended, monkeypatch):
    monkeypatch.setattr(solver, "SLICE", 1)
    if seed % 2:
        without_heuristics(monkeypatch)
    instance = draw(seed, extended)
    assert_encloses(instance, brute_force(instance), AS_IF_LARGE if seed % 3 else Tuning())


@pytest.mark.parametrize("seed", range(SEEDS // 5 or 16))
def test_the_proof_alone_equals_a_milp_on_larger_instances(seed, monkeypatch):
    without_heuristics(monkeypatch)
    tuning = replace(AS_IF_LARGE, block=20) if seed % 4 > 1 else Tuning()
    instance = draw(seed, seed % 2, nodes=9, hubs=6, commodities=40)
    reference = hlctdp.solve(instance, method="F3", solver="highs", gap=1e-7).solution
    assert reference.status in ("optimal", "infeasible")
    optimum = -np.inf if reference.objective is None else reference.objective
    assert states(instance, tuning)[-1] == pytest.approx((optimum, optimum), rel=2e-7)


@pytest.mark.parametrize("seed", range(SEEDS or 50))
def test_a_planners_optimum_is_enclosed_at_any_point_and_any_gap(seed, monkeypatch):
    instance = planners_instance(seed) if seed % 4 else with_routes(planners_instance(seed), seed)
    reference = hlctdp.solve(instance, method="F3", solver="highs", gap=1e-8).solution
    assert reference.status in ("optimal", "infeasible")
    optimum = -np.inf if reference.objective is None else reference.objective
    for tuning, gap in ((AS_IF_LARGE, 0), (Tuning(), 0.05), (AS_IF_LARGE, 0.02), (Tuning(), 0)):
        profits, bounds = np.transpose(states(instance, tuning, gap))
        if reference.objective is not None:
            assert profits.max() - 1e-7 * abs(optimum) <= optimum <= bounds.min() + 1e-9 * abs(optimum)
        assert bounds[-1] == pytest.approx(profits[-1], rel=max(gap * 1.1, 1e-8))
        assert profits[-1] == pytest.approx(optimum, rel=max(gap * 1.1, 1e-7))
        if gap:
            without_heuristics(monkeypatch)


@pytest.mark.parametrize(
    ("alpha", "n", "L", "R", "profit"),
    [
        (0.8, 30, 1, 1, 5.909442e9),
        (0.5, 30, 2, 2, 6.308200e9),
        (0.2, 30, 2, 3, 6.745489e9),
        (0.5, 40, 2, 1, 5.782484e9),
    ],
)
def test_optima_that_another_implementation_proved(alpha, n, L, R, profit):
    solution = hlctdp.solve(hlctdp.generate(alpha=alpha, n=n, L=L, R=R), threads=2).solution
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(profit, rel=1e-5)
    assert solution.bound >= profit - 500  # the figures are rounded to thousands


@pytest.mark.parametrize("missing", ["hubs", "commodities"])
def test_without_hubs_or_commodities_the_optimum_is_0(missing):
    proves(replace(random_instance(1), **{missing: ()}), 0)


@pytest.mark.parametrize("seed", range(SEEDS // 5 or 20))
def test_magnitudes_mixed_within_one_instance(seed):
    rng, instance = np.random.default_rng(seed), random_instance(seed)

    def factor():
        return rng.choice([1e-7, 1, 1, 1e7])

    def resized(hub, room, price):
        return Hub(
            hub.node, [HubLevel(v.capacity * room, v.setup_cost * price, v.transit_time) for v in hub.levels]
        )

    def reweighted(c, weight, price):
        return replace(
            c, levels=[DemandLevel(v.demand * weight, v.revenue * price, v.max_time) for v in c.levels]
        )

    mixed = replace(
        instance,
        hubs=[resized(hub, factor(), factor()) for hub in instance.hubs],
        commodities=[reweighted(c, factor(), factor()) for c in instance.commodities],
    )
    proves(mixed, brute_force(mixed))


@pytest.mark.parametrize("seed", range(SEEDS or 150))
def test_signed_zeros_and_huge_figures(seed):
    instance = with_extremes(draw(seed, seed % 3), seed)
    proves(instance, brute_force(instance))


@pytest.mark.parametrize(
    "keys", [{"n": 15, "beta_H": 0.8, "beta_W": 0.4}, {"n": 25, "beta_H": 5, "beta_W": 0.3, "hubs": 5}]
)
@pytest.mark.filterwarnings("ignore:.*infeasible")
def test_a_place_that_fits_no_hub_is_seen_before_the_first_node(keys):
    result = hlctdp.solve(
        hlctdp.generate(L=1, R=1, serve_all=True, allocation="single", **keys), time_limit=60
    )
    assert (result.solution.status, result.nodes) == ("infeasible", 0)
    assert "may use only one hub" in result.cause


def test_with_all_demand_required_there_is_a_solution_before_the_first_node():
    search = new_search(hlctdp.generate(n=50, serve_all=True), Tuning())
    search.queue.step_once()
    assert search.nodes == 0 and search.incumbent.best is not None


def one_hub(capacity, demands):
    names = [f"n{i}" for i in range(len(demands) + 1)]
    free, sources = np.zeros((len(names), len(names))), zip(names[1:], demands, strict=True)
    return Instance(
        nodes=names, alpha=1, gamma=1, cost=free, time=free, hubs=[Hub("n0", [HubLevel(capacity, 0, 0)])],
        commodities=[Commodity(i, "n0", [DemandLevel(w, 1)]) for i, w in sources],
    )  # fmt: skip


def test_a_load_that_fits_but_for_rounding_is_served_and_one_just_above_is_not():
    proves(one_hub(0.3, [0.1, 0.2]), 0.3)
    proves(one_hub(0.3, [0.1 + 3e-8, 0.2]), 0.2)


@pytest.mark.parametrize("unit", [1, 0.1, 1e-6])
def test_a_capacity_that_even_demands_cannot_fill_needs_no_enumeration(unit):
    instance = one_hub(1001 * unit, [2 * w * unit for w in range(3, 60)])
    result = hlctdp.solve(instance, time_limit=60)
    assert (result.solution.status, result.solution.objective) == ("optimal", pytest.approx(1000 * unit))
    assert result.nodes < 100_000


def test_without_room_for_warm_starts_the_proof_is_the_same(monkeypatch):
    instance = hlctdp.generate(alpha=0.5, n=16, L=2, R=2)
    optimum = hlctdp.solve(instance, gap=0).solution.objective
    monkeypatch.setattr(nodes, "warm_start_bytes", lambda _: 0)
    proves(instance, optimum)


def test_a_leaf_that_cannot_be_searched_keeps_its_bound_and_is_not_called_optimal(monkeypatch):
    instance = hlctdp.generate(alpha=0.8, n=30, L=1, R=1)
    optimum = hlctdp.solve(instance).solution.objective
    monkeypatch.setattr(decomposition, "Tuning", lambda: Tuning(packing=Packing(memory=1)))
    solution = hlctdp.solve(instance).solution
    assert solution.status == "error"
    assert solution.objective <= optimum < solution.bound


@pytest.mark.parametrize("allocation", ["multiple", "single"])
@pytest.mark.parametrize(
    ("revenue", "hub_cost", "alpha", "profit", "hubs"),
    [(1500, 150, 0.2, 324.7121, ["20"]), (1000, 100, 0.8, 119.3260, [])],
)
def test_published_profits_with_direct_routes(revenue, hub_cost, alpha, profit, hubs, allocation):
    """Taherkhani and Alumur (2019), who print whole numbers. The decimals are from a plain MILP."""
    solution = hlctdp.solve(profit_maximising_cab(revenue, hub_cost, alpha, allocation)).solution
    assert (solution.status, [hub.node for hub in solution.hubs]) == ("optimal", hubs)
    assert solution.objective == pytest.approx(profit, abs=1e-4)
