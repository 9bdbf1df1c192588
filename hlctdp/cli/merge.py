"""hlctdp merge"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    other: Annotated[Path, typer.Argument(help="Another study folder, its store, or an archive.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only say what would be done.")] = False,
) -> None:
    """Take in the runs of another study. Of two results of one run, the worse is set aside."""
    from hlctdp.campaign.planning.merge import merge

    merge(other, typer.echo, dry_run=dry_run)
