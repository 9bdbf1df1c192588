"""An instance as dense arrays, the form in which every method reads it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hlctdp.problem.bulk import column, positions
from hlctdp.problem.future import Future
from hlctdp.problem.instance import Instance
from hlctdp.problem.keys import INSTANCE_KEYS, InstanceKeys
from hlctdp.problem.tail import Tail

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SLACK = 1 + 5e-10
"""Methods stretch deadlines and capacities by this, so that 0.1 + 0.2 fits 0.3. The checker allows more."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Arrays(InstanceKeys):
    """K candidate hubs with up to L levels, and C commodities with up to R levels.

    The commodities stand once for each of the F futures, of which an ordinary instance has one.
    Each level of a `together` commodity is a commodity of its own here, and keeps its number.
    Levels that a hub or a commodity lacks hold 0, and are False in `has_hub_level` or `has_demand_level`.
    """

    alpha: float
    gamma: float
    cost: Floats  # (n, n)
    time: Floats  # (n, n)
    min_hubs: int  # 0 without a limit; above K, the instance is infeasible
    max_hubs: int  # at most K
    hub_node: Ints  # (K,)
    hub_required: Bools  # (K,)
    handling_cost: Floats  # (K,)
    has_hub_level: Bools  # (K, L)
    capacity: Floats  # (K, L), infinite without a limit
    setup_cost: Floats  # (K, L)
    transit_time: Floats  # (K, L)
    failed: Bools  # (F, K)
    weights: Tail
    future: Ints  # (C,)
    commodity: Ints  # (C,) its position in the instance, counted on through the futures
    origin: Ints  # (C,) node
    destination: Ints  # (C,) node
    origin_hub: Ints  # (C,) the hub at the origin, or -1 if there is none or it has failed
    destination_hub: Ints  # (C,)
    required: Bools  # (C,)
    has_demand_level: Bools  # (C, R)
    demand: Floats  # (C, R)
    revenue: Floats  # (C, R)
    max_time: Floats  # (C, R), infinite without a limit
    cost_factor: Floats  # (C, R)

    @classmethod
    def of(cls, instance: Instance) -> "Arrays":
        hubs, table = instance.hubs, instance.commodity_table
        hub_names = [hub.node for hub in hubs]
        hub_at = positions(instance.nodes, hub_names)
        hub_levels = [level for hub in hubs for level in hub.levels]
        counts = np.array([len(hub.levels) for hub in hubs], dtype=np.int64)
        has_hub_level = np.arange(counts.max(initial=1)) < counts[:, None]
        owner = table.owner
        number = np.arange(len(owner)) - owner.searchsorted(owner)
        starts_row = table.together[owner] | (number == 0)
        c = owner[starts_row]
        has_demand_level = np.zeros((len(c), table.level_count.max(initial=1)), np.bool_)
        has_demand_level[starts_row.cumsum() - 1, number] = True
        futures = instance.futures or (Future("certain", 1.0),)
        failed = np.array([[name in future.failed for name in hub_names] for future in futures], np.bool_)
        hub_at = np.where(np.pad(failed, ((0, 0), (0, 1)))[:, hub_at], -1, hub_at)
        ends, shape, count = (table.origin[c], table.destination[c]), instance.cost.shape, len(futures)

        def by_level(values: Floats, scale: str | None = None) -> Floats:
            padded = _padded(values, has_demand_level)
            if not instance.futures:
                return padded
            scales = (np.broadcast_to(getattr(one, scale) if scale else 1.0, shape)[ends] for one in futures)
            return np.concatenate([padded * factors[:, None] for factors in scales])

        keys = {name: getattr(instance, name) for name in INSTANCE_KEYS}
        keys["min_hubs"] = instance.min_hubs or 0
        keys["max_hubs"] = len(hubs) if instance.max_hubs is None else min(instance.max_hubs, len(hubs))
        return cls(
            **keys,
            alpha=float(instance.alpha),
            gamma=float(instance.gamma),
            cost=instance.cost,
            time=instance.time,
            hub_node=positions(hub_names, instance.nodes),
            hub_required=column(hubs, "required", bool),
            handling_cost=column(hubs, "handling_cost"),
            has_hub_level=has_hub_level,
            capacity=_padded(column(hub_levels, "max_load"), has_hub_level),
            setup_cost=_padded(column(hub_levels, "setup_cost"), has_hub_level),
            transit_time=_padded(column(hub_levels, "transit_time"), has_hub_level),
            failed=failed,
            weights=Tail.of([future.probability for future in futures], instance.tail),
            future=np.repeat(np.arange(count), len(c)),
            commodity=(len(table) * np.arange(count)[:, None] + c).ravel(),
            origin=np.tile(ends[0], count),
            destination=np.tile(ends[1], count),
            origin_hub=hub_at[:, ends[0]].ravel(),
            destination_hub=hub_at[:, ends[1]].ravel(),
            required=np.tile(table.required[c], count),
            has_demand_level=np.tile(has_demand_level, (count, 1)),
            demand=by_level(table.demand, "demand_scale"),
            revenue=by_level(table.revenue, "revenue_scale"),
            max_time=by_level(table.max_time),
            cost_factor=by_level(table.cost_factor, "cost_scale"),
        )

    @cached_property
    def direct_profit(self) -> Floats:
        """(C, R) What each level earns on its direct route, or -inf without one that is on time."""
        if self.direct is None:
            return np.broadcast_to(-np.inf, self.demand.shape)
        ends = self.origin[:, None], self.destination[:, None]
        profit = self.demand * (self.revenue - self.cost_factor * (self.direct * self.cost[ends]))
        profit -= 0 if self.direct_cost is None else self.direct_cost[ends]
        return np.where(self.has_demand_level & (self.time[ends] <= self.max_time * SLACK), profit, -np.inf)

    @cached_property
    def outside(self) -> Floats:
        """(C,) The most that a commodity earns without a hub: direct, or unserved. -inf if it needs one."""
        return np.maximum(self.direct_profit.max(axis=1), np.where(self.required, -np.inf, 0))

    @cached_property
    def needs_hub(self) -> Bools:
        return self.outside == -np.inf

    @cached_property
    def falls_back(self) -> Bools:
        """(C,) It goes direct unless it takes a route through hubs."""
        return ~self.needs_hub & (self.required | (self.outside > 0))


def _padded(values: Floats, present: Bools) -> Floats:
    padded = np.zeros(present.shape)
    padded[present] = values
    return padded
