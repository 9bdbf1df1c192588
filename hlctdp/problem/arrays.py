"""An instance as dense arrays, the form in which every method reads it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hlctdp.problem.instance import Instance

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SLACK = 1 + 5e-10
"""Methods stretch deadlines and capacities by this, so that 0.1 + 0.2 fits 0.3. The checker allows more."""


@dataclass(frozen=True, eq=False)
class Arrays:
    """K candidate hubs with up to L levels, and C commodities with up to R levels.

    Levels that a hub or a commodity lacks hold 0, and are False in `has_hub_level` or `has_demand_level`.
    """

    alpha: float
    gamma: float
    cost: Floats  # (n, n)
    time: Floats  # (n, n)
    hub_node: Ints  # (K,)
    has_hub_level: Bools  # (K, L)
    capacity: Floats  # (K, L)
    setup_cost: Floats  # (K, L)
    transit_time: Floats  # (K, L)
    origin: Ints  # (C,) node
    destination: Ints  # (C,) node
    origin_hub: Ints  # (C,) the hub at the origin, or -1
    destination_hub: Ints  # (C,)
    has_demand_level: Bools  # (C, R)
    demand: Floats  # (C, R)
    revenue: Floats  # (C, R)
    max_time: Floats  # (C, R), infinite without a limit

    @classmethod
    def of(cls, instance: Instance) -> "Arrays":
        position = {node: index for index, node in enumerate(instance.nodes)}
        hub_node = np.array([position[hub.node] for hub in instance.hubs], dtype=np.int64)
        hub_at = np.full(len(position), -1, dtype=np.int64)
        hub_at[hub_node] = np.arange(len(hub_node))
        origin = np.array([position[c.origin] for c in instance.commodities], dtype=np.int64)
        destination = np.array([position[c.destination] for c in instance.commodities], dtype=np.int64)
        has_hub_level, capacity, setup_cost, transit_time = _padded(
            [[(v.capacity, v.setup_cost, v.transit_time) for v in hub.levels] for hub in instance.hubs]
        )
        has_demand_level, demand, revenue, max_time = _padded(
            [
                [(v.demand, v.revenue, np.inf if v.max_time is None else v.max_time) for v in c.levels]
                for c in instance.commodities
            ]
        )
        return cls(
            float(instance.alpha), float(instance.gamma), instance.cost, instance.time,
            hub_node, has_hub_level, capacity, setup_cost, transit_time,
            origin, destination, hub_at[origin], hub_at[destination],
            has_demand_level, demand, revenue, max_time,
        )  # fmt: skip


def _padded(rows: list[list[tuple[float, float, float]]]) -> tuple[Bools, Floats, Floats, Floats]:
    counts = np.array([len(row) for row in rows], dtype=np.int64)
    present = np.arange(counts.max(initial=1)) < counts[:, None]
    values = np.zeros((3, *present.shape))
    values[:, present] = np.array([level for row in rows for level in row]).reshape(-1, 3).T
    return present, values[0], values[1], values[2]
