"""One network under several futures. With its hubs and links settled, each future is an ordinary instance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hlctdp.decomposition.clusters.settling import Layout
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Found, Incumbent
from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.switches import OFF, ON
from hlctdp.decomposition.tree.networks import Evaluation, Networks
from hlctdp.problem.arrays import Floats, Ints


class Operation:
    """The `parts` are those instances. Futures that differ only in the failure of closed hubs share one."""

    def __init__(self, data: Data, network: Region) -> None:
        self._data, self.hubs = data, data.site_hub[network.sites]
        self.first, self.group = data.groups(self.hubs)
        self.working = [~data.futures[f].failed[self.hubs] for f in self.first]
        self.parts = [
            _fixed(data.futures[f], network, network.sites[w])
            for f, w in zip(self.first, self.working, strict=True)
        ]
        self._hub_cost = float(data.setup_cost[network.sites].sum()) + data.cost_of_pairs(self.hubs)
        self._link_cost = float(data.link_cost[network.switches == ON].sum())

    def bound(self, bounds: Sequence[float] | Floats) -> float:
        """On the network's profit, from those of the parts."""
        earnings = self._earnings(bounds)
        return self._data.tail.mean(earnings) - self._hub_cost - self._link_cost

    def weights(self, values: Sequence[float] | Floats) -> Floats:
        """How far each part counts, if they earn so much."""
        return np.bincount(self.group, self._data.tail.weights(self._earnings(values))).astype(float)

    def offer(self, solutions: Sequence[Found | None], incumbent: Incumbent) -> None:
        """Put together a solution of each part. Only the links that a route uses are paid."""
        data, found = self._data, [one for one in solutions if one is not None]
        if len(found) < len(self.parts):
            return
        if (profit := self.bound([one.profit for one in found]) + self._link_cost) <= incumbent.profit:
            return
        routes = [one.routes.copy() for one in found]
        for rows, working in zip(routes, self.working, strict=True):
            rows[:, 1:3] = self.hubs[working][rows[:, 1:3]]
        if len(links := data.link_cost):
            profit -= links.ravel()[
                np.unique(np.concatenate([rows[:, 1] * len(links) + rows[:, 2] for rows in routes]))
            ].sum()
        each = [routes[group] + [f * data.stride, 0, 0, 0] for f, group in enumerate(self.group)]
        incumbent.offer(Found(float(profit), self.hubs, np.concatenate(each)))

    def _earnings(self, values: Sequence[float] | Floats) -> Floats:
        return np.asarray(np.array(values)[self.group] + self._data.bases)


class FutureNetworks(Networks):
    """The prices of an evaluation have a row for each future."""

    _home: Ints | None = None  # as in the latest layout

    def _start_from(self, layout: Layout) -> Floats:
        self._home = layout.home
        return layout.mu[:, self.data.site_hub[layout.sites]]

    def _solve(self, network: Region, enough: float, guess: Floats | None) -> Evaluation:
        """Under single allocation, each future gets a good allocation, so the result proves nothing."""
        operation = Operation(self.data, network)
        parts, is_single = self._networks(operation), bool(self.data.typical.places)
        prices = np.zeros((len(parts), len(network.sites)))
        if guess is not None:
            prices[:] = guess[operation.first] if guess.ndim > 1 else guess

        def evaluate(g: int, enough: float) -> Evaluation:
            """Without a guess, each future starts from the prices of the one before."""
            working, part = operation.working[g], parts[g]
            if not working.any():
                return Evaluation(
                    max(part.incumbent.profit, 2 * part.data.floor), np.empty(0), True, part.incumbent.profit
                )
            start = prices[g, working] if guess is not None else prices[g - 1, working] if g else None
            found = part.evaluate(self._network(operation, g, part), enough, start)
            prices[g, working] = found.prices
            return found

        for limit in (math.inf, -math.inf)[guess is None or is_single or enough == -math.inf :]:
            found = [evaluate(g, limit) for g in range(len(parts))]
            if (bound := operation.bound([one.bound for one in found])) <= enough:
                break
        self._listed += self.data.size
        operation.offer([part.incumbent.best for part in parts], self.incumbent)
        proven = math.inf if is_single else operation.bound([one.proven for one in found])
        return Evaluation(bound, prices[operation.group], all(one.solved for one in found), proven)

    def dive(self, network: Region) -> Iterator[Spent]:
        """In each future that counts, until all that count have had their turn."""
        operation, prices = Operation(self.data, network), self.evaluate(network).prices
        parts, networks = self._networks(operation), {}
        for g, (part, working) in enumerate(zip(parts, operation.working, strict=True)):
            if working.any():
                start = prices[operation.first[g], working]
                networks[g] = self._network(operation, g, part)
                part.evaluate(networks[g], guess=start)
                yield 0, 100 * part.data.size + 1
        while True:
            for part in parts:
                part.incumbent.refresh()
            weights = operation.weights([part.incumbent.profit for part in parts])
            if (g := next((g for g in networks if weights[g]), -1)) < 0:
                break
            yield from parts[g].dive(networks.pop(g))
        operation.offer([part.incumbent.best for part in parts], self.incumbent)

    def _network(self, operation: Operation, g: int, part: Networks) -> Region:
        """Under single allocation, its places start where the latest layout has them."""
        hubs = operation.hubs[operation.working[g]]
        switched = None if self._home is None else 1.0 * (self._home[operation.first[g], :, None] == hubs)
        return part.network(np.arange(len(hubs)), switched)

    def _networks(self, operation: Operation) -> list[Networks]:
        slack = self.incumbent.slack_below(math.inf)
        return [Networks(part, Incumbent(part, 0, slack), self._share) for part in operation.parts]


def _fixed(future: Data, network: Region, sites: Ints) -> Data:
    """The future with just these sites, all open and paid for. A link that is off takes for ever."""
    hubs = future.site_hub[sites]
    between, count = np.ix_(hubs, hubs), len(hubs)
    is_off = network.switches[between] == OFF if len(network.switches) else False
    by_hub = {
        name: getattr(future, name).take(hubs, axis=1)
        for name in ("first_cost", "last_cost", "first_time", "last_time")
    }
    by_site = {
        name: getattr(future, name)[sites] for name in ("capacity", "transit_time", "may_fill", "site_exists")
    }
    return replace(
        future, **by_hub, **by_site, transfer_cost=future.transfer_cost[between],
        transfer_time=np.where(is_off, np.inf, future.transfer_time[between]),
        hub_node=future.hub_node[hubs], hub_required=np.ones(count, np.bool_), min_hubs=count, max_hubs=count,
        failed=np.zeros(count, np.bool_), site_hub=np.arange(count), setup_cost=np.zeros(count),
        switch_cost=np.zeros((future.places, count)), forced_cost=np.zeros((0, 0)),
    )  # fmt: skip
