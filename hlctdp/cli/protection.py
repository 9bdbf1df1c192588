"""Keeps every command from destroying the user's data. A command needs no code of its own for this."""

import inspect
import os
from collections.abc import Iterator
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from hlctdp.cli.signatures import Command, with_parameters
from hlctdp.storage import protecting, require_replaceable

_FORCE = Annotated[
    bool, typer.Option("--force", help="Overwrite a table or workbook that hlctdp did not write.")
]


def protected(command: Command) -> Command:
    """Give a command that has a parameter `output` the flag --force, and check all that it writes.

    `output` and `log_file` are checked before the command starts. Any other file is checked when
    `storage.replacing` is about to write it.
    """
    signature = inspect.signature(command)
    if "output" not in signature.parameters:
        return command

    @wraps(command)
    def run(*, force: bool = False, **arguments: Any) -> None:
        is_users_table = (lambda _: False) if force else _is_users_table
        files = list(_inputs(signature, arguments))
        if log := arguments.get("log_file"):
            with protecting(files, is_users_table):
                require_replaceable(log)
            files.append(Path(log))
        with protecting(files, is_users_table):
            for path in filter(None, _each(arguments["output"])):
                require_replaceable(path)
            command(**arguments)

    return with_parameters(run, signature.parameters, {"force": _FORCE})


def _inputs(signature: inspect.Signature, arguments: dict[str, Any]) -> Iterator[Path]:
    """The existing files that are named by a positional argument, a Path, or a flag shown with FILE."""
    for name, given in arguments.items():
        declared = get_args(signature.parameters[name].annotation)[1:]
        names_file = any(
            isinstance(d, typer.models.ArgumentInfo) or "FILE" in (d.metavar or "") for d in declared
        )
        for value in _each(given):
            is_path = isinstance(value, Path) or (names_file and isinstance(value, str))
            if is_path and name not in ("output", "log_file") and os.path.exists(value):  # noqa: PTH110 (a name may be too long)
                yield Path(value)


def _each(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def _is_users_table(path: Path) -> bool:
    from hlctdp.solutions.ownership import is_users_table

    return is_users_table(path)
