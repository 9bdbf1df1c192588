"""How one piece of work is shared among the threads."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")
U = TypeVar("U")


class Share(Protocol):
    """Like `map`, but idle threads may take some of the items."""

    def __call__(self, function: Callable[[Any], U], items: Sequence[Any], /) -> list[U]: ...


def alone(function: Callable[[T], U], items: Sequence[T], /) -> list[U]:
    return [function(item) for item in items]


class SharedMap(Generic[T, U]):
    """A function to apply to some items. Any number of threads may take part."""

    def __init__(self, function: Callable[[T], U], items: Sequence[T]) -> None:
        self._function, self._waiting = function, list(enumerate(items))[::-1]
        self._results: dict[int, U] = {}
        self._error: BaseException | None = None
        self._left, self._lock, self._done = len(items), threading.Lock(), threading.Event()

    @property
    def needs_help(self) -> bool:
        return bool(self._waiting)

    def work(self) -> None:
        """Take items until none waits."""
        while True:
            with self._lock:
                if not self._waiting:
                    return
                position, item = self._waiting.pop()
            try:
                if self._error is None:
                    self._results[position] = self._function(item)
            except BaseException as error:
                self._error = error
            with self._lock:
                self._left -= 1
                if not self._left:
                    self._done.set()

    def results(self) -> list[U]:
        """Wait for all items. If one raised an error, so does this."""
        self._done.wait()
        if self._error is not None:
            raise self._error
        return [self._results[position] for position in range(len(self._results))]
