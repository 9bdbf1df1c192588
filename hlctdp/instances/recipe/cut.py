"""The part of a network that an instance keeps: its busiest nodes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network
from hlctdp.instances.recipe.parameters import Recipe
from hlctdp.problem.arrays import Floats, Ints
from hlctdp.wording import percent


class Cut(NamedTuple):
    """The flows have a diagonal only in the classical problems."""

    kept: Ints  # (n,) positions in the network
    nodes: tuple[str, ...]
    hubs: Ints  # (K,) positions in `nodes`
    flow: Floats
    cost: Floats
    time: Floats

    @classmethod
    def of(cls, network: Network, recipe: Recipe) -> "Cut":
        place, size = f"network {network.name}", len(network.nodes)
        if recipe.n is not None and recipe.n > size:
            raise InputError(f"n (--nodes) is {recipe.n}, but the network has only {size} nodes", place=place)
        rank = activity(network)
        if network.candidates is not None and not rank[network.candidates].any():
            rank = np.where(network.candidates, np.inf, rank)  # they are sites beside the places with flow
        kept = np.sort(np.argsort(-rank, kind="stable")[: recipe.n])
        hubs = (
            np.arange(len(kept)) if network.candidates is None else np.flatnonzero(network.candidates[kept])
        )
        among = np.ix_(kept, kept)
        flow, cost = _flow(network, recipe)[among], network.distance[among]
        if not len(hubs) or not flow.any():
            lack = "there is no flow between" if len(hubs) else "no hub is allowed at any of"
            raise InputError(f"{lack} the {len(kept)} nodes kept", place=place)
        time = cost if network.time is None else network.time[among]
        return cls(kept, tuple(network.nodes[k] for k in kept), hubs, flow, cost, time)


@lru_cache(maxsize=8)
def activity(network: Network) -> Floats:
    """Each node's flow to and from the other nodes."""
    flow = _without_diagonal(network.flow)
    return row_sums(np.hstack([flow, flow.T]))


def describe_cut(network: Network, recipe: Recipe) -> str | None:
    """A sentence on what the cut drops, or None if it keeps every node."""
    if recipe.n in (None, len(network.nodes)):
        return None
    total, left = (math.fsum(row_sums(f)) for f in (_flow(network, recipe), Cut.of(network, recipe).flow))
    kept = f"the {recipe.n} busiest of {len(network.nodes)} nodes"
    return f"The cut to {kept} drops {percent(total - left, total)} of the flow"


def row_sums(matrix: Floats) -> Floats:
    """Exactly rounded, so that every machine gets the same bits."""
    return np.array([math.fsum(row.tolist()) for row in matrix])


def _flow(network: Network, recipe: Recipe) -> Floats:
    return network.flow if recipe.problem == "classical" else _without_diagonal(network.flow)


def _without_diagonal(matrix: Floats) -> Floats:
    return np.where(np.eye(len(matrix), dtype=bool), 0.0, matrix)
