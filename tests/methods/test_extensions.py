"""Every formulation states every extension. HLCTDP_TEST_SEEDS=1000 runs the long version."""

import os
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest

from hlctdp import methods
from hlctdp.errors import InputError, LicenceError
from hlctdp.formulations import FORMULATIONS
from hlctdp.methods import proof
from hlctdp.problem.checker import check
from hlctdp.problem.extensions import EXTENSIONS, extensions_used
from hlctdp.problem.files import read_instance
from hlctdp.solvers import SOLVERS
from tests.support import (
    ALLOCATION_OPTIMA,
    CASES,
    CONFIGURATIONS,
    EXTENDED_OPTIMA,
    ROUTE_OPTIMA,
    brute_force,
    extended_instance,
    mixed_instance,
    rescaled,
    uncertain_instance,
    with_extremes,
)
from tests.support.proofs import assert_proves

SEEDS = int(os.environ.get("HLCTDP_TEST_SEEDS", 0))
UNITS = [(1, 1, 1), (1e-6, 1e-6, 1e-6), (1e6, 1e6, 1e6), (1e-6, 1e6, 1), (1e6, 1e-6, 1)]


@pytest.mark.parametrize(("case", "optimum"), (EXTENDED_OPTIMA | ALLOCATION_OPTIMA | ROUTE_OPTIMA).items())
def test_known_optima(case, optimum, monkeypatch):
    """The long version tries every model on both solvers. The short one takes the quick ones in turn."""
    monkeypatch.setattr(proof, "infeasibility_cause", lambda _: None)
    instance, turn = read_instance(CASES / f"{case}.json"), int(case[-2:])
    runs = [(*configuration, solver) for solver in SOLVERS for configuration in CONFIGURATIONS]
    quick = [run for run in runs if run[1] == "full" and run[0] != "F3"]
    for run in runs if SEEDS else [quick[turn % len(quick)], ("F3", None, "highs")]:
        with suppress(LicenceError):  # the largest models are too large for the licence that gurobipy brings
            assert_proves(instance, optimum, *run)


def test_the_seeds_cover_every_key_and_outcome():
    instances = [mixed_instance(seed) for seed in range(90)]
    instances += map(uncertain_instance, range(30))
    used = Counter(key for instance in instances for key in extensions_used(instance))
    outcomes = Counter("none" if best is None else best < 0 for best in map(brute_force, instances))
    assert min(used[key] for key in EXTENSIONS) >= 10 and min(outcomes[x] for x in ("none", True, False)) >= 4


@pytest.mark.parametrize("seed", range(SEEDS or 90))
def test_formulations_equal_brute_force(seed, monkeypatch):
    """Each seed tries F3 and two of the six other models. Models, solvers and units take turns."""
    instance = mixed_instance(seed)
    if instance.hubs:  # the solver must find an infeasibility by itself
        monkeypatch.setattr(proof, "infeasibility_cause", lambda _: None)
    money, demand, time = UNITS[seed % len(UNITS)]
    optimum = brute_force(instance)
    instance, optimum = rescaled(instance, money, demand, time), optimum and optimum * money * demand
    for method, preset in CONFIGURATIONS[seed % 3 : -1 : 3] + CONFIGURATIONS[-1:]:
        assert_proves(instance, optimum, method, preset, SOLVERS[seed % 2])


@pytest.mark.parametrize("extreme", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS or 30))
def test_wherever_a_search_stops_it_brackets_the_optimum(seed, extreme):
    method, preset = CONFIGURATIONS[seed % len(CONFIGURATIONS)]
    instance = mixed_instance(seed)
    assert_brackets(with_extremes(instance, seed) if extreme else instance, method, preset, SOLVERS[seed % 2])


@pytest.mark.parametrize(("seed", "method", "preset"), [(11, "F1", "full"), (141, "F2", "none")])
def test_a_bound_does_not_count_while_a_huge_cost_hides_all_others(seed, method, preset):
    assert_brackets(with_extremes(extended_instance(seed), seed), method, preset, "gurobi")


def assert_brackets(instance, method, preset, solver):
    seen = []
    result = methods.solve(
        instance, method=method, preprocessing=preset, solver=solver, on_progress=seen.append
    )
    if (optimum := brute_force(instance)) is None:
        assert all(step.objective is None for step in seen) and seen[-1].bound is None
        return
    assert result.solution.status == "optimal" and result.solution.objective == pytest.approx(optimum, 1e-5)
    rounding = 1e-9 * max(abs(optimum), 1)
    assert max(step.objective for step in seen if step.solution) <= optimum + rounding
    assert min(step.bound for step in seen if step.bound is not None) >= optimum - rounding
    assert all(check(instance, step.solution).ok for step in seen if step.solution)


def test_a_method_refuses_by_name_what_it_does_not_take(monkeypatch, tmp_path):
    instance = read_instance(CASES / "extended/case14.json")
    monkeypatch.setitem(
        FORMULATIONS, "F2", replace(FORMULATIONS["F2"], takes=frozenset(EXTENSIONS) - {"max_hubs"})
    )
    for use in (methods.solve, methods.stats):
        with pytest.raises(InputError, match="uses max_hubs, which the method F2 does not take"):
            use(instance, method="F2")


def test_the_decomposition_refuses_a_key_that_it_does_not_list(monkeypatch):
    monkeypatch.setattr("hlctdp.decomposition.TAKES", frozenset(EXTENSIONS) - {"max_hubs"})
    with pytest.raises(
        InputError, match="max_hubs, which the method decomposition does not take; use the method F1 or"
    ):
        methods.solve(read_instance(CASES / "extended/case14.json"))
