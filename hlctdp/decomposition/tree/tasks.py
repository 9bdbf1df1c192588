"""The kinds of work that make up a search, and what each leaves to do."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hlctdp.decomposition.clusters.search import ClusterSearch
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.folding import folded
from hlctdp.decomposition.incumbent import FINEST_GAP, Incumbent
from hlctdp.decomposition.leaves.knapsack.search import Spent
from hlctdp.decomposition.leaves.leaf import Leaf
from hlctdp.decomposition.leaves.solver import LeafSolver
from hlctdp.decomposition.region import Region
from hlctdp.decomposition.tree.diving import Diving
from hlctdp.decomposition.tree.local_search import LocalSearch
from hlctdp.decomposition.tree.networks import Networks
from hlctdp.decomposition.tree.nodes import Node, Tree
from hlctdp.decomposition.tree.operation import FutureNetworks, Operation
from hlctdp.decomposition.tree.queue import Task, TaskQueue
from hlctdp.decomposition.tree.root import first_networks, greedy_hubs, root_node, solve_sample
from hlctdp.decomposition.tree.rounding import Rounding
from hlctdp.decomposition.workers import Share
from hlctdp.problem.arrays import Floats
from hlctdp.problem.refutation import refutes

FUTURE_WORK, FUTURE_STEPS = 1_000_000, 20
"""The turn of one future in a leaf ends after this work, or so many steps."""


class BranchAndBound:
    """What the tasks of one search share. `nodes` counts those of the tree and of the leaves together."""

    def __init__(
        self, data: Data, gap: float, threads: int, share: Share | None = None, slack: float = 0
    ) -> None:
        self.data, self.incumbent, self.nodes = data, Incumbent(data, gap, slack), 0
        self.threads, self.second_bound = threads, math.inf  # the bound of another method
        self.queue = TaskQueue(_Root(self, data.ceiling), threads, data.tuning, self._refresh)
        self.share = share or self.queue.share
        self.first_prices: Floats | None = None  # a guess for the first network
        typical, self.samples = data.typical, list[Networks]()
        samples = [
            typical.sample(size) for size, least in data.tuning.guessing.samples if typical.size >= least
        ]
        for sample in samples or [typical] * (typical is not data):
            self.samples.append(Networks(sample, Incumbent(sample, gap), self.share, self.guide))
        self.networks = (Networks if typical is data else FutureNetworks)(
            data, self.incumbent, self.share, self.guide
        )
        self.tree = Tree(folded(data), self.incumbent, self.share)
        self._diving = Diving(self.networks, self.tree)
        self._local_search = ClusterSearch(self.networks) if typical.places else LocalSearch(self.networks)

    @property
    def guide(self) -> Networks | None:
        """One future says too little of the others to rule out a network."""
        return self.samples[0] if self.samples and not self.data.stated_futures else None

    def guess(self, node: Node, rounding: Rounding, work: int, dive: bool) -> Iterator[Spent]:
        """Look for good networks near an LP solution of this node, which has taken so much `work`."""
        self._diving.credit += self.data.tuning.guessing.dive_work * work
        if self.data.places:
            self.networks.evaluate(
                Region.network(self.data, rounding.sites, rounding.switched), self.incumbent.cutoff
            )
        yield from self._local_search.improve(rounding, work)
        if dive and (dived := (yield from self._diving.improve(node, rounding, work))) is not None:
            yield from self._local_search.improve(dived)

    def inherit_bound(self) -> Iterator[Spent]:
        """Solve a large instance without its switches first. That is far quicker, and its bound holds."""
        data, tuning = self.data, self.data.tuning.branching
        if not len(data.switch_cost) or len(data.source) < tuning.inherit_from or self.tree.data is not data:
            return
        plain = replace(data, places=0, switch_cost=data.switch_cost[:0], forced_cost=np.zeros((0, 0)))
        other = BranchAndBound(plain, max(self.incumbent.gap, 1e-5), 1, self.share)
        while other.queue.spent < tuning.inherit_work * len(data.source) and other.queue.step_once():
            self.second_bound = min(self.second_bound, other.bound())
            yield 0, 1  # real work would earn the root a turn in between

    def bound(self) -> float:
        """No solution earns more. It is -inf once that is proven of all parts, and none had a solution."""
        bound = self.queue.bound()  # first, because a part leaves the queue only after its solution is known
        profit = -math.inf if (best := self.incumbent.best) is None else best.profit
        second, money = self.second_bound, self.data.in_money
        is_refuted = best is not None and (second == -math.inf or refutes(money(profit), money(second)))
        return max(bound if is_refuted else min(bound, second), profit)

    def verdict(self) -> Literal["optimal", "infeasible"] | None:
        """What is proven so far."""
        bound = self.bound()
        self.incumbent.refresh()
        if self.incumbent.best is None:
            return "infeasible" if bound == -math.inf else None
        return "optimal" if self.incumbent.is_proven_by(bound) else None

    def prunes(self, bound: float) -> bool:
        """Whether something with this bound needs no search. If so, the bound stays in the total."""
        if is_needless := bound <= self.incumbent.cutoff:
            self.queue.close(bound)
        return is_needless

    def _refresh(self) -> None:
        for networks in (self.networks, *self.samples):
            networks.incumbent.refresh()


@dataclass(eq=False)
class _Root:
    """Find first solutions and the root node. Until then, each commodity counts with its ceiling."""

    search: BranchAndBound
    bound: float
    progress, work, is_urgent, is_wide = 0, 0, False, False

    def step(self) -> Iterator[Task]:
        search, data = self.search, self.search.data
        region = Region.whole(data).narrowed(data)
        if region is None or search.prunes(self.bound):
            return
        hubs, count = greedy_hubs(data, region)
        for sites in first_networks(data, region, hubs, count):
            guess = np.zeros(len(sites)) if len(sites) > count else search.first_prices
            search.networks.evaluate(search.networks.network(sites), data.floor, guess)
            if search.incumbent.profit > -math.inf:
                break
        root = root_node(data, region, hubs, count)
        rounding = None
        in_one, in_all = data.tuning.guessing.sample_first_from
        is_large = data.typical.size >= in_one or data.size >= in_all
        for sample in search.samples if is_large and not region.has_its_sites else ():
            root, latest = solve_sample(root, sample, search.share)
            rounding = latest or rounding
        guesses = search.guess(root, rounding, 0, False) if rounding else ()
        yield _Heuristic(search, itertools.chain(search.inherit_bound(), guesses))
        yield _Branch(search, root, self.bound)


@dataclass(eq=False)
class _Branch:
    """A node of the tree."""

    search: BranchAndBound
    node: Node
    bound: float
    work: int = 0
    is_urgent = False

    @property
    def progress(self) -> int:
        return self.node.region.decisions + int(self.node.active.sum())

    @property
    def is_wide(self) -> bool:
        data = self.search.tree.data
        return (
            sum(len(future.blocks) for future in data.futures)
            >= data.tuning.blocks_per_thread * self.search.threads
        )

    def step(self) -> Iterator[Task]:
        search, node = self.search, self.node
        if search.prunes(self.bound):
            return
        if node.region.is_network:
            evaluation = search.networks.evaluate(node.region, search.incumbent.cutoff)
            yield _WaitingLeaf(search, node.region, min(self.bound, evaluation.proven))
            return
        expansion = search.tree.expand(node, self._tighten)
        search.nodes, self.work = search.nodes + 1, expansion.work
        search.queue.close(expansion.discarded)
        if expansion.rest is not None and expansion.rounding is not None:
            yield _Heuristic(
                search, search.guess(expansion.rest, expansion.rounding, self.work, not expansion.refined)
            )
        for child in search.tree.children(expansion):
            yield _Branch(search, child, child.bound)

    def _tighten(self, bound: float) -> None:
        self.bound = bound


@dataclass(eq=False)
class _Heuristic:
    """A search for solutions. It covers no part of the search space, and goes before all else."""

    search: BranchAndBound
    steps: Iterator[Spent]
    work: int = 0
    bound, is_urgent, is_wide = -math.inf, True, False

    @property
    def progress(self) -> int:
        return self.work

    def step(self) -> Iterator[Task]:
        if (spent := next(self.steps, None)) is not None:
            self.search.nodes += spent[0]
            self.work += spent[1]
            yield self


@dataclass(eq=False)
class _WaitingLeaf:
    """A leaf that waits, without its arrays, until its bound is the best."""

    search: BranchAndBound
    network: Region
    bound: float
    progress, work, is_urgent, is_wide = 0, 0, False, False

    def step(self) -> Iterator[Task]:
        search = self.search
        if search.prunes(self.bound):
            return
        if search.data.stated_futures:
            yield _Futures(search, self.network, self.bound)
            return
        solver = LeafSolver(search.networks.leaf(self.network))
        if search.guide is not None:  # with so many small commodities, this usually closes the gap
            search.nodes += sum(nodes for nodes, _ in solver.dive())
        yield _LeafSearch(search, solver.leaf, solver.prove(), proves=True)
        yield _LeafSearch(search, solver.leaf, solver.find_solutions(), proves=False)


@dataclass(eq=False)
class _LeafSearch:
    """The proof or the primal heuristic of a leaf. The one that has had less work goes first."""

    search: BranchAndBound
    leaf: Leaf
    slices: Iterator[Spent]
    proves: bool
    work: int = 0
    is_urgent, is_wide = False, False

    @property
    def progress(self) -> int:
        return self.work

    @property
    def bound(self) -> float:
        return self.leaf.total_bound

    def step(self) -> Iterator[Task]:
        search, leaf = self.search, self.leaf
        if leaf.is_open and (spent := next(self.slices, None)) is not None:
            search.nodes += spent[0]
            self.work += spent[1]
            yield self
        elif self.proves:  # a leaf counts as closed if only rounding keeps it above the cutoff
            search.queue.close(self.bound if leaf.is_open else min(self.bound, search.incumbent.cutoff))


class _Futures:
    """A leaf under futures: a search for each, of which those with the most at stake take the next step."""

    is_urgent, is_wide = False, True

    def __init__(self, search: BranchAndBound, network: Region, bound: float) -> None:
        self.search, self.bound, self.work = search, bound, 0
        self._operation, slack = Operation(search.data, network), search.incumbent.slack_below(bound)
        self._searches = [BranchAndBound(part, 0, 1, search.share, slack) for part in self._operation.parts]
        self._is_open, self._slack = np.ones(len(self._searches), np.bool_), slack
        self._bounds = np.array([part.bound() for part in self._searches])
        self._profits = np.array([part.incumbent.profit for part in self._searches])
        prices = search.networks.evaluate(network, search.incumbent.cutoff).prices
        for part, f, working in zip(
            self._searches, self._operation.first, self._operation.working, strict=True
        ):
            part.first_prices = prices[f, working]

    @property
    def progress(self) -> int:
        return self.work

    def step(self) -> Iterator[Task]:
        search, operation, searches = self.search, self._operation, self._searches
        if search.prunes(self.bound):
            return
        weights = (
            np.maximum(operation.weights(self._bounds), operation.weights(self._profits)) * self._is_open
        )
        if not weights.any():  # it counts as closed if only rounding keeps it above the cutoff
            is_closed = self.bound <= search.incumbent.cutoff + 2 * FINEST_GAP * np.abs(self._bounds).max()
            search.queue.close(min(self.bound, search.incumbent.cutoff) if is_closed else self.bound)
            return
        gaps = np.nan_to_num(self._bounds - self._profits).clip(self._slack + 1e-30, 1)
        urgency = weights * gaps / [part.queue.spent + FUTURE_WORK for part in searches]
        chosen = [g for g in np.argsort(-urgency)[: search.threads].tolist() if weights[g]]
        for nodes, work in search.share(self._advance, chosen):
            search.nodes, self.work = search.nodes + nodes, self.work + work + 1
        operation.offer([part.incumbent.best for part in searches], search.incumbent)
        self.bound = min(self.bound, operation.bound(self._bounds))
        yield self

    def _advance(self, g: int) -> Spent:
        part = self._searches[g]
        nodes, work = part.nodes, part.queue.spent
        for _ in range(FUTURE_STEPS):
            self._is_open[g] = part.queue.step_once() and not part.verdict()
            if not self._is_open[g] or part.queue.spent - work > FUTURE_WORK:
                break
        part.incumbent.refresh()
        self._bounds[g], self._profits[g] = part.bound(), part.incumbent.profit
        return part.nodes - nodes, part.queue.spent - work
