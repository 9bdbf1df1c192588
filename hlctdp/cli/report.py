"""`hlctdp report`: audit a campaign's Parquet files and render them."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    campaign: Annotated[Path, typer.Argument(help="The folder with runs.parquet, such as results/quick.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write.", show_default="the campaign's folder"),
    ] = None,
    templates: Annotated[
        Path | None,
        typer.Option(help="Your own templates, which override or add.", show_default="./templates"),
    ] = None,
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Also write each instance's best solution to solutions/.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that no earlier report wrote.")
    ] = False,
) -> None:
    """Check every stored solution again, then write tables, figures, report.html and report.pdf."""
    from hlctdp.report.audit.findings import AuditError
    from hlctdp.report.build import build_report
    from hlctdp.report.progress import ProgressNotes

    progress = ProgressNotes(lambda line: typer.echo(line, err=True))
    try:
        messages = build_report(
            campaign,
            output or campaign,
            templates=templates,
            solutions=solutions,
            force=force,
            progress=progress,
        )
    except AuditError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None
    for message in messages:
        typer.echo(message)
