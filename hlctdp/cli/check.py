"""`hlctdp check`: verify a solution against its instance."""

from pathlib import Path
from typing import Annotated

import typer

from hlctdp.cli.model_options import InstanceFile, amount


def command(
    instance: InstanceFile,
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION", help="The solution file.")],
) -> None:
    """Recompute a solution's loads, times and profit. Exits with 1 and names each violation, if any."""
    from hlctdp.problem.checker import check
    from hlctdp.problem.files import read_instance, read_solution

    problem, claimed = read_instance(instance), read_solution(solution)
    verdict = check(problem, claimed)
    if not verdict.ok:
        for violation in verdict.violations:
            typer.echo(str(violation))
        typer.echo(f"Not valid. Violations: {len(verdict.violations)}")
        raise typer.Exit(1)
    if claimed.objective is None:
        typer.echo(f"Valid, but it holds no solution (status {claimed.status})")
    else:
        counts = f"open hubs {len(verdict.hubs)}, commodities served {len(verdict.routes)}"
        typer.echo(f"Valid: profit {amount(verdict.profit)}, {counts}")
