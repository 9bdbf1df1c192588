"""A quick test for instances in which no hub can earn its set-up cost."""

import numpy as np

from hlctdp.problem.arrays import Floats
from hlctdp.problem.instance import Instance

NOTHING_PAYS = "nothing can pay: no hub can earn its set-up cost, so the optimum opens none, at profit 0"


def nothing_can_pay(instance: Instance) -> bool:
    """True only if the optimum is 0.

    Credit a hub with the margin of its one-hub routes and half that of its two-hub routes. A solution's
    profit is then the sum over its hubs of credit less set-up cost, and a fractional knapsack over the
    offers bounds each credit.
    """
    position = {node: index for index, node in enumerate(instance.nodes)}
    offers = [
        (position[c.origin], position[c.destination], level.demand, level.revenue, level.max_time)
        for c in instance.commodities
        for level in c.levels
        if level.demand
    ]
    if not offers:
        return True
    origin, destination, demand, revenue, deadline = np.array(offers, dtype=np.float64).T
    i, j = origin.astype(int), destination.astype(int)
    deadline = np.nan_to_num(deadline, nan=np.inf) * (1 + 1e-9)
    for hub in instance.hubs:
        if all(level.capacity * revenue.max() <= level.setup_cost for level in hub.levels):
            continue
        k = position[hub.node]
        cost_one, cost_two = _through(instance.cost, instance.alpha, k, i, j)
        time_one, time_two = _through(instance.time, instance.gamma, k, i, j)
        for level in hub.levels:
            one = (revenue - cost_one) * (time_one + level.transit_time <= deadline)
            two = (revenue - cost_two) * (time_two + level.transit_time <= deadline)
            if _knapsack(np.maximum(one, two / 2), demand, level.capacity) > level.setup_cost:
                return False
    return True


def _through(matrix: Floats, discount: float, k: int, i: np.ndarray, j: np.ndarray) -> tuple[Floats, Floats]:
    """From i to j: the route through k alone, and the least of all routes with k first or last."""
    onward = (discount * matrix[k, :, None] + matrix).min(axis=0)
    inward = (matrix + discount * matrix[None, :, k]).min(axis=1)
    return matrix[i, k] + matrix[k, j], np.minimum(matrix[i, k] + onward[j], inward[i] + matrix[k, j])


def _knapsack(margin: Floats, demand: Floats, capacity: float) -> float:
    paying = np.flatnonzero(margin > 0)
    order = paying[np.argsort(-margin[paying])]
    taken = np.diff(np.minimum(np.cumsum(demand[order]), capacity), prepend=0.0)
    return float(margin[order] @ taken)
