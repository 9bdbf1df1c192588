"""The counts from which a model's size follows."""

from dataclasses import dataclass

from hlctdp.problem.arrays import Arrays


@dataclass(frozen=True, kw_only=True)
class Dimensions:
    """C commodities with R levels each, and K candidate hubs with L levels each."""

    C: int
    K: int
    L: int
    R: int


@dataclass(frozen=True)
class Counts:
    """`sites` are the levels of all hubs, `offers` those of all commodities, and `hub_ends` the origins
    and destinations of commodities that are candidate hubs."""

    commodities: int
    hubs: int
    sites: int
    offers: int
    hub_ends: int

    @classmethod
    def of(cls, data: Arrays) -> "Counts":
        ends = int((data.origin_hub >= 0).sum() + (data.destination_hub >= 0).sum())
        sites, offers = int(data.has_hub_level.sum()), int(data.has_demand_level.sum())
        return cls(len(data.origin), len(data.hub_node), sites, offers, ends)

    @classmethod
    def even(cls, d: Dimensions) -> "Counts":
        return cls(d.C, d.K, d.K * d.L, d.C * d.R, 2 * d.C)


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
