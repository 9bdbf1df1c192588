"""The money at stake for each commodity. Steps and margins are shares of it, but no proof needs it."""

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.problem.arrays import Arrays, Floats
from hlctdp.problem.best_routes import HubLegs


def scales(rows: Commodities, arrays: Arrays, costs: HubLegs, least_share: float) -> Floats:
    """What hubs can add to a commodity. If it is required, what it earns or loses, or a usual leg costs it.

    A huge cost counts only if no solution can avoid it. Each commodity also gets `least_share` of the mean
    scale for its demand.
    """
    ceiling, heaviest = rows.ceiling.max(axis=1), rows.demand.max(axis=1)
    on_one_leg = _usual_cost(np.append(costs.first, costs.last, axis=0)) * rows.rate.max(axis=1)
    ceiling = np.nan_to_num(ceiling, neginf=0)
    at_stake = np.minimum(np.maximum(np.abs(ceiling), on_one_leg), ceiling - rows.outside)
    lowest = arrays.setup_cost[:, 0]
    hubs = max(arrays.min_hubs, int(rows.required.any()))
    unavoidable = max(lowest[arrays.hub_required].sum(), np.sort(lowest)[:hubs].sum())
    total = max(at_stake.sum(), unavoidable) or _usual_cost(arrays.setup_cost.reshape(1, -1)) or 1.0
    scale = np.maximum(at_stake, least_share * total * (heaviest / (heaviest.sum() or 1)))
    return np.where(scale > 0, np.maximum(scale, 1e-20 * total), total / max(len(scale), 1))


def _usual_cost(costs: Floats) -> float:
    """The mean, but for figures such as people type for "no road", even if those are the majority.

    They are taken to be the figures far above the cheapest of a typical row, or well above the median.
    """
    cheapest = np.where(costs > 0, costs, np.inf).min(axis=1, initial=np.inf)
    if not np.isfinite(cheapest).any():
        return 0.0
    real = costs[costs <= 1e4 * np.median(cheapest[np.isfinite(cheapest)])]
    return float(np.minimum(real, 5 * np.median(real[real > 0])).mean())
