"""What an own method consists of: how it is started, and the content of its files."""

import hashlib
import json
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath

from hlctdp.errors import InputError
from hlctdp.methods.own import command as commands
from hlctdp.methods.own import function as functions
from hlctdp.storage import replacing

MAX_FILES = 10_000
_ID_LENGTH = 20


@dataclass(frozen=True, kw_only=True)
class OwnMethod:
    """Either `python`, which is FILE:FUNCTION, or the words of a `command`.

    `files` maps the path of each of its files to the SHA-256 of the content. `inputs` names what it is given:
    the arguments of the function, or the placeholders of the command.
    """

    python: str | None
    command: list[str] | None
    files: dict[str, str]
    inputs: list[str]

    @cached_property
    def method_id(self) -> str:
        """Stored results are found by this digest, so the way it is computed must never change."""
        content = json.dumps([self.python, self.command, sorted(self.files.items())])
        return hashlib.sha256(content.encode()).hexdigest()[:_ID_LENGTH]

    def reads_parameter(self, name: str) -> bool:
        if self.python:
            return "parameters" in self.inputs
        return name in self.inputs and name not in commands.PLACEHOLDERS

    def copy_files(self, source: Path, target: Path) -> None:
        """Copy the files from one folder to another. Refuses a file whose content is not the recorded one."""
        target.mkdir(parents=True, exist_ok=True)
        for name, digest in self.files.items():
            if _digest(source / name) != digest:
                cause = "the file changed after planning; start the workflow again"
                raise InputError(cause, file=source / name)
            with replacing(target / name) as scratch:
                shutil.copy(source / name, scratch)

    def lacking(self, folder: Path) -> dict[str, str]:
        """The files that the folder does not hold with the recorded content."""
        there = {name: _digest(folder / name) for name in self.files if (folder / name).is_file()}
        return {name: digest for name, digest in self.files.items() if there.get(name) != digest}


def define_function(python: str, files: Sequence[str]) -> OwnMethod:
    """The method that calls FILE:FUNCTION, with its files as they are now in the working directory."""
    try:
        script, name = functions.split(python)
        digests = _digests([script])
        inputs = functions.arguments(Path(script), name)
    except InputError as error:
        raise InputError(str(error), place="python") from None
    python = f"{PurePath(script).as_posix()}:{name}"
    return OwnMethod(python=python, command=None, files=digests | _listed(files), inputs=inputs)


def define_program(command: str, files: Sequence[str]) -> OwnMethod:
    """The method that runs `command`. A file of the working directory that it names is among its files."""
    listed = _listed(files)
    try:
        words = commands.split(command)
        digests = _digests(word for word in words if _is_local_file(word)) | listed
        program = PurePath(words[0])
        if "/" in words[0] and not program.is_absolute() and program.as_posix() not in digests:
            raise InputError(
                f'"{words[0]}" is no file of the study folder; build it, or give an absolute path'
            )
    except InputError as error:
        raise InputError(str(error), place="command") from None
    return OwnMethod(python=None, command=words, files=digests, inputs=commands.placeholders(words))


def _listed(files: Sequence[str]) -> dict[str, str]:
    try:
        return _digests(files)
    except InputError as error:
        raise InputError(str(error), place="files") from None


def _is_local_file(word: str) -> bool:
    """A hidden folder does not count, since a copy of `.venv/bin/python` would not work."""
    path = Path(word)
    try:
        return not path.is_absolute() and path.is_file() and not path.parts[0].startswith(".")
    except (OSError, ValueError):
        return False


def _digests(names: Iterable[str]) -> dict[str, str]:
    digests = {}
    for name in names:
        path = Path(name)
        if path.is_absolute() or ".." in path.parts or not path.parts:
            raise InputError("it must lie inside the study folder, where a symbolic link will do", file=name)
        for file in _files_at(path):
            digests[file.as_posix()] = _digest(file)
            if len(digests) > MAX_FILES:
                raise InputError(f"more files than the limit of {MAX_FILES:,}", file=name)
    return digests


def _files_at(path: Path) -> Iterator[Path]:
    """A folder stands for the files below it, without hidden ones and Python's caches."""
    if path.is_dir():
        for child in sorted(path.glob("[!.]*")):
            if child.name != "__pycache__":
                yield from _files_at(child)
    elif path.is_file():
        yield path
    else:
        raise InputError("no such file; paths start at the study folder", file=path)


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror})", file=path) from None
