"""The optimum by enumeration, from the problem's definition. It shares no code with the package."""

from itertools import product

ROUNDING = 1 + 1e-9


def brute_force(instance):
    """Try every choice of hub levels, and for each every way to serve the commodities."""
    best = 0.0
    for levels in product(*[(None, *hub.levels) for hub in instance.hubs]):
        opened = {hub.node: level for hub, level in zip(instance.hubs, levels, strict=True) if level}
        setup = sum(level.setup_cost for level in opened.values())
        menus = [_ways_to_serve(instance, commodity, opened) for commodity in instance.commodities]
        menus = sorted((menu for menu in menus if menu), key=lambda menu: -menu[0][0])
        room = {node: level.capacity * ROUNDING for node, level in opened.items()}
        best = _best_packing(menus, room, -setup, best)
    return best


def _ways_to_serve(instance, commodity, opened):
    """Each allowed (gain, demand, hubs), best first."""
    position = instance.nodes.index
    i, j = position(commodity.origin), position(commodity.destination)
    firsts = [commodity.origin] if commodity.origin in opened else opened
    lasts = [commodity.destination] if commodity.destination in opened else opened
    ways = []
    for first, last in product(firsts, lasts):
        k, m, hubs = position(first), position(last), {first, last}
        cost = instance.cost[i, k] + instance.alpha * instance.cost[k, m] + instance.cost[m, j]
        time = instance.time[i, k] + instance.gamma * instance.time[k, m] + instance.time[m, j]
        time += sum(opened[hub].transit_time for hub in hubs)
        for level in commodity.levels:
            gain = float(level.demand * (level.revenue - cost))
            if gain > 0 and (level.max_time is None or time <= level.max_time * ROUNDING):
                ways.append((gain, level.demand, hubs))
    return sorted(ways, key=lambda way: -way[0])


def _best_packing(menus, room, profit, best):
    """The larger of `best` and the most that `profit` can become with at most one way from each menu."""
    if profit + sum(menu[0][0] for menu in menus) <= best:
        return best
    if not menus:
        return profit
    for gain, demand, hubs in menus[0]:
        if all(demand <= room[hub] for hub in hubs):
            left = room | {hub: room[hub] - demand for hub in hubs}
            best = _best_packing(menus[1:], left, profit + gain, best)
    return _best_packing(menus[1:], room, profit, best)
