"""What a proof of optimality must look like."""

from hlctdp import methods
from hlctdp.problem.checker import check


def assert_proves(instance, optimum, method, preset, solver):
    solution = methods.solve(instance, method=method, preprocessing=preset, solver=solver).solution
    assert check(instance, solution).ok
    assert solution.status == "optimal"
    assert optimum * (1 - 1e-5) <= solution.objective <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-9) <= solution.bound <= solution.objective * (1 + 1e-5)
