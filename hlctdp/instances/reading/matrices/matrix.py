"""What every layout is read into: values from origins to destinations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hlctdp.instances.reading.cells.sheet import Row, Sheet
from hlctdp.instances.reading.cells.words import suggests
from hlctdp.instances.reading.geometry import Points
from hlctdp.instances.reading.limits import MAX_MATRIX
from hlctdp.problem.arrays import Bools, Floats, Ints

ORIGINS_IN_ROWS = "origins in its rows and destinations in its columns"
ORIGINS_IN_COLUMNS = "origins in its columns and destinations in its rows"
COUNT = -1
"""In place of a column of values: a list has only the number of each pair's rows."""


class Entries(NamedTuple):
    """A value, or NaN if none is given, from each of some origins to a destination."""

    origins: Ints
    destinations: Ints
    values: Floats

    @classmethod
    def of(cls, square: Floats) -> "Entries":
        origins, destinations = np.indices(square.shape).reshape(2, -1)
        return cls(origins, destinations, square.ravel())

    def moved(self, positions: Ints) -> "Entries":
        """The entries with each node at its new position, and without the nodes whose position is -1."""
        origins, destinations = positions[self.origins], positions[self.destinations]
        return Entries(origins, destinations, self.values)._only((origins >= 0) & (destinations >= 0))

    def square(self, n: int) -> Floats:
        """The values between the first n nodes."""
        origins, destinations, values = self._only((self.origins < n) & (self.destinations < n))
        square = np.full((n, n), np.nan)
        square[origins, destinations] = values
        return square

    def _only(self, kept: Bools) -> "Entries":
        return self if kept.all() else Entries(self.origins[kept], self.destinations[kept], self.values[kept])


class Columns(NamedTuple):
    """What the matrices of one list share. It has no `ends` if only positions tell its places."""

    header: Row
    ends: tuple[int, ...]
    spare: list[int]  # each matrix that is chosen takes its column out


@dataclass(eq=False, kw_only=True)
class Matrix:
    """One matrix of a file. Its values are read on first use, so that unused ones may hold anything."""

    sheet: Sheet
    title: str  # which matrix it is, for messages
    layout: str
    size: int
    read: Callable[[], Entries]
    role: str | None = None  # what its heading calls it
    chosen_as: tuple[str, ...] = ()  # what the user calls it
    nodes: tuple[str, ...] | None = None
    labels: tuple[str, ...] | None = None  # second names of the nodes
    sparse: bool = False  # it lists only the nodes for which it has values
    raw: bool = False  # it repeats pairs, or its origins are not its destinations
    direction: str = ""  # where its origins and destinations stand, in words
    columns: Columns | None = None  # if it is a list
    column: int = COUNT  # of a list's values
    advice: str = ""  # the end of a message on a fault that a wrong guess of columns would explain
    is_one_way: bool = False  # no value holds for the way back
    orders: tuple[Sequence[int], Sequence[int]] | None = None  # of origins and destinations, if not `nodes`
    merge: Callable[["Matrix", str, str | None], Entries] | None = None  # for a role and a rule on repeats
    locate: Callable[[], Points] | None = None  # the positions that come with it
    node_figures: dict[str, Floats] = field(default_factory=dict)  # those at the end of an AP file

    @cached_property
    def entries(self) -> Entries:
        return self.read()

    @cached_property
    def square(self) -> Floats:
        return self.entries.square(min(self.size, MAX_MATRIX))

    @property
    def is_complete(self) -> bool:
        """Whether it gives each pair of its nodes, in one direction at least."""
        return not np.triu(np.isnan(self.square) & np.isnan(self.square.T), 1).any()

    @property
    def heading(self) -> str:
        return self.columns.header.at(self.column) if self.columns and self.column != COUNT else ""

    @property
    def names_no_flow(self) -> bool:
        """Whether it is a column whose header, such as "month", makes it an unlikely flow."""
        return bool(self.heading) and not self.chosen_as and not suggests(self.heading, "flow")

    def note(self, assumption: str) -> None:
        self.sheet.note(assumption)
