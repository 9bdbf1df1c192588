"""hlctdp archive"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    campaign: Annotated[str, typer.Argument(help="The campaign's name.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .zip to write.")],
    private: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Leave out this data file or folder, and its solutions. Repeatable."
        ),
    ] = None,
) -> None:
    """Write a replication package for a journal: data, methods, results, versions and scripts."""
    from hlctdp.archiving.package import archive
    from hlctdp.report.audit.findings import AuditError

    try:
        archive(campaign, output, private or [], typer.echo)
    except AuditError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None
