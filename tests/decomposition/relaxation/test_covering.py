"""Covers beside plain enumeration of the networks in which all required demand is on time."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.relaxation.covering import MET, unmet_covers
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.tree.rounding import on_time
from hlctdp.decomposition.workers import alone
from tests.support.options import Oracle, whole_region

HUBS = 5


def hurried(seed, demand=1.0, **design):
    """Times differ by direction, and a hub's larger level is slower. The last place is no candidate."""
    rng, names = np.random.default_rng(seed), [str(i) for i in range(HUBS + 1)]
    points = rng.uniform(0, 10, (len(names), 2))
    time = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(0.9, 1.1, (len(names),) * 2)
    return Instance(
        nodes=names, alpha=0.5, gamma=0.4, cost=time, time=time, **design,
        hubs=[Hub(name, [HubLevel(40, rng.uniform(5, 9), 0.2), HubLevel(80, 10, 1)]) for name in names[:-1]],
        commodities=[
            Commodity(names[i], names[j], [DemandLevel(demand, 9, 0.7 * t + rng.uniform(2, 4))], i % 3 < 2)
            for (i, j), t in np.ndenumerate(time) if i != j
        ],
    )  # fmt: skip


def is_punctual(instance, sites):
    """A site is 2 * hub + level."""
    time, stop = instance.time, {s // 2: instance.hubs[s // 2].levels[s % 2].transit_time for s in sites}
    return all(
        any(
            time[i, k] + stop[k] + (k != m) * (instance.gamma * time[k, m] + stop[m]) + time[m, j]
            <= commodity.levels[0].max_time
            for k, m in product(stop, stop)
        )
        for commodity in instance.commodities
        if commodity.required
        for i, j in [(int(commodity.origin), int(commodity.destination))]
    )


def networks():
    for levels in product([None, 0, 1], repeat=HUBS):
        yield [2 * hub + level for hub, level in enumerate(levels) if level is not None]


def punctual_cases(count, **keys):
    cases = (hurried(seed, **keys) for seed in range(count))
    return [instance for instance in cases if is_punctual(instance, range(0, 2 * HUBS, 2))]


def test_a_network_meets_all_covers_exactly_if_it_is_on_time():
    rng, kinds = np.random.default_rng(0), set()
    for instance in punctual_cases(12):
        data, found = whole_region(instance)[0], []
        punctual = np.array([np.isin(range(2 * HUBS), s) for s in networks() if is_punctual(instance, s)])
        for sites in networks():
            y = np.isin(range(2 * HUBS), sites).astype(float)
            found.append(unmet_covers(data, y, np.lexsort((rng.random(len(y)), -y))))
            assert (len(found[-1]) == 0) == is_punctual(instance, sites)
            kinds.add(len(found[-1]) == 0)
        for y in rng.random((20, 2 * HUBS)) ** 3:
            found.append(unmet_covers(data, y, np.argsort(-y)))
            assert (found[-1] @ y < MET).all()
        assert (np.vstack(found)[:, None] & punctual).any(axis=2).all()
    assert kinds == {True, False}


@pytest.mark.parametrize("most", [None, 3])
def test_a_late_network_gets_the_sites_that_it_lacks(most):
    mended = 0
    for instance in punctual_cases(16, max_hubs=most):
        instance = replace(instance, hubs=[replace(instance.hubs[0], required=True), *instance.hubs[1:]])
        sites = on_time(whole_region(instance)[0], np.array([3, 1]), np.zeros(2 * HUBS))
        assert sites[0] // 2 == 0
        assert len(set(sites // 2)) == len(sites) <= (most or HUBS)
        assert most or is_punctual(instance, sites)
        mended += is_punctual(instance, sites) and not is_punctual(instance, [1, 3])
    assert mended >= 3


def test_the_bounds_hold_for_inactive_sites_that_covers_pay():
    paid = 0
    for instance in punctual_cases(6):
        data, region = whole_region(instance)
        relaxation = Relaxation(data, region, np.arange(HUBS) < 3, Point.origin(data), alone)
        for _ in range(4):
            relaxation.advance()
        bounds, oracle = relaxation.bounds(), Oracle(data)
        covers = relaxation.point(np.empty(0, np.int64)).quotas
        paid += (covers.kappa @ covers.has[:, relaxation.inactive]).any()
        assert bounds.total >= oracle.best(region) - 1e-8
        for site in relaxation.inactive[:1]:
            opened = np.arange(HUBS) == site // 2
            part = replace(region, sites=region.sites[region.sites != site + 1], forced=opened)
            assert bounds.if_open[site] >= oracle.best(part) - 1e-8
    assert paid >= 2


def test_tiny_commodities_bring_their_hubs_into_the_bound_within_a_few_passes():
    cases = punctual_cases(10, demand=1e-9)
    assert len(cases) >= 4
    for instance in cases:
        data, region = whole_region(instance)
        relaxation = Relaxation(data, region, np.ones(HUBS, bool), Point.origin(data), alone)
        for _ in range(8):
            relaxation.advance()
        assert relaxation.active_bounds.total < 0.99 * Oracle(data).lp(region)


def test_a_sample_keeps_the_deadlines_of_all_commodities():
    data = whole_region(hlctdp.generate(n=20, serve_all=True))[0]
    start, y = Region.whole(data).sites[:1], np.zeros(len(data.site_hub))
    assert list(on_time(data.sample(10), start, y)) == list(on_time(data, start, y)) != list(start)
