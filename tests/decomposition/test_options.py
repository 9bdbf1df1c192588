"""F3 and the decomposition each hold the rule of dominance. They must keep the same options."""

from dataclasses import replace

import numpy as np
import pytest

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.leaves.choices import list_choices
from hlctdp.decomposition.options import Legs
from hlctdp.decomposition.switches import undecided
from hlctdp.decomposition.tuning import Tuning
from hlctdp.decomposition.workers import alone
from hlctdp.formulations.options import options
from hlctdp.problem.arrays import Arrays
from tests.support import random_instance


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
