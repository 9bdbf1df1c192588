"""The recipe of the paper's section 6.1.

Sums are exact (`math.fsum`) and all else is elementwise, so every machine generates the same bits.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hlctdp.instances.declarations import Factors
from hlctdp.instances.network import Network
from hlctdp.instances.recipe.cut import Cut, activity, row_sums
from hlctdp.instances.recipe.parameters import Recipe
from hlctdp.instances.recipe.setup_costs import SetupCosts, setup_costs
from hlctdp.problem.arrays import Floats, Ints
from hlctdp.problem.instance import CommodityColumns, Hub, HubLevel


def paper_levels(
    network: Network, recipe: Recipe, cut: Cut
) -> tuple[list[Hub], CommodityColumns, SetupCosts]:
    """The hubs and the commodities, and how the set-up costs came about."""
    costs, times = _mean_costs(recipe, cut), _MeanRoute.of(cut.time, cut.hubs)
    pairs = ~np.eye(len(cut.nodes), dtype=bool)

    setup = setup_costs(network, recipe, activity(network), cut.kept[cut.hubs], _sum(cut.flow * costs.at(0)))
    capacity = np.full(len(cut.hubs), recipe.beta_W * _sum(cut.flow))
    transit = np.full(len(cut.hubs), recipe.beta_h * _sum(times.at(0)[pairs]) / int(pairs.sum()))
    hub_levels = _levels([capacity, setup.costs, transit], recipe.service_factors[: recipe.L])
    hubs = [
        Hub(cut.nodes[k], tuple(HubLevel(*level) for level in levels))
        for k, levels in zip(cut.hubs, hub_levels.tolist(), strict=True)
    ]

    revenue = _revenue(network, recipe, cut, costs.at(recipe.alpha), recipe.seed)
    offers = [base[pairs] for base in (cut.flow, revenue, recipe.beta_H * times.at(recipe.time_discount))]
    table = CommodityColumns.regular(
        cut.nodes, np.argwhere(pairs), _levels(offers, recipe.demand_factors[: recipe.R])
    )
    if recipe.together:
        table = replace(table, together=np.full(len(table), True))
    if recipe.cost_factors:
        table = replace(table, cost_factor=np.tile(recipe.cost_factors[: recipe.R], len(table)))
    return hubs, table, setup


def revenues_by_seed(network: Network, recipe: Recipe, seeds: Iterable[int]) -> Iterator[Floats]:
    """For each seed, `commodity_table.revenue` of its instance. Nothing else depends on the seed."""
    cut = Cut.of(network, recipe)
    mean_cost, pairs = _mean_costs(recipe, cut).at(recipe.alpha), ~np.eye(len(cut.nodes), dtype=bool)
    factors = [revenue for _, revenue, _ in recipe.demand_factors[: recipe.R]]
    for seed in seeds:
        yield np.outer(_revenue(network, recipe, cut, mean_cost, seed)[pairs], factors).ravel()


def _revenue(network: Network, recipe: Recipe, cut: Cut, mean_cost: Floats, seed: int) -> Floats:
    """Drawn for the whole network, so that a pair keeps its draw in every cut."""
    phi = np.random.default_rng(seed).uniform(recipe.phi_min, recipe.phi_max, network.flow.shape)
    return recipe.beta_q * phi[np.ix_(cut.kept, cut.kept)] * mean_cost


def _mean_costs(recipe: Recipe, cut: Cut) -> "_MeanRoute":
    first, transfer, last = _MeanRoute.of(cut.cost, cut.hubs)
    return _MeanRoute(recipe.collection * first, transfer, recipe.distribution * last)


class _MeanRoute(NamedTuple):
    """The mean of each leg of the route i, k, m, j, over all pairs of candidate hubs k, m."""

    collection: Floats
    transfer: float
    distribution: Floats

    @classmethod
    def of(cls, matrix: Floats, hubs: Ints) -> "_MeanRoute":
        collection = row_sums(matrix[:, hubs]) / len(hubs)
        return cls(collection, _sum(collection[hubs]) / len(hubs), row_sums(matrix[hubs].T) / len(hubs))

    def at(self, discount: float) -> Floats:
        return self.collection[:, None] + discount * self.transfer + self.distribution[None, :]


def _levels(bases: list[Floats], factors: Factors) -> Floats:
    """(items, levels, fields): each base value times the factor of each level."""
    return np.stack(bases, axis=-1)[:, None, :] * np.array(factors)


def _sum(values: Floats) -> float:
    return math.fsum(values.ravel().tolist())
