"""Commodities as an instance states them: as records, which are easy, or as columns, which are fast."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hlctdp.errors import InputError
from hlctdp.problem.amounts import sealed, settle_amounts
from hlctdp.problem.bulk import BulkRecords, no_garbage_collection


@dataclass(frozen=True, slots=True)
class DemandLevel:
    """One offer to a commodity: the demand it draws, its revenue per unit, and its deadline, if any.

    `cost_factor` multiplies the unit cost of the route that serves it.
    """

    demand: float
    revenue: float
    max_time: float | None = None
    cost_factor: float = 1.0

    def __post_init__(self) -> None:
        settle_amounts(self, "demand", "revenue", "cost_factor")
        if self.max_time is not None:
            settle_amounts(self, "max_time")


@dataclass(frozen=True, slots=True)
class Commodity:
    """An ordered pair of nodes, which can be served at one of its levels or not at all.

    If `together`, each level is served or not by itself. If `required`, the commodity must be served: at
    one level or, if also `together`, at all of them.
    """

    origin: str
    destination: str
    levels: tuple[DemandLevel, ...]
    required: bool = False
    together: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(self.levels))
        if not self.levels:
            raise InputError(f'commodity "{self.origin}" to "{self.destination}" has no level')


@dataclass(frozen=True, eq=False, kw_only=True)
class CommodityColumns:
    """The fields of C commodities, and of their D demand levels in all, as read-only columns."""

    nodes: tuple[str, ...]
    origin: NDArray[np.int64]  # (C,) position in `nodes`
    destination: NDArray[np.int64]  # (C,)
    required: NDArray[np.bool_]  # (C,)
    together: NDArray[np.bool_]  # (C,)
    level_count: NDArray[np.int64]  # (C,)
    demand: NDArray[np.float64]  # (D,) the first commodity's levels, then the second's, and so on
    revenue: NDArray[np.float64]  # (D,)
    max_time: NDArray[np.float64]  # (D,) infinite without a limit
    cost_factor: NDArray[np.float64]  # (D,)

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                object.__setattr__(self, name, sealed(values))

    @classmethod
    def of(cls, nodes: tuple[str, ...], commodities: Sequence[Commodity]) -> "CommodityColumns":
        position = {node: position for position, node in enumerate(nodes)}
        levels = [level for commodity in commodities for level in commodity.levels]
        return cls(
            nodes=nodes,
            origin=np.array([position[c.origin] for c in commodities], np.int64),
            destination=np.array([position[c.destination] for c in commodities], np.int64),
            required=np.array([c.required for c in commodities], bool),
            together=np.array([c.together for c in commodities], bool),
            level_count=np.array([len(c.levels) for c in commodities], np.int64),
            demand=np.array([v.demand for v in levels], float),
            revenue=np.array([v.revenue for v in levels], float),
            max_time=np.array([np.inf if v.max_time is None else v.max_time for v in levels], float),
            cost_factor=np.array([v.cost_factor for v in levels], float),
        )

    @classmethod
    def regular(
        cls, nodes: Sequence[str], pairs: ArrayLike, levels: ArrayLike, *, required: bool = False
    ) -> "CommodityColumns":
        """From (C, 2) node positions, and (C, R, 3) demands, revenues and deadlines."""
        (origin, destination), values = np.array(pairs, dtype=np.int64).T, np.asarray(levels, dtype=float)
        demand, revenue, max_time = (values[..., field].flatten() for field in range(3))
        count = len(origin)
        return cls(
            nodes=tuple(nodes), origin=origin, destination=destination,
            required=np.full(count, required), together=np.full(count, False),
            level_count=np.full(count, values.shape[1]),
            demand=demand, revenue=revenue, max_time=max_time, cost_factor=np.ones(len(demand)),
        )  # fmt: skip

    def __len__(self) -> int:
        return len(self.origin)

    def __iter__(self) -> Iterator[Commodity]:
        names = np.array(self.nodes, dtype=object)
        max_time = np.where(self.max_time == np.inf, np.array(None), self.max_time)
        with no_garbage_collection():
            levels = tuple(BulkRecords(DemandLevel, self.demand, self.revenue, max_time, self.cost_factor))
            groups = [levels[start:end] for start, end in pairwise([0, *self.level_count.cumsum().tolist()])]
        ends = names[self.origin], names[self.destination]
        return iter(BulkRecords(Commodity, *ends, groups, self.required, self.together))
