"""The gradient steps reach the optimum of the LP that HiGHS finds, and never go below it."""

import numba
import numpy as np
import pytest

from hlctdp.decomposition.relaxation.multipliers import ActiveSites
from hlctdp.decomposition.relaxation.siting import Centre, move_sites
from hlctdp.decomposition.relaxation.solver import Point, Relaxation
from hlctdp.decomposition.workers import alone
from tests.support import extended_instance, random_instance
from tests.support.options import Oracle, whole_region

SIZES = {"nodes": 7, "hubs": 4, "commodities": 14}


def feasible_cases(count, block):
    for seed in range(count):
        instance = (
            extended_instance(seed, allocation=True, **SIZES) if seed % 3 else random_instance(seed, **SIZES)
        )
        data, region = whole_region(instance, block=block)
        if len(data.source) and region.narrowed(data) and (oracle := Oracle(data)).lp(region) > -np.inf:
            yield data, region, oracle


@pytest.mark.parametrize("block", [2500, 4])
def test_the_bound_converges_to_the_lp_optimum_from_above(block):
    cases = list(feasible_cases(36, block))
    assert sum(data.places > 0 for data, *_ in cases) >= 4
    assert sum(len(data.switch_cost) > data.places for data, *_ in cases) >= 4
    for data, region, oracle in cases:
        optimum = oracle.lp(region)
        relaxation = Relaxation(data, region, np.ones_like(region.forced), Point.origin(data), alone)
        least = np.inf
        for _ in range(300):
            relaxation.advance()
            if (least := min(least, relaxation.active_bounds.total)) < optimum + 1e-4:
                break
        # With required demand or single allocation, the bound knows more than F3's LP does.
        lowest = oracle.best(region) if data.commodities.required.any() or data.places else optimum
        assert lowest - 1e-8 <= least < optimum + 1e-3


@numba.njit
def first_step(sites, centre, step):
    """Only compiled code can call an inline kernel."""
    move_sites(sites, centre, step)


@pytest.mark.parametrize(
    ("gain", "forced", "limits", "expected"),
    [
        ([0.3, 0.2, -1.0], [False, False], (0, 2), [0.3, 0.2, 0.0]),
        ([0.9, 0.5, 2.0], [False, False], (0, 2), [0.7, 0.3, 1.0]),
        ([-0.2, -0.6, 0.4], [True, False], (0, 2), [0.7, 0.3, 0.4]),
        ([0.9, 0.0, 0.5], [False, False], (0, 1), [0.7, 0.0, 0.3]),
        ([-0.1, -3.0, -0.5], [False, False], (1, 2), [0.7, 0.0, 0.3]),
    ],
)
def test_a_step_of_the_sites_is_the_projection_on_their_levels_and_their_number(
    gain, forced, limits, expected
):
    """Two hubs, of two levels and of one, start from y = 0 with a step of 1."""
    sites = ActiveSites(
        capacity=np.ones(3),
        setup_cost=-np.array(gain),
        hub=np.array([0, 0, 1]),
        hub_start=np.array([0, 2, 3]),
        position=np.arange(2),
        forced=np.array(forced),
        undecided=np.zeros(1, int),
        tolled=np.zeros((0, 0), bool),
        min_hubs=float(limits[0]),
        max_hubs=float(limits[1]),
        toll_per_side=False,
        loads_last=True,
        last_start=0,
    )
    centre = Centre.of(np.zeros(3), sites)
    first_step(sites, centre, np.ones(2))
    assert centre.y == pytest.approx(expected, abs=1e-6)
    assert centre.site_ahead[:3] == pytest.approx(2 * centre.y, abs=1e-6)
