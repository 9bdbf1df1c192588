"""`hlctdp network`: what a network's files hold, and what had to be assumed."""

import json
from typing import Annotated, Any

import typer

from hlctdp.cli.signatures import with_flags
from hlctdp.declaring import declared
from hlctdp.instances.declarations import ReadingFields


@with_flags("reading", declared(ReadingFields))
def command(
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="A network file, cab100 or cab25.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Read a network, and print what was read and what was assumed."""
    from hlctdp.instances.source import NetworkSource, load_network
    from hlctdp.instances.summary import describe, summarise

    summary = summarise(load_network(NetworkSource.from_flags(reading | {"file": file})))
    typer.echo(json.dumps(summary, indent=2) if as_json else describe(summary))
