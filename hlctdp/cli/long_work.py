"""Keeping the result of a long search, whatever ends it."""

import signal
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import typer

from hlctdp.errors import InputError


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Only the first SIGTERM interrupts, since Slurm sends two."""

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def rescuing(output: Path, what: str, write: Callable[[Path], None], ending: str = ".json") -> Iterator[None]:
    """If `output` was locked or changed during the search, `write` the result under a new name."""
    try:
        yield
    except BaseException:
        name = f"{output.stem}-rescued-{uuid.uuid4().hex[:8]}{ending}"
        for folder in (output.parent, Path(tempfile.gettempdir())):
            with suppress(OSError, InputError):
                write(folder / name)
                typer.echo(f"Could not write {output}, so the {what} is in {folder / name}", err=True)
                break
        raise
