"""Watching a search of the decomposition step by step, on one thread."""

import numpy as np
import pytest

from hlctdp.decomposition.clusters.search import ClusterSearch
from hlctdp.decomposition.data import Data
from hlctdp.decomposition.leaves.leaf import Leaf
from hlctdp.decomposition.leaves.solver import LeafSolver
from hlctdp.decomposition.tree.diving import Diving
from hlctdp.decomposition.tree.local_search import LocalSearch
from hlctdp.decomposition.tree.tasks import BranchAndBound
from hlctdp.decomposition.tuning import Branching, Guessing, Tuning
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import assemble

AS_IF_LARGE = Tuning(
    block=3,
    fair_share=0.3,
    first_wait=1,
    branching=Branching(spare_hubs=1, least_entering=1, inherit_from=1, inherit_work=10**7),
    guessing=Guessing(samples=((2, 4), (4, 7)), sample_first_from=(1, 1)),
)
"""Small instances take the way of large ones: blocks, a sample, an inherited bound and inactive hubs."""


def without_heuristics(monkeypatch):
    """A lucky incumbent would hide a bound that cuts off the optimum."""
    monkeypatch.setattr(LocalSearch, "improve", lambda *_: iter(()))
    monkeypatch.setattr(ClusterSearch, "improve", lambda *_: iter(()))
    monkeypatch.setattr(Diving, "improve", lambda *_: iter(()))
    monkeypatch.setattr(LeafSolver, "find_solutions", lambda *_: iter(()))
    monkeypatch.setattr(LeafSolver, "dive", lambda *_: iter(()))
    monkeypatch.setattr(Leaf, "round_greedily", lambda _: None)


def new_search(instance, tuning, gap=0):
    return BranchAndBound(Data.of(Arrays.of(instance), tuning), gap, 1)


def states(instance, tuning, gap=0):
    """The checked profit and the bound at every point at which a search can be stopped.

    Without a solution the profit is -inf, and so is the bound once the instance is proven infeasible.
    """
    search, seen = new_search(instance, tuning, gap), []

    def recording(function):
        def record(*arguments):
            seen.append((search.incumbent.best, search.bound()))
            return function(*arguments)

        return record

    queue = search.queue
    queue._take, search.tree._share = recording(queue._take), recording(queue.share)
    queue.work()
    found = {best.profit: best for best, _ in seen if best}
    checked = {profit: assemble(instance, best.routes, best.hubs).objective for profit, best in found.items()}
    return [(checked[best.profit] if best else -np.inf, search.data.in_money(bound)) for best, bound in seen]


def assert_encloses(instance, optimum, tuning):
    """Profit and bound enclose the optimum at every point, and end on it. None stands for infeasible."""
    steps = states(instance, tuning)
    if optimum is None:
        assert steps[-1] == (-np.inf, -np.inf), steps[-1]
        return
    for profit, bound in steps:
        assert profit <= optimum + 1e-12 * abs(optimum), (profit, optimum)
        assert bound >= optimum - 1e-12 * abs(optimum), (bound, optimum)
    assert steps[-1] == pytest.approx((optimum, optimum), rel=1e-8), (steps[-1], optimum)
