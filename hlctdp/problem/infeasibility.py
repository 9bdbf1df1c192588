"""Simple reasons why an instance has no solution. Each is a proof; finding none proves nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats
from hlctdp.problem.best_routes import BestRoutes, HubLegs
from hlctdp.problem.extensions import may_open_nothing
from hlctdp.problem.instance import Instance
from hlctdp.problem.operation import in_future
from hlctdp.problem.solution import counted
from hlctdp.wording import readable


def infeasibility_cause(instance: Instance) -> str | None:
    """A clause that says why the instance is infeasible, or None if no simple test shows that it is."""
    if may_open_nothing(instance):
        return None
    if not instance.futures:
        data = Arrays.of(instance)
        return _hub_count(data) or next(_unservable(instance, data), None)
    if cause := _hub_count(Arrays.of(replace(instance, commodities=(), futures=()))):
        return cause
    causes = ((future.name, infeasibility_cause(in_future(instance, future))) for future in instance.futures)
    return next((f'in the future "{name}", {cause}' for name, cause in causes if cause), None)


def proven_cause(instance: Instance) -> str:
    """Likewise for an instance that is proven infeasible, so that there is always something to say."""
    return infeasibility_cause(instance) or (
        "no choice of hubs meets all the requirements at once; "
        "allow more hubs, more capacity or later deadlines, or require less"
    )


def _hub_count(data: Arrays) -> str | None:
    candidates, required = len(data.hub_node), int(data.hub_required.sum())
    if data.min_hubs > candidates:
        return f"min_hubs is {data.min_hubs}, but the instance has {counted(candidates, 'candidate hub')}"
    if required > data.max_hubs:
        return f"it has {counted(required, 'required hub')}, but max_hubs is {data.max_hubs}"
    if data.needs_hub.any() and not data.max_hubs:
        return "some commodities are required, but no hub can be opened"
    return None


def _unservable(instance: Instance, data: Arrays) -> Iterator[str]:
    """Causes among the required commodities."""
    if not data.needs_hub.any():
        return
    # Once the required hubs fill the limit, no other hub can open.
    possible = data.hub_required | (data.hub_required.sum() < data.max_hubs)
    largest = data.capacity.max(axis=1)
    quickest = _quickest(data, possible)
    on_time = data.has_demand_level & (quickest[:, None] <= data.max_time * SLACK)
    servable = on_time & (data.demand <= largest[possible].max() * SLACK)

    def lacking(levels: Bools) -> Iterator[tuple[int, str, Bools]]:
        """The first required commodity that needs a level other than these, and the levels it lacks."""
        stuck = np.flatnonzero(data.needs_hub & ~levels.any(axis=1))
        for c in stuck[:1].tolist():
            more = f" (one of {count:,} such)" if (count := len(set(data.commodity[stuck]))) > 1 else ""
            name = instance.commodity_table.name(data.commodity[c])
            yield c, f"the required commodity {name}{more}", data.has_demand_level[c]

    for c, name, late in lacking(on_time):
        if data.direct is not None:
            quickest[c] = min(quickest[c], data.time[data.origin[c], data.destination[c]])
        times = readable(quickest[c]), readable(data.max_time[c, late].max())
        yield f"no route serves {name} on time: the quickest takes {times[0]}, and the deadline is {times[1]}"
    for c, name, missing in lacking(servable):
        demand, most = data.demand[c, missing & on_time[c]].min(), largest[possible].max()
        yield f"{name} has a demand of {readable(demand)}, and no hub holds more than {readable(most)}"

    least = np.where(data.needs_hub, np.where(servable, data.demand, np.inf).min(axis=1), 0)
    yield from _crowded_nodes(instance, data, least, largest[possible].max())
    others = np.sort(largest[~data.hub_required])[::-1][: data.max_hubs - data.hub_required.sum()]
    room, load = largest[data.hub_required].sum() + others.sum(), math.fsum(least.tolist())
    if load > room * SLACK:
        limit = f"{counted(data.max_hubs, 'hub')} can hold at most {readable(room)}"
        yield f"the required demand is at least {readable(load)}, and {limit}"


def _crowded_nodes(instance: Instance, data: Arrays, demand: Floats, most: float) -> Iterator[str]:
    """Nodes whose own `demand` is too much for the one hub that it must load. No hub holds above `most`."""
    n, counts_at_end = len(instance.nodes), (data.origin != data.destination) & data.loads_last_hub
    load = np.bincount(data.origin, demand, n) + np.bincount(data.destination, demand * counts_at_end, n)
    there = "starts or ends there" if data.loads_last_hub else "starts there"
    for k in np.flatnonzero(data.hub_required):
        node, room = data.hub_node[k], data.capacity[k].max()
        if load[node] > room * SLACK:
            yield (
                f'the required hub "{instance.nodes[node]}" holds at most {readable(room)}, '
                f"but a required demand of {readable(load[node])} {there}"
            )
    if data.ties_nodes_to_hubs and load.max() > most * SLACK:
        yield (
            f'node "{instance.nodes[load.argmax()]}" may use only one hub, and none holds more than '
            f"{readable(most)}, but a required demand of {readable(load.max())} {there}"
        )


def _quickest(data: Arrays, possible: Bools) -> Floats:
    """No route of a commodity takes less time than this, with its hubs among those `possible`."""
    if np.isinf(data.max_time[data.has_demand_level & data.needs_hub[:, None]]).all():
        return np.zeros(len(data.origin))
    hubs, required = data.hub_node[possible], data.hub_required[possible]
    # A node that is a required hub is the first hub of all that it sends, and the last of all it receives.
    hub_of = np.full(len(data.time), -1)
    hub_of[hubs[required]] = np.flatnonzero(required)
    legs = HubLegs.of(data.time, hubs, (1, data.gamma, 1)).with_stops(data.transit_time[possible, 0])
    return BestRoutes(legs.tied(hub_of)).least[data.origin, data.destination]
