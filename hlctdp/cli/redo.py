"""hlctdp redo"""

from typing import Annotated

import typer


def command(
    campaign: Annotated[str, typer.Argument(help="The campaign whose runs are chosen from.")],
    failed: Annotated[
        bool, typer.Option("--failed", help="Runs that ended in memory_limit or error.")
    ] = False,
    outdated: Annotated[
        bool,
        typer.Option(
            "--outdated", help="Runs of an older hlctdp, or of source code that has been edited since."
        ),
    ] = False,
    suspect: Annotated[
        bool,
        typer.Option(
            "--suspect", help="Runs of an earlier hlctdp whose time or memory does not fit their status."
        ),
    ] = False,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Runs with this value in runs.parquet. Repeatable."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every finished run.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only list the runs.")] = False,
) -> None:
    """Set aside the finished runs that meet every condition, so that the workflow solves them again."""
    from hlctdp.campaign.execution.redo import redo
    from hlctdp.errors import InputError

    if not (failed or outdated or suspect or where or everything):
        raise InputError("choose runs with --failed, --outdated, --suspect, --where or --all")
    typer.echo(
        redo(campaign, failed=failed, outdated=outdated, suspects=suspect, where=where or [], dry_run=dry_run)
    )
