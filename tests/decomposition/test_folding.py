"""Folded data beside the instance's own, network by network."""

import os
from dataclasses import replace

import numpy as np
import pytest

from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.folding import folded
from hlctdp.decomposition.switches import ON
from tests.support import brute_force
from tests.support.options import every_network, whole_region
from tests.support.proofs import assert_proves


def classical(seed, density=0.7, **changes):
    """Uneven flows among five places, with different factors for collection and distribution."""
    rng, names = np.random.default_rng(seed), list("abcde")
    distance = rng.uniform(1, 9, (5, 5)) * (1 - np.eye(5))
    flow = rng.uniform(1, 9, (5, 5)) * (rng.random((5, 5)) < density)
    instance = Instance(
        nodes=names, alpha=0.5, gamma=1, collection=3, distribution=2, allocation="single",
        cost=distance + distance.T, time=distance, load=["collected", "passing"][seed % 2],
        hubs=[Hub(k, [HubLevel(rng.uniform(0.4, 1.1) * flow.sum(), rng.uniform(5, 90), 0)]) for k in "abc"],
        commodities=[
            Commodity(names[i], names[j], [DemandLevel(w, rng.uniform(0, 9))], required=True)
            for (i, j), w in np.ndenumerate(flow)
            if w
        ],
    )  # fmt: skip
    return replace(instance, **changes)


def profit_and_loads(data, network):
    rows, home = data.commodities, (network.switches == ON).argmax(axis=1)
    i, j, demand = rows.origin, rows.destination, rows.demand[:, 0]
    k, m = home[i], home[j]
    earned = rows.income[:, 0] - rows.rate[:, 0] * (
        data.first_cost[i, k] + data.transfer_cost[k, m] + data.last_cost[j, m]
    )
    assert (earned <= rows.ceiling[:, 0]).all()
    loads = np.bincount(k, demand, 3) + np.bincount(m, demand * (k != m), 3) * data.loads_last
    return [earned.sum(), *loads]


@pytest.mark.parametrize("density", [0.3, 0.7, 1])
@pytest.mark.parametrize("seed", range(8))
def test_every_network_keeps_its_profit_and_its_loads(seed, density):
    data, _ = whole_region(classical(seed, density))
    half = folded(data)
    for network in every_network(data):
        assert profit_and_loads(half, network) == pytest.approx(profit_and_loads(data, network), rel=1e-12)


@pytest.mark.parametrize("seed", range(int(os.environ.get("HLCTDP_TEST_SEEDS", 30))))
def test_a_folded_search_equals_brute_force(seed):
    instance = classical(seed, density=0.4)
    assert_proves(instance, brute_force(instance), "decomposition", None, "auto")


@pytest.mark.parametrize("seed", range(2))
def test_the_two_directions_of_a_pair_become_one(seed):
    data, _ = whole_region(classical(seed, density=1))
    assert (len(data.source), len(folded(data).source)) == (25, 15)


@pytest.mark.parametrize(
    "changes",
    [
        {"allocation": "multiple"},
        {
            "link_cost": 1 - np.eye(5),
            "commodities": [Commodity("a", "b", [DemandLevel(1, 9)], required=True)],
        },
        {
            "commodities": [
                Commodity("a", "b", [DemandLevel(1, 99)], required=True),
                Commodity("b", "a", [DemandLevel(1, 99)]),
            ]
        },
        {"cost": np.triu(np.ones((5, 5)), 1)},
        {"commodities": [Commodity("a", "b", [DemandLevel(1, 99)])]},
        {"commodities": [Commodity("a", "b", [DemandLevel(1, 99, 50)], required=True)]},
    ],
)
def test_directions_that_may_differ_stay_apart(changes):
    data, _ = whole_region(classical(1, **changes))
    assert folded(data) is data
