"""An instance of the problem. Every record refuses impossible values when it is built."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hlctdp.declaring import Declared
from hlctdp.errors import InputError
from hlctdp.problem.amounts import MAX_VALUE, refused, require_amount, sealed, settle_amounts
from hlctdp.problem.commodities import Commodity, CommodityColumns, DemandLevel
from hlctdp.problem.commodity_table import CommodityTable
from hlctdp.problem.future import PROBABILITY_ERROR, SCALED_BY_PAIR, Future, require_room
from hlctdp.problem.keys import INSTANCE_KEYS, MAX_NODES, Futures, InstanceKeys, Matrix
from hlctdp.problem.lazy import LazyTuple

__all__ = [
    "MAX_NODES", "MAX_VALUE", "Commodity", "CommodityColumns", "CommodityTable", "DemandLevel", "Hub",
    "HubLevel", "Instance",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class HubLevel:
    """One size at which a hub can be opened. A `capacity` of None sets no limit."""

    capacity: float | None
    setup_cost: float
    transit_time: float

    def __post_init__(self) -> None:
        if self.capacity is not None:
            settle_amounts(self, "capacity")
        settle_amounts(self, "setup_cost", "transit_time")

    @property
    def max_load(self) -> float:
        """The capacity as a number: infinite without a limit."""
        return np.inf if self.capacity is None else self.capacity


@dataclass(frozen=True, slots=True)
class Hub:
    """A candidate hub, with its levels from the smallest up. If `required`, it must be open.

    Each unit that passes it pays the `handling_cost`.
    """

    node: str
    levels: tuple[HubLevel, ...]
    required: bool = False
    handling_cost: float = 0.0

    def __post_init__(self) -> None:
        settle_amounts(self, "handling_cost")
        object.__setattr__(self, "levels", tuple(self.levels))
        if not self.levels:
            raise InputError(f'hub "{self.node}" has no level')
        for number, (low, high) in enumerate(pairwise(self.levels), start=2):
            if low.capacity is None:
                raise InputError(f'only the last level of hub "{self.node}" can have no limit on capacity')
            for broken, rule in (
                (high.max_load <= low.max_load, "capacity must rise"),
                (high.setup_cost < low.setup_cost, "setup_cost must not fall"),
                (high.transit_time < low.transit_time, "transit_time must not fall"),
            ):
                if broken:
                    raise InputError(
                        f'the levels of hub "{self.node}" are out of order: '
                        f"{rule} from level {number - 1} to level {number}"
                    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Fields:
    """These come before the optional keys."""

    nodes: tuple[str, ...]
    alpha: float
    gamma: float
    cost: NDArray[np.float64]
    time: NDArray[np.float64]
    hubs: tuple[Hub, ...]
    commodities: LazyTuple[Commodity] = LazyTuple()  # noqa: RUF009
    name: str = "instance"
    labels: tuple[str, ...] | None = None
    coordinates: tuple[tuple[float, float], ...] | None = None
    geographic: bool = False
    recipe: Mapping[str, Any] | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance(InstanceKeys, _Fields):
    """A network with its candidate hubs and commodities.

    The matrices follow the order of `nodes`. A route from i to j through the hubs k and m costs
    `cost[i, k] + alpha cost[k, m] + cost[m, j]` per unit, and `gamma` discounts its time between the hubs.
    The optional keys of the problem, such as `max_hubs` and `allocation`, are fields too.

    Five fields only describe: `name`; `labels`, which are names for display; `coordinates`, which are
    (x, y) pairs, or (longitude, latitude) if `geographic`; and the `recipe` that generated the instance.
    """

    def __post_init__(self) -> None:
        for name in ("nodes", "hubs"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not 1 <= len(self.nodes) <= MAX_NODES:
            raise InputError(f"{len(self.nodes)} nodes, where 1 to {MAX_NODES} are allowed", place="nodes")
        settle_amounts(self, "alpha", "gamma")
        for key in INSTANCE_KEYS.values():
            if getattr(self, key.name) is not key.default:
                self._settle(key)
        if self.min_hubs is not None and self.max_hubs is not None and self.min_hubs > self.max_hubs:
            raise InputError(f"{self.min_hubs} is above max_hubs, which is {self.max_hubs}", place="min_hubs")
        self._check_names("nodes", "node", self.nodes)
        self._check_names("hubs", "hub", (hub.node for hub in self.hubs))
        if isinstance(given := vars(self)["commodities"], CommodityColumns) and given.nodes == self.nodes:
            object.__setattr__(self, "stated_commodities", given)
        _ = self.commodity_table  # making it checks the commodities
        for name in ("cost", "time"):
            object.__setattr__(self, name, self._checked_matrix(name))
        if self.futures:
            self._settle_futures()
        for name in ("labels", "coordinates"):
            values = getattr(self, name)
            if values is not None and len(values) != len(self.nodes):
                raise InputError(f"{len(values)} entries for {len(self.nodes)} nodes", place=name)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.nodes)} nodes, {len(self.hubs)} candidate hubs, "
            f"{len(self.commodity_table):,} commodities, alpha {self.alpha:g}, gamma {self.gamma:g}"
            + (f", {len(self.futures):,} futures>" if self.futures else ">")
        )

    @cached_property
    def stated_commodities(self) -> CommodityColumns:
        """The commodities just as they were given: for the checker, and for whatever copies the instance.

        Columns can be given as `commodities`. Then no record is made until someone reads that field.
        """
        return CommodityColumns.of(self.nodes, tuple(self.commodities))

    @cached_property
    def commodity_table(self) -> CommodityTable:
        """The commodities with an index, for the methods and the rest of the package."""
        if (given := vars(self).get("stated_commodities")) is not None:
            return CommodityTable(**{field.name: getattr(given, field.name) for field in fields(given)})
        return CommodityTable.of(self.nodes, tuple(self.commodities))

    def _settle(self, key: Declared) -> None:
        name, value = key.name, getattr(self, key.name)
        if (other := key.about.needs) and getattr(self, other) is INSTANCE_KEYS[other].default:
            raise InputError(f'it means nothing without "{other}"; give that too', place=name)
        if key.kind is Matrix:
            object.__setattr__(self, name, self._checked_matrix(name))
        elif key.kind is Futures:
            object.__setattr__(self, name, tuple(value or ()))
        elif key.kind is float:
            settle_amounts(self, name)
            if value > key.about.most:
                raise InputError(f"must be from 0 to {key.about.most:g}, not {value:g}", place=name)
        elif key.kind is int:
            if isinstance(value, bool) or not (isinstance(value, Real) and value % 1 == 0):
                raise InputError(f"expected a whole number, found {value!r}", place=name)
            if not 0 <= float(value) <= key.about.most:
                raise InputError(f"must be from 0 to {key.about.most}, not {float(value):g}", place=name)
            object.__setattr__(self, name, round(value))
        elif value not in key.words:
            words = '" or "'.join(key.words)
            raise InputError(f'must be "{words}", not "{value!s:.40}"', place=name)

    def _check_names(self, key: str, kind: str, names: Iterable[str]) -> None:
        known, seen = set(self.nodes), dict[str, int]()
        for position, name in enumerate(names):
            if name not in known:
                raise InputError(f'unknown node "{name}"', place=f"{key}[{position}]")
            if seen.setdefault(name, position) != position:
                cause = f'duplicate {kind} "{name}", first given at {key}[{seen[name]}]'
                raise InputError(cause, place=f"{key}[{position}]")

    def _settle_futures(self) -> None:
        require_room(len(self.futures), len(self.commodity_table))
        candidates, seen, settled = {hub.node for hub in self.hubs}, dict[str, int](), []
        for at, future in enumerate(self.futures):
            if not isinstance(future, Future):
                raise InputError(f"expected a Future, found {type(future).__name__}", place=f"futures[{at}]")
            if seen.setdefault(future.name, at) != at:
                cause = f'duplicate future "{future.name}", first given at futures[{seen[future.name]}]'
                raise InputError(cause, place=f"futures[{at}]")
            for number, node in enumerate(future.failed):
                if node not in candidates:
                    raise InputError(
                        f'"{node}" is not a candidate hub', place=f"futures[{at}].failed[{number}]"
                    )
            scales = {
                name: value for name in SCALED_BY_PAIR if not isinstance(value := getattr(future, name), Real)
            }
            settled.append(
                replace(
                    future,
                    **{name: self._square(rows, f"futures[{at}].{name}") for name, rows in scales.items()},
                )
            )
        if abs((total := math.fsum(future.probability for future in settled)) - 1) > PROBABILITY_ERROR:
            raise InputError(f"the probabilities add up to {total:.9g}, and not to 1", place="futures")
        object.__setattr__(self, "futures", tuple(settled))

    def _square(self, rows: Any, name: str) -> Any:
        """A read-only matrix of amounts."""
        n = len(self.nodes)
        if len(rows) != n:
            raise InputError(f"{len(rows)} rows for {n} nodes", place=name)
        for i, row in enumerate(rows):
            if len(row) != n:
                raise InputError(f"ragged matrix: {len(row)} values for {n} nodes", place=f"{name}[{i}]")
        matrix = np.array(rows, dtype=np.float64, order="C")
        for i, j in np.argwhere(refused(matrix)):
            require_amount(matrix[i, j], f"{name}[{i}][{j}]")
        return sealed(matrix)

    def _checked_matrix(self, name: str) -> NDArray[np.float64]:
        matrix: NDArray[np.float64] = self._square(getattr(self, name), name)
        for i in np.flatnonzero(matrix.diagonal()).tolist():
            cause = f'the {name} from node "{self.nodes[i]}" to itself must be 0, not {matrix[i, i]:g}'
            raise InputError(cause, place=f"{name}[{i}][{i}]")
        return matrix
