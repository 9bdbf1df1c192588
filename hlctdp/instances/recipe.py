"""The paper's recipe, which turns a network into an instance.

Sums are exact (`math.fsum`) and all else is elementwise, so every machine generates the same bits.
"""

import math
import warnings

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network
from hlctdp.instances.parameters import Recipe
from hlctdp.instances.setup_costs import setup_costs
from hlctdp.instances.viability import NOTHING_PAYS, nothing_can_pay
from hlctdp.problem.arrays import Floats, Ints
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance

__all__ = ["Recipe", "RecipeWarning", "generate"]


class RecipeWarning(UserWarning):
    """The instance is valid, but probably not what was meant."""


def generate(network: Network, recipe: Recipe) -> Instance:
    """The instance that `recipe` makes of `network`. Warns if its set-up costs are out of scale."""
    flow = np.where(np.eye(len(network.nodes), dtype=bool), 0.0, network.flow)
    activity = _row_sums(np.hstack([flow, flow.T]))
    kept = _busiest(network, activity, recipe.n)
    hubs = np.arange(len(kept)) if network.candidates is None else np.flatnonzero(network.candidates[kept])
    cut = np.ix_(kept, kept)
    nodes, demand, cost = [network.nodes[k] for k in kept], flow[cut], network.distance[cut]
    time = cost if network.time is None else network.time[cut]
    if not len(hubs) or not demand.any():
        lack = "there is no flow between" if len(hubs) else "no hub is allowed at any of"
        raise InputError(f"{lack} the {len(kept)} nodes kept", place=f"network {network.name}")

    gamma = recipe.alpha if recipe.gamma is None else recipe.gamma
    phi = np.random.default_rng(recipe.seed).uniform(recipe.phi_min, recipe.phi_max, flow.shape)[cut]
    revenue = recipe.beta_q * phi * _mean_route(cost, recipe.alpha, hubs)
    deadline = recipe.beta_H * _mean_route(time, gamma, hubs)
    pairs = ~np.eye(len(kept), dtype=bool)
    transit = recipe.beta_h * _sum(_mean_route(time, 0.0, hubs)[pairs]) / int(pairs.sum())
    capacity = recipe.beta_W * _sum(demand)
    setup = setup_costs(network, recipe, activity, kept[hubs], _sum(demand * _mean_route(cost, 0.0, hubs)))

    service = recipe.service_factors[: recipe.L]
    settled = {"gamma": gamma, "n": len(kept), "beta_G": setup.beta_G, "base_setup_cost": setup.base}
    instance = Instance(
        name=recipe.instance_name(network.name, len(kept)),
        nodes=tuple(nodes),
        alpha=recipe.alpha,
        gamma=gamma,
        cost=cost,
        time=time,
        hubs=tuple(
            Hub(nodes[k], tuple(HubLevel(capacity * w, base * g, transit * h) for w, g, h in service))
            for k, base in zip(hubs, setup.costs.tolist(), strict=True)
        ),
        commodities=_commodities(nodes, np.stack([demand, revenue, deadline], axis=-1), recipe),
        labels=None if network.labels is None else tuple(network.labels[k] for k in kept),
        coordinates=None
        if network.coordinates is None
        else tuple(map(tuple, network.coordinates[kept].tolist())),
        geographic=network.geographic,
        recipe={"network": network.name, **recipe.model_dump(mode="json"), **settled},
    )
    if setup.warning:
        warnings.warn(f"{instance.name}: {setup.warning}", RecipeWarning, stacklevel=2)
    if nothing_can_pay(instance):
        remedy = "lower beta_G (--beta-G), or raise beta_q or beta_H"
        warnings.warn(f"{instance.name}: {NOTHING_PAYS}; {remedy}", RecipeWarning, stacklevel=2)
    return instance


def _busiest(network: Network, activity: Floats, n: int | None) -> Ints:
    if n is not None and n > len(activity):
        cause = f"n (--nodes) is {n}, but the network has only {len(activity)} nodes"
        raise InputError(cause, place=f"network {network.name}")
    return np.sort(np.argsort(-activity, kind="stable")[:n])


def _mean_route(matrix: Floats, discount: float, hubs: Ints) -> Floats:
    """For each (i, j), the mean of matrix[i, k] + discount * matrix[k, m] + matrix[m, j] over hubs k, m."""
    collection, distribution = _row_sums(matrix[:, hubs]) / len(hubs), _row_sums(matrix[hubs].T) / len(hubs)
    transfer = _sum(matrix[np.ix_(hubs, hubs)]) / len(hubs) ** 2
    return collection[:, None] + discount * transfer + distribution[None, :]


def _commodities(nodes: list[str], base: Floats, recipe: Recipe) -> tuple[Commodity, ...]:
    """`base[i, j]` holds the demand, revenue and time limit that the level factors multiply."""
    factors = np.array(recipe.demand_factors[: recipe.R])
    return tuple(
        Commodity(origin, destination, tuple(DemandLevel(*level) for level in levels))
        for origin, row in zip(nodes, base, strict=True)
        for destination, levels in zip(nodes, (row[:, None] * factors).tolist(), strict=True)
        if origin != destination
    )


def _row_sums(matrix: Floats) -> Floats:
    return np.array([_sum(row) for row in matrix])


def _sum(values: Floats) -> float:
    return math.fsum(values.ravel().tolist())
