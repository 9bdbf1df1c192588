"""Folding: in the classical problem with single allocation, the two directions of a pair count as one.

Both directions pass the same two hubs, so with symmetric costs they pay alike between those. What they pay on
the other legs, and the load that a hub collects, depend on one place's hub alone. So those may be spread anew
over that place's commodities. Every network keeps its profit and its loads, with half the commodities.
"""

from dataclasses import replace

import numpy as np

from hlctdp.decomposition.commodities import NO_DEADLINE
from hlctdp.decomposition.data import Data, min_plus
from hlctdp.problem.arrays import Floats, Ints


def folded(data: Data) -> Data:
    """The folded data, which give bounds but no routes. Data that cannot be folded stay as they are."""
    if data.stated_futures:
        return replace(data, stated_futures=tuple(map(folded, data.stated_futures)))
    rows, places, is_barred = data.commodities, data.places, np.isinf(data.transfer_time)
    has_no_choice = rows.demand.shape[1] == 1 and rows.required.all() and (rows.deadline == NO_DEADLINE).all()
    is_symmetric = not len(data.link_cost) and (data.transfer_cost == data.transfer_cost.T).all()
    is_symmetric &= (is_barred == is_barred.T).all()
    if not (places and len(rows.origin) and has_no_choice and is_symmetric):
        return data
    i, j = rows.origin, rows.destination
    is_turned = (i < j) == ((i + j) % 2 == 0)  # so each place starts about half of its pairs
    pairs, first, pair = np.unique(
        np.where(is_turned, j * places + i, i * places + j), return_index=True, return_inverse=True
    )
    origin, destination = np.divmod(pairs, places)
    demand, income, rate = (_sums(pair, values) for values in (rows.demand, rows.income, rows.rate))
    if not data.loads_last:
        collected, started = _sums(i, rows.demand, places), _sums(origin, demand, places)
        if (collected[started == 0] > 0).any():
            return data
        demand *= _share(collected, started)[origin]

    sent, received = _sums(i, rows.rate, places), _sums(j, rows.rate, places)
    access = _share(sent * data.first_cost + received * data.last_cost, sent + received)
    cheapest = min_plus(min_plus(access, data.transfer_cost), access.T)[origin, destination] * (1 - 1e-15)
    commodities = rows.take(first)._replace(
        origin=origin,
        destination=destination,
        demand=demand,
        income=income,
        rate=rate,
        ceiling=income - rate * cheapest[:, None],
        scale=_sums(pair, rows.scale).ravel(),
    )
    return replace(
        data, first_cost=access, last_cost=access, commodities=commodities, source=data.source[first]
    )


def _sums(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The sum of each group, as a column."""
    return np.bincount(group, values.ravel(), groups).astype(float)[:, None]


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)
