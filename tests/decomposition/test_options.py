"""F3 and the decomposition each hold the rule of dominance. They must keep the same options."""

from dataclasses import replace

import numpy as np
import pytest

from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.leaves.choices import list_choices
from hlctdp.decomposition.options import Legs
from hlctdp.decomposition.switches import undecided
from hlctdp.decomposition.tuning import Tuning
from hlctdp.decomposition.workers import alone
from hlctdp.formulations.options import options
from hlctdp.problem.arrays import Arrays
from tests.support import random_instance
from tests.support.proofs import assert_proves


@pytest.mark.parametrize("seed", range(64))
def test_f3_lists_the_same_options(seed):
    instance = random_instance(seed, nodes=7, hubs=5, commodities=20)
    instance = replace(instance, collection=1 + seed % 3, distribution=(1, 0.5)[seed % 2])
    if seed >= 40:
        links = np.random.default_rng(seed).uniform(1, 9, instance.cost.shape) * (
            1 - np.eye(len(instance.nodes))
        )
        designs = {"link_cost": links}, {"allocation": "single"}, {"load": "collected"}
        instance = replace(instance, **designs[seed // 2 % 3])
    arrays = Arrays.of(instance)
    data, levels = Data.of(arrays, Tuning()), arrays.capacity.shape[1]
    sites = np.flatnonzero(data.site_exists)
    ours = set()
    if len(sites):
        legs = Legs.of(data, sites, np.zeros(len(data.hub_node), bool), undecided(data))
        choices = list_choices(data, legs, np.zeros(len(sites)), alone, relative=np.inf)
        owner = np.repeat(data.source, np.diff(choices.start))
        for c, a, r, b in zip(owner, choices.first, choices.level, choices.end, strict=True):
            if a < len(sites):
                ours.add((c, sites[a], sites[b], r))
    theirs = {
        (c, k * levels + l, m * levels + n, r)
        for batch in options(arrays)
        for c, k, m, r, l, n in zip(*batch, strict=True)
    }
    is_plain = instance.allocation == "multiple" and instance.load == "passing"
    assert ours == theirs if is_plain else ours >= theirs  # there F3 has a few more rules


def test_a_route_stays_beside_its_equal_reverse_if_links_cost_anything():
    """Hub k alone is cheap but late, and hub m alone is quick but dear. Both together cost 4 either way."""
    cost, time, links = np.zeros((3, 4, 4))
    cost[2, :2], cost[:2, 3], time[2, :2], time[:2, 3] = (1, 3), (1, 3), (3, 1), (3, 1)
    links[0, 1], links[1, 0] = 9, 0.5
    instance = Instance(
        nodes=list("kmij"), alpha=1, gamma=1, cost=cost, time=time, link_cost=links,
        hubs=[Hub(name, [HubLevel(None, 0, 0)]) for name in "km"],
        commodities=[Commodity("i", "j", [DemandLevel(1, 10, 5)])],
    )  # fmt: skip
    data = Data.of(Arrays.of(instance), Tuning())
    legs = Legs.of(data, np.arange(2), np.zeros(2, bool), undecided(data))
    choices = list_choices(data, legs, np.zeros(2), alone, relative=np.inf)
    assert {(0, 1), (1, 0)} <= set(zip(choices.first, choices.end, strict=True))
    for method in ("decomposition", "F2", "F3"):
        assert_proves(instance, 10 - 4 - 0.5, method, None, "highs")
