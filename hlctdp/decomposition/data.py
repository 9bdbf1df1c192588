"""The instance in the form that kernels read. A site is a hub at one level: site = hub * L + level."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats, Ints

_FINEST_DIVISOR = 1e-6
_DIVISOR_ERROR = 1e-13


class Data(NamedTuple):
    """Capacities and deadlines include the rounding slack. A demand level that is absent has demand 0."""

    cost: Floats  # (n, n)
    time: Floats  # (n, n)
    alpha: float
    gamma: float
    site_exists: Bools  # (S,)
    site_hub: Ints  # (S,)
    site_node: Ints  # (S,)
    capacity: Floats  # (S,)
    setup_cost: Floats  # (S,)
    transit_time: Floats  # (S,)
    origin: Ints  # (C,) node
    destination: Ints  # (C,) node
    origin_hub: Ints  # (C,) hub, or -1
    destination_hub: Ints  # (C,) hub, or -1
    twin: Ints  # (C,) the opposite commodity if its demands are the same, or -1
    demand: Floats  # (C, R)
    revenue: Floats  # (C, R)
    deadline: Floats  # (C, R)

    @classmethod
    def of(cls, arrays: Arrays) -> "Data":
        hubs, levels = arrays.capacity.shape
        site_hub = np.repeat(np.arange(hubs), levels)
        # Copies are writable and contiguous, so that every instance has the same compiled signature.
        return cls(
            arrays.cost.copy(),
            arrays.time.copy(),
            arrays.alpha,
            arrays.gamma,
            arrays.has_hub_level.flatten(),
            site_hub,
            arrays.hub_node[site_hub],
            _usable(arrays.capacity.flatten() * SLACK, arrays.demand),
            arrays.setup_cost.flatten(),
            arrays.transit_time.flatten(),
            arrays.origin,
            arrays.destination,
            arrays.origin_hub,
            arrays.destination_hub,
            _twins(arrays),
            arrays.demand.copy(),
            arrays.revenue.copy(),
            arrays.max_time * SLACK,
        )


def _usable(capacity: Floats, demand: Floats) -> Floats:
    """Capacities cut to the total demand, and to a multiple of the demands' common divisor, if any."""
    capacity = np.minimum(capacity, demand.max(axis=1).sum() * SLACK)
    amounts = np.unique(demand[demand > 0])
    unit = amounts[0] if len(amounts) else 0.0
    while unit > _FINEST_DIVISOR * capacity.max(initial=0):
        ratios = amounts / unit
        uneven = ratios[np.abs(ratios - ratios.round()) > _DIVISOR_ERROR * ratios]
        if not len(uneven):
            stretch = 1 + 4 * _DIVISOR_ERROR
            return np.minimum(capacity, np.floor(capacity / unit * stretch) * unit * stretch)
        denominator = Fraction(uneven[0]).limit_denominator(round(1 / _FINEST_DIVISOR)).denominator
        if denominator == 1:
            break
        unit /= denominator
    return capacity


def _twins(arrays: Arrays) -> Ints:
    commodity = np.full(arrays.cost.shape, -1)
    commodity[arrays.origin, arrays.destination] = np.arange(len(arrays.origin))
    opposite = commodity[arrays.destination, arrays.origin]
    alike = (arrays.demand == arrays.demand[opposite]).all(axis=1) & (arrays.origin != arrays.destination)
    return np.where(alike, opposite, -1)
