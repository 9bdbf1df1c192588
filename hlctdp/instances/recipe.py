"""The paper's recipe, which turns a network into an instance.

Sums are exact (`math.fsum`) and all else is elementwise, so every machine generates the same bits.
"""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network
from hlctdp.instances.parameters import Factors, Recipe
from hlctdp.instances.setup_costs import SetupCosts, setup_costs
from hlctdp.instances.viability import NOTHING_PAYS, nothing_can_pay
from hlctdp.problem.arrays import Floats, Ints
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance

__all__ = ["Recipe", "RecipeTables", "RecipeWarning", "generate", "tables"]


class RecipeWarning(UserWarning):
    """The instance is valid, but probably not what was meant."""


@dataclass(frozen=True, eq=False, kw_only=True)
class RecipeTables:
    """A generated instance as bare arrays, which are far quicker to make than its records."""

    name: str
    nodes: tuple[str, ...]
    kept: Ints  # (n,) positions in the network
    alpha: float
    gamma: float
    cost: Floats
    time: Floats
    hubs: Ints  # (K,) positions in `nodes`
    hub_levels: Floats  # (K, L, 3): capacity, set-up cost, transit time
    pairs: Ints  # (C, 2) positions in `nodes`
    demand_levels: Floats  # (C, R, 3): demand, revenue, time limit
    setup: SetupCosts


def tables(network: Network, recipe: Recipe) -> RecipeTables:
    """The numbers of the instance that `generate` returns."""
    flow, activity = _flows(network)
    kept = _busiest(network, activity, recipe.n)
    hubs = np.arange(len(kept)) if network.candidates is None else np.flatnonzero(network.candidates[kept])
    cut = np.ix_(kept, kept)
    demand, cost = flow[cut], network.distance[cut]
    time = cost if network.time is None else network.time[cut]
    if not len(hubs) or not demand.any():
        lack = "there is no flow between" if len(hubs) else "no hub is allowed at any of"
        raise InputError(f"{lack} the {len(kept)} nodes kept", place=f"network {network.name}")

    gamma = recipe.alpha if recipe.gamma is None else recipe.gamma
    costs, times = _MeanRoute.of(cost, hubs), _MeanRoute.of(time, hubs)
    phi = np.random.default_rng(recipe.seed).uniform(recipe.phi_min, recipe.phi_max, flow.shape)[cut]
    offers = demand, recipe.beta_q * phi * costs.at(recipe.alpha), recipe.beta_H * times.at(gamma)

    pairs = ~np.eye(len(kept), dtype=bool)
    setup = setup_costs(network, recipe, activity, kept[hubs], _sum(demand * costs.at(0)))
    capacity = np.full(len(hubs), recipe.beta_W * _sum(demand))
    transit = np.full(len(hubs), recipe.beta_h * _sum(times.at(0)[pairs]) / int(pairs.sum()))
    return RecipeTables(
        name=recipe.instance_name(network.name, len(kept)),
        nodes=tuple(network.nodes[k] for k in kept),
        kept=kept,
        alpha=recipe.alpha,
        gamma=gamma,
        cost=cost,
        time=time,
        hubs=hubs,
        hub_levels=_levels([capacity, setup.costs, transit], recipe.service_factors[: recipe.L]),
        pairs=np.argwhere(pairs),
        demand_levels=_levels([base[pairs] for base in offers], recipe.demand_factors[: recipe.R]),
        setup=setup,
    )


def generate(network: Network, recipe: Recipe) -> Instance:
    """The instance that `recipe` makes of `network`. Warns if set-up costs are out of scale or cannot pay."""
    made = tables(network, recipe)
    nodes, setup = made.nodes, made.setup
    settled = {"gamma": made.gamma, "n": len(nodes), "beta_G": setup.beta_G, "base_setup_cost": setup.base}
    points = None if network.coordinates is None else network.coordinates[made.kept].tolist()
    instance = Instance(
        name=made.name,
        nodes=nodes,
        alpha=made.alpha,
        gamma=made.gamma,
        cost=made.cost,
        time=made.time,
        hubs=tuple(
            Hub(nodes[k], tuple(HubLevel(*level) for level in levels))
            for k, levels in zip(made.hubs, made.hub_levels.tolist(), strict=True)
        ),
        commodities=tuple(
            Commodity(nodes[i], nodes[j], tuple(DemandLevel(*level) for level in levels.tolist()))
            for (i, j), levels in zip(made.pairs.tolist(), made.demand_levels, strict=True)
        ),
        labels=None if network.labels is None else tuple(network.labels[k] for k in made.kept),
        coordinates=None if points is None else tuple((x, y) for x, y in points),
        geographic=network.geographic,
        recipe={"network": network.name, **recipe.model_dump(mode="json"), **settled},
    )
    if setup.warning:
        warnings.warn(f"{instance.name}: {setup.warning}", RecipeWarning, stacklevel=2)
    if nothing_can_pay(instance):
        remedy = "lower beta_G (--beta-G), or raise beta_q or beta_H"
        warnings.warn(f"{instance.name}: {NOTHING_PAYS}; {remedy}", RecipeWarning, stacklevel=2)
    return instance


@lru_cache(maxsize=8)
def _flows(network: Network) -> tuple[Floats, Floats]:
    """The flows without their diagonal, and each node's in-plus-out flow."""
    flow = np.where(np.eye(len(network.nodes), dtype=bool), 0.0, network.flow)
    return flow, _row_sums(np.hstack([flow, flow.T]))


def _busiest(network: Network, activity: Floats, n: int | None) -> Ints:
    if n is not None and n > len(activity):
        cause = f"n (--nodes) is {n}, but the network has only {len(activity)} nodes"
        raise InputError(cause, place=f"network {network.name}")
    return np.sort(np.argsort(-activity, kind="stable")[:n])


class _MeanRoute(NamedTuple):
    """The mean of each leg of the route i, k, m, j, over all pairs of candidate hubs k, m."""

    collection: Floats
    transfer: float
    distribution: Floats

    @classmethod
    def of(cls, matrix: Floats, hubs: Ints) -> "_MeanRoute":
        collection = _row_sums(matrix[:, hubs]) / len(hubs)
        return cls(collection, _sum(collection[hubs]) / len(hubs), _row_sums(matrix[hubs].T) / len(hubs))

    def at(self, discount: float) -> Floats:
        return self.collection[:, None] + discount * self.transfer + self.distribution[None, :]


def _levels(bases: list[Floats], factors: Factors) -> Floats:
    return np.stack(bases, axis=-1)[:, None, :] * np.array(factors)


def _row_sums(matrix: Floats) -> Floats:
    return np.array([math.fsum(row) for row in matrix.tolist()])


def _sum(values: Floats) -> float:
    return math.fsum(values.ravel().tolist())
