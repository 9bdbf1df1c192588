"""Pricing and lifting cover every option, although they look at few."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.workers import alone
from tests.support import extended_instance, planners_instance
from tests.support.options import Oracle, every_option, whole_region


def half_active(count):
    """Relaxations after a few passes, with every second hub inactive unless it must open."""
    for seed in range(count):
        data, region = whole_region(extended_instance(seed, links=False, nodes=8, hubs=6, commodities=12))
        if (
            len(data.source)
            and np.isfinite(data.ceiling)
            and (narrowed := region.narrowed(data))
            and narrowed.decisions == region.decisions
        ):
            active = region.forced | (np.arange(len(region.forced)) % 2 == 0)
            relaxation = Relaxation(data, region, active, Point.origin(data), alone)
            for _ in range(1 + seed % 4):
                relaxation.advance()
            yield data, region, relaxation


def test_no_option_beats_its_commoditys_best():
    checked = 0
    for data, region, relaxation in half_active(30):
        relaxation.bounds()
        (point,) = relaxation.point(relaxation.inactive).futures
        (block,), (best,), column = (
            point.blocks,
            relaxation.routings[0].best,
            {s: p for p, s in enumerate(point.sites)},
        )
        for option in every_option(data, region):
            paid = sum(
                float(block.toll[option.commodity, column[s]]) + option.demand * point.mu[s]
                for s in option.sites
            )
            reduced = option.profit - paid - block.rule[option.commodity].astype(float) @ option.leaves
            assert reduced <= best[option.commodity] + 1e-6 * paid + 1e-12  # the point keeps single precision
            checked += bool(set(option.sites) & set(relaxation.inactive))
    assert checked > 2000


def test_the_bounds_with_a_site_open_or_a_hub_closed_hold_for_the_lp():
    checked = 0
    for data, region, relaxation in half_active(8):
        bounds, hub, oracle = relaxation.bounds(), data.site_hub[region.sites], Oracle(data)
        for position, site in enumerate(region.sites):
            others, with_hub = (
                hub != hub[position],
                region.forced | (np.arange(len(region.forced)) == hub[position]),
            )
            opened = replace(region, sites=region.sites[others | (region.sites == site)], forced=with_hub)
            cases = [(opened, bounds.if_open[position])]
            if not region.forced[hub[position]]:
                cases.append((replace(region, sites=region.sites[others]), bounds.if_closed[position]))
            for part, bound in cases:
                if (optimum := oracle.lp(part)) > -np.inf:
                    assert bound >= optimum or bound == pytest.approx(optimum, abs=1e-8)
                    checked += 1
    assert checked > 40


def test_once_all_hubs_are_active_no_commodity_gains_more_than_lifting_assumed():
    with_pi = 0
    for seed in range(60):
        instance = planners_instance(3 * seed)
        total = instance.commodity_table.demand.sum()
        levels = [HubLevel(share * total, 1, 0) for share in (0.1, 0.2 + seed % 3 / 5)]
        hubs = [Hub(hub.node, levels[: 1 + k // 2]) for k, hub in enumerate(instance.hubs)]
        data, whole = whole_region(replace(instance, hubs=hubs, allocation="single"))
        if (region := whole.narrowed(data)) is None:
            continue
        everything, active = np.ones_like(region.forced), region.forced | (np.arange(4) < 2)
        relaxation = Relaxation(data, region, active, Point.origin(data), alone)
        for _ in range(4):
            relaxation.advance()
        point = relaxation.point(relaxation.inactive)
        assert (
            Relaxation(data, region, everything, point, alone).routings[0].best[0]
            < relaxation.routings[0].best[0] + 1e-6
        ).all()
        with_pi += point.futures[0].allocations.pi[:, relaxation.inactive].any()
    assert with_pi > 10


@pytest.mark.parametrize("seed", range(12))
def test_where_only_forced_links_cost_anything_the_bound_holds_for_every_choice_of_hubs(seed):
    rng, names, count = np.random.default_rng(seed), list("abcdefg"), 2 + seed % 3
    links, free = rng.uniform(0, 9, (7, 7)) * (1 - np.eye(7)), np.zeros((7, 7))
    links[:count] *= 4  # the active hubs are the dear ones, so that the bound rests on the others
    instance = Instance(
        nodes=names, alpha=0.5, gamma=1, cost=free, time=free, link_cost=links, min_hubs=count,
        hubs=[Hub(name, [HubLevel(None, 0, 0)]) for name in names],
        commodities=[Commodity(i, j, [DemandLevel(1, 0)], True) for i in names for j in names if i != j],
    )  # fmt: skip
    data, region = whole_region(instance)
    relaxation = Relaxation(data, region, np.arange(7) < count, Point.origin(data), alone)
    for _ in range(8):
        if_open = relaxation.bounds().if_open * data.money
        for hubs in map(list, combinations(range(7), count)):
            assert -links[np.ix_(hubs, hubs)].sum() <= if_open[hubs].min() + 1e-9
        relaxation.advance()
