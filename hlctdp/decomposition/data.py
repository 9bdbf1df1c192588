"""The instance as the method reads it. A site is a hub at one level: site = hub * L + level."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from hlctdp.decomposition.commodities import NO_DEADLINE, Commodities, kinds_of, rows_of, twins
from hlctdp.decomposition.jit import lean_kernel
from hlctdp.decomposition.scales import scales
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.arrays import SLACK, Arrays, Bools, Floats, Ints
from hlctdp.problem.best_routes import BestRoutes, HubLegs
from hlctdp.problem.tail import Tail

MAX_BLOCKS = 128
LARGEST = 1e280
"""Sums of figures below this cannot overflow."""
_FINEST_DIVISOR = 1e-6
_DIVISOR_ERROR = 1e-13


@dataclass(frozen=True, eq=False, kw_only=True)
class Data:
    """Money and demand are in units that make their totals about 1. Capacities include the rounding slack.

    An instance with futures has no commodities and no places itself. Each future is a `Data` of its own.
    There a hub that has failed stands at an extra node, and the legs to and from it take for ever.
    """

    tuning: Tuning
    money: float  # the unit, a power of two
    base: float  # what the commodities that no hub can help earn. The search counts profit above this
    first_cost: Floats  # (n, K) from a node to a first hub
    transfer_cost: Floats  # (K, K)
    last_cost: Floats  # (n, K) to a node from a last hub
    first_time: Floats
    transfer_time: Floats
    last_time: Floats
    hub_node: Ints  # (K,)
    hub_required: Bools  # (K,)
    places: int  # the nodes that are each allocated to one hub: all of them, or none
    switch_cost: Floats  # a row for each of the places, and if links cost anything, for each hub
    forced_cost: Floats  # (K, K) or (0, 0): of the links that two open hubs must have, which need no switch
    loads_last: bool  # a route's demand also counts at its last hub
    min_hubs: int
    max_hubs: int
    site_exists: Bools  # (S,)
    site_hub: Ints  # (S,)
    capacity: Floats  # (S,)
    setup_cost: Floats  # (S,)
    transit_time: Floats  # (S,)
    commodities: Commodities  # those that are required or may pay
    source: Ints  # (C,) each one's position in the instance
    may_fill: Bools  # (S,) a price for the capacity of any other site would only be noise
    failed: Bools  # (K,)
    required_deadline: Floats | None = None  # (n, n) some route must run within it. A sample keeps all
    tail: Tail = Tail(np.ones(1), 1.0)  # noqa: RUF009
    kind: int = 0  # futures of one kind have the same commodities
    stride: int = 0  # by which each future counts on the positions in `source`
    stated_futures: tuple["Data", ...] = ()

    @classmethod
    @np.errstate(over="raise")
    def of(cls, arrays: Arrays, tuning: Tuning) -> "Data":
        """Raises an ArithmeticError if the figures are too far apart for double precision."""
        hub, levels, n = arrays.hub_node, arrays.capacity.shape[1], len(arrays.cost)
        costs = HubLegs.of(arrays.cost, hub, (arrays.collection, arrays.alpha, arrays.distribution))
        costs, times = (
            costs.with_fees(arrays.handling_cost),
            HubLegs.of(arrays.time, hub, (1.0, arrays.gamma, 1.0)),
        )
        cheapest, fastest = (
            BestRoutes(legs, min_plus).least * (1 - 1e-15)
            for legs in (costs, times.with_stops(arrays.transit_time[:, 0]))
        )
        kind, kinds = kinds_of(
            rows_of(arrays, np.nan_to_num(cheapest, posinf=0), fastest), len(arrays.failed)
        )
        kinds = [
            k._replace(rows=k.rows._replace(scale=scales(k.rows, arrays, costs, tuning.least_scale)))
            for k in kinds
        ]
        share = np.bincount(kind, arrays.weights.most) / arrays.weights.most.sum()
        totals = np.array([one.rows.demand.max(axis=1).sum() for one in kinds])
        money, load = (
            _power_of_two(share @ [one.rows.scale.sum() for one in kinds]),
            _power_of_two(share @ totals),
        )

        extra, (links, forced) = ((0, int(arrays.failed.any())), (0, 0)), _link_costs(arrays)
        capacity = arrays.capacity.flatten() * SLACK
        network = cls(
            tuning=tuning,
            money=money,
            base=0.0,
            first_cost=np.pad(costs.first, extra) * load / money,
            transfer_cost=costs.between * load / money,
            last_cost=np.pad(costs.last, extra) * load / money,
            first_time=np.pad(times.first, extra),
            transfer_time=times.between,
            last_time=np.pad(times.last, extra),
            hub_node=hub,
            hub_required=arrays.hub_required,
            places=0,
            switch_cost=links / money,
            forced_cost=forced / money,
            loads_last=arrays.loads_last_hub,
            min_hubs=arrays.min_hubs,
            max_hubs=arrays.max_hubs,
            site_exists=arrays.has_hub_level.flatten(),
            site_hub=np.repeat(np.arange(len(hub)), levels),
            capacity=np.minimum(capacity, totals.max()) / load,
            setup_cost=arrays.setup_cost.flatten() / money,
            transit_time=arrays.transit_time.flatten(),
            commodities=kinds[0].rows.take(slice(0)),
            source=np.empty(0, np.int64),
            may_fill=capacity < totals.max(),
            failed=np.zeros(len(hub), np.bool_),
        )
        places = len(network.first_cost) * arrays.ties_nodes_to_hubs
        switch_cost = np.vstack([np.zeros((places, len(hub))), network.switch_cost])
        certain = [
            replace(
                network, base=one.base / money, places=places, switch_cost=switch_cost, kind=number,
                capacity=_usable(capacity, one.rows.demand) / load, source=arrays.commodity[one.kept],
                commodities=one.rows.times(*np.outer([1 / load, 1 / money], np.ones(len(one.kept)))),
                required_deadline=_required_deadline(one.rows, len(network.first_cost), NO_DEADLINE),
            )
            for number, one in enumerate(kinds)
        ]  # fmt: skip
        futures = tuple(
            certain[one]._without(failed, n) for one, failed in zip(kind, arrays.failed, strict=True)
        )
        data = futures[0]
        if arrays.futures:
            stride = int(arrays.commodity.max(initial=-1) + 1) // len(futures)
            data = replace(network, stated_futures=futures, tail=arrays.weights, stride=stride)
        if not data.setup_cost.sum() + data.switch_cost.sum() + data.pair_cost.sum() - data.floor < LARGEST:
            raise OverflowError("the costs are too large beside the other figures")
        return data

    def _without(self, failed: Bools, nowhere: int) -> "Data":
        if not failed.any():
            return self
        first, last = (np.where(failed, np.inf, time) for time in (self.first_time, self.last_time))
        return replace(
            self,
            failed=failed,
            hub_node=np.where(failed, nowhere, self.hub_node),
            first_time=first,
            last_time=last,
            required_deadline=_required_deadline(self.commodities, len(first), np.inf),
        )

    @property
    def futures(self) -> tuple["Data", ...]:
        return self.stated_futures or (self,)

    @cached_property
    def bases(self) -> Floats:
        """What each future earns beyond what its own search counts."""
        return np.array([future.base - self.base for future in self.futures])

    @cached_property
    def first_weights(self) -> Floats:
        """Those of the futures, if each reached its ceiling."""
        ceilings = np.nan_to_num(self.bases + [future.ceiling for future in self.futures]).clip(-1e6, 1e6)
        return self.tail.nearest(self.tail.most * (1 - 100 * (ceilings - ceilings.min())))

    @cached_property
    def typical(self) -> "Data":
        """A future to stand for all in a guess: of those that count most, the one nearest their mean."""
        if not self.stated_futures:
            return self
        ceilings, weights = (
            np.nan_to_num([future.ceiling for future in self.futures], neginf=0),
            self.first_weights,
        )
        return self.futures[np.lexsort((np.abs(ceilings - weights @ ceilings), -weights.round(9)))[0]]

    def groups(self, hubs: Ints) -> tuple[list[int], Ints]:
        """Of futures that are alike at these `hubs`. Returns the first of each, and each future's group."""
        numbers: dict[tuple[int, bytes], int] = {}
        group = np.array(
            [numbers.setdefault((f.kind, f.failed[hubs].tobytes()), len(numbers)) for f in self.futures]
        )
        return np.unique(group, return_index=True)[1].tolist(), group

    @cached_property
    def size(self) -> int:
        """The commodities of all futures."""
        return sum(len(future.source) for future in self.futures)

    def in_money(self, profit: float) -> float:
        return (profit + self.base) * self.money

    def from_money(self, profit: float) -> float:
        return profit / self.money - self.base

    def sample(self, size: int) -> "Data":
        """About `size` commodities that stand for all: a systematic sample, in proportion to their scales."""
        scale = self.commodities.scale
        chance = scale * (size / scale.sum())
        for _ in range(8):  # those that are certain to be drawn leave more chance for the others
            chance = np.minimum(chance * (size / np.minimum(chance, 1).sum()), 1)
        drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0)
        commodities = self.commodities.take(drawn).times(1 / chance[drawn], 1 / chance[drawn])
        return replace(self, commodities=commodities, source=self.source[drawn])

    @cached_property
    def blocks(self) -> list[Commodities]:
        """They do not depend on the number of threads, so neither does a sum over them."""
        size = len(self.source)
        count = min(max(math.ceil(size / self.tuning.block), 1), MAX_BLOCKS)
        return [
            self.commodities.take(slice(b * size // count, (b + 1) * size // count)) for b in range(count)
        ]

    @property
    def is_small(self) -> bool:
        """Whether there are few commodities, and so few options that a MILP can list them."""
        small, levels = self.tuning.small, self.commodities.demand.shape[1]
        return (
            0 < self.size <= small.commodities
            and 0 < self.size * levels * self.site_exists.sum() ** 2 <= small.options
        )

    @property
    def link_cost(self) -> Floats:
        """(K, K), or without rows if links cost nothing."""
        return self.switch_cost[self.places :]

    @cached_property
    def pair_cost(self) -> Floats:
        """What two open hubs pay for their forced links."""
        return self.forced_cost + self.forced_cost.T

    def cost_of_pairs(self, hubs: Ints) -> float:
        return float(self.pair_cost[np.ix_(hubs, hubs)].sum() / 2) if len(self.pair_cost) else 0.0

    @cached_property
    def usual_pair_cost(self) -> float:
        pairs = self.pair_cost[np.triu_indices(len(self.pair_cost), 1)]
        return float(np.median(pairs)) if len(pairs) else 0.0

    @cached_property
    def place_scale(self) -> Floats:
        """The scale of the commodities that start or end at each place."""
        rows = self.commodities
        ends, scale = np.append(rows.origin, rows.destination), np.tile(rows.scale, 2)
        return np.bincount(ends, scale, self.places)[: self.places].astype(float)

    @cached_property
    def place_demand(self) -> Floats:
        """The most load that each place brings to its hub."""
        rows = self.commodities
        most, at_end = rows.demand.max(axis=1), self.loads_last & (rows.origin != rows.destination)
        ends, loads = np.append(rows.origin, rows.destination), np.append(most, most * at_end)
        return np.bincount(ends, loads, self.places)[: self.places].astype(float)

    @cached_property
    def least_load(self) -> float:
        """Every solution loads its hubs with more than this in all, whatever the rounding."""
        return float(self.commodities.least_demand.sum() * (1 - 1e-11))

    @cached_property
    def required_demand(self) -> Floats | None:
        """The least by origin and destination, or None if every site holds all of it."""
        if self.least_load <= self.capacity[self.site_exists].min(initial=np.inf):
            return None
        rows, demand = self.commodities, np.zeros((len(self.first_cost),) * 2)
        np.add.at(demand, (rows.origin, rows.destination), rows.least_demand)
        return demand

    @cached_property
    def has_deadlines(self) -> bool:
        return any(future.required_deadline is not None for future in self.futures)

    @cached_property
    def pairs_by_haste(self) -> Ints:
        """Where `required_deadline` is finite, as flat positions, from the pair with least time to spare."""
        if (deadline := self.required_deadline) is None:
            return np.empty(0, np.int64)
        pairs = np.flatnonzero(deadline < np.inf)
        spare = deadline.flat[pairs] - min_plus(self.first_time, self.last_time.T).flat[pairs]
        return np.asarray(pairs[spare.argsort(kind="stable")])

    @cached_property
    def site_level(self) -> Ints:
        return np.asarray(np.arange(len(self.site_hub)) - self.site_hub.searchsorted(self.site_hub))

    @cached_property
    def site_group(self) -> Ints:
        """A number that rises with the site. Those of one group share their multipliers while inactive."""
        return np.asarray(2 * self.site_hub + ~self.may_fill)

    @cached_property
    def group_capacity(self) -> Floats:
        """By site, the largest in its group."""
        largest = np.zeros(2 * len(self.hub_node))
        np.maximum.at(largest, self.site_group, self.capacity * self.site_exists)
        return np.asarray(largest[self.site_group])

    @cached_property
    def twin(self) -> Ints:
        return twins(self.commodities, self.source, len(self.first_cost))

    @cached_property
    def ceiling(self) -> float:
        """No solution earns more. It is -inf if a required commodity has no route."""
        if self.stated_futures:
            return self.tail.mean(
                self.bases + 1e-12 * np.abs(self.bases) + [one.ceiling for one in self.futures]
            )
        rows = self.commodities
        best = np.maximum(rows.ceiling.max(axis=1), rows.outside)
        return float(best.sum() + 1e-12 * (rows.income.sum() + np.abs(best[best > -np.inf]).sum()))

    @cached_property
    def floor(self) -> float:
        """The routes of every solution earn more, by a margin that no rounding can erase.

        So a bound on the routes' profit that is down to this proves that there is no solution.
        """
        if self.stated_futures:
            return self.tail.mean(
                self.bases - 1e-3 * np.abs(self.bases) + [one.floor for one in self.futures]
            )
        rows = self.commodities
        dearest = sum(leg.max(initial=0) for leg in (self.first_cost, self.transfer_cost, self.last_cost))
        routed = rows.rate[rows.outside < 0].max(axis=1).sum() * dearest
        return float(1.001 * (rows.outside[~rows.required].clip(max=0).sum() - routed) - 1)


def _required_deadline(rows: Commodities, nodes: int, idle: float) -> Floats | None:
    """By origin and destination, or None if none is below the `idle` one that every route keeps."""
    rows = rows.take(np.flatnonzero(rows.required))
    if (latest := rows.deadline.max(axis=1)).min(initial=np.inf) >= idle:
        return None
    deadline = np.full((nodes, nodes), np.inf)
    np.minimum.at(deadline, (rows.origin, rows.destination), latest * (1 + 1e-12))
    return deadline


def _link_costs(arrays: Arrays) -> tuple[Floats, Floats]:
    """Those of the links that are a choice, and of those that are forced. Either has no rows if all are 0.

    A required commodity between two open hubs must take their link, by the first/last hub rule.
    """
    hubs, count = np.ix_(arrays.hub_node, arrays.hub_node), len(arrays.hub_node)
    if arrays.link_cost is None:
        return np.zeros((0, count)), np.zeros((0, 0))
    is_forced = np.zeros((count + 1, count + 1), np.bool_)  # the last of each is for ends that are no hub
    is_forced[arrays.origin_hub[arrays.needs_hub], arrays.destination_hub[arrays.needs_hub]] = True
    cost = arrays.link_cost[hubs] * (1 - np.eye(count))
    chosen, forced = cost * ~is_forced[:-1, :-1], cost * is_forced[:-1, :-1]
    return chosen if chosen.any() else chosen[:0], forced if forced.any() else np.zeros((0, 0))


def min_plus(left: Floats, right: Floats) -> Floats:
    """The matrix whose entry (i, j) is the least of left[i, k] + right[k, j]."""
    product = np.full((len(left), right.shape[1]), np.inf)
    _min_plus(np.ascontiguousarray(left), np.ascontiguousarray(right), product)
    return product


@lean_kernel
def _min_plus(left: Floats, right: Floats, product: Floats) -> None:
    """product[i, j] = min(product[i, j], left[i, k] + right[k, j]) for every k."""
    for tile in range(0, len(right), 32):  # these rows of `right` stay in the cache
        for i in range(len(left)):
            least = product[i]
            for k in range(tile, min(tile + 32, len(right))):
                start, row = left[i, k], right[k]
                for j in range(len(row)):
                    least[j] = start + row[j] if start + row[j] < least[j] else least[j]


def _power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value)) if value > 0 else 1.0


def _usable(capacity: Floats, demand: Floats) -> Floats:
    """Capacities cut to the total demand, and to a multiple of the demands' common divisor, if any."""
    capacity = np.minimum(capacity, demand.max(axis=1).sum() * SLACK)
    amounts = np.unique(demand[demand > 0])
    unit = amounts[0] if len(amounts) else 0.0
    while unit > _FINEST_DIVISOR * capacity.max(initial=0):
        ratios = amounts / unit
        uneven = ratios[np.abs(ratios - ratios.round()) > _DIVISOR_ERROR * ratios]
        if not len(uneven):
            stretch = 1 + 4 * _DIVISOR_ERROR
            return np.minimum(capacity, np.floor(capacity / unit * stretch) * unit * stretch)
        denominator = Fraction(uneven[0]).limit_denominator(round(1 / _FINEST_DIVISOR)).denominator
        if denominator == 1:
            break
        unit /= denominator
    return capacity
