"""The search for good solutions under single allocation, without the tree."""

from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp.decomposition.clusters.search import ClusterSearch
from hlctdp.decomposition.clusters.settling import Layout, Settler
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.tree.rounding import Rounding
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.assemble import assemble
from tests.support.stepping import new_search


def single(nodes, link=0, **keys):
    instance = hlctdp.generate(n=nodes, alpha=0.4, L=2, R=2, allocation="single", **keys)
    return replace(instance, link_cost=link * (1 - np.eye(nodes))) if link else instance


def searched(instance, work):
    """The checked solution that it finds from the first hubs, with an LP that says nothing."""
    search = new_search(instance, Tuning())
    data, clusters = search.data, ClusterSearch(search.networks)
    y, sites = np.full(len(data.site_hub), 0.1), np.arange(0, 2 * max(data.min_hubs, 1), 2)
    clusters.credit = work
    for _ in clusters.improve(Rounding(y, np.zeros(data.switch_cost.shape), sites, 9.0)):
        pass
    return assemble(instance, search.incumbent.best.routes, search.incumbent.best.hubs)


@pytest.mark.parametrize("keys", [{}, {"link": 3e7}, {"beta_W": 0.05}, {"beta_W": 0.03, "load": "collected"}])
def test_the_estimate_of_a_layout_is_near_its_lp(keys):
    search = new_search(single(25, **keys), Tuning())
    data, sites = search.data, np.array([0, 7, 22, 33])
    layout = Settler(data).settled(Layout.of(data, sites))
    nearest = search.networks.evaluate(Region.network(data, sites)).bound
    settled = search.networks.evaluate(Region.network(data, sites, layout.switched(data))).bound
    assert settled > nearest if keys else settled >= nearest
    assert layout.value == pytest.approx(settled, abs=3e-3)


@pytest.mark.parametrize(
    "keys", [{}, {"hubs": 5}, {"link": 3e7}, {"serve_all": True, "beta_H": 1.2, "beta_W": 0.3}]
)
def test_it_comes_near_the_optimum_by_itself(keys):
    instance = single(16, **keys)
    optimum = hlctdp.solve(instance, gap=1e-3).solution
    assert searched(instance, 1e8).objective >= optimum.bound - 0.03 * abs(optimum.bound)


def test_it_keeps_a_required_hub_and_the_limit_on_hubs():
    instance = single(16, max_hubs=2)
    poorest = instance.hubs[0].node
    solution = searched(hlctdp.vary(instance, open=poorest), 5e6)
    assert len(solution.hubs) == 2
    assert poorest in [hub.node for hub in solution.hubs]


def test_no_place_is_left_at_a_hub_that_has_failed():
    instance = hlctdp.vary(single(12), outages=0.02)
    data, sites = new_search(instance, Tuning()).data, np.array([0, 6, 14])
    layout = Settler(data).settled(Layout.of(data, sites))
    for future, home in zip(data.futures, layout.home, strict=True):
        assert set(home[:12]) == {hub for hub in sites // 2 if not future.failed[hub]}
