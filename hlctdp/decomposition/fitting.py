"""Which sites can take all the required commodities of a place.

A site must do so for its own place, and under single allocation for each place that is allocated to it.
The LP would find most of this too, but slowly, since a tiny commodity would have to pay a huge toll.
"""

import numpy as np

from hlctdp.decomposition.data import Data, min_plus
from hlctdp.decomposition.options import Legs
from hlctdp.decomposition.switches import ON, Switches
from hlctdp.problem.arrays import Bools, Ints


def members(data: Data, sites: Ints, switches: Switches) -> Bools:
    """By place and site: if the site opens, all routes of the place start or end there."""
    hub = data.site_hub[sites]
    is_member = np.arange(len(data.first_cost))[:, None] == data.hub_node[hub]
    is_member[: data.places] |= switches[: data.places, hub] == ON
    return np.asarray(is_member)


def fitting(data: Data, sites: Ints, forced: Bools, switches: Switches) -> Bools:
    """By place and site: False if the place would overfill the site, or have a late route through it."""
    fits = np.ones((len(data.first_cost), len(sites)), np.bool_)
    if (demand := data.required_demand) is not None:
        is_member, sent = members(data, sites, switches), demand.sum(axis=1)[:, None]
        between = (demand + demand.T - 2 * np.diag(demand.diagonal())) * data.loads_last
        alone = sent + (demand.sum(axis=0) - demand.diagonal())[:, None] * data.loads_last
        shared = between @ is_member
        load = ((alone - shared / 2) * is_member).sum(axis=0) + (alone - shared) * ~is_member
        fits &= load - 1e-11 * data.least_load <= data.capacity[sites]
    if (deadline := data.required_deadline) is not None:
        legs = Legs.of(data, sites, forced, switches)
        for limit, own, other, through in (
            (deadline, legs.first_time, legs.last_time, legs.onward_time),
            (deadline.T, legs.last_time, legs.first_time, legs.inward_time),
        ):
            fits &= own <= min_plus(limit, -np.minimum(other, through))
    return fits
