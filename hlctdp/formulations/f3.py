"""F3: one binary for each option that meets its deadline, so that time needs no constraint."""

import numpy as np

from hlctdp.formulations.common import TAKES, HubModel
from hlctdp.formulations.elimination import Kept
from hlctdp.formulations.formulation import Formulation
from hlctdp.formulations.model import Index
from hlctdp.formulations.options import AXES, kept_options
from hlctdp.formulations.routes import net_profit
from hlctdp.formulations.sizes import Counts, Size


def build(model: HubModel, kept: Kept) -> None:
    data, options = model.data, kept.routes
    earnings = net_profit(data, *(options[axis] for axis in "ckmr"))
    x = model.by_future(model.variables("x", options, gain=model.gain(options["c"], earnings)))
    two_hubs, w = x["k"] != x["m"], data.demand[x["c"], x["r"]]
    uses = x.by("ckl") + x.by("cmn", where=two_hubs)
    load = x.by("fkl", w) + x.by("fmn", w, where=two_hubs & data.loads_last_hub)
    sites = Index.where("fkl", np.tile(data.has_hub_level, (len(data.failed), 1, 1)))
    Y, W = model.Y.for_each(Index.grid("f", len(data.failed))), model.capacity[sites["k"], sites["l"]]

    model.worst_futures(x, earnings)
    model.one_demand_level(x)
    model.one_hub_level()
    model.at_most("open_sites", model.commodity_sites(), uses - model.Y_for_all.by("ckl"))
    model.at_most("capacity", sites, load - Y.by("fkl", W), unit=W)
    model.first_and_last_hub(x)
    model.number_of_hubs()
    model.open_links(x)
    model.single_allocation(x)


def size(n: Counts, routes: int) -> Size:
    in_shortfalls = n.shortfalls and routes + n.direct + 3 * n.futures
    return Size(
        routes=routes,
        binaries=n.sites + routes,
        continuous=n.shortfalls and n.shortfalls + 2,
        constraints=n.commodities
        + n.hubs
        + (n.commodities + n.futures) * n.sites
        + n.hub_ends
        + n.shortfalls,
        nonzeros=7 * routes + (3 * n.commodities + 1 + n.futures) * n.sites + in_shortfalls,
    )


F3 = Formulation(
    name="F3",
    takes=TAKES | {"futures"},
    takes_preset=False,
    axes=AXES,
    eliminate=lambda data, _: kept_options(data),
    build=build,
    size=size,
    typical_routes=lambda d, _: 0.04 * d.C * (d.K * d.L) ** 2 * d.R,
)
