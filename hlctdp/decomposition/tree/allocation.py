"""Finding a good allocation of the places to given sites. It proves nothing.

If all other places stayed where they are, each place would have its own worth and load at each site. That is
a knapsack problem like a leaf's, with places for commodities. It is solved again from where it leads.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.jit import inline_kernel, lean_kernel
from hlctdp.decomposition.leaves.choices import PricedChoices
from hlctdp.decomposition.leaves.knapsack.core import Choices, whole
from hlctdp.decomposition.leaves.knapsack.search import lp_prices
from hlctdp.decomposition.leaves.relax_and_fix import relax_and_fix
from hlctdp.decomposition.options import Legs, route_cost, route_time
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import FREE, OFF, ON
from hlctdp.problem.arrays import Floats, Ints

STRANDED = 1e3
"""What a required commodity without a route counts as losing, in units of its scale."""


class _Effects(NamedTuple):
    """Of moving one place. A load is the least demand of required commodities; all other demand pays rent."""

    worth: Floats  # (n, S) what the place's commodities earn with it at each site
    load: Floats  # (n, S) what it brings there, beyond what the other places do
    carried: Floats  # (S,) each site's load now
    earned: Floats  # (1,) by all commodities now


def reallocated(data: Data, network: Region, prices: Floats, enough: float) -> Region:
    """The network with a better allocation, as far as that is likely to earn more than `enough`."""
    sites, switches, places = network.sites, network.switches.copy(), np.arange(data.places)
    hub, capacity = data.site_hub[sites], data.capacity[sites]
    best = home = switches[: data.places, hub].argmin(axis=1)  # ON is below OFF
    switches[: data.places] = FREE
    legs, top = Legs.of(data, sites, network.forced, switches), (-np.inf, -np.inf)
    rounds = data.tuning.guessing.reallocations
    enough += data.setup_cost[sites].sum() - prices @ capacity
    for rounds_left in range(rounds, -1, -1):
        worth, load = np.zeros((2, data.places, len(sites)))
        now = _Effects(worth, load, np.zeros(len(sites)), np.zeros(1))
        _weigh(data.commodities, legs, prices, home, now)
        excess = (now.carried - capacity).max(initial=0)
        if (merit := (-excess, now.earned[0])) > top:
            best, top = home, merit
        if not rounds_left:
            break
        gain = worth - worth[places, home, None]
        gain[legs.node] = np.where(np.eye(len(sites)), 0, -np.inf)
        room = capacity - now.carried + np.bincount(home, load[places, home], len(sites))
        least = enough + prices @ np.minimum(now.carried, capacity) - now.earned[0]
        if excess and rounds_left < rounds:  # moves have upset each other, so now as few as possible are made
            gain, least = gain - data.place_scale[:, None] * (np.arange(len(sites)) != home[:, None]), -np.inf
        moved = _packed(data, gain, load, room, least)
        if moved is None and excess and legs.loads_last:  # places that move together bring less than apart
            moved = _packed(data, gain, load, room + excess / 2, least)
        if moved is None or not (excess or (gain[places, moved] > 0).any()):
            break
        home = moved
    switches[: data.places] = OFF
    switches[places, hub[best]] = ON
    return replace(network, switches=switches)


def _packed(data: Data, gain: Floats, load: Floats, room: Floats, least: float) -> Ints | None:
    """A site for each place within the `room`, or None if none is found that gains more than `least`."""
    (count, none), favourite = gain.shape, gain.argmax(axis=1)
    if not gain.max(axis=1).sum() > least:
        return None
    if (np.bincount(favourite, load[np.arange(count), favourite], none) <= room).all():
        return np.asarray(favourite)
    worst = -float(np.abs(gain[np.isfinite(gain)]).sum()) - 1e-3
    profit, load = np.column_stack([np.full(count, 2 * worst), gain]), np.pad(load, ((0, 0), (1, 0)))
    place, column = np.nonzero(np.isfinite(profit))
    site, nowhere = np.where(column, column - 1, none), np.full(len(place), none)
    start = place.searchsorted(np.arange(count + 1))
    choices = Choices(
        start, site, nowhere, site, np.zeros_like(site), load[place, column], profit[place, column]
    )
    room, tuning = np.maximum(room, 1e-12), data.tuning.packing
    priced = PricedChoices.of(choices, lp_prices(whole(choices, room)), room)
    if not priced.bound > (least := max(least, worst)):
        return None
    search = relax_and_fix(priced, priced.loss, room, least, tuning.stage_work, tuning)
    try:
        while True:
            next(search)
    except StopIteration as end:
        return None if end.value is None else site[np.sort(end.value)] % none


@lean_kernel
def _weigh(rows: Commodities, legs: Legs, prices: Floats, home: Ints, out: _Effects) -> None:
    """Add each commodity's best profit, less rent, to both of its places, with that end at each site."""
    for c in range(len(rows.origin)):
        i, j, least = rows.origin[c], rows.destination[c], np.inf if rows.required[c] else 0.0
        for r in range(rows.demand.shape[1]):
            least = min(least, rows.demand[c, r]) if rows.deadline[c, r] >= 0 else least
        a, b = home[i], home[j]
        out.earned[0] += _earnings(rows, c, legs, prices, a, b, least)
        out.carried[a] += least
        out.carried[b] += least * legs.loads_last * (a != b)
        for s in range(len(prices)):
            out.worth[i, s] += _earnings(rows, c, legs, prices, s, s if i == j else b, least)
            out.load[i, s] += least * (1 - legs.loads_last * ((s == b) & (i != j)))
            if i != j:
                out.worth[j, s] += _earnings(rows, c, legs, prices, a, s, least)
                out.load[j, s] += least * legs.loads_last * (s != a)


@inline_kernel
def _earnings(rows: Commodities, c: int, legs: Legs, prices: Floats, a: int, b: int, least: float) -> float:
    """The best profit through the sites a and b, less the rent for the demand beyond the `least`."""
    i, j, best = rows.origin[c], rows.destination[c], max(-STRANDED * rows.scale[c], rows.outside[c])
    cost, time = route_cost(legs, i, a, b, j), route_time(legs, i, a, b, j)
    rent = prices[a] + prices[b] * legs.loads_last * (a != b)
    for r in range(rows.demand.shape[1]):
        profit = rows.income[c, r] - rows.rate[c, r] * cost - (rows.demand[c, r] - least) * rent
        best = max(best, profit if time <= rows.deadline[c, r] else best)
    return best
