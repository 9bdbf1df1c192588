"""Records by the million: columns become records in one pass, and only when someone asks for them."""

import gc
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from itertools import repeat
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

T = TypeVar("T")


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """While millions of objects are made and none is garbage, the collector would take most of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def column(records: Sequence[Any], name: str, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """One field of every record. None becomes NaN."""
    return np.fromiter(map(attrgetter(name), records), dtype, len(records))


def positions(names: Iterable[str], among: Sequence[str]) -> NDArray[np.int64]:
    """Where each of the names stands in `among`, or -1."""
    position = {name: index for index, name in enumerate(among)}
    return np.fromiter(map(position.get, names, repeat(-1)), np.int64)


class BulkRecords(Generic[T]):
    """Records of a dataclass with slots, held as a column for each field. Their values are not checked."""

    def __init__(self, kind: type[T], *columns: Sequence[Any] | NDArray[Any]) -> None:
        self._kind, self._columns = kind, columns

    def __iter__(self) -> Iterator[T]:
        kind: Any = self._kind
        with no_garbage_collection():
            records = list(map(object.__new__, repeat(kind, len(self._columns[0]))))
            for field, values in zip(fields(kind), self._columns, strict=True):
                plain = values.tolist() if isinstance(values, np.ndarray) else values
                deque(map(getattr(kind, field.name).__set__, records, plain), maxlen=0)
        return iter(records)
