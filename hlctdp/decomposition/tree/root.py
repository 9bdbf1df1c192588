"""Where the search starts: a greedy network, the first active hubs, and prices from a sample."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hlctdp.decomposition.data import Data
from hlctdp.decomposition.region import Region, run_starts
from hlctdp.decomposition.relaxation.multipliers import positions
from hlctdp.decomposition.relaxation.solver import Point
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.tree.nodes import Node, Tree, most_promising
from hlctdp.decomposition.tree.rounding import Rounding, on_time
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Ints

MAX_SAMPLE_ROUNDS = 20


def greedy_hubs(data: Data, region: Region) -> tuple[Ints, int]:
    """All hubs in the order of the add heuristic for facility location, and how many pay or must open.

    It sees only the first and last legs, as if each node sent all its demand to its nearest hub. Half of a
    shorter leg counts as saved, since the leg between the hubs may grow.
    """
    rows, nodes = data.typical.commodities, len(data.first_cost)
    rate = rows.rate.max(axis=1)
    cost = np.bincount(rows.origin, rate, nodes)[:, None] * data.first_cost
    cost += np.bincount(rows.destination, rate, nodes)[:, None] * data.last_cost
    setup_cost, nearest = data.setup_cost[run_starts(data.site_hub)], cost.max(axis=1)
    order, count, is_possible = (
        list[int](),
        0,
        np.isin(np.arange(len(setup_cost)), data.site_hub[region.sites]),
    )
    while len(order) < is_possible.sum():
        gain = 0.5 * np.maximum(nearest[:, None] - cost, 0).sum(axis=0) - setup_cost
        gain[region.forced], gain[order], gain[~is_possible] = np.inf, -np.inf, -np.inf
        hub = int(gain.argmax())
        if count == len(order) < data.max_hubs and (gain[hub] > 0 or count < max(region.min_hubs, 1)):
            count += 1
        order.append(hub)
        nearest = np.minimum(nearest, cost[:, hub])
        setup_cost = setup_cost + (data.pair_cost[hub] if len(data.pair_cost) else 0)
    return np.array(order), count


def first_networks(data: Data, region: Region, hubs: Ints, count: int) -> Iterator[Ints]:
    """The first `count` hubs, and then ever more. Each time at their largest, and at their fastest."""
    hub, liking = data.site_hub[region.sites], np.zeros(len(data.site_hub))
    liking[region.sites] = 1 - positions(hub, hubs, 0) / len(hubs) / 2
    while True:
        yield on_time(data, region.sites[hub.searchsorted(hubs[:count], side="right") - 1], liking)
        yield on_time(data, region.sites[hub.searchsorted(hubs[:count])], liking)
        if count >= min(region.max_hubs, len(hubs)):
            return
        count = min(2 * count, region.max_hubs)


def root_node(data: Data, region: Region, hubs: Ints, count: int) -> Node:
    """The root, in which the hubs of the first network are active, and the next few of `hubs`."""
    active = region.forced.copy()
    active[data.site_hub[next(first_networks(data, region, hubs, count))]] = True
    active[hubs[: count + data.tuning.branching.spare_hubs]] = True
    return Node(data.ceiling, region, active, Point.origin(data), data.tuning.branching.root_passes)


def solve_sample(root: Node, networks: Networks, share: Share) -> tuple[Node, Rounding | None]:
    """Refine the root on the sample of `networks`, until it would be split.

    Returns a root that starts from the sample's active hubs, y and mu, and the sample's rounded LP solution.
    """
    data, rounding = networks.data, None
    node = replace(root, region=root.region.within(data))
    tree, tuning = Tree(data, networks.incumbent, share), data.tuning.branching
    for _ in range(MAX_SAMPLE_ROUNDS):
        expansion = tree.expand(node, lambda bound: None)
        if expansion.rest is None or expansion.rounding is None:
            break
        node, rounding = expansion.rest, expansion.rounding
        networks.evaluate(Region.network(data, rounding.sites, rounding.switched))
        if not expansion.refined:
            break
    if rounding is not None:  # a future's allocations are its own
        rounding = rounding._replace(
            switched=rounding.switched[len(rounding.switched) - len(root.region.switches) :]
        )
    active = node.active.copy()
    entering = most_promising(data, root.region, active, node.start.gain, tuning.least_entering)
    active[data.site_hub[entering]] = True
    return replace(root, active=active, start=node.start.without_tolls()), rounding
