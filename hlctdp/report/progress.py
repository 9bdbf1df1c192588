"""Telling the user how far a long report has come."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

QUIET_SECONDS = 5.0
"""The least time between two lines. A report that takes less says nothing."""


class ProgressNotes:
    """Passes a line to `say` now and then."""

    def __init__(self, say: Callable[[str], None] = lambda line: None) -> None:
        self._say, self._said_at = say, time.monotonic()

    def note(self, line: str) -> None:
        if time.monotonic() - self._said_at >= QUIET_SECONDS:
            self._say(line)
            self._said_at = time.monotonic()

    def over(self, items: Iterable[T], total: int, what: str) -> Iterator[T]:
        for number, item in enumerate(items, start=1):
            self.note(f"{what}: {number:,} of {total:,}")
            yield item
