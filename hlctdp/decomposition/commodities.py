"""The commodities as kernels read them: one row for each choice of at most one demand level."""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats, Ints

ABSENT = -1.0
"""The deadline of a level that cannot be chosen."""
NO_DEADLINE = 1e300
"""Finite, so that an infinite time can stand for a route that does not exist."""


class Commodities(NamedTuple):
    """C commodities with R levels. Deadlines include the rounding slack."""

    origin: Ints  # (C,) node
    destination: Ints  # (C,) node
    required: Bools  # (C,) it needs a route through hubs
    outside: Floats  # (C,) what it earns without one, and -inf if it is required
    demand: Floats  # (C, R)
    income: Floats  # (C, R) demand * revenue
    rate: Floats  # (C, R) demand * cost factor, which multiplies a route's unit cost
    deadline: Floats  # (C, R)
    ceiling: Floats  # (C, R) no option earns more
    scale: Floats  # (C,) the money that is at stake; step sizes and margins are shares of it

    @property
    def least_demand(self) -> Floats:
        """(C,) what every solution serves."""
        least = np.where(self.deadline >= 0, self.demand, np.inf).min(axis=1)
        return np.where(self.required & (least < np.inf), least, 0)

    def take(self, rows: Ints | slice) -> "Commodities":
        return Commodities._make(array[rows] for array in self)

    def times(self, demand: Floats, money: Floats) -> "Commodities":
        """The same commodities, with each one's amounts of demand and of money multiplied."""
        return self._replace(
            demand=self.demand * demand[:, None],
            outside=self.outside * money,
            income=self.income * money[:, None],
            rate=self.rate * demand[:, None],
            ceiling=self.ceiling * money[:, None],
            scale=self.scale * money,
        )


def rows_of(arrays: Arrays, cheapest: Floats, fastest: Floats) -> Commodities:
    """The rows, without the levels that no route can serve or make pay. Their scale is not yet set.

    `cheapest` and `fastest` are lower bounds on a route's unit cost and time, by origin and destination.
    """
    origin, destination, required, demand = arrays.origin, arrays.destination, arrays.needs_hub, arrays.demand
    deadline = np.minimum(arrays.max_time * SLACK, NO_DEADLINE)
    income, rate = demand * arrays.revenue, demand * arrays.cost_factor
    possible = arrays.has_demand_level & (fastest[origin, destination, None] <= deadline)
    possible &= demand <= arrays.capacity.max(initial=-1) * SLACK
    profit = income - rate * cheapest[origin, destination, None]
    possible &= (profit > arrays.outside[:, None]) | required[:, None]
    ceiling = np.where(possible, profit, -np.inf)
    return Commodities(
        origin, destination, required, arrays.outside, demand * possible, income * possible, rate * possible,
        np.where(possible, deadline, ABSENT), ceiling, np.zeros(len(origin)),
    )  # fmt: skip


class Kind(NamedTuple):
    """The `rows` that may use a hub, at the positions `kept` in their future, and what the others earn."""

    rows: Commodities
    kept: Ints
    base: float


def kinds_of(rows: Commodities, futures: int) -> tuple[Ints, list[Kind]]:
    """Futures with the same commodities are of one kind. Returns each future's kind, and the kinds."""
    size, numbers, kind, kinds = len(rows.origin) // futures, dict[bytes, int](), [], list[Kind]()
    for f in range(futures):
        own = rows.take(slice(f * size, (f + 1) * size))
        digest = hashlib.sha256(b"".join(column.tobytes() for column in own if futures > 1)).digest()
        kind.append(numbers.setdefault(digest, len(kinds)))
        if kind[-1] == len(kinds):
            may_use_hubs = own.required | (own.deadline >= 0).any(axis=1)
            kept = np.flatnonzero(may_use_hubs)
            kinds.append(Kind(own.take(kept), kept, math.fsum(own.outside[~may_use_hubs])))
    return np.array(kind), kinds


def twins(commodities: Commodities, source: Ints, nodes: int) -> Ints:
    """For each commodity, the opposite one if their demands are the same, or else -1.

    Rows that share a `source` are the levels of a `together` commodity, and are matched level by level.
    """
    origin, destination, demand = commodities.origin, commodities.destination, commodities.demand
    level = (commodities.deadline >= 0).argmax(axis=1) * (np.bincount(source)[source] > 1)
    row = np.full((level.max(initial=0) + 1, nodes, nodes), -1)
    row[level, origin, destination] = own = np.arange(len(origin))
    opposite = row[level, destination, origin]
    mutual = (opposite >= 0) & (opposite != own) & (opposite[opposite] == own)
    alike = ((demand == demand[opposite]) | (demand == 0) | (demand[opposite] == 0)).all(axis=1)
    return np.where(mutual & alike, opposite, -1)
