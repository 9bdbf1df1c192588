"""Every formulation finds the true optimum. HLCTDP_TEST_SEEDS=1000 runs the long version."""

import os
from dataclasses import replace

import pytest

from hlctdp.problem.files import read_instance
from hlctdp.solvers import SOLVERS
from tests.support import CASES, CONFIGURATIONS, KNOWN_OPTIMA, brute_force, random_instance, rescaled
from tests.support.proofs import assert_proves

SEEDS = int(os.environ.get("HLCTDP_TEST_SEEDS", 0))
UNITS = [(1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1), (1e6, 1e-6, 1)]


@pytest.mark.parametrize("case", KNOWN_OPTIMA)
def test_brute_force_finds_the_known_optima(case):
    assert brute_force(read_instance(CASES / f"{case}.json")) == pytest.approx(KNOWN_OPTIMA[case])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("method", "preset"), CONFIGURATIONS)
@pytest.mark.parametrize("case", KNOWN_OPTIMA)
def test_known_optima(case, method, preset, solver):
    assert_proves(read_instance(CASES / f"{case}.json"), KNOWN_OPTIMA[case], method, preset, solver)


@pytest.mark.parametrize("seed", range(SEEDS or 16))
def test_every_formulation_and_preset_equals_brute_force(seed):
    instance = random_instance(seed, commodities=6)
    optimum = brute_force(instance)
    for method, preset in CONFIGURATIONS:
        assert_proves(instance, optimum, method, preset, SOLVERS[seed % 2])


@pytest.mark.parametrize("seed", range(SEEDS or 40))
def test_f3_equals_brute_force_in_any_units(seed):
    instance = random_instance(seed)
    optimum = brute_force(instance)
    for money, demand, time in [(1, 1, 1), *UNITS]:
        assert_proves(
            rescaled(instance, money, demand, time), optimum * money * demand, "F3", None, SOLVERS[seed % 2]
        )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", ["F1", "F2"])
@pytest.mark.parametrize("units", UNITS)
def test_units_do_not_matter(units, method, solver):
    instance = random_instance(7, commodities=6)
    assert_proves(
        rescaled(instance, *units), brute_force(instance) * units[0] * units[1], method, "none", solver
    )


@pytest.mark.parametrize(("method", "preset"), CONFIGURATIONS)
@pytest.mark.parametrize("missing", ["hubs", "commodities"])
def test_without_hubs_or_commodities_the_optimum_is_0(missing, method, preset):
    assert_proves(replace(random_instance(1), **{missing: ()}), 0, method, preset, "auto")
