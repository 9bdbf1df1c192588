"""The counts from which a model's size follows."""

from dataclasses import dataclass, replace

import numpy as np

from hlctdp.formulations.routes import allocated_nodes
from hlctdp.problem.arrays import Arrays


@dataclass(frozen=True, kw_only=True)
class Dimensions:
    """C commodities with R levels each, and K candidate hubs with L levels each.

    `allocated` nodes must keep to one hub. In a `classical` problem no route is late or fails to pay.
    """

    C: int
    K: int
    L: int
    R: int
    allocated: int = 0
    classical: bool = False


@dataclass(frozen=True)
class Counts:
    """`sites` are the levels of all hubs, `offers` those of all commodities, and `hub_ends` the origins
    and destinations of commodities that are candidate hubs.

    `hub_limits` counts the limits on the number of hubs that can bind, and `links` the links that cost.
    `has_cost_factors` says whether some demand level has one. `allocated` nodes must keep to one hub, and
    `direct` commodities may go direct. The `futures` have `shortfalls` if only the worst ones count.
    """

    commodities: int
    hubs: int
    sites: int
    offers: int
    hub_ends: int
    hub_limits: int = 0
    links: int = 0
    has_cost_factors: bool = False
    allocated: int = 0
    direct: int = 0
    futures: int = 1
    shortfalls: int = 0

    @classmethod
    def of(cls, data: Arrays) -> "Counts":
        ends = int((data.origin_hub >= 0).sum() + (data.destination_hub >= 0).sum())
        sites, offers = int(data.has_hub_level.sum()), int(data.has_demand_level.sum())
        hubs = data.hub_node
        limits = (data.min_hubs > 0) + (data.max_hubs < len(hubs))
        links = 0 if data.link_cost is None else int(np.count_nonzero(data.link_cost[np.ix_(hubs, hubs)]))
        factors = bool((data.cost_factor[data.has_demand_level] != 1).any())
        futures = len(data.failed), len(data.failed) * (not data.weights.is_mean)
        allocated, direct = int(allocated_nodes(data).sum()), int(data.falls_back.sum())
        return cls(
            len(data.origin), len(hubs), sites, offers, ends, limits, links, factors, allocated, direct,
            *futures,
        )  # fmt: skip

    @classmethod
    def even(cls, d: Dimensions) -> "Counts":
        return cls(d.C, d.K, d.K * d.L, d.C * d.R, 2 * d.C, allocated=d.allocated)

    def with_extensions(self, size: "Size", linked_routes: int) -> "Size":
        """A formulation's size with what all share: limits on hubs, links, allocations and direct routes."""
        allocations = self.allocated * self.hubs
        ties = 2 * self.commodities * self.hubs * bool(self.allocated)
        return replace(
            size,
            binaries=size.binaries + self.links + allocations + self.direct,
            constraints=size.constraints
            + self.hub_limits
            + linked_routes
            + self.allocated
            + allocations
            + ties,
            nonzeros=size.nonzeros
            + (self.hub_limits + self.allocated) * self.sites
            + (bool(self.links) + 2 * bool(self.allocated)) * size.routes
            + linked_routes
            + 2 * allocations
            + self.direct
            + ties,
        )


@dataclass(frozen=True, kw_only=True)
class Size:
    """A model's size. `routes` counts its routing variables; `nonzeros` is an upper limit."""

    routes: int
    binaries: int
    continuous: int
    constraints: int
    nonzeros: int

    @property
    def variables(self) -> int:
        return self.binaries + self.continuous
