"""What solvers' tolerances let through must never come out as a solution or as a proof."""

from dataclasses import replace

import numpy as np
import pytest

from hlctdp import methods
from hlctdp.formulations import FORMULATIONS
from hlctdp.methods import proof
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.solvers import SOLVERS, highs
from hlctdp.solvers.interface import Event
from tests.support import brute_force, random_instance
from tests.support.proofs import assert_proves

everywhere = pytest.mark.parametrize(("method", "solver"), [(m, s) for m in FORMULATIONS for s in SOLVERS])


def star(levels, offers):
    """One hub, through which each offer's commodity travels for nothing, in one unit of time."""
    nodes = ["hub", *map(str, range(len(offers)))]
    return Instance(
        nodes=nodes,
        alpha=1,
        gamma=1,
        cost=np.zeros((len(nodes), len(nodes))),
        time=1 - np.eye(len(nodes)),
        hubs=[Hub("hub", [HubLevel(*level) for level in levels])],
        commodities=[Commodity(str(i), "hub", [DemandLevel(*offer)]) for i, offer in enumerate(offers)],
    )


TRAPS = {
    "load over by 1e-7": (star([(3 * (1 - 1e-7), 0, 0)], [(1, 5), (1, 4), (1, 3)]), 9),
    "load over the lower level": (star([(2 - 1e-7, 0, 0), (9, 3, 0)], [(1, 5), (1, 4)]), 6),
    "0.1 + 0.2 fits 0.3": (star([(0.3, 0, 0)], [(0.1, 10), (0.2, 10)]), 3),
    "late by 1e-7": (star([(9, 0, 1)], [(1, 5, 2 * (1 - 1e-7)), (1, 4, 2)]), 4),
    "a tiny level beside a huge one": (
        star([(2, 1, 0), (1e12, 1e13, 0)], [(1, 5), (1, 4), (1, 3), (1e11, 1e-11)]),
        8,
    ),
    "a huge transit time": (star([(1, 0, 1), (9, 0, 1e9)], [(1, 5, 1.5), (1, 4, 2), (1, 3, 2)]), 4),
    "a forbidding set-up cost": (star([(1, 1, 0), (2, 1e30, 0)], [(1, 5), (1, 4)]), 4),
    "a huge gain out of reach": (star([(2, 1, 0)], [(1, 1e10, 0.5), (1, 1.5), (2, 0.6)]), 0.5),
    "a thin margin": (star([(2, 1e6 - 0.125, 0)], [(1, 1e6)]), 0.125),
    "no margin": (star([(2, 1e6, 0)], [(1, 1e6)]), 0),
    "no limit on capacity": (star([(1e99, 1, 0)], [(1e-6, 1e7), (1, 4)]), 13),
    "no capacity": (star([(0, 0, 0)], [(1e-12, 1e12)]), 0),
}


@everywhere
@pytest.mark.parametrize("trap", TRAPS)
def test_numerical_traps(trap, method, solver):
    instance, optimum = TRAPS[trap]
    assert brute_force(instance) == pytest.approx(optimum)
    assert_proves(instance, optimum, method, "none", solver)


def solve_with(monkeypatch, fake, instance, **options):
    monkeypatch.setattr(highs, "solve", fake)
    return methods.solve(instance, method="F3", solver="highs", **options).solution


def test_an_overfull_incumbent_is_repaired_and_kept(monkeypatch):
    def everything(model, *_):
        return Event(1, None, np.arange(len(model.objective)), "time_limit")

    solution = solve_with(monkeypatch, everything, star([(2, 0, 0)], [(1, 3), (1, 5), (1, 4)]))
    assert (solution.status, solution.objective, solution.bound) == ("time_limit", 9, None)


@pytest.mark.parametrize("factor", [0.5, 1.001])
def test_a_claim_of_optimality_is_not_taken_on_trust(factor, monkeypatch):
    def boastful(model, *_):
        return Event(1, factor * model.objective.sum(), np.arange(len(model.objective)), "finished")

    solution = solve_with(monkeypatch, boastful, star([(2, 0, 0)], [(1, 5)]))
    assert (solution.status, solution.objective) == ("error", 5)
    assert solution.bound == (None if factor < 1 else pytest.approx(5.005))


def test_no_incumbent_is_not_profit_0(monkeypatch):
    solution = solve_with(monkeypatch, lambda *_: Event(0, None, None, "time_limit"), random_instance(1))
    assert (solution.status, solution.objective, solution.routes) == ("time_limit", None, ())


def test_a_solver_out_of_memory_keeps_its_incumbent(monkeypatch):
    def greedy(model, controls, strict, listener):
        listener.post(Event(1, None, np.arange(len(model.objective))))
        raise MemoryError

    solution = solve_with(monkeypatch, greedy, star([(2, 0, 0)], [(1, 5)]))
    assert (solution.status, solution.objective) == ("memory_limit", 5)


def test_a_conflict_is_cut_off_until_the_optimum_is_proven(monkeypatch):
    """The solver is given room for one more commodity, as if its tolerance were that loose."""
    real, rounds = highs.solve, []

    def loose(model, *rest):
        rounds.append(model.matrix.shape[0])
        return real(
            replace(model, rhs=model.rhs + 600 * (abs(model.matrix).max(axis=1).toarray() > 100)), *rest
        )

    solution = solve_with(monkeypatch, loose, star([(2, 0, 0)], [(1, 3), (1, 5), (1, 4), (1, 2)]))
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 9, 9)
    assert 1 < len(rounds) < proof.MAX_ROUNDS and rounds == sorted(set(rounds))
