"""Instances that are hard on the arithmetic or the scheduling, and failures of the method itself."""

from dataclasses import replace

import numpy as np
import pytest

import hlctdp
from hlctdp.decomposition import monitor
from hlctdp.decomposition.leaves.solver import LeafSolver
from hlctdp.decomposition.relaxation.routing import Routing
from hlctdp.decomposition.tuning import Gradient, Tuning
from tests.support import CASES, brute_force, extended_instance, uncertain_instance
from tests.support.stepping import states


def hard(name):
    return hlctdp.read_instance(CASES / "hard" / f"{name}.json")


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("negative_zero", 1.9),
        ("dear_hub", -1e17),
        ("overflow_infeasible", -1e45),
        ("overflow_crash", 31.4),
        ("closed_gap", 204.4713),
    ],
)
def test_hard_cases(name, optimum):
    solution = hlctdp.solve(hard(name)).solution
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize(("levels", "seed"), [(2, 23), (1, 26), (1, 34)])
def test_a_fractional_allowance_does_not_stall_a_leaf(levels, seed):
    instance = hlctdp.generate(alpha=0.2, n=30, L=levels, R=1, seed=seed)
    assert hlctdp.solve(instance).solution.status == "optimal"


@pytest.mark.parametrize("name", ["missing_road_serve_all", "missing_road_p_hub"])
def test_one_huge_cost_does_not_set_the_scale(name):
    instance = hard(name)
    usual = instance.cost[instance.cost < 1e8].max()
    huge, plain = (
        hlctdp.solve(replace(instance, cost=np.minimum(instance.cost, most))) for most in (np.inf, 3 * usual)
    )
    assert huge.solution.status == plain.solution.status == "optimal"
    assert huge.solution.objective == pytest.approx(plain.solution.objective, rel=1e-5)
    assert huge.nodes < 3 * plain.nodes + 1000


@pytest.mark.parametrize("fault", [np.nan, np.inf])
@pytest.mark.parametrize("seed", range(12))
def test_multipliers_that_overflow_never_prune(seed, fault, monkeypatch):
    end_pass, rng = Routing.end_pass, np.random.default_rng(seed)

    def overflowing(self):
        block = self.blocks[0]
        spoilt = (block.toll, block.links["toll"], block.rule, self._mu, self._own.ahead.site)[
            rng.integers(5)
        ]
        spoilt[rng.random(spoilt.shape) < 0.05] = fault
        end_pass(self)

    monkeypatch.setattr(Routing, "end_pass", overflowing)
    instance = extended_instance(seed, allocation=True) if seed % 3 else uncertain_instance(seed)
    optimum = brute_force(instance)
    with np.errstate(invalid="ignore"):
        last = states(instance, Tuning())[-1]
    assert last == pytest.approx((-np.inf if optimum is None else optimum,) * 2, rel=1e-8)


def test_figures_beyond_double_precision_are_an_error_and_not_a_proof():
    instance = hard("dear_hub")
    (commodity,) = instance.commodities
    levels = [replace(commodity.levels[0], demand=1e100, cost_factor=1e100)]
    instance = replace(
        instance,
        cost=instance.cost * 1e100,
        distribution=1e100,
        commodities=[replace(commodity, levels=levels)],
    )
    result = hlctdp.solve(instance)
    assert (result.solution.status, result.solution.bound) == ("error", None)
    assert "overflow" in result.cause


@pytest.fixture(scope="module")
def solved():
    instance = hlctdp.generate(alpha=0.5, n=16, L=2, R=2)
    return instance, hlctdp.solve(instance).solution.objective


@pytest.mark.parametrize("threads", [1, 2])
def test_if_the_method_raises_the_best_solution_and_the_bound_are_kept(
    solved, threads, monkeypatch, tmp_path
):
    instance, optimum = solved
    monkeypatch.setattr(LeafSolver, "prove", lambda _: map([].pop, [0]))
    result = hlctdp.solve(instance, threads=threads, log_file=tmp_path / "log")
    assert (result.solution.status, result.cause) == ("error", "IndexError: pop from empty list")
    assert hlctdp.check(instance, result.solution).ok
    assert 0 < result.solution.objective <= optimum < result.solution.bound
    assert "Traceback" in (tmp_path / "log").read_text()


def test_a_solution_that_the_checker_refuses_leaves_the_last_checked_one(solved, monkeypatch):
    instance, optimum = solved
    start, assemble = hlctdp.solve(instance, time_limit=1e-9).solution, monitor.assemble
    monkeypatch.setattr(monitor, "assemble", lambda i, routes, hubs: assemble(i, [*routes, *routes], hubs))
    result = hlctdp.solve(instance, start=start)
    assert (result.solution.status, result.solution.routes) == ("error", start.routes)
    assert result.cause.startswith("RejectedSolutionError")
    assert result.solution.bound >= optimum


def test_an_error_in_the_callers_own_code_is_raised(solved):
    with pytest.raises(ZeroDivisionError):
        hlctdp.solve(solved[0], on_progress=lambda _: 1 / 0)


@pytest.mark.parametrize("wrong", [{"damping": 1.5}, {"option_step": np.nan}, {"steps_per_pass": 0.5}])
def test_a_record_refuses_an_impossible_parameter(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Gradient(**wrong)
