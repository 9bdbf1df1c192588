"""Pricing and lifting cover every option, although they look at few."""

from dataclasses import replace

import numpy as np
import pytest

from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.workers import alone
from tests.support import extended_instance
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
        point = relaxation.point(relaxation.inactive)
        (block,), (best,), column = point.blocks, relaxation._best, {s: p for p, s in enumerate(point.sites)}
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
