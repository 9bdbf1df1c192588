"""The demand on each leg of a solution, and the hubs that each place uses."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from hlctdp.problem.solution import Route

Legs = dict[tuple[str, str], float]
"""The demand that goes from one node to another."""


class Traffic(NamedTuple):
    """The legs of all routes: to the first hub, on to the last, from there to the destination, or direct.

    A leg that a route does not need, such as the first of one that starts at a hub, joins a node to itself.
    """

    collection: Legs
    transfer: Legs
    distribution: Legs
    direct: Legs

    @classmethod
    def of(cls, flows: Iterable[tuple[Route, float]]) -> "Traffic":
        collection, transfer, distribution, direct = traffic = cls(*(defaultdict(float) for _ in cls._fields))
        for route, demand in flows:
            if not route.hubs:
                direct[route.origin, route.destination] += demand
                continue
            first, last = route.hubs[0], route.hubs[-1]
            collection[route.origin, first] += demand
            transfer[first, last] += demand
            distribution[last, route.destination] += demand
        return traffic

    def hubs_of_places(self, open_hubs: Iterable[str]) -> dict[str, list[str]]:
        """The hubs that each place uses, from the one that handles most of its demand. A hub uses itself."""
        handled = defaultdict[str, dict[str, float]](dict, {hub: {hub: 0.0} for hub in open_hubs})
        inward = (((place, hub), demand) for (hub, place), demand in self.distribution.items())
        for (place, hub), demand in (*self.collection.items(), *inward):
            handled[place][hub] = handled[place].get(hub, 0.0) + demand
        return {place: sorted(at, key=lambda hub: (-at[hub], hub)) for place, at in handled.items()}
