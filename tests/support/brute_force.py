"""The optimum by enumeration, from the problem's definition. It shares no code with the package."""

import math
from dataclasses import replace
from itertools import permutations, product

ROUNDING = 1 + 1e-9


def brute_force(instance):
    """Try every choice of hub levels, and for each every way to serve the commodities. None if infeasible."""
    best = -math.inf
    most = len(instance.hubs) if instance.max_hubs is None else instance.max_hubs
    for levels in product(*[hub.levels if hub.required else (None, *hub.levels) for hub in instance.hubs]):
        opened = {hub.node: level for hub, level in zip(instance.hubs, levels, strict=True) if level}
        if (instance.min_hubs or 0) <= len(opened) <= most:
            best = best_with(instance, opened, best)
    return None if best == -math.inf else float(best)


def best_with(instance, opened, best=-math.inf):
    """The most profit with these hubs at these levels, or `best` if that is more."""
    setup, position = sum(level.setup_cost for level in opened.values()), instance.nodes.index
    price = {} if instance.link_cost is None else {
        link: instance.link_cost[tuple(map(position, link))] for link in permutations(opened, 2)
    }  # fmt: skip
    if not instance.futures:
        return earnings(instance, None, opened, price, -setup, best)
    menus = [_menus(instance, future, opened) for future in instance.futures]
    links = {way[2] for future in menus for menu in future for way in menu if price.get(way[2])}

    def deciding(barred, waiting, paid, best):
        """Links that are still `waiting` are free for now, which gives a bound."""
        prices = dict.fromkeys(barred, math.inf)
        each = [earnings(instance, future, opened, prices) for future in instance.futures]
        if (bound := tail_mean(instance, each) - setup - paid) <= best or not waiting:
            return max(best, bound)
        best = deciding([*barred, waiting[0]], waiting[1:], paid, best)
        return deciding(barred, waiting[1:], paid + price[waiting[0]], best)

    return deciding([], sorted(links), 0, best)


def tail_mean(instance, each):
    """The best level, less what the futures fall short of it."""
    chances = [future.probability for future in instance.futures]
    if min(each) == -math.inf or instance.tail == 0:
        return min(each)
    if instance.tail == 1:
        return sum(p * value for p, value in zip(chances, each, strict=True))
    return max(
        level - sum(p * max(level - value, 0) for p, value in zip(chances, each, strict=True)) / instance.tail
        for level in each
    )


def earnings(instance, future, opened, link_prices, start=0, best=-math.inf):
    """`start` plus the most that one future's routes earn, less the price of their links. Or else `best`."""
    if not all(menus := _menus(instance, future, opened)):
        return best
    room = {k: math.inf if v.capacity is None else v.capacity * ROUNDING for k, v in opened.items()}
    # Commodities that must be served come first, so that a lack of room shows early.
    menus.sort(key=lambda menu: (not all(way[2] for way in menu), -menu[0][0]))
    return _best_packing(instance, menus, room, link_prices, {}, start, best)


def _menus(instance, future, opened):
    working = {hub: level for hub, level in opened.items() if not (future and hub in future.failed)}

    def scaled(commodity, level):
        i, j = map(instance.nodes.index, (commodity.origin, commodity.destination))
        demand, revenue = (
            s[i][j] if hasattr(s, "__len__") else s for s in (future.demand_scale, future.revenue_scale)
        )
        factor = level.cost_factor * future.cost_scale
        return replace(
            level, demand=level.demand * demand, revenue=level.revenue * revenue, cost_factor=factor
        )

    return [
        _ways_to_serve(instance, c, [scaled(c, level) for level in offers] if future else offers, working)
        for c in instance.commodities
        for offers in _parts(c)
    ]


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


def _best_packing(instance, menus, room, prices, hub_of, profit, best):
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
            net, unpaid = (
                profit + gain - prices.get(hubs, 0),
                prices | {hubs: 0} if hubs in prices else prices,
            )
            best = _best_packing(instance, menus[1:], left, unpaid, hub_of | allocates, net, best)
    return best
