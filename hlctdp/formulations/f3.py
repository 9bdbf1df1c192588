"""F3: one binary for each option that meets its deadline, so that time needs no constraint."""

from hlctdp.formulations.common import TAKES, HubModel
from hlctdp.formulations.elimination import Kept
from hlctdp.formulations.formulation import Formulation
from hlctdp.formulations.options import AXES, kept_options
from hlctdp.formulations.routes import net_profit
from hlctdp.formulations.sizes import Counts, Size


def build(model: HubModel, kept: Kept) -> None:
    data, options = model.data, kept.routes
    x = model.variables("x", options, gain=net_profit(data, *(options[axis] for axis in "ckmr")))
    two_hubs, w = x["k"] != x["m"], data.demand[x["c"], x["r"]]
    uses = x.by("ckl") + x.by("cmn", where=two_hubs)
    load = x.by("kl", w) + x.by("mn", w, where=two_hubs & data.loads_last_hub)
    W = model.capacity[data.has_hub_level]

    model.one_demand_level(x)
    model.one_hub_level()
    model.at_most("open_sites", model.commodity_sites(), uses - model.Y_for_all.by("ckl"))
    model.at_most("capacity", model.sites, load - model.Y.by("kl", W), unit=W)
    model.first_and_last_hub(x)
    model.number_of_hubs()
    model.open_links(x)
    model.single_allocation(x)


def size(n: Counts, routes: int) -> Size:
    return Size(
        routes=routes,
        binaries=n.sites + routes,
        continuous=0,
        constraints=n.commodities + n.hubs + (n.commodities + 1) * n.sites + n.hub_ends,
        nonzeros=7 * routes + (3 * n.commodities + 2) * n.sites,
    )


F3 = Formulation(
    name="F3",
    takes=TAKES,
    takes_preset=False,
    axes=AXES,
    eliminate=lambda data, _: kept_options(data),
    build=build,
    size=size,
    typical_routes=lambda d, _: 0.04 * d.C * (d.K * d.L) ** 2 * d.R,
)
