"""Reading text as people save it, and writing files atomically without destroying the user's data."""

import codecs
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hlctdp.errors import InputError

StrPath = str | os.PathLike[str]

T = TypeVar("T")

_PAUSES = (0.1, 0.5, 2, 8)
_PIPE_BYTES = 2**24
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class _Protection:
    files: list[Path]
    is_users_table: Callable[[Path], bool]
    override: str


_protection: ContextVar[_Protection | None] = ContextVar("protection", default=None)


@contextmanager
def protecting(
    files: list[Path], is_users_table: Callable[[Path], bool], override: str = "--force"
) -> Iterator[None]:
    """Within this block, nothing may replace these files, any file that has been read, or a user's table.

    `override` is how the user allows a table to be replaced.
    """
    token = _protection.set(_Protection(list(files), is_users_table, override))
    try:
        yield
    finally:
        _protection.reset(token)


def require_replaceable(path: StrPath) -> None:
    """Refuse a path that `protecting` forbids, or that cannot be written. Call it before long work."""
    protection, target = _protection.get(), Path(os.path.realpath(path))
    if protection is None:
        return
    for file in protection.files:
        if target == Path(os.path.realpath(file)) or (
            target.exists() and file.exists() and target.samefile(file)
        ):
            cause = f"writing here would overwrite {file}, which this command uses; choose another name"
            raise InputError(cause, file=path)
    if target.exists() and not target.is_file():
        raise InputError("cannot be written: it is a folder or a device", file=path)
    folder = next(parent for parent in Path(path).absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise InputError(f"cannot be written: {folder} is not a folder that you can write to", file=path)
    with protecting([], protection.is_users_table):  # a look at the target does not make it an input
        is_users = target.exists() and protection.is_users_table(target)
    if is_users:
        raise InputError(
            "this is a table or workbook that hlctdp did not write, or that has been changed since; "
            f"choose another name, or add {protection.override} to overwrite it",
            file=path,
        )


def patiently(read: Callable[[], T]) -> T:
    """What `read` gives. A shared disk has passing faults, so any but a plain one gets further tries."""
    for pause in _PAUSES:
        try:
            return read()
        except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError):
            raise
        except OSError:
            time.sleep(pause)
    return read()


def read_bytes(path: StrPath, max_bytes: int) -> bytes:
    """The file's content, or an InputError if it is unreadable or longer than `max_bytes`."""
    if protection := _protection.get():
        protection.files.append(Path(path))
    too_long = InputError(f"the file is larger than the limit of {max_bytes / 2**20:g} MiB", file=path)
    try:
        with Path(path).open("rb") as stream:
            if (size := os.fstat(stream.fileno()).st_size) > max_bytes:
                raise too_long
            data = stream.read(size + 1)  # asking for `max_bytes` would reserve that much memory
            while len(data) <= max_bytes and (more := stream.read(_PIPE_BYTES)):  # a pipe has no size
                data += more
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror})", file=path) from None
    if len(data) > max_bytes:
        raise too_long
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return None


def read_text(path: StrPath, max_bytes: int) -> str:
    """The text of a file in any Unicode encoding, with every kind of line end turned into LF."""
    data = read_bytes(path, max_bytes)
    encoding = marked_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{data[error.start]:02x} is not {encoding} text; save the file as UTF-8"
        raise InputError(cause, place=f"line {line}", file=path) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` if the block succeeds."""
    require_replaceable(path)
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex}.part{target.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
