"""The cheapest or quickest route from each node to each other, through one hub or two."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hlctdp.problem.arrays import Floats, Ints

BLOCK = 2**16
"""How many numbers are worked on at once, so that they stay in the processor's cache."""


def min_plus(left: Floats, right: Floats) -> Floats:
    """For each i and j, the least left[i, k] + right[k, j]. It is infinite if there is no k."""
    if not len(right):
        return np.full((len(left), right.shape[1]), np.inf)
    k = _best_middle(left, right)
    return np.take_along_axis(left, k, axis=1) + np.take_along_axis(right, k, axis=0)


def _best_middle(left: Floats, right: Floats) -> Ints:
    """For each i and j, the k that `min_plus` takes."""
    left, columns = np.ascontiguousarray(left), np.ascontiguousarray(right.T)
    middle = np.empty((len(left), len(columns)), dtype=np.int64)
    width = max(1, BLOCK // len(right))
    height = max(1, width // max(1, len(columns)))
    for j in range(0, len(columns), width):
        for i in range(0, len(left), height):
            sums = left[i : i + height, None] + columns[j : j + width]
            middle[i : i + height, j : j + width] = sums.argmin(axis=2)
    return middle


class HubLegs(NamedTuple):
    """The cost or the time of the three legs of every route, among n nodes and K hubs."""

    first: Floats  # (n, K) from a node to its first hub
    between: Floats  # (K, K) from the first hub to the last, and 0 if they are the same
    last: Floats  # (n, K) to a node from its last hub

    @classmethod
    def of(cls, matrix: Floats, hubs: Ints, factors: tuple[float, float, float]) -> "HubLegs":
        """With hubs at the nodes `hubs`, and a factor on each leg."""
        legs = matrix[:, hubs], matrix[np.ix_(hubs, hubs)], matrix.T[:, hubs]
        return cls(*(factor * leg for factor, leg in zip(factors, legs, strict=True)))

    def with_stops(self, at_hub: Floats) -> "HubLegs":
        """The legs if each hub k that a route passes adds `at_hub[k]`."""
        onward = self.between + at_hub
        np.fill_diagonal(onward, 0)
        return HubLegs(self.first + at_hub, onward, self.last)

    def with_fees(self, at_hub: Floats) -> "HubLegs":
        """Likewise, but with half of it on the leg before the hub, and half after. That keeps symmetry."""
        half = at_hub / 2
        between = self.between + (half[:, None] + half) * (1 - np.eye(len(half)))
        return HubLegs(self.first + half, between, self.last + half)

    def tied(self, hub_of: Ints) -> "HubLegs":
        """The legs if each node i may use only the hub `hub_of[i]`, or any hub where that is -1."""
        barred = (hub_of[:, None] >= 0) & (hub_of[:, None] != np.arange(len(self.between)))
        return HubLegs(
            np.where(barred, np.inf, self.first), self.between, np.where(barred, np.inf, self.last)
        )

    def length(self, i: Ints, k: Ints | int, m: Ints | int, j: Ints) -> Floats:
        """Of the routes from the nodes i through the hubs k and m to the nodes j."""
        return self.first[i, k] + self.between[k, m] + self.last[j, m]


class BestRoutes:
    """The least length of the routes over `legs`. A faster `product` may stand in for `min_plus`."""

    def __init__(self, legs: HubLegs, product: Callable[[Floats, Floats], Floats] = min_plus) -> None:
        self.legs = legs
        self.onward = product(legs.between, legs.last.T)  # (K, n) from a first hub to a destination
        self.least = product(legs.first, self.onward)  # (n, n) from an origin to a destination

    def hubs(self, i: Ints, j: Ints) -> tuple[Ints, Ints]:
        """The first and the last hub of a best route from the nodes i to the nodes j."""
        first, last = self._hubs
        return first[i, j], last[first[i, j], j]

    @cached_property
    def _hubs(self) -> tuple[Ints, Ints]:
        return _best_middle(self.legs.first, self.onward), _best_middle(self.legs.between, self.legs.last.T)
