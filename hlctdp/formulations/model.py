"""A sparse MILP, and the indexed blocks of variables and rows that it is made of."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hlctdp.problem.arrays import Bools, Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Positions = NDArray[np.integer[Any]]


@dataclass(frozen=True, eq=False)
class Index:
    """A set of subscript tuples, in lexical order, held as one array for each axis.

    The axes are c (commodity), r (its level), k and m (hubs), l and n (their levels), i (node) and f
    (future).
    Without axes, it is the one empty tuple: a single row.
    """

    axes: Mapping[str, Positions]
    shape: tuple[int, ...]

    @classmethod
    def where(cls, axes: str, present: Bools) -> "Index":
        members = (positions.astype(np.int32) for positions in np.nonzero(present))
        return cls(dict(zip(axes, members, strict=True)), present.shape)

    @classmethod
    def grid(cls, axes: str, *shape: int) -> "Index":
        return cls.where(axes, np.ones(shape, dtype=bool))

    @classmethod
    def distinct(cls, axes: str, shape: tuple[int, ...], keys: tuple[Positions, ...]) -> "Index":
        members = np.unravel_index(np.unique(np.ravel_multi_index(keys, shape)), shape)
        return cls({axis: at.astype(np.int32) for axis, at in zip(axes, members, strict=True)}, shape)

    def __len__(self) -> int:
        return len(next(iter(self.axes.values()))) if self.axes else 1

    def __getitem__(self, axis: str) -> Positions:
        return self.axes[axis]

    def locate(self, keys: tuple[Positions, ...]) -> Positions:
        """The position of each subscript tuple in this set, or -1 where it is not a member."""
        if not self.axes:
            return np.zeros(1, dtype=np.int32)
        wanted = np.ravel_multi_index(keys, self.shape)
        if len(self) == math.prod(self.shape):
            return wanted.astype(np.int32)
        members = np.append(np.ravel_multi_index(tuple(self.axes.values()), self.shape), np.iinfo(int).max)
        found = np.searchsorted(members, wanted).astype(np.int32)
        return np.where(members[found] == wanted, found, -1)


@dataclass(frozen=True, eq=False)
class Terms:
    """Variables with coefficients, each bound for the row whose subscripts are its `keys`."""

    keys: tuple[Positions, ...]
    columns: Positions
    coefficients: Floats
    binary: bool


@dataclass(frozen=True, eq=False)
class Sum:
    """One side of a family of constraints."""

    terms: tuple[Terms, ...]

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(self.terms + other.terms)

    def __sub__(self, other: "Sum") -> "Sum":
        return self + Sum(tuple(replace(terms, coefficients=-terms.coefficients) for terms in other.terms))


@dataclass(frozen=True, eq=False)
class Variables:
    """A block of variables: the subscripts and the column of each."""

    axes: Mapping[str, Positions]
    columns: Positions
    binary: bool

    def __getitem__(self, axis: str) -> Positions:
        return self.axes[axis]

    def by(self, axes: str, times: ArrayLike = 1.0, where: Bools | None = None) -> Sum:
        """Sum `times` each variable, or each for which `where` holds, into the row given by its `axes`."""
        chosen = slice(None) if where is None else where
        coefficients = np.asarray(times, dtype=np.float64)
        if coefficients.ndim:
            coefficients = coefficients[chosen]
        keys = tuple(self.axes[axis][chosen] for axis in axes)
        return Sum((Terms(keys, self.columns[chosen], coefficients, self.binary),))

    def for_each(self, members: Index) -> "Variables":
        """The same variables once for each of the members, for use in the rows of all of them."""
        axes = {axis: np.tile(positions, len(members)) for axis, positions in self.axes.items()}
        axes |= {axis: np.repeat(positions, len(self.columns)) for axis, positions in members.axes.items()}
        return Variables(axes, np.tile(self.columns, len(members)), self.binary)


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise `objective` @ v subject to `matrix` @ v <= `rhs` (= where `equal`) and 0 <= v <= `upper`.

    The objective is in the instance's units of money. `variables` and `rows` name the blocks, in order.
    `start` lists the binaries that are 1 in a solution from which a solver is to begin.
    """

    objective: Floats
    upper: Floats
    binary: Bools
    matrix: "csr_array"
    rhs: Floats
    equal: Bools
    variables: Mapping[str, Variables]
    rows: Mapping[str, Index]
    start: Positions | None = None

    @property
    def gains(self) -> Floats:
        """The positive objective coefficients of the variables that are not fixed at 0."""
        return self.objective[(self.objective > 0) & (self.upper > 0)]
