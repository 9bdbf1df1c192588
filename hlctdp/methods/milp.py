"""Solving by a formulation: survey, build, and search until the checked profit meets the bound."""

import time

from hlctdp import solvers
from hlctdp.formulations import PRESETS, memory, survey
from hlctdp.formulations.formulation import Formulation
from hlctdp.methods.proof import Search
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Result


def solve_milp(
    instance: Instance,
    formulation: Formulation,
    preset: str,
    solver: str,
    controls: Controls,
    on_progress: OnProgress | None,
) -> Result:
    start = time.perf_counter()
    data = Arrays.of(instance)
    plan = survey(data, formulation, preset)
    plan.require_room(memory.solve_bytes(plan.size))
    solver = solvers.pick_solver(solver, plan.size.variables, plan.size.constraints)
    solvers.validate_parameters(solver, controls.parameters)
    if controls.log_file:
        controls.log_file.parent.mkdir(parents=True, exist_ok=True)
        controls.log_file.touch()
    model, backend = formulation.build(data, PRESETS[preset]), solvers.backend(solver)
    build_seconds = time.perf_counter() - start

    search = Search(instance, data, model, controls, on_progress)
    solution = search.run(backend)
    return Result(
        solution=solution,
        solver=solver,
        nodes=search.nodes,
        seconds=search.seconds,
        build_seconds=build_seconds,
        model=plan.figures(),
    )
