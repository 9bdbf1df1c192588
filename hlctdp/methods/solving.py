"""One way in to every method: the MILP formulations and the decomposition."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hlctdp import clock, decomposition
from hlctdp.errors import InputError
from hlctdp.formulations import FORMULATIONS, OnBuild
from hlctdp.methods.choice import DECOMPOSITION, METHODS, choose, preset_of, require_takes, takes_solver
from hlctdp.methods.polishing import polished
from hlctdp.methods.start import checked, no_worse, reporting_from
from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.infeasibility import proven_cause
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Progress, Result
from hlctdp.problem.solution import Solution
from hlctdp.solvers import SOLVER_CHOICES

_NO_LIMITS = Controls()


def solve(
    instance: Instance,
    *,
    method: str | None = None,
    preprocessing: str | None = None,
    solver: str = "auto",
    controls: Controls = _NO_LIMITS,
    on_progress: OnProgress | None = None,
    on_build: OnBuild | None = None,
) -> Result:
    """Search for the best solution. A method that takes no preset or no solver ignores it.

    `controls.start` is checked first, and neither the result nor any progress is worse than it.
    `on_build` hears how the making of a MILP goes, and `on_progress` how the search goes.
    Ctrl-C during the search returns the best solution so far, with the status `interrupted`.
    Raises ModelTooLargeError before building what cannot fit, and LicenceError if Gurobi refuses.
    """
    method = DECOMPOSITION if method is None else choose(method, METHODS, "method")
    preset, solver = preset_of(preprocessing), choose(solver, SOLVER_CHOICES, "solver")
    require_takes(method, extensions_used(instance))
    if controls.parameters and not takes_solver(method):
        raise InputError(f"the method {method} takes none", place="solver parameters")
    if start := controls.start and checked(instance, controls.start):
        controls = replace(controls, start=start)
        on_progress = on_progress and reporting_from(start, on_progress)
    if takes_solver(method):
        from hlctdp.methods.milp import solve_milp

        result = solve_milp(instance, FORMULATIONS[method], preset, solver, controls, on_progress, on_build)
    else:
        result = decomposition.solve(instance, controls, on_progress, partial(_rival, instance))
    if start:
        result = replace(result, solution=no_worse(result.solution, start))
    if (
        instance.tail < 1
        and instance.futures
        and result.solution.status == "optimal"
        and result.solution.hubs
    ):
        began = clock.now() - result.seconds

        def solve_future(future: Instance, start: Solution) -> Solution:
            left = controls.time_limit and max(controls.time_limit - (clock.now() - began), 1e-3)
            own = replace(controls, start=start, time_limit=left, cutoff=None)
            return solve(future, method=method, solver=solver, controls=own).solution

        solution = polished(instance, result.solution, solve_future)
        result = replace(result, solution=solution, seconds=clock.now() - began)
        if on_progress:
            last = Progress(
                seconds=result.seconds,
                nodes=result.nodes,
                objective=solution.objective,
                bound=solution.bound,
                solution=solution,
            )
            on_progress(last)
    return replace(result, cause=proven_cause(instance)) if result.solution.status == "infeasible" else result


def _rival(
    instance: Instance, controls: Controls, on_progress: OnProgress, pause: Callable[[], bool]
) -> Solution:
    from hlctdp.methods.rival import f3_on_highs  # most searches never load a MILP solver

    return f3_on_highs(instance, controls, on_progress, pause)
