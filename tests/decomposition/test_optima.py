"""The decomposition finds the true optimum. HLCTDP_TEST_SEEDS=1000 runs the long version."""

import os
from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition import closing, leaf, scout, tree
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.knapsack import search as core_search
from hlctdp.decomposition.tasks import Search
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import assemble
from tests.support import CASES, KNOWN_OPTIMA, brute_force, random_instance, rescaled
from tests.support.proofs import assert_proves

SEEDS = int(os.environ.get("HLCTDP_TEST_SEEDS", 0))
UNITS = [(1, 1, 1), (1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1), (1e6, 1e-6, 1)]


def proves(instance, optimum):
    assert_proves(instance, optimum, "decomposition", None, "auto")


def states(instance):
    """The checked profit and the bound at every point at which a search for a gap of 0 can be stopped."""
    search, seen = Search(Data.of(Arrays.of(instance)), 0), []
    take = search.agenda._take

    def record():
        seen.append((search.incumbent.best, search.agenda.bound()))

    def take_next():
        record()
        return take()

    search.checkpoint, search.agenda._take = record, take_next
    search.work()
    incumbents = {profit: routes for (profit, routes), _ in seen}
    checked = {profit: assemble(instance, routes.tolist()).objective for profit, routes in incumbents.items()}
    return [(checked[profit], max(bound, 0)) for (profit, _), bound in seen]


@pytest.fixture
def no_heuristics(monkeypatch):
    """A lucky incumbent would hide a bound that cuts off the optimum."""
    monkeypatch.setattr(scout.Scout, "climb", lambda *_: iter(()))
    monkeypatch.setattr(closing.Closing, "hunt", lambda _: iter(()))
    monkeypatch.setattr(leaf, "greedy", lambda choices, *_: choices.start[:-1])


@pytest.mark.parametrize("case", KNOWN_OPTIMA)
def test_known_optima(case):
    proves(hlctdp.read_instance(CASES / f"{case}.json"), KNOWN_OPTIMA[case])


@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_equals_brute_force_in_any_units(seed):
    instance = random_instance(seed)
    optimum = brute_force(instance)
    for money, demand, time in UNITS:
        proves(rescaled(instance, money, demand, time), optimum * money * demand)


@pytest.mark.parametrize("seed", range(SEEDS or 60))
def test_stopped_at_any_point_profit_and_bound_enclose_the_optimum(seed, monkeypatch, request):
    monkeypatch.setattr(leaf, "SLICE", 1)
    if seed % 2:
        request.getfixturevalue("no_heuristics")
    instance = random_instance(seed)
    optimum, steps = brute_force(instance), states(instance)
    for profit, bound in steps:
        assert profit <= optimum * (1 + 1e-12)
        assert bound >= optimum * (1 - 1e-12)
    assert steps[-1] == pytest.approx((optimum, optimum), rel=1e-8)


@pytest.mark.parametrize("seed", range(SEEDS // 5 or 12))
def test_the_proof_alone_equals_a_milp_on_larger_instances(seed, no_heuristics):
    instance = random_instance(seed, nodes=9, hubs=5, commodities=40)
    reference = hlctdp.solve(instance, method="F3", solver="highs", gap=1e-7).solution
    assert reference.status == "optimal"
    assert states(instance)[-1] == pytest.approx((reference.objective,) * 2, rel=2e-7)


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
    monkeypatch.setattr(tree, "WARM_START_BYTES", 0)
    proves(instance, optimum)


def test_a_leaf_that_cannot_be_searched_keeps_its_bound_and_is_not_called_optimal(monkeypatch):
    instance = hlctdp.generate(alpha=0.8, n=30, L=1, R=1)
    optimum = hlctdp.solve(instance).solution.objective
    monkeypatch.setattr(core_search, "MAX_STACK_BYTES", 0)
    solution = hlctdp.solve(instance).solution
    assert solution.status == "error"
    assert solution.objective <= optimum < solution.bound
