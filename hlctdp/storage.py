"""Reading text as people save it, and writing files that are never seen half written."""

import codecs
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hlctdp.errors import InputError

StrPath = str | os.PathLike[str]

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: StrPath, max_bytes: int) -> bytes:
    """The file's content, or an InputError if it is unreadable or longer than `max_bytes`."""
    too_long = InputError(f"the file is larger than the limit of {max_bytes / 2**20:g} MiB", file=path)
    try:
        with Path(path).open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > max_bytes:
                raise too_long
            data = stream.read(max_bytes + 1)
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
