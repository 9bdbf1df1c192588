"""An instance of the problem. Every record refuses impossible values when it is built."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hlctdp.errors import InputError

MAX_NODES = 1000
MAX_VALUE = 1e100
"""Products of two values, and sums of those, stay far from overflow."""


def require_amount(value: float, name: str) -> None:
    """Refuse anything but a finite number that is not negative."""
    if math.isnan(value):
        raise InputError("NaN is not a number", place=name)
    if value < 0:
        raise InputError(f"{value:g} is negative", place=name)
    if float(value) > MAX_VALUE:
        raise InputError(f"{value:g} is above the limit of {MAX_VALUE:g}", place=name)


@dataclass(frozen=True, slots=True)
class HubLevel:
    """One size at which a hub can be opened."""

    capacity: float
    setup_cost: float
    transit_time: float

    def __post_init__(self) -> None:
        for name in ("capacity", "setup_cost", "transit_time"):
            require_amount(getattr(self, name), name)


@dataclass(frozen=True, slots=True)
class Hub:
    """A candidate hub, with its levels from the smallest up."""

    node: str
    levels: tuple[HubLevel, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(self.levels))
        if not self.levels:
            raise InputError(f'hub "{self.node}" has no level')
        for number, (low, high) in enumerate(pairwise(self.levels), start=2):
            for broken, rule in (
                (high.capacity <= low.capacity, "capacity must rise"),
                (high.setup_cost < low.setup_cost, "setup_cost must not fall"),
                (high.transit_time < low.transit_time, "transit_time must not fall"),
            ):
                if broken:
                    raise InputError(
                        f'the levels of hub "{self.node}" are out of order: '
                        f"{rule} from level {number - 1} to level {number}"
                    )


@dataclass(frozen=True, slots=True)
class DemandLevel:
    """One offer to a commodity: the demand it draws, its revenue per unit, and its deadline, if any."""

    demand: float
    revenue: float
    max_time: float | None = None

    def __post_init__(self) -> None:
        require_amount(self.demand, "demand")
        require_amount(self.revenue, "revenue")
        if self.max_time is not None:
            require_amount(self.max_time, "max_time")


@dataclass(frozen=True, slots=True)
class Commodity:
    """An ordered pair of nodes, which can be served at one of its levels or not at all."""

    origin: str
    destination: str
    levels: tuple[DemandLevel, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(self.levels))
        if not self.levels:
            raise InputError(f'commodity "{self.origin}" to "{self.destination}" has no level')


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """A network with its candidate hubs and commodities.

    `cost` and `time` follow the order of `nodes`; `alpha` and `gamma` discount them between hubs.
    The other fields only describe: `labels` are names for display, `coordinates` are (x, y) pairs, which
    are (longitude, latitude) if `geographic`, and `recipe` holds the parameters that generated the instance.
    """

    nodes: tuple[str, ...]
    alpha: float
    gamma: float
    cost: NDArray[np.float64] = field(repr=False)
    time: NDArray[np.float64] = field(repr=False)
    hubs: tuple[Hub, ...] = field(repr=False)
    commodities: tuple[Commodity, ...] = field(repr=False)
    name: str = "instance"
    labels: tuple[str, ...] | None = field(default=None, repr=False)
    coordinates: tuple[tuple[float, float], ...] | None = field(default=None, repr=False)
    geographic: bool = field(default=False, repr=False)
    recipe: Mapping[str, Any] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ("nodes", "hubs", "commodities"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not 1 <= len(self.nodes) <= MAX_NODES:
            raise InputError(f"{len(self.nodes)} nodes, where 1 to {MAX_NODES} are allowed", place="nodes")
        require_amount(self.alpha, "alpha")
        require_amount(self.gamma, "gamma")
        self._check_names("nodes", "node", ((node,) for node in self.nodes))
        self._check_names("hubs", "hub", ((hub.node,) for hub in self.hubs))
        self._check_names("commodities", "commodity", ((c.origin, c.destination) for c in self.commodities))
        for name in ("cost", "time"):
            object.__setattr__(self, name, self._checked_matrix(name))
        for name in ("labels", "coordinates"):
            values = getattr(self, name)
            if values is not None and len(values) != len(self.nodes):
                raise InputError(f"{len(values)} entries for {len(self.nodes)} nodes", place=name)

    def _check_names(self, key: str, kind: str, entries: Iterable[tuple[str, ...]]) -> None:
        known, seen = set(self.nodes), dict[tuple[str, ...], int]()
        for position, names in enumerate(entries):
            for name in names:
                if name not in known:
                    raise InputError(f'unknown node "{name}"', place=f"{key}[{position}]")
            if seen.setdefault(names, position) != position:
                quoted = " to ".join(f'"{name}"' for name in names)
                cause = f"duplicate {kind} {quoted}, first given at {key}[{seen[names]}]"
                raise InputError(cause, place=f"{key}[{position}]")

    def _checked_matrix(self, name: str) -> NDArray[np.float64]:
        rows, n = getattr(self, name), len(self.nodes)
        if len(rows) != n:
            raise InputError(f"{len(rows)} rows for {n} nodes", place=name)
        for i, row in enumerate(rows):
            if len(row) != n:
                raise InputError(f"ragged matrix: {len(row)} values for {n} nodes", place=f"{name}[{i}]")
        matrix = np.array(rows, dtype=np.float64, order="C")
        for i, j in np.argwhere(~((matrix >= 0) & (matrix <= MAX_VALUE))):
            require_amount(matrix[i, j], f"{name}[{i}][{j}]")
        for i in np.flatnonzero(matrix.diagonal()).tolist():
            cause = f'the {name} from node "{self.nodes[i]}" to itself must be 0, not {matrix[i, i]:g}'
            raise InputError(cause, place=f"{name}[{i}][{i}]")
        matrix.flags.writeable = False
        return matrix
