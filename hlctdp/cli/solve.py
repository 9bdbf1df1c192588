"""`hlctdp solve`: the best solution of an instance, and a bound on any better one."""

import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hlctdp.cli.long_work import rescuing, sigterm_as_ctrl_c
from hlctdp.cli.model_options import InstanceFile, Preprocessing
from hlctdp.errors import InputError, ModelTooLargeError
from hlctdp.storage import require_replaceable

if TYPE_CHECKING:
    from hlctdp.solutions.explanation import Explanation

EXIT_CODES = {"optimal": 0, "infeasible": 0, "feasible": 0, "time_limit": 0, "interrupted": 130}


def command(
    instance: InstanceFile,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .json, .xlsx, .csv or .geojson file."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="F1|F2|F3|decomposition", help="Default: decomposition."),
    ] = None,
    preprocessing: Preprocessing = None,
    solver: Annotated[
        str,
        typer.Option(metavar="auto|gurobi|highs", help="For F1 to F3. auto is Gurobi if its licence allows."),
    ] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds of search.")] = None,
    threads: Annotated[int, typer.Option(metavar="T", help="Threads to use.")] = 1,
    gap: Annotated[float, typer.Option(metavar="G", help="The relative gap that counts as optimal.")] = 1e-5,
    seed: Annotated[int, typer.Option(help="The solver's random seed.")] = 0,
    start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A solution to begin from. The result is never worse.")
    ] = None,
    log_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Append the solver's log here.")
    ] = None,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="A parameter of the solver. Repeatable.")
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print no progress.")] = False,
) -> None:
    """Solve an instance. Ctrl-C ends the search and keeps the best solution so far."""
    from hlctdp import methods
    from hlctdp.cli.build_display import BuildLines
    from hlctdp.cli.solve_display import ProgressLines, print_summary
    from hlctdp.methods.start import PLACE
    from hlctdp.problem.files import read_instance
    from hlctdp.problem.search import Controls
    from hlctdp.solutions.explanation import Explanation, is_cost_problem
    from hlctdp.solutions.files import read_solution, require_writable

    if method is not None:
        method = methods.choose(method, methods.METHODS, "--method")
    preset = methods.preset_of(preprocessing)
    parameters = dict(map(_parameter, parameter or []))
    controls = Controls(
        time_limit=time_limit, gap=gap, threads=threads, seed=seed, log_file=log_file, parameters=parameters,
        start=read_solution(start) if start else None,
    )  # fmt: skip
    for path in _solver_files(parameters):
        require_replaceable(path)
    problem = read_instance(instance)
    if output:
        require_writable(output, problem)
    method = method or methods.DECOMPOSITION
    if preprocessing and not methods.takes_preset(method):
        typer.echo(f"Note: {method} has its own rules, so --preprocessing has no effect", err=True)
    if solver.lower() in ("gurobi", "highs") and not methods.takes_solver(method):
        typer.echo(f"Note: {method} takes no choice of solver, so --solver has no effect", err=True)

    try:
        with sigterm_as_ctrl_c():
            result = methods.solve(
                problem, method=method, preprocessing=preset, solver=solver, controls=controls,
                on_progress=None if quiet else ProgressLines(as_cost=is_cost_problem(problem)),
                on_build=None if quiet else BuildLines(),
            )  # fmt: skip
            explained = Explanation(problem, result.solution)
            note = _save(explained, output) if output else "Not saved: give -o FILE to save the solution"
    except ModelTooLargeError as error:
        raise error.within(file=instance) from None
    except InputError as error:
        raise error.within(file=start if start and error.place == PLACE else "") from None

    how = method + (f", preprocessing {preset}" if methods.takes_preset(method) else "")
    if methods.takes_solver(method):
        how += f", solver {result.solver}" + (" (chosen by auto)" if solver.lower() == "auto" else "")
    print_summary(explained, result, how)
    typer.echo(note)
    _leave(EXIT_CODES.get(result.solution.status, 1))


def _parameter(text: str) -> tuple[str, bool | int | float | str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals):
        raise InputError(f'expected NAME=VALUE, found "{text}"', place="--parameter")
    for kind in (int, float):
        with suppress(ValueError):
            return name, kind(value)
    return name, {"true": True, "false": False}.get(value.lower(), value)


def _solver_files(parameters: Mapping[str, object]) -> list[str]:
    """The files that parameters such as ResultFile and solution_file make the solver write."""
    written = (name for name in parameters if re.fullmatch(r"(?!read|input).*file", name, re.IGNORECASE))
    return [value for name in written if isinstance(value := parameters[name], str)]


def _save(explained: "Explanation", output: Path) -> str:
    from hlctdp.problem import files
    from hlctdp.solutions.files import write_solution

    solution = explained.solution
    if not solution.hubs and solution.status == "interrupted" and output.exists():
        return f"Left {output} as it was"
    with rescuing(output, "solution", partial(files.write_solution, solution)):
        return f"Wrote {', '.join(map(str, write_solution(explained, output)))}"


def _leave(code: int) -> None:
    """Exit, without waiting for a solver that has not heeded the request to stop."""
    from hlctdp.solvers.running import solver_left_running

    if solver_left_running():
        sys.stdout.flush()
        os._exit(code)
    raise typer.Exit(code)
