"""The program: its subcommands, and how their errors reach the user."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import hlctdp
from hlctdp.cli.protection import protected
from hlctdp.errors import InputError, LicenceError

COMMANDS = (
    "generate", "network", "tabulate", "vary", "stats", "solve", "brief", "check", "export", "convert",
    "plot", "init", "doctor", "status", "redo", "collect", "report", "merge", "archive",
)  # fmt: skip
WRITE_FOLDERS = ("report",)
"""Their output is a folder, in which they keep a list of their own files and replace no others."""
BAD_INPUT = 2
FAILED = 1

app = typer.Typer(
    name="hlctdp",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"hlctdp {hlctdp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Hub location with congestion and time-sensitive demand."""


for _name in COMMANDS:
    _command = import_module(f"hlctdp.cli.{_name}").command
    app.command(_name)(_command if _name in WRITE_FOLDERS else protected(_command))
app.add_typer(import_module("hlctdp.cli.workflow").app, name="workflow", hidden=True)


def main(arguments: list[str] | None = None) -> None:
    """Run a subcommand, and turn the errors that a user can act on into one line and an exit code."""
    # Imports make many lasting objects. Scanning them often, and at exit, would dominate short runs.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="hlctdp")
    except (InputError, LicenceError) as error:
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        file = error.filename2 or error.filename
        _fail(f"{file}: {error.strerror}" if file else str(error), BAD_INPUT)
    except MemoryError:
        _fail("out of memory", FAILED)


def _fail(message: str, code: int) -> NoReturn:
    typer.echo(f"error: {message}", err=True)
    sys.exit(code)
