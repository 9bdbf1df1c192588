"""The kinds of work that make up a search, and what each leaves to do."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hlctdp.decomposition.agenda import Agenda, Task
from hlctdp.decomposition.closing import Closing
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.incumbent import Incumbent
from hlctdp.decomposition.leaf import Leaf, Spent
from hlctdp.decomposition.pool import build_pool
from hlctdp.decomposition.relaxation import Region, Relaxer
from hlctdp.decomposition.scout import Scout
from hlctdp.decomposition.tree import Node, Tree
from hlctdp.problem.arrays import Ints


class _StoppedError(Exception):
    """Ends a long task early, once the search is told to stop."""


class Search:
    """What the tasks of one search share. `nodes` counts those of the tree and of the leaves together."""

    def __init__(self, data: Data, gap: float) -> None:
        self.data, self.incumbent, self.nodes = data, Incumbent(gap), 0
        self.scout = Scout(data, self.incumbent)
        self.agenda = Agenda(_Start(self, math.fsum((data.demand * data.revenue).max(axis=1))))

    def work(self) -> None:
        """Take part in the search until it is over or stopped. Any number of threads may call this."""
        with suppress(_StoppedError):
            self.agenda.work()

    def checkpoint(self) -> None:
        if self.agenda.stopped:
            raise _StoppedError

    def prunes(self, bound: float) -> bool:
        """Whether something with this bound needs no search. If so, the bound stays in the total."""
        if bound > self.incumbent.cutoff:
            return False
        self.agenda.close(bound)
        return True


@dataclass(eq=False)
class _Start:
    """List the options. Until then, the bound is all the revenue there is."""

    search: Search
    bound: float
    turn: float = 0

    def run(self) -> Iterator[Task]:
        search, data = self.search, self.search.data
        pool, scale = build_pool(data, search.checkpoint)
        if len(pool.options):
            used = np.zeros(len(data.site_hub) + 1, np.bool_)
            used[pool.options["first"]] = used[pool.options["last"]] = True
            region = Region(np.flatnonzero(used[:-1]), np.zeros(data.site_hub[-1] + 1, np.bool_))
            relaxer = Relaxer(data, pool, scale)
            root = Node(self.bound, region, relaxer.origin())
            yield _Branch(search, Tree(relaxer, search.incumbent), root, root.bound)


@dataclass(eq=False)
class _Branch:
    """A node of the tree."""

    search: Search
    tree: Tree
    node: Node
    bound: float
    turn: float = 0

    def run(self) -> Iterator[Task]:
        search, node = self.search, self.node
        if search.prunes(self.bound):
            return
        if node.region.is_network:
            sites = node.region.sites
            yield _Enter(search, sites, min(self.bound, search.scout.appraise(sites)))
            return
        expansion = self.tree.expand(node, self._tighten)
        search.nodes += 1
        search.agenda.close(expansion.discarded)
        if node.depth == 0:
            search.scout.promising = expansion.support
        if len(expansion.rounded):
            yield _Climb(search, search.scout.climb(expansion.rounded))
        for child in expansion.children:
            yield _Branch(search, self.tree, child, child.bound)

    def _tighten(self, bound: float) -> None:
        self.bound = bound
        self.search.checkpoint()


@dataclass(eq=False)
class _Climb:
    """A local search. It covers no part of the search space, and goes before all else."""

    search: Search
    steps: Iterator[int]
    bound: float = -math.inf
    turn: float = -1

    def run(self) -> Iterator[Task]:
        if (nodes := next(self.steps, None)) is not None:
            self.search.nodes += nodes
            yield self


@dataclass(eq=False)
class _Enter:
    """A leaf that waits, without its arrays, until its bound is the best."""

    search: Search
    sites: Ints
    bound: float
    turn: float = 0

    def run(self) -> Iterator[Task]:
        if not self.search.prunes(self.bound):
            closing = Closing(Leaf(self.search.data, self.sites, self.search.incumbent))
            yield _Side(self.search, closing.leaf, closing.prove(), proves=True)
            yield _Side(self.search, closing.leaf, closing.hunt(), proves=False)


@dataclass(eq=False)
class _Side:
    """The proof or the hunt of a leaf. The one that has had less work goes first."""

    search: Search
    leaf: Leaf
    slices: Iterator[Spent]
    proves: bool
    turn: float = 0

    @property
    def bound(self) -> float:
        return self.leaf.bound if self.leaf.is_open else min(self.leaf.bound, self.search.incumbent.cutoff)

    def run(self) -> Iterator[Task]:
        if (spent := next(self.slices, None)) is not None:
            self.search.nodes += spent[0]
            self.turn += spent[1]
            yield self
        elif self.proves:
            self.search.agenda.close(self.bound)
