"""Switches beside plain enumeration: what choices imply, and the bounds with one choice made."""

from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.switches import OFF, ON, UNDECIDED
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.workers import alone
from hlctdp.problem.assemble import assemble
from tests.support.options import every_network, whole_region
from tests.support.stepping import AS_IF_LARGE, new_search


def complete(seed, nodes, hubs, room=1.0, required=True, **design):
    """Each node sends to each, and a hub holds the share `room` of all demand."""
    rng, names = np.random.default_rng(seed), [str(i) for i in range(nodes)]
    points, size = rng.uniform(0, 10, (nodes, 2)), rng.uniform(1, 3, nodes)
    distance, flow = np.linalg.norm(points[:, None] - points, axis=2), np.outer(size, size)
    return Instance(
        nodes=names, alpha=0.5, gamma=1, cost=distance, time=distance, **design,
        hubs=[Hub(name, [HubLevel(room * flow.sum(), rng.uniform(5, 40), 0)]) for name in names[:hubs]],
        commodities=[
            Commodity(names[i], names[j], [DemandLevel(w, rng.uniform(4, 12))], required)
            for (i, j), w in np.ndenumerate(flow)
        ],
    )  # fmt: skip


def holds(region, network):
    is_decided = region.switches != UNDECIDED
    return (
        set(network.sites) <= set(region.sites)
        and (network.forced >= region.forced).all()
        and region.min_hubs <= len(network.sites) <= region.max_hubs
        and (network.switches == region.switches)[is_decided].all()
    )


def designed(seed, **sizes):
    links = {"link_cost": 3 * (1 - np.eye(4))}
    design = [{"allocation": "single"}, links, {"allocation": "single", **links}][seed % 3]
    return whole_region(complete(seed, 4, 3, **sizes, **design))


@pytest.mark.parametrize("seed", range(60))
def test_narrowing_keeps_every_network_of_a_region(seed):
    (data, whole), rng = designed(seed, required=False), np.random.default_rng(seed)
    drawn = rng.choice([ON, OFF, UNDECIDED], whole.switches.shape, p=[0.08, 0.22, 0.7])
    region = replace(whole, switches=np.where(whole.switches == UNDECIDED, drawn, whole.switches))
    narrowed = region.narrowed(data)
    for network in every_network(data):
        assert holds(region, network) == (narrowed is not None and holds(narrowed, network))


@pytest.mark.parametrize("inactive", [0, 1])
@pytest.mark.parametrize("seed", range(12))
def test_no_network_beats_the_bound_of_a_switch_that_it_sets(seed, inactive):
    data, region = designed(seed, required=seed > 5 and seed % 3 != 1)  # else no link would be a switch
    relaxation = Relaxation(data, region, np.arange(3) >= inactive, Point.origin(data), alone)
    for _ in range(20):
        relaxation.advance()
    bounds, networks = relaxation.bounds(), Networks(data, Incumbent(data, 0), alone)
    best = -np.inf
    for network in every_network(data):
        profit = networks.evaluate(network).bound - 1e-9
        best = max(best, profit)
        assert profit <= bounds.if_on[network.switches == ON].min(initial=np.inf)
        assert profit <= bounds.if_off[network.switches == OFF].min(initial=np.inf)
    assert best <= bounds.total < np.inf
    assert (np.minimum(bounds.if_on, bounds.if_off)[region.switches == UNDECIDED] < bounds.total).any()


@pytest.mark.parametrize("design", [{"allocation": "single"}, {"link_cost": 9 * (1 - np.eye(8))}])
def test_the_bound_without_switches_is_reached_before_the_first_node(design):
    plain = complete(1, 8, 6, required=False)
    search = new_search(replace(plain, **design), AS_IF_LARGE)
    search.queue.step_once()
    while any(task.is_urgent for task in search.queue._waiting.values()):
        search.queue._owed = -1
        search.queue.step_once()
    optimum = hlctdp.solve(plain).solution.objective
    assert search.bound() * search.data.money == pytest.approx(optimum, rel=2e-5)


@pytest.mark.parametrize(("load", "room"), [("collected", 0.35), ("passing", 0.6)])
@pytest.mark.parametrize("seed", range(4))
def test_places_are_moved_from_their_nearest_hubs_until_all_fit(seed, load, room):
    instance = complete(seed, 14, 3, room, allocation="single", load=load, min_hubs=3)
    data, _ = whole_region(instance)
    networks = Networks(data, incumbent := Incumbent(data, 0), alone)
    networks.evaluate(Region.network(data, np.arange(3)))
    assert incumbent.best is None
    networks.evaluate(networks.network(np.arange(3)))
    checked = assemble(instance, incumbent.best.routes, incumbent.best.hubs)
    assert checked.objective == pytest.approx(incumbent.best.profit * data.money)


@pytest.mark.parametrize(("room", "hubs"), [(1, 1), (0.99, 2), (0.5, 2), (0.34, 3), (0.24, None)])
def test_a_region_opens_enough_hubs_for_the_required_demand_alone(room, hubs):
    data, region = whole_region(complete(0, 12, 4, room))
    assert getattr(region.narrowed(data), "min_hubs", None) == hubs
    data, region = whole_region(complete(0, 12, 4, room, required=False))
    assert region.narrowed(data).min_hubs == 0
