"""Quotas, and the splits on zones that make them, beside plain enumeration and a MILP."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.region import Quota
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.tree.zones import Zones
from hlctdp.decomposition.tuning import Branching, Tuning
from hlctdp.decomposition.workers import alone
from tests.support.options import Oracle, whole_region
from tests.support.stepping import states, without_heuristics

HUBS = 6
NETWORKS = np.array([np.ravel(levels) for levels in product([(0, 0), (1, 0), (0, 1)], repeat=HUBS)][1:])


def twin_towns(seed):
    """The hubs 0 and 1 lie close together, and so do 2 and 3, and 4 and 5. A site is 2 * hub + level."""
    rng, names = np.random.default_rng(seed), [str(i) for i in range(HUBS)]
    points = np.repeat([[0, 0], [9, 0], [4, 8]], 2, axis=0) + rng.uniform(-1, 1, (HUBS, 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2)
    return Instance(
        nodes=names, alpha=0.5, gamma=1, cost=cost, time=cost,
        hubs=[Hub(name, [HubLevel(3, rng.uniform(8, 12), 0), HubLevel(7, 19, 0)]) for name in names],
        commodities=[
            Commodity(i, j, [DemandLevel(rng.uniform(0.5, 1.5), rng.uniform(10, 20))])
            for i, j in product(names, names) if int(i) // 2 < int(j) // 2
        ],
    )  # fmt: skip


def networks_of(region):
    is_in = (np.delete(NETWORKS, region.sites, axis=1) == 0).all(axis=1)
    is_in &= (NETWORKS.reshape(-1, HUBS, 2).sum(axis=2) >= region.forced).all(axis=1)
    for has, need in region.quotas:
        is_in &= NETWORKS @ has >= need
    return set(np.flatnonzero(is_in))


def test_narrowing_by_quotas_keeps_every_network_and_leaves_none_that_misses_one():
    (data, whole), rng, outcomes = whole_region(twin_towns(0)), np.random.default_rng(0), set()
    for _ in range(400):
        quotas = tuple(
            Quota(sign * (rng.random(2 * HUBS) < 0.4), int(sign * rng.integers(4)))
            for sign in rng.choice([1.0, -1.0], rng.integers(1, 4))
        )
        sites = whole.sites[rng.random(2 * HUBS) < rng.random()]
        region = replace(whole, sites=sites, forced=rng.random(HUBS) < 0.2, quotas=quotas)
        narrowed = region.narrowed(data)
        assert (networks_of(narrowed) if narrowed else set()) == networks_of(region)
        if narrowed and narrowed.is_network:
            assert networks_of(narrowed)
        outcomes.add(narrowed and narrowed.decisions > region.decisions)
    assert outcomes == {None, True, False}


def test_twins_that_are_partly_open_form_a_zone_whose_quotas_share_out_the_networks():
    data, whole = whole_region(twin_towns(0))
    zones, y = Zones(data), np.array([0.3, 0, 0, 0.3, 1, 0, 0, 0, 0.5, 0, 0.5, 0])
    found, parts, sizes = zones.undecided(whole, y, np.ones(2 * HUBS))
    more, fewer = zones.quotas(found[sizes.argmax()], y)
    assert (np.flatnonzero(more.has).tolist(), more.need) == ([0, 1, 2, 3], 1)
    assert parts[sizes.argmax()] == pytest.approx(0.6)
    assert replace(whole, quotas=(fewer,)).narrowed(data).sites.tolist() == list(range(4, 2 * HUBS))
    for zone in found:
        quotas = zones.quotas(zone, y)
        up, down = (networks_of(replace(whole, quotas=(quota,))) for quota in quotas)
        assert up ^ down == networks_of(whole)
        assert all(has @ y < need for has, need in quotas)
    assert len(zones.undecided(replace(whole, quotas=(more,)), y, np.ones(2 * HUBS))[0]) == 0


@pytest.mark.parametrize(("sign", "need"), [(1, 4), (-1, -1)])
def test_the_bound_falls_to_the_lp_with_the_quota(sign, need):
    data, whole = whole_region(twin_towns(1))
    region, oracle = replace(whole, quotas=(Quota(sign * 1.0 * (data.site_hub < 5), need),)), Oracle(data)
    for active in (np.arange(HUBS) != 4, np.ones(HUBS, bool)):
        relaxation, bounds = Relaxation(data, region, active, Point.origin(data), alone), []
        for _ in range(100):
            relaxation.advance()
            bounds.append(relaxation.bounds().total)
        assert min(bounds) >= oracle.lp(region) - 1e-8
    assert min(bounds) - oracle.lp(region) < 0.1 * (oracle.lp(whole) - oracle.lp(region))


def test_a_search_that_splits_on_zones_wherever_it_can_proves_the_optimum(monkeypatch):
    without_heuristics(monkeypatch)
    splits, quotas = [], Zones.quotas
    monkeypatch.setattr(Zones, "quotas", lambda *arguments: splits.append(1) or quotas(*arguments))
    for seed in range(6):
        data, whole = whole_region(instance := twin_towns(seed))
        optimum = data.in_money(Oracle(data).best(whole))
        steps = states(instance, Tuning(branching=Branching(zone_weight=100)))
        assert min(bound for _, bound in steps) >= optimum * (1 - 1e-7)
        assert steps[-1] == pytest.approx((optimum, optimum), rel=1e-7)
    assert len(splits) >= 6
