"""Simulated annealing on hubs and routes together. It finds tight packings, and proves nothing.

A move takes a few commodities off their routes, perhaps changes a hub, and puts each back on its best route.
Load above a site's capacity pays a fine. Each site has its own price for that, which rises while it is
overfull and falls otherwise.
"""

from typing import NamedTuple

import numpy as np

from hlctdp.decomposition.commodities import Commodities
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Found
from hlctdp.decomposition.jit import inline_kernel, kernel
from hlctdp.decomposition.options import Legs, route_cost, route_time
from hlctdp.decomposition.switches import undecided
from hlctdp.problem.arrays import Bools, Floats, Ints

FIRST, LAST, LEVEL = range(3)
NONE = -1


class _Rules(NamedTuple):
    """What `Legs` does not say about the S sites."""

    setup_cost: Floats  # (S,)
    required: Bools  # (S,) its hub must open
    min_hubs: int
    max_hubs: int
    hub_move: float
    blink: float
    rise: float
    fall: float


class _State(NamedTuple):
    """Sites are positions in `Legs`."""

    opened: Ints  # (S + 1,) the open sites, and last their number
    is_hub: Bools  # (n,)
    route: Ints  # (C, 3) the first site, the last site and the demand level, or NONE
    earned: Floats  # (C,) a required commodity without a route loses 1, which is all that is at stake
    load: Floats  # (S,)


class Annealing:
    """Each call of `step` goes on with the same search, which cools down and is heated again in cycles."""

    def __init__(self, data: Data) -> None:
        self._data, self._tuning = data, data.tuning.small
        self._sites = sites = np.flatnonzero(data.site_exists)
        self._hub = hub = data.site_hub[sites]
        self._legs = Legs.of(data, sites, np.zeros_like(data.hub_required), undecided(data))
        self._rules = _Rules(
            data.setup_cost[sites], data.hub_required[hub], data.min_hubs, data.max_hubs,
            self._tuning.hub_move, self._tuning.blink, self._tuning.rise, self._tuning.fall,
        )  # fmt: skip
        count, hubs = len(data.source), np.argsort(~data.hub_required, kind="stable")
        opened = hub.searchsorted(hubs[: max(data.min_hubs, data.hub_required.sum())])
        self._state = _State(
            np.concatenate([opened, np.zeros(len(sites) - len(opened), int), [len(opened)]]),
            np.isin(np.arange(len(data.first_cost)), self._legs.node[opened]),
            np.full((count, 3), NONE), np.nan_to_num(data.commodities.outside, neginf=-1),
            np.zeros(len(sites)),
        )  # fmt: skip
        self._price, self._steps = np.ones(len(sites)), 0

    def step(self, to_beat: float) -> Found | None:
        """Make some moves at one temperature. Returns the best solution among them, if it beats `to_beat`."""
        data, tuning, rows = self._data, self._tuning, self._data.commodities
        cooled, self._steps = self._steps % tuning.cycle / tuning.cycle, self._steps + 1
        heat = tuning.hottest * (tuning.coldest / tuning.hottest) ** cooled * float(rows.scale.mean())
        best, saved = (_State._make(array.copy() for array in self._state) for _ in range(2))
        profit = _anneal(
            rows, self._legs, self._rules, self._state, saved, best,
            heat, self._price, to_beat, tuning.moves, self._steps,
        )  # fmt: skip
        if not (profit > to_beat and data.min_hubs <= best.opened[-1] <= data.max_hubs):
            return None
        served = best.route[:, FIRST] != NONE
        routes = [data.source[served], self._hub[best.route[served, :LEVEL]], best.route[served, LEVEL]]
        return Found(profit, self._hub[best.opened[: best.opened[-1]]], np.column_stack(routes))


@kernel
def _anneal(
    rows: Commodities, legs: Legs, rules: _Rules, now: _State, saved: _State, best: _State,
    heat: float, price: Floats, to_beat: float, moves: int, seed: int,
) -> float:  # fmt: skip
    """Accept a move that loses d with the chance exp(-d / heat). Returns the best profit."""
    np.random.seed(seed)  # the compiled generator, of which each thread has its own
    moved = np.empty(len(rows.origin), np.int64)
    profit, _ = _profit(rows, legs, rules, now)
    for _ in range(moves):
        fine = _fine(legs, now, price)
        gone, come = _change_hub(legs, rules, now) if _random() < rules.hub_move else (NONE, NONE)
        count = _unroute(rows, legs, now, gone, come, moved)
        for left in range(count, 0, -1):
            at = _below(left)
            _reroute(rows, legs, rules, now, moved[at], price)
            moved[at] = moved[left - 1]
        new_profit, unserved = _profit(rows, legs, rules, now)
        new_fine = _fine(legs, now, price)
        if new_fine == 0 and unserved == 0 and new_profit > to_beat:
            to_beat = new_profit
            _copy(now, best)
        if new_profit - new_fine > profit - fine + heat * np.log(_random()):
            profit = new_profit
            _copy(now, saved)
        else:
            _copy(saved, now)
        for s in now.opened[: now.opened[-1]]:
            change = rules.rise if now.load[s] > legs.capacity[s] else -rules.fall
            price[s] = min(max(price[s] * (1 + change), 1e-2), 1e3)
    return to_beat


@inline_kernel
def _fine(legs: Legs, now: _State, price: Floats) -> float:
    total = 0.0
    for s in now.opened[: now.opened[-1]]:
        total += price[s] * max(now.load[s] - legs.capacity[s], 0.0)
    return total


@inline_kernel
def _profit(rows: Commodities, legs: Legs, rules: _Rules, now: _State) -> tuple[float, int]:
    """The profit, and how many required commodities have no route. It adds up the loads afresh."""
    profit, unserved = 0.0, 0
    for s in now.opened[: now.opened[-1]]:
        profit, now.load[s] = profit - rules.setup_cost[s], 0
    for c in range(len(now.earned)):
        profit += now.earned[c]
        unserved += rows.required[c] & (now.route[c, FIRST] == NONE)
        _carry(rows, legs, now, c, 1.0)
    return profit, unserved


@inline_kernel
def _change_hub(legs: Legs, rules: _Rules, now: _State) -> tuple[int, int]:
    """Open a random site, close one, or both. Returns a site whose routes must go, and one that takes them.

    If the random site is open already, the two trade their routes.
    """
    count, come, kind = now.opened[-1], _below(len(legs.node)), _random()
    at = _below(count)
    if now.is_hub[legs.node[come]]:
        gone = now.opened[at]
        while legs.node[now.opened[at]] != legs.node[come]:
            at = (at + 1) % count
        if now.opened[at] == come:
            return gone, come
    elif count < rules.max_hubs and (kind < 0.2 or not count):
        now.opened[count], now.opened[-1], now.load[come] = come, count + 1, 0
        now.is_hub[legs.node[come]] = True
        return NONE, NONE
    elif not count or rules.required[now.opened[at]]:
        return NONE, NONE
    elif count > rules.min_hubs and kind > 0.8:
        gone, now.opened[at], now.opened[-1] = now.opened[at], now.opened[count - 1], count - 1
        now.is_hub[legs.node[gone]] = False
        return gone, NONE
    gone, now.opened[at], now.load[come] = now.opened[at], come, 0
    now.is_hub[legs.node[gone]] = False
    now.is_hub[legs.node[come]] = True
    return gone, come if _random() < 0.6 else NONE


@inline_kernel
def _unroute(rows: Commodities, legs: Legs, now: _State, gone: int, come: int, moved: Ints) -> int:
    """Exchange the two sites in all routes. Take off and list the broken ones, and a few others."""
    count, size = 0, len(moved) * (1 if gone == NONE else 4)
    chosen = _below(size), _below(size), _below(2 * size), _below(2 * size)
    for c in range(len(moved)):
        a, b, r = now.route[c, FIRST], now.route[c, LAST], now.route[c, LEVEL]
        is_broken = a != NONE and not _is_allowed(rows, legs, now, c, a, b, r)
        if a != NONE and ((a == gone) | (b == gone) | (a == come) | (b == come)):
            is_broken = True
            if come != NONE:
                _carry(rows, legs, now, c, -1.0)
                a = come if a == gone else gone if a == come else a
                b = come if b == gone else gone if b == come else b
                now.route[c, FIRST], now.route[c, LAST], now.earned[c] = a, b, _earns(rows, legs, c, a, b, r)
                _carry(rows, legs, now, c, 1.0)
                is_broken = not _is_allowed(rows, legs, now, c, a, b, r)
        if is_broken or c in chosen:
            _carry(rows, legs, now, c, -1.0)
            moved[count], count = c, count + 1
    return count


@inline_kernel
def _reroute(rows: Commodities, legs: Legs, rules: _Rules, now: _State, c: int, price: Floats) -> None:
    """Give the commodity its best route at these prices. Now and then it overlooks a better one."""
    opened = now.opened[: now.opened[-1]]
    best, now.earned[c] = rows.outside[c], -1.0 if rows.required[c] else rows.outside[c]
    now.route[c, FIRST] = NONE
    for r in range(rows.demand.shape[1]):
        demand = rows.demand[c, r]
        for a in opened:
            at_first = price[a] * min(max(now.load[a] + demand - legs.capacity[a], 0.0), demand)
            for b in opened:
                earned = _earns(rows, legs, c, a, b, r)
                over = min(max(now.load[b] + demand - legs.capacity[b], 0.0), demand) * (a != b)
                value = earned - at_first - price[b] * over * legs.loads_last
                if (
                    value > best
                    and _is_allowed(rows, legs, now, c, a, b, r)
                    and (best == -np.inf or _random() > rules.blink)
                ):
                    best, now.earned[c] = value, earned
                    now.route[c, FIRST], now.route[c, LAST], now.route[c, LEVEL] = a, b, r
    _carry(rows, legs, now, c, 1.0)


@inline_kernel
def _earns(rows: Commodities, legs: Legs, c: int, a: int, b: int, r: int) -> float:
    return rows.income[c, r] - rows.rate[c, r] * route_cost(legs, rows.origin[c], a, b, rows.destination[c])


@inline_kernel
def _is_allowed(rows: Commodities, legs: Legs, now: _State, c: int, a: int, b: int, r: int) -> bool:
    """Whether the route keeps the first/last hub rule, and is on time."""
    i, j = rows.origin[c], rows.destination[c]
    keeps_rule = (legs.node[a] == i or not now.is_hub[i]) and (legs.node[b] == j or not now.is_hub[j])
    return keeps_rule and route_time(legs, i, a, b, j) <= rows.deadline[c, r]


@inline_kernel
def _carry(rows: Commodities, legs: Legs, now: _State, c: int, sign: float) -> None:
    a, b, r = now.route[c, FIRST], now.route[c, LAST], now.route[c, LEVEL]
    if a != NONE:
        now.load[a] += sign * rows.demand[c, r]
        now.load[b] += sign * rows.demand[c, r] * (a != b) * legs.loads_last


@inline_kernel
def _copy(source: _State, target: _State) -> None:
    for s in range(len(source.load)):
        target.opened[s], target.load[s] = source.opened[s], source.load[s]
    target.opened[-1] = source.opened[-1]
    for i in range(len(source.is_hub)):
        target.is_hub[i] = source.is_hub[i]
    for c in range(len(source.earned)):
        target.earned[c] = source.earned[c]
        for part in range(3):
            target.route[c, part] = source.route[c, part]


@inline_kernel
def _random() -> float:
    return np.random.random()


@inline_kernel
def _below(count: int) -> int:
    return int(_random() * count)
