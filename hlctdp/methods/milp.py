"""Solving by a formulation: eliminate, build, and search until the checked profit meets the bound."""

from hlctdp import clock, solvers
from hlctdp.formulations import ModelPlan, OnBuild, memory
from hlctdp.formulations.formulation import Formulation
from hlctdp.methods.proof import MilpSearch
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Result


def solve_milp(
    instance: Instance,
    formulation: Formulation,
    preset: str,
    solver: str,
    controls: Controls,
    on_progress: OnProgress | None,
    on_build: OnBuild | None,
) -> Result:
    start = clock.now()
    plan = ModelPlan(instance, formulation, preset, memory.solve_bytes, on_build)
    solver = solvers.pick_solver(solver, plan.size.variables, plan.size.constraints, controls.parameters)
    solvers.validate_parameters(solver, controls.parameters)
    if controls.log_file:
        controls.log_file.parent.mkdir(parents=True, exist_ok=True)
        controls.log_file.touch()
    model, backend = plan.build(), solvers.backend(solver)
    build_seconds = clock.now() - start

    search = MilpSearch(instance, plan, model, controls, on_progress)
    solution = search.run(backend)
    limit = None if solution.status == "optimal" else search.last_event.limit
    return Result(
        solution=solution,
        solver=solver,
        nodes=search.nodes,
        seconds=search.seconds,
        build_seconds=build_seconds,
        model=plan.figures(),
        cause=limit and f"a limit among the solver's settings ended the search ({limit})",
        other_settings=search.last_event.settings or {},
    )
