"""F3 and the decomposition under futures. HLCTDP_TEST_SEEDS=1000 runs the long version."""

import os
from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Future, Hub, HubLevel, Instance
from hlctdp.decomposition.leaves import solver
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.operation import used_links
from tests.support import (
    CASES,
    FUTURE_OPTIMA,
    brute_force,
    planners_instance,
    rescaled,
    uncertain_instance,
    with_extremes,
    with_futures,
)
from tests.support.brute_force import earnings
from tests.support.proofs import assert_proves
from tests.support.stepping import AS_IF_LARGE, assert_encloses, states, without_heuristics

SEEDS = int(os.environ.get("HLCTDP_TEST_SEEDS", 0))
UNITS = [(1, 1, 1), (1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1)]
each_method = pytest.mark.parametrize("method", ["F3", "decomposition"])


@each_method
@pytest.mark.parametrize(("case", "optimum"), FUTURE_OPTIMA.items())
def test_known_optima(case, optimum, method):
    """The published figures have six decimals."""
    solution = hlctdp.solve(hlctdp.read_instance(CASES / f"{case}.json"), method=method, gap=1e-8).solution
    assert solution.status == ("infeasible" if optimum is None else "optimal")
    assert solution.objective == pytest.approx(optimum, abs=1e-6)


@each_method
@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_equals_brute_force_in_any_units(seed, method):
    instance, (money, demand, time) = uncertain_instance(seed), UNITS[seed % len(UNITS)]
    optimum = brute_force(instance)
    assert_proves(
        rescaled(instance, money, demand, time), optimum and optimum * money * demand, method, None, "highs"
    )


@pytest.mark.parametrize("seed", range(SEEDS or 30))
def test_signed_zeros_and_huge_figures(seed):
    instance = with_extremes(uncertain_instance(seed), seed)
    assert_proves(instance, brute_force(instance), "decomposition", None, "highs")


@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_stopped_at_any_point_profit_and_bound_enclose_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(solver, "SLICE", 1)
    if seed % 2:
        without_heuristics(monkeypatch)
    instance = uncertain_instance(seed)
    assert_encloses(instance, brute_force(instance), AS_IF_LARGE if seed % 3 else Tuning())


@pytest.mark.parametrize("seed", range(SEEDS // 5 or 16))
def test_a_planners_optimum_is_enclosed_at_any_point_and_any_gap(seed, monkeypatch):
    instance = with_futures(planners_instance(seed), seed)
    reference = hlctdp.solve(instance, method="F3", solver="highs", gap=1e-8).solution
    assert reference.status in ("optimal", "infeasible")
    optimum = -np.inf if reference.objective is None else reference.objective
    for tuning, gap in ((Tuning(), 0.05), (AS_IF_LARGE, 0)):
        profits, bounds = np.transpose(states(instance, tuning, gap))
        if reference.objective is not None:
            assert profits.max() - 1e-7 * abs(optimum) <= optimum <= bounds.min() + 1e-9 * abs(optimum)
        assert bounds[-1] == pytest.approx(profits[-1], rel=max(gap * 1.1, 1e-8))
        without_heuristics(monkeypatch)


@pytest.mark.parametrize("tail", [1, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_what_only_direct_routes_earn_counts_by_the_weight_of_its_future(seed, tail, monkeypatch):
    """Hubs cannot help the pairs that lie close together, and the rare future earns far less from them."""
    without_heuristics(monkeypatch)
    rng, names = np.random.default_rng(seed), list("abcdef")
    x = np.array([0, 1, 2, 20, 21, 22]) + rng.random(6)
    distance = np.abs(x[:, None] - x)
    instance = Instance(
        nodes=names, alpha=0.3, gamma=1, cost=distance, time=distance, direct=0.8, tail=tail,
        hubs=[Hub(k, [HubLevel(None, rng.uniform(5, 30), 0)]) for k in "bcde"],
        commodities=[
            Commodity(i, j, [DemandLevel(rng.uniform(1, 9), 25)])
            for i, j in ("ab", "ac", "af", "be", "ef", "fa", "dc")
        ],
        futures=[Future("likely", 0.9), Future("rare", 0.1, 0.1)],
    )  # fmt: skip
    assert_encloses(instance, brute_force(instance), Tuning())


@each_method
@pytest.mark.parametrize("seed", range(SEEDS // 5 or 20))
def test_a_future_that_does_not_count_still_gets_its_best_routes(seed, method):
    instance = replace(uncertain_instance(seed), tail=0)
    solution = hlctdp.solve(instance, method=method, gap=1e-8).solution
    if solution.status == "infeasible":
        assert brute_force(instance) is None
        return
    levels = {hub.node: hub.levels for hub in instance.hubs}
    opened, at = {hub.node: levels[hub.node][hub.level - 1] for hub in solution.hubs}, instance.nodes.index
    costs = np.zeros(instance.cost.shape) if instance.link_cost is None else instance.link_cost
    barred = {
        (k, m): np.inf
        for k in opened
        for m in opened
        if costs[at(k), at(m)] and (k, m) not in used_links(solution)
    }
    best = [earnings(instance, future, opened, barred) for future in instance.futures]
    assert [use.earnings for use in hlctdp.check(instance, solution).futures] == pytest.approx(best, rel=1e-6)


@each_method
@pytest.mark.parametrize("seed", [1, 3, 4])
def test_a_start_is_kept_or_beaten(seed, method):
    instance = uncertain_instance(seed)
    best = hlctdp.solve(instance, method="F3").solution
    assert hlctdp.solve(instance, method=method, start=best, threads=2).solution.objective == pytest.approx(
        best.objective
    )


def test_futures_whose_mean_is_the_published_demand_give_the_published_cost():
    """CAB25 with 3 hubs and alpha 0.4 costs 859.636 for each unit of flow."""
    cab = hlctdp.generate("cab25", problem="classical", alpha=0.4, hubs=3)
    change = np.random.default_rng(1).uniform(-0.9, 0.9, cab.cost.shape)
    futures = Future("up", 0.25, 1 + change), Future("same", 0.5), Future("down", 0.25, 1 - change)
    solution = hlctdp.solve(replace(cab, futures=futures), gap=1e-8).solution
    assert -solution.objective / cab.commodity_table.demand.sum() == pytest.approx(859.636, abs=5e-4)


@pytest.mark.parametrize("method", ["F1", "F2"])
def test_the_papers_formulations_refuse_futures_and_name_f3(method):
    with pytest.raises(
        hlctdp.InputError, match=f"futures, which the method {method} does not take; use the method .*F3"
    ):
        hlctdp.solve(hlctdp.read_instance(CASES / "futures/case01.json"), method=method)


def test_the_cause_of_infeasibility_names_the_future():
    instance = hlctdp.vary(hlctdp.read_instance(CASES / "example1.json"), serve_all=True)
    result = hlctdp.solve(replace(instance, futures=(Future("calm", 0.9), Future("boom", 0.1, 3))))
    assert result.solution.status == "infeasible" and result.cause.startswith('in the future "boom", ')
