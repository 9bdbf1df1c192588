"""`hlctdp plot`: draw one solution."""

from pathlib import Path
from typing import Annotated

import typer

from hlctdp.cli.model_options import InstanceFile, SolutionFile


def command(
    instance: InstanceFile,
    solution: SolutionFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .svg or .png file.")
    ] = Path("solution.pdf"),
    hub: Annotated[
        str | None,
        typer.Option(help="Draw only the flows through this open hub (its node or label), by demand level."),
    ] = None,
    future: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw this future. Default: the mean flows.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The title of the map.")] = None,
) -> None:
    """Draw a solution's network: hubs by level, backbone and access links by flow."""
    from hlctdp.problem.files import read_instance
    from hlctdp.report.plot import plot_solution
    from hlctdp.solutions.files import read_solution

    plot_solution(
        read_instance(instance),
        read_solution(solution),
        output,
        hub,
        source=str(solution),
        future=future,
        title=title,
    )
    typer.echo(f"Wrote {output}")
