"""Each rule of the tree beside a MILP over the same region. A rule may lose no region's best solution.

A whole search has only one optimum to lose, so these tests draw many regions and many cutoffs.
"""

import os
from dataclasses import replace

import numpy as np
import pytest

from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.incumbent import Found, Incumbent
from hlctdp.decomposition.region import Quota, Region
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tree.nodes import Node, Tree
from hlctdp.decomposition.workers import alone
from tests.support import brute_force, planners_instance
from tests.support.options import Oracle, whole_region
from tests.support.proofs import assert_proves

SEEDS = range(int(os.environ.get("HLCTDP_TEST_SEEDS", 45)))
ERROR = 1e-7


def drawn_part(data, whole, rng):
    """Some sites are closed, some hubs must open, some switches are set, and there may be a quota."""
    switches = rng.choice([ON, OFF, UNDECIDED], whole.switches.shape, p=[0.04, 0.1, 0.86])
    switches = np.where(whole.switches == UNDECIDED, switches, whole.switches).astype(np.int8)
    forced = whole.forced | (rng.random(len(whole.forced)) < 0.15)
    forced |= (switches == ON).any(axis=0)
    forced[: len(data.link_cost)] |= (switches[data.places :] == ON).any(axis=1)
    sites = whole.sites[rng.random(len(whole.sites)) < 0.9]
    has = 1.0 * (rng.random(len(data.site_hub)) < 0.5)
    quotas = [(), (), (Quota(has, 1),), (Quota(has, 2),), (Quota(-has, -1),)][rng.integers(5)]
    return replace(whole, sites=sites, forced=forced, switches=switches, quotas=quotas)


def some_active(data, region, rng):
    active = region.forced | (rng.random(len(region.forced)) < 0.5)
    active[data.site_hub[region.sites[0]]] = True
    return active


@pytest.mark.parametrize("seed", SEEDS)
def test_narrowing_keeps_the_best_solution(seed):
    (data, whole), rng = whole_region(planners_instance(seed)), np.random.default_rng(seed)
    oracle = Oracle(data)
    for region in (whole, *(drawn_part(data, whole, rng) for _ in range(3))):
        narrowed = region.narrowed(data)
        assert (oracle.best(narrowed) if narrowed else -np.inf) == pytest.approx(
            oracle.best(region), abs=ERROR
        )


def choices_made(data, region, bounds):
    """Each part of the region with one more choice made, and its bound."""
    hub = data.site_hub[region.sites]
    for at, site in enumerate(region.sites):
        forced, others = region.forced | (np.arange(len(region.forced)) == hub[at]), hub != hub[at]
        yield (
            replace(region, sites=region.sites[others | (region.sites == site)], forced=forced),
            bounds.if_open[at],
        )
        yield replace(region, sites=region.sites[others]), bounds.if_closed[at]
    for at in map(tuple, np.argwhere(region.switches == UNDECIDED)):
        for state, table in ((ON, bounds.if_on), (OFF, bounds.if_off)):
            switches = region.switches.copy()
            switches[at] = state
            yield replace(region, switches=switches), table[at]


@pytest.mark.parametrize("seed", SEEDS)
def test_with_any_choice_made_no_solution_beats_its_bound(seed):
    (data, whole), rng = whole_region(planners_instance(seed)), np.random.default_rng(seed)
    oracle = Oracle(data)
    for region in filter(None, (whole.narrowed(data), drawn_part(data, whole, rng).narrowed(data))):
        tried = []
        for active in (
            some_active(data, region, rng),
            some_active(data, region, rng),
            np.ones_like(region.forced),
        ):
            relaxation = Relaxation(data, region, active, Point.origin(data), alone)
            for passes in (1, 3, 20):
                for _ in range(passes):
                    relaxation.advance()
                tried.append(relaxation.bounds())
        least = type(tried[0])._make(np.min(part, axis=0) for part in zip(*tried, strict=True))
        assert oracle.best(region) <= least.total + ERROR
        parts = list(choices_made(data, region, least))
        for at in rng.permutation(len(parts))[:6]:
            if part := parts[at][0].narrowed(data):
                assert oracle.best(part) <= parts[at][1] + ERROR


@pytest.mark.parametrize("seed", SEEDS)
def test_a_nodes_best_solution_is_in_a_child_or_below_what_it_discards(seed):
    (data, whole), rng = whole_region(planners_instance(seed)), np.random.default_rng(seed)
    oracle, region = Oracle(data), whole.narrowed(data)
    if region is None or (optimum := oracle.best(region)) == -np.inf:
        return
    for lead in (-0.1, -0.005, 0.003):  # of the incumbent, over the optimum
        (incumbent := Incumbent(data, 0)).offer(Found(optimum + lead, np.empty(0), np.empty(0)))
        tree, best = Tree(data, incumbent, alone), optimum
        node = Node(np.inf, region, some_active(data, region, rng), Point.origin(data), 2)
        while best > -np.inf and not node.region.is_network:
            expansion = tree.expand(
                node, lambda bound, best=best: np.testing.assert_array_less(best - ERROR, bound)
            )
            children = [(oracle.best(child.region), child) for child in tree.children(expansion)]
            assert expansion.discarded <= incumbent.cutoff
            assert all(profit <= child.bound + ERROR for profit, child in children)
            assert best <= max([expansion.discarded, *(profit for profit, _ in children)]) + ERROR
            if not children:
                break
            best, node = (
                children[rng.integers(len(children))] if lead < -0.01 else max(children, key=lambda c: c[0])
            )


def test_a_link_stays_although_only_a_detour_around_a_full_hub_uses_it():
    """Both commodities are best through a and b, where only one fits. The other goes on through c."""
    names = ["a", "b", "c", "x", "y"]
    cost = np.full((5, 5), 50.0) * (1 - np.eye(5))
    cost[0, 1], cost[0, 2], cost[1, 3:], cost[2, 3:] = 1, 1, 1, 6
    instance = Instance(
        nodes=names, alpha=1, gamma=1, cost=cost, time=cost, link_cost=np.triu(np.ones((5, 5)), 1),
        hubs=[Hub(name, [HubLevel(room, 1, 0)], True) for name, room in zip("abc", (2, 1, 1), strict=True)],
        commodities=[Commodity("a", end, [DemandLevel(1, 12)]) for end in "xy"],
    )  # fmt: skip
    assert brute_force(instance) == 10 + 5 - 3 - 2
    assert_proves(instance, 10, "decomposition", None, "auto")
    data, region = whole_region(instance)
    node = Node(np.inf, region.narrowed(data), region.forced, Point.origin(data), 2)
    rest = Tree(data, Incumbent(data, 0), alone).expand(node, lambda bound: None).rest
    assert np.argwhere(rest.region.switches == UNDECIDED).tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize("hubs", [2, 3, 4])
def test_links_of_one_cost_that_required_demand_forces_all_count_in_the_first_bound(hubs):
    rng, names = np.random.default_rng(hubs), list("abcdefg")
    cost = rng.uniform(1, 9, (7, 7)) * (1 - np.eye(7))
    plain = Instance(
        nodes=names, alpha=0.5, gamma=1, cost=cost, time=cost, min_hubs=hubs, max_hubs=hubs,
        hubs=[Hub(name, [HubLevel(None, 0, 0)]) for name in names],
        commodities=[Commodity(i, j, [DemandLevel(1, 0)], True) for i in names for j in names if i != j],
    )  # fmt: skip

    def bound(instance):
        data, _ = whole_region(instance)
        relaxation = Relaxation(data, Region.whole(data), np.arange(7) < 5, Point.origin(data), alone)
        return relaxation.bounds().total * data.money

    linked = replace(plain, link_cost=30 * (1 - np.eye(7)))
    assert bound(linked) == pytest.approx(bound(plain) - 30 * hubs * (hubs - 1))
