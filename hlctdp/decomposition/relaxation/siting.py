"""The gradient step of y, which says how far each site is open."""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.jit import approximate_inline_kernel
from hlctdp.decomposition.options import Singles
from hlctdp.decomposition.relaxation.multipliers import ActiveSites
from hlctdp.decomposition.relaxation.projection import ONE, ZERO, threshold_of
from hlctdp.problem.arrays import Floats

BISECTIONS = 30
LONGEST_MOVE = 1e20


class Centre(NamedTuple):
    """The variables of the S active sites."""

    y: Floats  # (S,)
    y_total: Floats  # (S,) the sum of y over the steps
    site_ahead: Singles  # (S,)
    hub_ahead: Singles  # (K + 1,)
    moved: Singles  # (S,) y before its projection
    income: Floats  # (S,) what a site has got since the last step

    @classmethod
    def of(cls, y: Floats, sites: ActiveSites) -> "Centre":
        site_ahead, moved = np.zeros((2, len(y)), np.float32)
        hub_ahead = np.zeros(len(sites.forced) + 1, np.float32)
        return cls(y, np.zeros(len(y)), site_ahead, hub_ahead, moved, np.zeros(len(y)))


@approximate_inline_kernel
def move_sites(sites: ActiveSites, centre: Centre, step: Floats) -> None:
    """y += step * (income - set-up cost), projected. Each hub has its own `step`."""
    y = centre.y
    for k in range(len(sites.forced)):
        sunk = sites.setup_cost[sites.hub_start[k]] * sites.forced[k]
        for s in range(sites.hub_start[k], sites.hub_start[k + 1]):
            gain, centre.income[s] = centre.income[s] - (sites.setup_cost[s] - sunk), 0
            centre.moved[s] = y[s] + max(step[k] * gain, -LONGEST_MOVE)

    _project_sites(sites, centre, step, _cardinality_price(sites, centre, step))
    for k in range(len(sites.forced)):
        centre.hub_ahead[k] = 0
        for s in range(sites.hub_start[k], sites.hub_start[k + 1]):
            new = centre.site_ahead[s]
            centre.site_ahead[s], y[s] = 2 * new - y[s], new
            centre.hub_ahead[k] += centre.site_ahead[s]
            centre.y_total[s] += new


@approximate_inline_kernel
def _cardinality_price(sites: ActiveSites, centre: Centre, step: Floats) -> float:
    """What to take from each hub's gain so that the projected y keep the limits on the number of hubs."""
    opened = _project_sites(sites, centre, step, 0.0)
    wanted = min(max(opened, sites.min_hubs), sites.max_hubs)
    if wanted == opened:
        return 0.0
    near, far = 0.0, (1.0 if opened > wanted else -1.0) / step[0]
    while (_project_sites(sites, centre, step, far) - wanted) * far > 0 and abs(far) < LONGEST_MOVE:
        near, far = far, 4 * far
    low, high = min(near, far), max(near, far)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _project_sites(sites, centre, step, middle) > wanted else (low, middle)
    return high


@approximate_inline_kernel
def _project_sites(sites: ActiveSites, centre: Centre, step: Floats, price: float) -> float:
    """Project on sum y <= 1 for each hub, or = 1 if it must open, into `site_ahead`. Returns the total."""
    total = 0.0
    for k in range(len(sites.forced)):
        begin, end, top = sites.hub_start[k], sites.hub_start[k + 1], np.float32(-np.inf)
        for s in range(begin, end):
            top = max(top, centre.moved[s])
        threshold = threshold_of(
            centre.moved[begin:end],
            end - begin,
            top - ONE if sites.forced[k] else max(top - ONE, np.float32(price * step[k])),
        )
        for s in range(begin, end):
            centre.site_ahead[s] = min(max(centre.moved[s] - threshold, ZERO), ONE)
            total += centre.site_ahead[s]
    return total
