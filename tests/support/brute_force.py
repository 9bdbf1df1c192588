"""The optimum by enumeration, from the problem's definition. It shares no code with the package."""

import math
from itertools import product

ROUNDING = 1 + 1e-9


def brute_force(instance):
    """Try every choice of hub levels, and for each every way to serve the commodities. None if infeasible."""
    best = -math.inf
    most = len(instance.hubs) if instance.max_hubs is None else instance.max_hubs
    for levels in product(*[hub.levels if hub.required else (None, *hub.levels) for hub in instance.hubs]):
        opened = {hub.node: level for hub, level in zip(instance.hubs, levels, strict=True) if level}
        menus = [
            _ways_to_serve(instance, c, offers, opened) for c in instance.commodities for offers in _parts(c)
        ]
        if all(menus) and (instance.min_hubs or 0) <= len(opened) <= most:
            setup = sum(level.setup_cost for level in opened.values())
            room = {k: math.inf if v.capacity is None else v.capacity * ROUNDING for k, v in opened.items()}
            # Commodities that must be served come first, so that a lack of room shows early.
            menus.sort(key=lambda menu: (not all(way[2] for way in menu), -menu[0][0]))
            best = _best_packing(instance, menus, room, frozenset(), {}, -setup, best)
    return None if best == -math.inf else float(best)


def _parts(commodity):
    """The groups of levels of which at most one is served."""
    return [[level] for level in commodity.levels] if commodity.together else [commodity.levels]


def _ways_to_serve(instance, commodity, offers, opened):
    """Each allowed (gain, demand, hubs in order, hub of each end), best first. Not serving passes no hub."""
    position = instance.nodes.index
    i, j = position(commodity.origin), position(commodity.destination)
    firsts = [commodity.origin] if commodity.origin in opened else opened
    lasts = [commodity.destination] if commodity.destination in opened else opened
    ways = [] if commodity.required else [(0.0, 0.0, (), {})]
    for level in offers if instance.direct is not None else ():
        gain = level.demand * (level.revenue - level.cost_factor * instance.direct * instance.cost[i, j])
        gain -= 0 if instance.direct_cost is None else instance.direct_cost[i, j]
        if level.max_time is None or instance.time[i, j] <= level.max_time * ROUNDING:
            ways.append((float(gain), 0.0, (), {}))
    ways = [max(ways, key=lambda way: way[0])] if ways else []
    for first, last in product(firsts, lasts):
        k, m, hubs = position(first), position(last), tuple(dict.fromkeys((first, last)))
        allocates = {i: first, j: last} if instance.allocation == "single" else {}
        if allocates and i == j and first != last:
            continue
        cost = instance.collection * instance.cost[i, k] + instance.alpha * instance.cost[k, m]
        cost += instance.distribution * instance.cost[m, j]
        cost += sum(hub.handling_cost for hub in instance.hubs if hub.node in hubs)
        time = instance.time[i, k] + instance.gamma * instance.time[k, m] + instance.time[m, j]
        time += sum(opened[hub].transit_time for hub in hubs)
        for level in offers:
            gain = float(level.demand * (level.revenue - level.cost_factor * cost))
            if (gain > 0 or commodity.required) and (
                level.max_time is None or time <= level.max_time * ROUNDING
            ):
                ways.append((gain, level.demand, hubs, allocates))
    return sorted(ways, key=lambda way: -way[0])


def _best_packing(instance, menus, room, paid, hub_of, profit, best):
    """The larger of `best` and the most that `profit` can become with one way from each menu."""
    if profit + sum(menu[0][0] for menu in menus) <= best:
        return best
    if not menus:
        return profit
    for gain, demand, hubs, allocates in menus[0]:
        loaded = hubs[:1] if instance.load == "collected" else hubs
        agrees = all(hub_of.get(node, hub) == hub for node, hub in allocates.items())
        if agrees and all(demand <= room[hub] for hub in loaded):
            left = room | {hub: room[hub] - demand for hub in loaded}
            if instance.link_cost is not None and len(hubs) == 2 and hubs not in paid:
                gain -= instance.link_cost[tuple(map(instance.nodes.index, hubs))]
            best = _best_packing(
                instance, menus[1:], left, paid | {hubs}, hub_of | allocates, profit + gain, best
            )
    return best
