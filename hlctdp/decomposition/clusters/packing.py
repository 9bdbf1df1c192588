"""Making the hard loads fit, which moves of single places often cannot.

If all other places stayed where they are, each place would have its own worth and load at each hub. That is
a knapsack problem like a leaf's, with places for commodities.
"""

import numpy as np

from hlctdp.decomposition.clusters.moves import ALL, HARD, Clusters, Ends, tabulate
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.leaves.choices import PricedChoices
from hlctdp.decomposition.leaves.knapsack.core import Choices, whole
from hlctdp.decomposition.leaves.knapsack.search import lp_prices
from hlctdp.decomposition.leaves.relax_and_fix import relax_and_fix
from hlctdp.problem.arrays import Floats, Ints


def repacked(data: Data, ends: Ends, now: Clusters, own: Ints, least: float, is_retry: bool) -> Ints | None:
    """A hub for each place, or None if none is found that gains more than `least`.

    The hubs' `own` places stay. In a retry, earlier moves have upset each other, so it makes few.
    """
    places, hubs, home = np.arange(data.places), np.arange(len(own)), now.home.astype(np.int64)
    worth, loads = np.zeros((len(places), len(hubs))), np.zeros((len(places), len(hubs), 2, len(hubs)))
    tabulate(ends, now, worth, loads)
    worth -= (loads[:, :, ALL] - loads[:, :, HARD]) @ now.mu
    hard = loads[:, :, HARD]  # by place, its hub, and the hub that is loaded
    load = hard[:, hubs, hubs] - np.where(np.eye(len(hubs)), 0, hard).max(axis=1)
    gain = worth - worth[places, home, None] - is_retry * data.place_scale[:, None] * (hubs != home[:, None])
    gain[own] = np.where(hubs == home[own, None], 0, -np.inf)
    load = load.clip(min=0)
    room = now.capacity - now.load[HARD] + np.bincount(home, load[places, home], len(hubs))
    moved = _packed(data, gain, load, room, -np.inf if is_retry else least)
    if moved is None and now.loads_last:  # places that move together bring less than apart
        moved = _packed(data, gain, load, room + (now.load[HARD] - now.capacity).max() / 2, least)
    return moved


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
