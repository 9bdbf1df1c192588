"""The variables and constraint families that the formulations share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hlctdp.formulations.builder import Builder
from hlctdp.formulations.model import Index, Positions, Sum, Variables
from hlctdp.formulations.routes import allocated_nodes, link_cost, places, travel_time
from hlctdp.problem.arrays import Arrays, Bools, Floats

TAKES = frozenset((
    "collection", "distribution", "min_hubs", "max_hubs", "required", "capacity", "cost_factor", "together",
    "link_cost", "allocation", "load", "direct", "direct_cost", "handling_cost", "tail",
))  # fmt: skip
"""The extensions that F1, F2 and F3 state."""


class HubModel(Builder):
    """A builder that knows the instance, its usual index sets, and the variables that all formulations share.

    Those are the hubs Y, the links z, the allocations a and the direct routes d.
    """

    def __init__(self, data: Arrays, on_rows: Callable[[int], None]) -> None:
        super().__init__(on_rows)
        self.data = data
        C, K = len(data.origin), len(data.hub_node)
        self.hubs, self.commodities = Index.grid("k", K), Index.grid("c", C)
        self.sites = Index.where("kl", data.has_hub_level)
        self.offers = Index.where("cr", data.has_demand_level)
        self.commodity_hubs = Index.grid("ck", C, K)
        self.Y = self.variables("Y", self.sites, gain=-data.setup_cost[data.has_hub_level])
        self.Y_for_all = self.Y.for_each(self.commodities)
        cost = link_cost(data, self.hubs["k"][:, None], self.hubs["k"])
        self.links = Index.where("km", cost > 0)
        self.z = self.variables("z", self.links, gain=-cost[cost > 0])
        allocated = allocated_nodes(data)
        self.allocated = Index.where("i", allocated)
        self.allocations = Index.where("ik", allocated[:, None].repeat(K, axis=1))
        self.a = self.variables("a", self.allocations)
        self.d = self.variables(
            "d",
            Index.where("c", data.falls_back),
            gain=self.gain(data.falls_back, data.outside[data.falls_back]),
        )
        # Capacity beyond all demand is of no use, and would only spoil the scaling.
        self.capacity: Floats = np.minimum(data.capacity, data.demand.max(axis=1).sum())

    def gain(self, c: Positions | Bools, earnings: Floats) -> Floats | float:
        """What these earnings of the commodities c add to the objective, if all futures count."""
        data = self.data
        return earnings * data.weights.most[data.future[c]] if data.weights.is_mean else 0.0

    def by_future(self, block: Variables) -> Variables:
        """The same variables, with the future of their commodity as a further axis f."""
        return replace(block, axes={**block.axes, "f": self.data.future[block["c"]]})

    def worst_futures(self, x: Variables, earnings: Floats) -> None:
        """The tail mean is the most of a level less the shortfalls from it (Rockafellar and Uryasev).

        Call it after all other variables. The level is `above` less `below`, each as a share of its most.
        """
        data, (most, total) = self.data, self.data.weights
        if data.weights.is_mean:
            return
        top, bottom = np.maximum(data.outside, 0), np.where(data.needs_hub, 0, -data.outside).clip(min=0)
        np.maximum.at(top, x["c"], earnings)
        np.maximum.at(bottom, x["c"], -earnings)
        high, low = (np.bincount(data.future, values, len(most)).max() for values in (top, bottom))
        one, futures = Index.grid("u", 1), Index.grid("f", len(most))
        above = self.variables("above", one, gain=total * high, binary=False).for_each(futures)
        below = self.variables("below", one, gain=-total * low, binary=False).for_each(futures)
        short = self.variables("short", futures, gain=-most * (high + low), binary=False)
        earned = x.by("f", earnings) + self.by_future(self.d).by("f", data.outside[self.d["c"]])
        level = above.by("f", high) - below.by("f", low) - short.by("f", high + low)
        self.at_most("shortfall", futures, level - earned, unit=np.full(len(most), high + low))

    def commodity_sites(self) -> Index:
        present = self.data.has_hub_level
        return Index.where("ckl", np.broadcast_to(present, (len(self.commodities), *present.shape)))

    def one_hub_level(self) -> None:
        self.at_most("one_hub_level", self.hubs, self.Y.by("k"), 1, exactly=self.data.hub_required)

    def one_demand_level(self, served: Variables) -> None:
        ways = served.by("c") + self.d.by("c")
        self.at_most("one_demand_level", self.commodities, ways, 1, exactly=self.data.required)

    def open_hubs(self, x: Variables) -> None:
        self.at_most("open_hubs", self.commodity_hubs, passing(x, "c") - self.Y_for_all.by("ck"))

    def load_limits(self, routes: Variables, demand: Floats) -> None:
        """A hub's load lies between the capacity of the level below its own, and that of its own."""
        load = passing(routes, times=demand) if self.data.loads_last_hub else routes.by("k", demand)
        k, l = self.Y["k"], self.Y["l"]
        floor = self.Y.by("k", self.capacity[k, l - 1], where=l > 0)
        largest = self.capacity.max(axis=1)
        self.at_most("least_load", self.hubs, floor - load, unit=largest)
        self.at_most("capacity", self.hubs, load - self.Y.by("k", self.capacity[k, l]), unit=largest)

    def deadlines(self, x: Variables, transit: Sum, beta: Variables) -> None:
        """Travel and transit fit the level's time limit. A missing limit becomes one that never binds."""
        travel = travel_time(self.data, x["c"], x["k"], x["m"])
        longest = np.zeros(len(self.commodities))
        np.maximum.at(longest, x["c"], travel)
        longest += 2 * self.data.transit_time.max(initial=0)
        limit = np.minimum(self.data.max_time, longest[:, None])
        allowed = beta.by("c", limit[beta["c"], beta["r"]])
        unit = np.where(limit.any(axis=1), limit.max(axis=1), longest)
        self.at_most("deadline", self.commodities, x.by("c", travel) + transit - allowed, unit=unit)

    def first_and_last_hub(self, x: Variables) -> None:
        """An open origin is the first hub, and an open destination the last."""
        Y, data = self.Y_for_all, self.data
        for name, axis, end in (("first_hub", "k", data.origin_hub), ("last_hub", "m", data.destination_hub)):
            elsewhere = x.by("c", where=x[axis] != end[x["c"]])
            is_open = Y.by("c", where=Y["k"] == end[Y["c"]])
            self.at_most(name, Index.where("c", end >= 0), elsewhere + is_open, 1)

    def number_of_hubs(self) -> None:
        if self.data.min_hubs > 0:
            self.at_most("min_hubs", Index({}, ()), self.Y.by("", -1), -self.data.min_hubs)
        if self.data.max_hubs < len(self.hubs):
            self.at_most("max_hubs", Index({}, ()), self.Y.by(""), self.data.max_hubs)

    def open_links(self, x: Variables) -> None:
        """A commodity goes from one hub to another only if the link between them is paid for."""
        if not len(self.links):
            return
        linked = link_cost(self.data, x["k"], x["m"]) > 0
        shape = len(self.commodities), len(self.hubs), len(self.hubs)
        routes = Index.distinct("ckm", shape, tuple(x[axis][linked] for axis in "ckm"))
        z = Variables(routes.axes, self.z.columns[self.links.locate((routes["k"], routes["m"]))], binary=True)
        self.at_most("open_links", routes, x.by("ckm", where=linked) - z.by("ckm"))

    def single_allocation(self, x: Variables) -> None:
        """A node is allocated to one open hub at most, itself if it is open, and its routes use that hub.

        Each commodity has its own rows. That is larger than summing over a node's commodities, but its
        relaxation is nearly exact.
        """
        if not self.data.ties_nodes_to_hubs:
            return
        data, a, pairs = self.data, self.a, self.commodity_hubs
        self.at_most("one_hub", self.allocated, a.by("i"), 1)
        is_open, (future, node) = self.Y.for_each(self.allocated).by("ik"), np.divmod(a["i"], len(data.cost))
        itself = (data.hub_node[a["k"]] == node) & ~data.failed[future, a["k"]]
        self.at_most("open_allocations", self.allocations, a.by("ik") - is_open, exactly=itself)
        for name, axes, end in zip(
            ("origin_hub", "destination_hub"), ("ck", "cm"), places(data), strict=True
        ):
            at_end = a.columns[self.allocations.locate((end[pairs["c"]], pairs["k"]))]
            self.at_most(name, pairs, x.by(axes) - Variables(pairs.axes, at_end, binary=True).by("ck"))


def passing(routes: Variables, axes: str = "", times: ArrayLike = 1.0) -> Sum:
    """Sum routes by `axes` and by each hub that they pass: once for one hub, once at each of two."""
    two_hubs = routes["k"] != routes["m"]
    return routes.by(axes + "k", times) + routes.by(axes + "m", times, where=two_hubs)


def shares(values: Floats) -> tuple[Floats, Floats]:
    """The largest value in each row, and all values as shares of it."""
    largest = values.max(axis=1)
    return largest, values / np.where(largest > 0, largest, 1)[:, None]
