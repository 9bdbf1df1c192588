"""What the commands stats, solve, check and export share."""

import os
from pathlib import Path
from typing import Annotated

import typer

from hlctdp.errors import InputError

InstanceFile = Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance file.")]
Formulation = Annotated[str, typer.Option("--method", metavar="F1|F2|F3", help="The formulation.")]
Preprocessing = Annotated[
    str | None,
    typer.Option(metavar="none|paper|full", help="Which routes F1 and F2 eliminate. Default: full."),
]


def require_writable(output: Path, *others: Path | None) -> None:
    """Refuse, before any long work, an output that cannot be written or that is another of the files."""
    for other in filter(None, others):
        if output.resolve() == other.resolve() or (
            output.exists() and other.exists() and output.samefile(other)
        ):
            raise InputError(f"writing here would overwrite {other}", file=output)
    if output.exists() and not output.is_file():
        raise InputError("cannot be written: it is a folder or a device", file=output)
    folder = next(parent for parent in output.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise InputError(f"cannot be written: {folder} is not a folder that you can write to", file=output)


def print_rows(rows: dict[str, str]) -> None:
    width = max(map(len, rows))
    for name, text in rows.items():
        typer.echo(f"{name:<{width}}  {text}")


def amount(value: float | None) -> str:
    return "-" if value is None else f"{value:.12g}"
